import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { check } from '../../../index.js';

/** A problem with the one state u. */
export function single(domain, u, observations, more = {}) {
  const { time, ...rest } = more;
  return {
    model: { type: 'pde', domain, states: { u }, ...(time && { time }) },
    observations: [observations].flat(),
    ...rest,
  };
}

export const starts = (values) => Object.fromEntries(Object.entries(values).map(([name, start]) => [name, { start }]));

export async function expectExactDerivatives(problem) {
  const { dotTest, taylorTest } = await check(problem);
  expect([dotTest, taylorTest]).toMatchObject([{ passed: true }, { passed: true }]);
}

const { PI, sin } = Math;
export const cube = (cells) => ({ x: [0, 1], y: [0, 1], z: [0, 1], cells });
export const cold = { all: { value: 0 } };
export const bump = 'sin(pi*x)*sin(pi*y)*sin(pi*z)';
export const bumpAt = ({ x, y, z }) => sin(PI * x) * sin(PI * y) * sin(PI * z);
export const meshFile = (name) => ({
  mesh: { file: { name, bytes: readFileSync(`test/problems/discrete/meshes/${name}`) } },
});
