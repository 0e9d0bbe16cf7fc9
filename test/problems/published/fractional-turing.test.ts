import { expect, test } from 'vitest';
import { simulate } from '../../../problems/jobs/simulate.js';
import {
  byNewton,
  coral,
  coralModel,
  countPeaks,
  line,
  quarter,
  spot,
  total,
} from '../../../problems/published/fractional-turing/cases.js';
import {
  diffusivityAtPeak,
  fastestMode,
  leadingMode,
  reactionAtPeak,
  unstableBand,
} from '../../../problems/published/fractional-turing/dispersion.js';
import { recover } from '../../../problems/published/fractional-turing/index.js';
import { byFixedPoint } from '../../../problems/published/fractional-turing/method.js';
import { tabulate } from '../../../src/core/vector.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, orders } from '../../support.js';

test('the closed forms meet their definitions', () => {
  for (const k of unstableBand(coral)) expect(leadingMode(coral, k).eigenvalue).toBeCloseTo(0, 10);
  const { wavenumber, eigenvalue } = fastestMode(coral);
  for (const change of [-1e-3, 1e-3])
    expect(leadingMode(coral, wavenumber + change).eigenvalue).toBeLessThan(eigenvalue);
  for (const peak of [0, 1]) {
    expect(fastestMode({ ...coral, reaction: reactionAtPeak(coral, peak) }).eigenvalue).toBeCloseTo(peak, 10);
    expect(fastestMode({ ...coral, diffusivity: diffusivityAtPeak(coral, peak) }).eigenvalue).toBeCloseTo(peak, 10);
  }
});

test('without reaction a mode of the line decays as a Mittag-Leffler function, to first order', async () => {
  const grid = { length: 1, cells: 4, dimensions: 1 } as const;
  const coefficients = { order: 0.7, reaction: 0, deposition: 1, diffusivity: 0.1 };
  const v = tabulate(5, (i) => Math.cos((Math.PI * i) / 4));
  const decay = mittagLeffler(0.7, 1, -1 - 0.1 * (8 * Math.sin(Math.PI / 8)) ** 2);
  const errors: number[] = [];
  for (const steps of [50, 100]) {
    const { v: found } = await byFixedPoint({
      coefficients,
      grid,
      initial: [1, 'cos(pi*x)'],
      step: 1 / steps,
      times: [1],
    });
    errors.push(
      largestGap(
        found,
        v.map((value) => decay * value),
      ),
    );
  }
  expect(orders(errors)[0]).toBeCloseTo(1, 1);
});

test("where the paper's iteration fails, Newton's method does not", async () => {
  const run = { ...spot(line, [0.1]), initial: [0.285, '2 + 0.1*cos(pi*x)'] };
  expect((await byFixedPoint(run)).failedAt).toBeGreaterThan(0);
  expect((await byNewton(run))[0].every((value) => value > 0)).toBe(true);
});

test('a quarter stands for the whole square', () => {
  const v = tabulate(
    41 ** 2,
    (k) => 1 + Math.cos((Math.PI * (k % 41)) / 20) + Math.cos((Math.PI * Math.floor(k / 41)) / 20),
  );
  expect(countPeaks(quarter, v)).toBe(9);
  expect(total(quarter, v)).toBeCloseTo(16, 10);
});

test('a peak that lies between two nodes counts once', () => {
  expect(countPeaks({ length: 1, cells: 5, dimensions: 1 }, Float64Array.of(0, 1, 2, 2 + 1e-15, 1, 0))).toBe(1);
});

const truth = { order: 0.75, reaction: 5, deposition: 2, diffusivity: 0.05 };
const options = {
  data: [1, 1, 1, 1],
  times: [1, 1, 1, 1],
  positions: [0, 0.2, 0.4, 0.6],
  start: { order: 0.85, reaction: 5.5, deposition: 1.8, diffusivity: 0.06 },
  initial: [0.4, '0.3 + 0.2*cos(pi*x)'],
  cells: 40,
  steps: 200,
};

test('the entry point recovers all four coefficients from a finer grid and another scheme', async () => {
  const { series } = await simulate({
    model: coralModel({ length: 1, cells: 160, dimensions: 1 }, { steps: 40 }, options.initial),
    constants: truth,
    observations: [{ of: 'v', at: { t: [0.25, 0.5, 0.75, 1], x: { from: 0, to: 1, count: 11 } } }],
  });
  const [{ at, values }] = series;
  const { estimates, converged } = await recover({ ...options, data: values, times: at.t, positions: at.x });
  expect(converged).toBe(true);
  for (const [name, value] of Object.entries(truth)) expect(Math.abs(estimates[name] / value - 1)).toBeLessThan(0.03);
});

test.each([
  ['initial', { initial: [1] }],
  ['initial[1]', { initial: [1, 'x - 1'] }],
  ['start.reaction', { start: { ...truth, reaction: undefined } }],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
