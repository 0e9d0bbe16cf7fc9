import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulate, solve } from '../../../index.js';
import { erf } from '../../../src/special/elementary.js';
import { codes, measure, range, simulationError } from '../../support.js';

const gaussian = (z) => Math.exp(-z * z) / Math.sqrt(Math.PI);

/** Features of unit area, each as a formula in z = (s − place)/width, with its integral up to z. */
const shapes = {
  gaussian: { formula: (z) => `exp(-(${z})^2)/sqrt(pi)`, area: (z) => (1 + erf(z)) / 2 },
  sech: { formula: (z) => `(1 - tanh(${z})^2)/2`, area: (z) => (1 + Math.tanh(z)) / 2 },
  lorentzian: { formula: (z) => `1/(pi*(1 + (${z})^2))`, area: (z) => 0.5 + Math.atan(z) / Math.PI },
  tent: {
    formula: (z) => `max(0, 1 - abs(${z}))`,
    area: (z) => (z < 0 ? Math.max(0, 1 + z) ** 2 / 2 : 1 - Math.max(0, 1 - z) ** 2 / 2),
  },
  box: { formula: (z) => `(abs(${z}) < 1)/2`, area: (z) => Math.min(1, Math.max(0, (z + 1) / 2)) },
};
const features = fc.record({
  shape: fc.constantFrom(...Object.values(shapes)),
  place: fc.integer({ min: 1000, max: 9000 }).map((k) => k / 10_000.3),
  width: fc.integer({ min: 20, max: 60 }).map((k) => 10 ** (-k / 10)),
});
const written = ({ shape, place, width }, s) => `${shape.formula(`(${s} - ${place})/${width}`)}/${width}`;
const areaUpTo = ({ shape, place, width }, s) => shape.area((s - place) / width) - shape.area(-place / width);

/** Exact data with a small stated sigma, so that nothing but the grids can put the truth outside the interval. */
async function expectTruthInside(model, at, exact) {
  const { estimates, converged } = await solve({
    model,
    unknowns: { k: { start: 1, min: 0 } },
    observations: [{ ...measure(at, exact, 0), sigma: 1e-3 }],
  });
  const [low, high] = estimates.k.interval;
  expect([converged, low < 2, high > 2, high - low < 0.05]).toEqual([true, true, true, true]);
}

const property = (arbitrary, runs, check) =>
  fc.assert(fc.property(arbitrary, check), { seed: 17, numRuns: runs, endOnFailure: true });

test('a pulse of any shape, place and width is felt by an ODE', () =>
  property(features, 25, (feature) =>
    // The solution is exp(−2t)(1 + the area so far).
    expectTruthInside(
      { type: 'ode', states: { u: { rate: `-k*u + exp(-2*t)*${written(feature, 't')}`, initial: 1 } } },
      { t: range(0.05, 1, 20) },
      ({ t }) => Math.exp(-2 * t) * (1 + areaUpTo(feature, t)),
    ),
  ));

test('so is one that heats a rod', () =>
  property(features, 10, (feature) =>
    expectTruthInside(
      {
        type: 'pde',
        domain: { x: [0, 1] },
        states: {
          u: { diffusivity: 'k/pi^2', source: `cos(pi*x)*exp(-2*t)*${written(feature, 't')}`, initial: 'cos(pi*x)' },
        },
      },
      { t: range(0.05, 1, 20), x: 0.1 },
      ({ t, x }) => Math.cos(Math.PI * x) * Math.exp(-2 * t) * (1 + areaUpTo(feature, t)),
    ),
  ));

test('a thin layer of any shape, place and width resists a steady flux, on a line and in a plane', () =>
  property(fc.tuple(features, fc.boolean()), 20, ([feature, plane]) =>
    expectTruthInside(
      {
        type: 'pde',
        domain: { x: [0, 1], ...(plane && { y: [0, 0.5] }) },
        states: {
          u: {
            capacity: 0,
            diffusivity: `k/(1 + ${written(feature, 'x')})`,
            boundary: { left: { value: 0 }, right: { flux: 1 } },
          },
        },
      },
      { x: [0.03, 0.95, 1], ...(plane && { y: 0.2 }) },
      ({ x }) => (x + areaUpTo(feature, x)) / 2,
    ),
  ));

test('a hot spot of any place and width warms a plate', () =>
  property(fc.tuple(features, features), 4, ([{ place: a, width }, { place: b }]) => {
    // Away from a narrow spot the solution is the Green's function of the whole plane, which the sides are given.
    const [x0, y0, w] = [0.3 + 0.4 * a, 0.3 + 0.4 * b, Math.min(width, 0.005)];
    const square = `((x - ${x0})^2 + (y - ${y0})^2)`;
    return expectTruthInside(
      {
        type: 'pde',
        domain: { x: [0, 1], y: [0, 1] },
        states: {
          u: {
            capacity: 0,
            diffusivity: 'k',
            source: `8*exp(-${square}/${w}^2)/${w}^2`,
            boundary: { all: { value: `-log(${square})` } },
          },
        },
      },
      { x: [0.2, 0.8], y: [0.22, 0.77] },
      ({ x, y }) => -Math.log((x - x0) ** 2 + (y - y0) ** 2),
    );
  }));

test('a spike among the many rows of a table is taken in', async () => {
  const t = range(0, 1, 80_001);
  const file = { t, f: t.map((s) => gaussian((s - 0.4137) / 1e-4) / 1e-4) };
  const problem = {
    model: { type: 'ode', states: { u: { rate: 'f', initial: 0 } } },
    inputs: { f: { file, column: 'f' } },
    observations: [{ at: { t: [0.3, 1] } }],
  };
  expect(await simulationError(problem, ({ t }) => (t > 0.5 ? 1 : 0))).toBeLessThan(1e-4);
});

test('a pulse at an unknown time is followed as it moves', async () => {
  const { estimates } = await solve({
    model: {
      type: 'ode',
      states: { u: { rate: 'exp(-((t - lag)/0.01)^2)/(0.01*sqrt(pi))', initial: 0 }, v: { rate: 'u', initial: 0 } },
    },
    unknowns: { lag: { start: 2 } },
    observations: [{ of: 'v', at: { t: [8, 10] }, values: [8 - 6.3, 10 - 6.3], sigma: 1e-3 }],
  });
  expect(estimates.lag.value).toBeCloseTo(6.3, 4);
});

test('given steps that miss a pulse say so, and the interval allows for it', async () => {
  const model = {
    type: 'ode',
    time: { steps: 20 },
    states: { u: { rate: 'a + exp(-((t - 0.413)/1e-4)^2)/(1e-4*sqrt(pi))', initial: 0 } },
  };
  const result = await solve({
    model,
    unknowns: { a: { start: 1 } },
    observations: [{ at: { t: [1] }, values: [3], sigma: 0.01 }],
  });
  expect([codes(result), result.estimates.a.interval[0] < 2]).toEqual([['under-resolved'], true]);
  const simulation = await simulate({ model, constants: { a: 1 }, observations: [{ at: { t: [1] } }] });
  expect(codes(simulation)).toEqual(['under-resolved']);
});
