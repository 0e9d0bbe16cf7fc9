import { expect, test } from 'vitest';
import { cable, sine } from '../../../problems/published/fractional-schemes/cases.js';
import { recover } from '../../../problems/published/fractional-schemes/index.js';
import { profiles } from '../../../problems/published/fractional-schemes/schemes.js';
import { simulateSubdiffusion } from '../../../problems/published/fractional-schemes/subdiffusion.js';
import { InputError } from '../../../src/core/errors.js';
import { sum } from '../../../src/core/vector.js';
import { erfc, gamma } from '../../../src/special/elementary.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap } from '../../support.js';

const rod = { order: 0.5, interval: [0, Math.PI], cells: 40, initial: Math.sin, end: 1, control: { tolerance: 1e-3 } };

test.each([
  ['predictive', 0.5, Math.E * erfc(1)],
  ['trial-and-error', 0.75, mittagLeffler(0.75, 1, -1)],
  ['predictive', 1, Math.exp(-1)],
])('%s steps at order %s land where asked, and gain from a tighter tolerance', (rule, order, exact) => {
  const [loose, tight] = [1e-3, 1e-5].map((tolerance) => {
    const { times, values } = simulateSubdiffusion({ ...rod, order, landings: [0.3], control: { rule, tolerance } });
    expect(times).toContain(0.3);
    expect(times.at(-1)).toBe(1);
    return Math.abs(values.at(-1)[20] - exact);
  });
  expect(tight).toBeLessThan(Math.min(loose / 4, 2e-3));
});

test('u = (1 + t) x is exact, with a varying diffusivity, a source and moving ends', () => {
  const { nodes, values } = simulateSubdiffusion({
    ...rod,
    interval: [1, 2],
    diffusivity: (x) => 1 + x,
    initial: (x) => x,
    source: (x, t) => (x * Math.sqrt(t)) / gamma(1.5) - (1 + t),
    left: (t) => 1 + t,
    right: (t) => 2 * (1 + t),
  });
  expect(
    largestGap(
      values.at(-1),
      nodes.map((x) => 2 * x),
    ),
  ).toBeLessThan(1e-12);
});

test('injected mass is kept far from the ends, and a state at rest takes long steps', () => {
  const injections = [{ t: 0.5, x: 0, amount: 3 }];
  const { times, values } = simulateSubdiffusion({ ...rod, interval: [-20, 20], initial: 0, injections });
  expect(times[1]).toBe(0.5);
  expect(sum(values.at(-1))).toBeCloseTo(3, 6);
});

test('units of time change nothing', () => {
  const scaled = simulateSubdiffusion({ ...rod, end: 1e12, diffusivity: 1e-6 });
  expect(largestGap(scaled.values.at(-1), simulateSubdiffusion(rod).values.at(-1))).toBeLessThan(1e-10);
});

test.each([
  [{ order: 1.5 }, /^order/],
  [{ cells: 2.5 }, /^cells/],
  [{ diffusivity: (x) => 1 - x }, /^diffusivity/],
  [{ control: undefined }, /^control.tolerance/],
  [{ control: () => 0 }, /^control/],
  [{ injections: [{ t: 0, x: 9, amount: 1 }] }, /^injections\[0\].x/],
])('bad input is refused by name: %j', (change, message) => {
  const run = () => simulateSubdiffusion({ ...rod, ...change });
  expect(run).toThrow(InputError);
  expect(run).toThrow(message);
});

test('a run that cannot finish says why', () => {
  expect(() => simulateSubdiffusion({ ...rod, maxSteps: 3 })).toThrow(/3 steps reach only/);
  expect(() => simulateSubdiffusion({ ...rod, source: () => NaN })).toThrow(/not finite/);
});

test('explicit L1 on graded steps follows the early layer better than on even ones', async () => {
  const error = async (grading) => {
    const [values] = await profiles('l1', sine(0.5), { cells: 20, steps: 50, end: 1e-3, grading }, [2e-5]);
    return Math.abs(values[10] - Math.exp(2e-5) * erfc(Math.sqrt(2e-5)));
  };
  expect(await error(2)).toBeLessThan((await error(1)) / 4);
});

test('the cable at whole orders is the damped heat kernel', async () => {
  const [values] = await profiles('yuste-acedo', cable(1, 1), { cells: 100, steps: 250, end: 0.1 });
  expect(values[56]).toBeCloseTo(Math.exp(-0.1 - 0.09 / 0.4) / Math.sqrt(0.4 * Math.PI), 2);
});

test.each(['yuste-acedo', 'l2'] as const)('%s follows a wave that starts with a rate', async (scheme) => {
  const [values] = await profiles(scheme, { ...sine(1.5), initialRate: 'sin(x)' }, { cells: 40, steps: 1000, end: 1 });
  const error = values[20] - mittagLeffler(1.5, 1, -1) - mittagLeffler(1.5, 2, -1);
  expect(error / (scheme === 'l2' ? 4.1579e-4 : 2.1236e-4)).toBeCloseTo(1, 3);
});

/** u = 1 + E_γ(−Kπ²t^γ/4) sin(πx/2), for γ = 0.7 and K = 0.6. */
const times = Array.from({ length: 20 }, (_, k) => (k + 1) / 10);
const options = {
  data: times.map((t) => 1 + mittagLeffler(0.7, 1, -0.15 * Math.PI ** 2 * t ** 0.7)),
  times,
  positions: times.map(() => 1),
  length: 2,
  initial: '1 + sin(pi*x/2)',
  left: 1,
  right: 1,
  start: { order: 0.4, diffusivity: 2 },
};

test('the entry point recovers the order and the diffusivity from a closed form', async () => {
  const { estimates, converged, misfit } = await recover(options);
  expect(converged).toBe(true);
  expect(estimates.order).toBeCloseTo(0.7, 2);
  expect(estimates.diffusivity).toBeCloseTo(0.6, 2);
  expect(misfit).toBeLessThan(1e-3);
  expect((await recover({ ...options, maxIterations: 1 })).converged).toBe(false);
});

test.each([
  ['positions', { positions: times.map(() => 0) }],
  ['times', { times: times.slice(1) }],
  ['positions[0]', { positions: times.map(() => 3) }],
  ['data[2]', { data: options.data.with(2, Number.NaN) }],
  ['start.order', { start: { order: 1.5, diffusivity: 1 } }],
  ['initial', { initial: 'sin(y)' }],
  ['step', { step: 10 }],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
