import { expect, test } from 'vitest';
import {
  errors,
  exactState,
  manufactured,
  noisyFinalState,
} from '../../../problems/published/pseudo-parabolic-backward/cases.js';
import { recover } from '../../../problems/published/pseudo-parabolic-backward/index.js';
import {
  finalStateMap,
  smoothEstimator,
  stateModel,
  tikhonovEstimate,
} from '../../../problems/published/pseudo-parabolic-backward/method.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { createRandom } from '../../../src/core/random.js';
import { subtract } from '../../../src/core/vector.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { largestGap, orders, range } from '../../support.js';
import { expectRefusals } from './refusals.js';

test('the model on the interior nodes has exact derivatives', async () => {
  // A coefficient that varies in x makes F unsymmetric, so that a wrong transpose shows.
  const setting = { ...manufactured(0.4, 12), rateDiffusivity: '0.1 + x*t' };
  const model = await stateModel(setting);
  const initial = exactState(setting, 0);
  expect(dotTest(model.linearize(initial).jacobian).passed).toBe(true);
  expect(taylorTest(model, initial).passed).toBe(true);
});

test('the estimate converges to the exact initial state at first order', async () => {
  const gaps: number[] = [];
  for (const size of [16, 32, 64]) {
    const setting = manufactured(0.7, size);
    const { initial } = tikhonovEstimate(await finalStateMap(setting), exactState(setting, 1), 1e-10);
    gaps.push(errors(setting, initial, 0)[0]);
  }
  for (const order of orders(gaps)) expect(order).toBeCloseTo(1, 0.7);
});

test('conjugate gradients give the dense Tikhonov solution where F is ill-conditioned', async () => {
  const setting = { ...manufactured(0.5, 20), rateDiffusivity: 0.01 };
  const map = await finalStateMap(setting, true);
  const final = noisyFinalState(setting, 0.01, createRandom('test', 1));
  const dense = solveLeastSquares(toDense(map.operator), subtract(final, map.offset), 1e-6);
  expect(largestGap(tikhonovEstimate(map, final, 1e-6).initial, dense)).toBeLessThan(1e-6);
});

test('the curvature penalty removes most of the noise', async () => {
  const setting = manufactured(0.5, 50, 2);
  const map = await finalStateMap(setting, true);
  const final = noisyFinalState(setting, 0.05, createRandom('test', 1));
  const plain = errors(setting, tikhonovEstimate(map, final, 1e-6).initial, 0)[1];
  expect(errors(setting, await (await smoothEstimator(setting))(final), 0)[1]).toBeLessThan(plain / 2);
});

test('at order 1 recover finds each mode from its decay exp(−ak²t/(1 + μk²)), and checks its options', async () => {
  const mode = (k, x, t) => Math.exp((-0.8 * k * k * t) / (1 + 0.5 * k * k)) * Math.sin(k * x);
  const state = (t) =>
    range(0, Math.PI, 61)
      .slice(1, -1)
      .map((x) => mode(1, x, t) + mode(4, x, t));
  const options = {
    data: state(0.6),
    end: 0.6,
    order: 1,
    diffusivity: 0.8,
    rateDiffusivity: 0.5,
    length: Math.PI,
    grading: 1,
  };
  const found = await recover(options);
  expect(found.converged).toBe(true);
  expect(largestGap(found.estimates.u0.values, state(0))).toBeLessThan(0.01);
  const start = await recover({ ...options, maxIterations: 0 });
  expect([largestGap(start.estimates.u0.values, state(0)) > 1, start.converged]).toEqual([true, false]);
  await expectRefusals(
    recover,
    options,
    { order: 1.5 },
    { rateDiffusivity: '-t' },
    { forcing: 'u' },
    { data: [1, Infinity] },
  );
});
