import { expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { tabulate } from '../../../src/core/vector.js';
import { codes, largestGap, range } from '../../support.js';

const rows = 120_000;
const t = tabulate(rows, (i) => i / rows);
const curve = (formula, starts, exact, method) => {
  const noise = createRandom('warm').normals(rows);
  return solve({
    model: { type: 'curve', formula },
    unknowns: Object.fromEntries(Object.entries(starts).map(([name, start]) => [name, { start }])),
    observations: [{ file: { t, y: t.map((time, i) => exact(time) + 0.01 * noise[i]) }, column: 'y' }],
    method,
  });
};

test('a long curve that starts from a fit to some of its rows ends where the whole fit does', async () => {
  const posed = ['a*exp(-k*t) + c', { a: 1, k: 1, c: 0 }, (time) => 2 * Math.exp(-4 * time) + 0.1];
  const [warm, cold] = [await curve(...posed), await curve(...posed, { driver: 'gauss-newton' })];
  expect(warm.iterations).toBeLessThan(cold.iterations / 2);
  for (const [name, { value, standardError }] of Object.entries(cold.estimates)) {
    expect(Math.abs(warm.estimates[name].value - value)).toBeLessThan(0.02 * standardError);
    expect(warm.estimates[name].standardError / standardError).toBeCloseTo(1, 3);
  }
});

test('a peak that is too narrow to show in some of the rows is still found', async () => {
  const { estimates, converged } = await curve(
    'h*exp(-((t - p)/w)^2) + c',
    { h: 1, p: 0.50001, w: 3e-5, c: 1 },
    (time) => 0.8 * Math.exp(-(((time - 0.5) / 2e-5) ** 2)) + 1.1,
  );
  expect(converged).toBe(true);
  for (const [name, truth] of Object.entries({ h: 0.8, p: 0.5, w: 2e-5, c: 1.1 }))
    expect(Math.abs(estimates[name].value - truth)).toBeLessThan(4 * estimates[name].standardError);
});

test('a long curve that fits no better than a constant says so', async () => {
  const result = await curve('a*exp(-k*t)', { a: 1, k: 1 }, (time) => 1 + Math.sin(600 * time));
  expect(codes(result)).toContain('poor-fit');
});

test('a field on many cells that starts from a fit on few ends where the whole fit does', async () => {
  const posed = (method) => ({
    model: {
      type: 'pde',
      domain: { x: [0, 1], y: [0, 1], cells: 44 },
      states: { u: { capacity: 0, diffusivity: 'exp(m)', boundary: { bottom: { value: 0 }, top: { value: 1 } } } },
    },
    unknowns: { m: { of: ['x', 'y'], prior: 'matern' } },
    observations: [{ at: { x: range(0.1, 0.9, 8), y: range(0.1, 0.9, 8) } }],
    truth: { m: '1.5*exp(-25*((x - 0.3)^2 + (y - 0.35)^2)) + 0.5*sin(3*x + 4*y)' },
    noise: { level: 0.01 },
    method,
  });
  const [warm, cold] = [await solve(posed()), await solve(posed({ maxIterations: 99 }))].map(
    ({ estimates }) => estimates.m,
  );
  const band = largestGap(cold.upper, cold.values);
  expect(warm.values).not.toEqual(cold.values);
  expect(largestGap(warm.values, cold.values)).toBeLessThan(0.03 * band);
  expect(largestGap(warm.upper, warm.values) / band).toBeCloseTo(1, 0);
});
