import { expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { codes, measure, range } from '../../support.js';
import { expectExactDerivatives, single, starts } from './support.js';

const { PI, log } = Math;
const ends = { left: { value: 0 }, right: { value: 1 } };

async function expectFound(problem, truths, share = 0.1) {
  const result = await solve(problem);
  expect([result.converged, codes(result)]).toEqual([true, []]);
  for (const [name, truth] of Object.entries(truths))
    expect(Math.abs(result.estimates[name].value - truth)).toBeLessThan(share * result.estimates[name].standardError);
}

/** Readings without noise, which are said to have some. */
const exactly = (at, exact) => ({ ...measure(at, exact, 0), sigma: 0.002 });

test.each([0.15, 0.5, 0.9])('an interface passes the sensors on its way from %s', (d) => {
  const resistance = (x) => Math.min(x, 0.62) + Math.max(0, x - 0.62) / 4;
  const data = exactly({ x: range(0.05, 0.95, 19) }, ({ x }) => resistance(x) / resistance(1));
  return expectFound(
    single({ x: [0, 1] }, { capacity: 0, diffusivity: 'x < d ? 1 : k', boundary: ends }, data, {
      unknowns: starts({ d, k: 2 }),
    }),
    { d: 0.62, k: 4 },
  );
});

test('the radius of a skin round a well', () => {
  const resistance = (r) => 5 * log(Math.min(r, 0.8) / 0.1) + log(Math.max(r, 0.8) / 0.8);
  const data = exactly({ x: [0.2, 0.4, 1.5, 3] }, ({ x }) => resistance(x) / resistance(5));
  const u = { capacity: 0, diffusivity: 'x < d ? 0.2 : 1', boundary: ends };
  return expectFound(single({ x: [0.1, 5], symmetry: 'cylinder' }, u, data, { unknowns: starts({ d: 2 }) }), {
    d: 0.8,
  });
});

test('the middle and the width of a heated layer', () => {
  // −u″ = 1 on (0.3, 0.5), with both ends at 0.
  const ramp = (x) => Math.max(0, x) ** 2 / 2;
  const data = exactly({ x: range(0.1, 0.9, 17) }, ({ x }) => 10 * (0.12 * x - ramp(x - 0.3) + ramp(x - 0.5)));
  const u = { capacity: 0, diffusivity: 1, source: 'abs(x - c) < w ? 10 : 0', boundary: { all: { value: 0 } } };
  return expectFound(single({ x: [0, 1] }, u, data, { unknowns: starts({ c: 0.55, w: 0.2 }) }), { c: 0.4, w: 0.1 });
});

test('the depth of a layer, from electrodes on a half-space', () => {
  // The images of a point on a layer of depth 2 over a ground that conducts three times as well.
  const images = (r) =>
    range(1, 60, 60).reduce((total, n) => total + (2 * (-0.5) ** n) / Math.hypot(r, 4 * n), 1 / r) / (2 * PI);
  const data = { ...exactly({ x: [1, 2, 4, 8], y: 0 }, ({ x }) => images(x)), sigma: 5e-4 };
  const u = { capacity: 0, diffusivity: 'y < d ? 1 : 3', pointSources: [{ at: [0, 0], strength: 1 }] };
  return expectFound(
    single({ x: [0, 'inf'], y: [0, 'inf'], symmetry: 'cylinder' }, u, data, { unknowns: starts({ d: 1 }) }),
    { d: 2 },
    0.1,
  );
});

test.each([
  ['a line', { x: [0, 1] }, {}],
  ['a sphere', { x: [0, 1], symmetry: 'sphere' }, {}],
  ['a rectangle', { x: [0, 1], y: [0, 1], cells: 6 }, { y: 0.4 }],
  ['a box', { x: [0, 1], y: [0, 1], z: [0, 1], cells: 4 }, { y: 0.4, z: 0.7 }],
])('the derivatives are exact on %s', (_, domain, place) => {
  const u = {
    order: 0.8,
    capacity: 'x < d ? 1 : 2',
    diffusivity: 'x < d ? a : 1 + x',
    initial: 'x < d + 0.2 ? x : 0',
    boundary: { all: { flux: '1 - x*u' } },
    pointSources: [{ at: [0.83, ...Object.values(place)], strength: 1 }],
  };
  const at = { t: [0.2, 0.5], x: [0.13, 0.58, 1], ...place };
  const observations = [{ at }, { at, of: 'dx(u)' }, { at: { t: 0.5 }, integral: 'x' }];
  return expectExactDerivatives(single(domain, u, observations, { unknowns: starts({ d: 0.4, a: 0.7 }) }));
});

test.each([
  [{ x: [0, 1] }, 'x < d + 1 ? 1 : 2', {}, /outside the domain/],
  [{ x: [0, 1] }, 'x^2 < d ? 1 : 2', {}, /linear in x/],
  [
    { x: [0, 1] },
    'x < d ? 1 : f',
    { inputs: { f: { at: { x: [0, 1] }, values: [1, 2] } } },
    /cannot be combined with an interface/,
  ],
  [{ disc: { radius: 1 } }, 'x < d ? 1 : 2', {}, /a fit cannot follow/],
])('%j with %s is refused', (domain, diffusivity, more, message) => {
  const data = { at: { t: 1, x: 0.5, ...(domain.disc && { y: 0 }) }, values: [1] };
  return expect(
    solve(single(domain, { diffusivity, initial: 'x' }, data, { unknowns: starts({ d: 0.5 }), ...more })),
  ).rejects.toThrow(message);
});
