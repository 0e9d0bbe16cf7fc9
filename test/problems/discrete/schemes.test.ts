import { expect, test } from 'vitest';
import { simulate } from '../../../index.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, orders, simulationError } from '../../support.js';
import { cold, expectExactDerivatives, single, starts } from './support.js';

const valuesOf = async (problem) => (await simulate(problem)).series[0].values;

test.each([0, 1])('l2 with theta %i has order 1', async (theta) => {
  const errorOn = (steps) =>
    simulationError(
      {
        model: {
          type: 'ode',
          states: { u: { order: 1.5, rate: '-u', initial: 1, initialRate: 2 } },
          time: { scheme: 'l2', theta, steps },
        },
        observations: [{ at: { t: 2 } }],
      },
      ({ t }) => mittagLeffler(1.5, 1, -(t ** 1.5)) + 2 * t * mittagLeffler(1.5, 2, -(t ** 1.5)),
    );
  expect(Math.abs(orders([await errorOn(400), await errorOn(800)])[0] - 1)).toBeLessThan(0.15);
});

// The bounds on Δt^γ/Δx² are twice those of L1 at γ − 1, (1 − 2^(3−γ)) ζ(γ − 2)/Γ(3 − γ).
test.each([
  [1.25, 0.687388],
  [1.5, 0.857805],
  [1.75, 0.974654],
  [2, 1],
])('explicit l2 of order %f grows, and warns, just past its bound and not before', async (order, bound) => {
  const [cells, steps] = [40, 1000];
  const stableStep = (bound / cells ** 2) ** (1 / order);
  const run = async (share) => {
    const { series, warnings } = await simulate(
      single(
        { x: [0, 1], cells },
        { order, diffusivity: 1, initial: 'max(0, 1 - 40*abs(x - 0.5))', initialRate: 'x*(1 - x)', boundary: cold },
        { at: { t: share * stableStep * steps, x: 0.5 } },
        { time: { scheme: 'l2', theta: 0, steps } },
      ),
    );
    return { size: Math.abs(series[0].values[0]), warning: warnings.find(({ code }) => code === 'unstable-scheme') };
  };
  const [under, over] = [await run(0.99), await run(1.01)];
  expect(under.size).toBeLessThan(1);
  expect(under.warning).toBeUndefined();
  expect(over.size).toBeGreaterThan(100);
  expect(Number(over.warning.message.match(/largest stable step is (.*?):/)[1]) / stableStep).toBeCloseTo(1, 4);
});

test('the derivatives of l2 are exact, that in the order too', () =>
  expectExactDerivatives(
    single(
      { x: [0, 1], cells: 8 },
      { order: 'q', diffusivity: 'k', initial: 'sin(pi*x)', initialRate: 'k*x', boundary: cold },
      { at: { t: [0.5, 1], x: 0.4 } },
      { time: { scheme: 'l2', steps: 20 }, unknowns: starts({ q: 1.6, k: 0.5 }) },
    ),
  ));

test.each([
  ['l1', { order: 'q' }],
  ['l2', { order: 1.5, source: '-q*u', initialRate: 'x' }],
  ['grunwald-letnikov', { order: 'q' }],
  ['grunwald-letnikov', { memory: '1 - q', source: '-riemannLiouville(0.25, u)' }],
  ['grunwald-letnikov', { order: 2, memory: '1 - q', initialRate: 'x' }],
])('the derivatives of explicit %s are exact, for %j', (scheme, state) =>
  expectExactDerivatives(
    single(
      { x: [0, 4], cells: 8 },
      { ...state, diffusivity: 'k', initial: 'sin(pi*x/4)', boundary: cold },
      { at: { t: [0.5, 1], x: 1.4 } },
      { time: { scheme, theta: 0, steps: 40 }, unknowns: starts({ q: 0.6, k: 0.2 }) },
    ),
  ),
);

test.each([[{}], [{ z: [0, 1] }]])('splitting has order 2 with axes that do not commute, on %j', async (more) => {
  const diffusivity = ['0.1*(1 + y)', '0.1*(1 + x*t)', 0.05].slice(0, more.z ? 3 : 2);
  const on = (time) =>
    valuesOf(
      single(
        { x: [0, 1], y: [0, 1], cells: 6, ...more },
        { diffusivity, source: 'x*t - u', initial: 'sin(pi*x)*y', boundary: cold },
        { at: { t: 1, x: [0.3, 0.5], y: 0.5, ...(more.z && { z: 0.5 }) } },
        { time },
      ),
    );
  const exact = await on({ steps: 200, scheme: 'radau' });
  const errors = [await on({ steps: 20, scheme: 'splitting' }), await on({ steps: 40, scheme: 'splitting' })].map(
    (values) => largestGap(values, exact),
  );
  expect(orders(errors)[0]).toBeCloseTo(2, 1);
});

test('splitting multiplies a mode by the factors of its axes', async () => {
  const eigenvalue = 4 * 64 * Math.sin(Math.PI / 16) ** 2;
  const factor = (k) => ((1 - (0.1 * k * eigenvalue) / 4) / (1 + (0.1 * k * eigenvalue) / 4)) ** 2;
  const u = { diffusivity: [1, 3], initial: 'sin(pi*x)*sin(pi*y)', boundary: cold };
  const [value] = await valuesOf(
    single(
      { x: [0, 1], y: [0, 1], cells: 8 },
      u,
      { at: { t: 0.1, x: 0.5, y: 0.5 } },
      { time: { steps: 1, scheme: 'splitting' } },
    ),
  );
  expect(value).toBeCloseTo(factor(1) * factor(3), 12);
});

test('the derivatives of splitting are exact', () =>
  expectExactDerivatives(
    single(
      { x: [0, 1], y: [0, 1], cells: 5 },
      { diffusivity: ['k', 'k*(1 + x)'], source: 'f - u^2', initial: 'x', boundary: { left: { flux: 'k' } } },
      { at: { t: [0.5, 1], x: 0.4, y: 0.7 } },
      { time: { scheme: 'splitting', steps: 6 }, unknowns: { k: { start: 0.5 }, f: { of: 't', start: 1 } } },
    ),
  ));

test('splitting is refused on a line', () =>
  expect(
    simulate(
      single({ x: [0, 1] }, { diffusivity: 1, initial: 0 }, { at: { t: 1, x: 0 } }, { time: { scheme: 'splitting' } }),
    ),
  ).rejects.toThrow(/rectangle or a box/));
