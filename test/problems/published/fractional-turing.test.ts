import { expect, test } from 'vitest';
import {
  atNodes,
  byNewton,
  coral,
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
import { byFixedPoint, failingStep } from '../../../problems/published/fractional-turing/method.js';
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

test('without reaction a mode of the square decays as a Mittag-Leffler function, to first order', () => {
  const grid = { length: 1, cells: 4, dimensions: 2 } as const;
  const coefficients = { order: 0.7, reaction: 0, deposition: 1, diffusivity: 0.1 };
  const v = atNodes(grid, (x, y) => Math.cos(Math.PI * x) * Math.cos(Math.PI * y));
  const decay = mittagLeffler(0.7, 1, -1 - 0.1 * 2 * (8 * Math.sin(Math.PI / 8)) ** 2);
  const errors = [50, 100].map((steps) => {
    const { snapshots } = byFixedPoint({
      coefficients,
      grid,
      u: atNodes(grid, () => 1),
      v,
      step: 1 / steps,
      times: [1],
    });
    return largestGap(
      snapshots[0],
      v.map((value) => decay * value),
    );
  });
  expect(orders(errors)[0]).toBeCloseTo(1, 1);
});

test("where the paper's iteration fails, the shifted one finds Newton's solution", async () => {
  const run = { ...spot(line, [0.1]), v: atNodes(line, (x) => 2 + 0.1 * Math.cos(Math.PI * x)) };
  expect(failingStep(run)).toBeGreaterThan(0);
  expect(largestGap(byFixedPoint(run, { shifted: true }).snapshots[0], (await byNewton(run))[0])).toBeLessThan(1e-6);
});

test('a quarter stands for the whole square', () => {
  const v = atNodes(quarter, (x, y) => 1 + Math.cos(Math.PI * x) + Math.cos(Math.PI * y));
  expect(countPeaks(quarter, v)).toBe(9);
  expect(total(quarter, v)).toBeCloseTo(16, 10);
});
