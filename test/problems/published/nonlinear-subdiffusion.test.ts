import { expect, test } from 'vitest';
import { buildModel } from '../../../problems/jobs/model.js';
import { simulate } from '../../../problems/jobs/simulate.js';
import { paperCase, travellingFront } from '../../../problems/published/nonlinear-subdiffusion/cases.js';
import { recover } from '../../../problems/published/nonlinear-subdiffusion/index.js';
import { implicitScheme, laggedScheme, profileOf } from '../../../problems/published/nonlinear-subdiffusion/method.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { ModelError } from '../../../src/core/errors.js';
import { largestGap, relativeGap } from '../../support.js';

const small = { cells: 50, steps: 50 };

test('one lagged step on two cells is the formula of the paper', async () => {
  // h = τ = 1 and u = (2, 1, 0), so A = (2.25, 0.25), u_0 − u_1 = 2^(1−2) and r = Γ(1.5).
  const r = Math.sqrt(Math.PI) / 2;
  const middle = (1 + r * 2.25 * 0.5) / (1 + r * 0.25);
  const { u: values } = await profileOf(
    laggedScheme({ ...paperCase, initial: '2 - x', length: 2 }, { cells: 2, steps: 1 }),
  );
  expect(largestGap(values, [middle + 0.5, middle, 0])).toBeLessThan(1e-12);
});

test('the guard stands for an empty boundary node', async () => {
  const { u: values } = await profileOf(laggedScheme({ ...paperCase, initial: 0 }, { cells: 10, steps: 1 }, 0.25));
  expect(values[0] - values[1]).toBeCloseTo(0.5 / 0.25, 12);
});

test.each([
  [0.8, 1],
  [0.6, 1.5],
  [0.8, 0.8],
])('the implicit scheme follows the exact front of order %f and exponent %f', async (order, exponent) => {
  const { setting, exact } = travellingFront(order, exponent);
  const { x, u: values } = await profileOf(implicitScheme(setting, small));
  expect(relativeGap(values, x.map(exact))).toBeLessThan(0.01);
});

test('the front crosses one cell a step at most, reaches the far end for q = 2, and overflows for q = 3', async () => {
  const run = async (inflow, grid) => (await profileOf(laggedScheme({ ...paperCase, inflow }, grid))).u;
  expect((await run('u', { cells: 800, steps: 20 })).findLastIndex((u) => u > 1e-3)).toBeLessThanOrEqual(160 + 20);
  expect((await run('u^2', { cells: 50, steps: 200 }))[49]).toBeGreaterThan(1e-3);
  await expect(run('u^3', { cells: 50, steps: 200 })).rejects.toThrow(ModelError);
});

test('the lagged scheme has exact derivatives', async () => {
  const { model, start } = await buildModel({
    model: laggedScheme({ ...paperCase, order: 'alpha', exponent: 'm', inflow: 'abs(u)^q' }, { cells: 20, steps: 50 }),
    unknowns: { alpha: { start: 0.5 }, m: { start: 2 }, q: { start: 1 } },
    observations: [{ at: { x: [0, 0.5], t: [0.2, 0.6, 1] } }],
  });
  expect(dotTest(model.linearize(start).jacobian).passed).toBe(true);
  expect(taylorTest(model, start).passed).toBe(true);
});

const options = {
  data: [1, 1, 1, 1],
  times: [1, 1, 1, 1],
  positions: [0, 0.2, 0.4, 0.6],
  length: 3,
  initial: '0.8*max(1 - x, 0)',
  start: { order: 0.5, m: 2, q: 1 },
};

test('the entry point recovers the order and both exponents from a finer grid and another scheme', async () => {
  const truth = { order: 0.7, exponent: 1, inflow: 'abs(u)^1.5', initial: options.initial, length: 3, end: 1 };
  const { series } = await simulate({
    model: implicitScheme(truth, { cells: 300, steps: 400 }, 2),
    observations: [{ at: { t: { from: 0.1, to: 1, count: 10 }, x: [0, 0.5, 1, 1.5] } }],
  });
  const [{ at, values }] = series;
  const { estimates, converged } = await recover({ ...options, data: values, times: at.t, positions: at.x });
  expect(converged).toBe(true);
  expect(Math.abs(estimates.order - 0.7)).toBeLessThan(0.03);
  expect(Math.abs(estimates.m - 1)).toBeLessThan(0.1);
  expect(Math.abs(estimates.q - 1.5)).toBeLessThan(0.1);
});

test.each([
  ['initial', { initial: '1 - x' }],
  ['start.m', { start: { order: 0.5, m: 0, q: 1 } }],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
