import { expect, test } from 'vitest';
import { recover } from '../../../problems/published/dynamic-boundary-laplace/index.js';
import { greenMethod } from '../../../problems/published/dynamic-boundary-laplace/method.js';
import { largestGap, range, relativeGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

// The length makes λ equal a basis frequency.
const rectangle = { length: Math.PI, height: 0.7, end: 2, harmonics: 1 };
const fluxOf = (slope) => range(0.2, 2, 10).map((t) => Float64Array.from(range(0, Math.PI, 401), (x) => slope(x, t)));

test("an exact solution satisfies Green's identity on another rectangle", () => {
  // u = (1 + t) cos x e^(−y) is harmonic, and backward Euler is exact for it.
  const sides = { left: '(1 + t)*exp(-y)', right: '-(1 + t)*exp(-y)', top: '(1 + t)*cos(x)*exp(-0.7)' };
  const flux = fluxOf((x, t) => -(1 + t) * Math.cos(x) * Math.exp(-0.7));
  const start = (t) => Float64Array.of(1 + t, 0, 0, 2 + t, 0, 0);
  const { trace, source } = greenMethod({ ...rectangle, initial: 'cos(x)', ...sides }, flux, start)[9];
  for (const x of [0, 1, 3])
    expect(largestGap([trace(x), source(x)], [3 * Math.cos(x), 4 * Math.cos(x)])).toBeLessThan(1e-6);
});

test('an unknown left side enters the identity as a known one does', () => {
  // u = t has no flux, and needs g = 1.
  const start = (t) => Float64Array.of(0, 0, t, 0, 0, 1, 0, 0, t);
  const { trace, source, left } = greenMethod(
    { ...rectangle, left: null, right: 't', top: 't' },
    fluxOf(() => 0),
    start,
  )[9];
  for (const at of [0, 0.7]) expect(largestGap([trace(at), source(at), left(at)], [2, 1, 2])).toBeLessThan(1e-6);
});

test('recover finds the source of u = (1 + t) cos x e^(−y) on a flat layer, and checks its options', async () => {
  const options = {
    data: range(0.025, 1, 40).map((t) => range(0, 1.2, 61).map((x) => -(1 + t) * Math.exp(-0.5) * Math.cos(x))),
    end: 1,
    length: 1.2,
    height: 0.5,
    initial: 'cos(x)',
    left: '(1 + t)*exp(-y)',
    right: '(1 + t)*exp(-y)*cos(1.2)',
    top: '(1 + t)*exp(-0.5)*cos(x)',
    harmonics: 2,
  };
  const { estimates, converged, misfit } = await recover(options);
  const { points, values } = estimates.source;
  expect(converged).toBe(true);
  // The start, zero, has a gap of 1.
  expect(
    relativeGap(
      values,
      points.x.map((x, i) => (2 + points.t[i]) * Math.cos(x)),
    ),
  ).toBeLessThan(0.1);
  expect(misfit).toBeLessThan(0.02);
  expect(Object.keys((await recover({ ...options, left: null })).estimates.left.points)).toEqual(['y', 't']);
  await expectRefusals(
    recover,
    options,
    { data: [[1, 2, 3, 4]] },
    {
      data: [
        [1, 2, 3],
        [1, 2, 3, 4, 5],
      ],
    },
    { top: 'y' },
    { right: 'log(y - 1)' },
  );
});
