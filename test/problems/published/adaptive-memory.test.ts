import { expect, test } from 'vitest';
import { memoryCase } from '../../../problems/published/adaptive-memory/cases.js';
import { exactField } from '../../../problems/published/adaptive-memory/exact.js';
import { recover } from '../../../problems/published/adaptive-memory/index.js';
import { explicitField } from '../../../problems/published/adaptive-memory/method.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, orders } from '../../support.js';

const small = {
  ...memoryCase(0.6),
  nodes: 8,
  spacing: 4,
  end: 20,
  steps: 80,
  initial: 'max(0, 10 - 1.75*(abs(x) + abs(y)))',
};

test('the first step is forward Euler with the five-point stencil', async () => {
  const field = await explicitField(
    { ...small, initial: 'max(0, 10 - 3*(abs(x) + abs(y)))', decay: 0.1, end: 0.5, steps: 1 },
    'full',
  );
  const r = 0.5 ** 0.6 / 16;
  expect(field[4 * 8 + 4]).toBeCloseTo(10 * (1 - 0.05 - 4 * r), 12);
  expect(field[4 * 8 + 5]).toBeCloseTo(10 * r, 12);
  expect(field[5 * 8 + 5]).toBeCloseTo(0, 12);
});

test.each([0, 0.05])('the scheme converges to the sum over modes at first order, with decay %s', async (decay) => {
  const release = { ...small, decay };
  const errors = [];
  for (const steps of [160, 320])
    errors.push(largestGap(await explicitField({ ...release, steps }, 'fast'), exactField(release)));
  expect(orders(errors)[0]).toBeCloseTo(1, 1);
});

test('at order 1 adaptive memory changes nothing', async () => {
  const release = { ...small, order: 1 };
  const thinned = await explicitField(release, { rule: 'adaptive', base: 3 });
  expect(largestGap(thinned, await explicitField(release, 'full'))).toBeLessThan(1e-13);
});

/** u = E_γ(−2απ²t^γ) sin πx sin πy, for γ = 0.6 and α = 0.02. */
const times = Array.from({ length: 20 }, (_, k) => (k + 1) / 10);
const options = {
  data: times.map((t) => mittagLeffler(0.6, 1, -0.04 * Math.PI ** 2 * t ** 0.6)),
  times,
  positions: times.map(() => [0.5, 0.5]),
  initial: 'sin(pi*x)*sin(pi*y)',
  start: { order: 0.9, diffusivity: 0.05 },
  cells: 10,
  steps: 400,
};

test('the entry point recovers the order and the diffusivity from a closed form', async () => {
  const { estimates, converged } = await recover(options);
  expect(converged).toBe(true);
  expect(Math.abs(estimates.order - 0.6)).toBeLessThan(0.01);
  expect(Math.abs(estimates.diffusivity / 0.02 - 1)).toBeLessThan(0.02);
});

test('a fit that the bound of stability holds back has not converged', async () => {
  expect((await recover({ ...options, start: { order: 0.9, diffusivity: 0.01 }, steps: 60 })).converged).toBe(false);
});

test.each([
  ['steps', { steps: 20 }],
  ['positions[0]', { positions: times }],
  ['positions[0][1]', { positions: times.map(() => [0.5, 2]) }],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
