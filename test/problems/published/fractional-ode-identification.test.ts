import { expect, test } from 'vitest';
import { interpolate } from '../../../problems/published/entry.js';
import { sisCase } from '../../../problems/published/fractional-ode-identification/cases.js';
import { recover } from '../../../problems/published/fractional-ode-identification/index.js';
import {
  quasilinearize,
  quasilinearizeWithHalving,
} from '../../../problems/published/fractional-ode-identification/method.js';
import { dot } from '../../../src/core/vector.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, orders, range } from '../../support.js';
import { expectRefusals } from './refusals.js';

/** The model (p, 2p), with C = 3 + 4 = 7 and the least-squares solution (3 + 10)/7. */
const line = {
  model: {
    predict: ([p]) => Float64Array.of(p, 2 * p),
    linearize(parameters) {
      const applyTranspose = ([a, b]) => Float64Array.of(a + 2 * b);
      return {
        prediction: this.predict(parameters),
        jacobian: { rows: 2, columns: 1, apply: this.predict, applyTranspose },
      };
    },
  },
  data: Float64Array.of(1, 5),
  weights: Float64Array.of(3, 1),
  start: [9],
};

test('Algorithm 1 ends at the least-squares solution, and Algorithm 2 at that of Tikhonov', async () => {
  const settings = { damping: 2, tolerance: 1e-12 };
  expect((await quasilinearize(line, settings)).parameters[0]).toBeCloseTo(13 / 7, 10);
  const prior = Float64Array.of(4);
  expect((await quasilinearize(line, { ...settings, prior })).parameters[0]).toBeCloseTo((13 + 2 * 4) / (7 + 2), 10);
  expect((await quasilinearize(line, { ...settings, maxIterations: 2 })).converged).toBe(false);
});

test('the weights and the interpolation are exact for a straight line', async () => {
  const { nodes, weights } = await sisCase('singular', [0.5, 0.5], 9, 2);
  expect(dot(nodes, weights.subarray(0, 9))).toBeCloseTo(2, 13);
  const knots = Float64Array.of(0, 0.3, 2);
  expect(largestGap(interpolate(knots, knots, nodes), nodes)).toBeLessThan(1e-14);
});

test('the graded mesh gives nearly the order 2 − α on the Mittag-Leffler solution', async () => {
  const cases = await Promise.all([41, 81].map((count) => sisCase('singular', [0.5, 0.5], count)));
  const [order] = orders(cases.map(({ model, truth, exact }) => largestGap(model.predict(truth), exact)));
  expect(order).toBeCloseTo(1.5, 1);
});

test('halving recovers the rates from the analytic solution', async () => {
  const sis = await sisCase('singular', [0.5, 0.5], 80);
  const { parameters } = await quasilinearizeWithHalving({ ...sis, data: sis.exact, start: [2, 3, 2] }, 1e-8);
  expect(largestGap(parameters, [0.8, 0.4, 0.43])).toBeLessThan(3e-3);
});

test('the smooth case has no solution up to t = 1 at the far start', async () => {
  const { model } = await sisCase('smooth', [0.7, 0.3], 80);
  expect(() => model.predict(Float64Array.of(2, 3, 2))).toThrow(/blows up/);
});

test('recover finds the constants of a Mittag-Leffler relaxation, and checks its options', async () => {
  const times = range(0.1, 3, 30);
  const options = {
    states: { c: { order: 0.6, initial: 2, rate: 'supply - k*c' }, lost: { order: 1, initial: 0, rate: 'k*c' } },
    data: { c: times.map((t) => 0.2 + 1.8 * mittagLeffler(0.6, 1, -1.5 * t ** 0.6)) },
    times,
    start: { supply: 0, k: 1 },
  };
  const errorOf = ({ estimates: { k, supply } }) => largestGap([k, supply], [1.5, 0.3]);
  const found = await recover(options);
  expect(found.converged).toBe(true);
  expect(errorOf(found)).toBeLessThan(2e-3);
  expect(errorOf(await recover({ ...options, maxIterations: 0 }))).toBe(0.5);
  expect((await recover({ ...options, weight: 1e9, guess: { k: 2, supply: 1 } })).estimates.k).toBeCloseTo(2, 6);
  await expectRefusals(
    recover,
    options,
    { data: {} },
    { data: { c: [1] } },
    { data: { d: times } },
    { times: times.toReversed() },
    { start: { c: 1 } },
    { guess: { k: 1, supply: 1 } },
    { states: { c: { order: 0.6, initial: 2, rate: 'kk*c' } } },
  );
});
