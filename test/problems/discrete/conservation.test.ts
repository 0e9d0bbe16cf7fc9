import { expect, test } from 'vitest';
import { simulate } from '../../../index.js';
import { orders, simulationError } from '../../support.js';
import { expectExactDerivatives, single, starts } from './support.js';

const { exp, sqrt, PI, sin } = Math;

/** Van Genuchten's soil, with the sand of Carsel and Parrish. */
const soil = (al, n, Ks) => ({
  Se: `u < 0 ? (1 + (${al}*abs(u))^${n})^(${1 / n - 1}) : 1`,
  theta: '0.045 + 0.385*Se',
  K: `${Ks}*sqrt(Se)*(1 - (1 - Se^${1 / (1 - 1 / n)})^${1 - 1 / n})^2`,
});
const richards = (initial, boundary, observations, constants = soil(0.145, 2.68, 29.7), domain = {}) =>
  single(
    { x: [0, 100], ...domain },
    { storage: 'theta', diffusivity: 'K', drift: 'K', initial, boundary },
    observations,
    { constants, noise: { level: 0.01, kind: 'gaussian' } },
  );
const clean = async (problem) => (await simulate({ ...problem, noise: undefined })).series.map(({ values }) => values);

test('rain on dry sand is all kept, to round-off', async () => {
  const boundary = { left: { totalFlux: 5 }, right: { totalFlux: 0 } };
  const [[before, after]] = await clean(
    richards(-10_000, boundary, { of: 'theta', integral: 1, at: { t: [0, 2] } }, undefined, { cells: 50 }),
  );
  expect(after - before).toBeCloseTo(10, 10);
});

test('under a pond, dry sand takes in water as Green and Ampt say', async () => {
  const [[before, early, late]] = await clean(
    richards(-1000, { left: { value: 5 } }, { of: 'theta', integral: 1, at: { t: [0, 0.4, 0.6] } }, undefined, {
      cells: 100,
    }),
  );
  // Behind a sharp front the rate is Ks (1 + (pond + suction)/depth), and the suction of this sand is 3.8 cm.
  const depth = ((early + late) / 2 - before) / 0.385;
  expect((late - early) / 0.2 / (29.7 * (1 + 8.8 / depth))).toBeCloseTo(1, 1);
});

test("Gardner's soil meets its closed form", async () => {
  // With θ = K = exp(u), the equation is linear in θ.
  const u = {
    storage: 'exp(u)',
    diffusivity: 'exp(u)',
    drift: 'exp(u)',
    initial: 'log(1 + exp(x/2)*sin(pi*x))',
    boundary: { all: { value: 0 } },
  };
  const exact = ({ t, x }) => 1 + exp(x / 2 - (PI * PI + 0.25) * t) * sin(PI * x);
  const errorOn = (cells) =>
    simulationError(single({ x: [0, 1], cells }, u, { of: 'exp(u)', at: { t: 0.1, x: [0.25, 0.5] } }), exact);
  for (const order of orders(await Promise.all([8, 16, 32].map(errorOn)))) expect(order).toBeCloseTo(2, 1);
  expect(await errorOn(undefined)).toBeLessThan(1e-5);
});

test('a latent heat gives the front of Stefan', async () => {
  // For a Stefan number of 1, λ exp(λ²) erf λ = 1/√π gives λ = 0.620063.
  const melted = 'min(1, max(0, u/0.002 + 1))';
  const u = { storage: `u + ${melted}`, diffusivity: 1, initial: -0.002, boundary: { left: { value: 1 } } };
  const problem = single(
    { x: [0, 2], cells: 200 },
    u,
    { of: melted, integral: 1, at: { t: 1 } },
    { time: { steps: 100 } },
  );
  expect(await simulationError(problem, () => 2 * 0.620063)).toBeLessThan(0.01);
});

test('a drift settles to its exponential in a closed tube, and leaves an open one', async () => {
  const tube = (boundary) =>
    single({ x: [0, 1] }, { diffusivity: 0.25, drift: 'u', initial: 1, boundary }, { at: { t: 40, x: [0, 1] } });
  expect(
    await simulationError(tube({ all: { totalFlux: 0 } }), ({ x }) => (4 * exp(4 * x)) / (exp(4) - 1)),
  ).toBeLessThan(1e-4);
  expect(await simulationError(tube({ left: { totalFlux: 2 } }), () => 2)).toBeLessThan(1e-4);
});

test('a fractional storage is the derivative of the amount', async () => {
  // u² = 1 + t^0.5/Γ(1.5) has the derivative 1 of order 0.5.
  const problem = single(
    { x: [0, 1] },
    { order: 0.5, storage: 'u^2', diffusivity: 1, source: 1, initial: 1 },
    { at: { x: 0.5, t: [0.5, 2] } },
  );
  expect(await simulationError(problem, ({ t }) => sqrt(1 + 2 * sqrt(t / PI)))).toBeLessThan(1e-5);
});

test.each([
  [{}, 'b*u^2'],
  [{ y: [0, 1], cells: 5 }, ['b*u^2', 'u']],
])('the derivatives with a storage and a drift are exact on %j', (more, drift) => {
  const u = {
    storage: 'x < 0.4 ? u + a*u^3 : 2*u',
    diffusivity: 'a*(1 + u)',
    drift,
    initial: 'b',
    boundary: { left: { totalFlux: 1 } },
  };
  const at = { t: [0.2, 0.5], x: [0.1, 0.8], ...(more.y && { y: 0.3 }) };
  return expectExactDerivatives(single({ x: [0, 1], ...more }, u, { at }, { unknowns: starts({ a: 0.7, b: 0.4 }) }));
});
