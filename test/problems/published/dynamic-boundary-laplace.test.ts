import { expect, test } from 'vitest';
import { exactFlux, finalErrors } from '../../../problems/published/dynamic-boundary-laplace/cases.js';
import { recover } from '../../../problems/published/dynamic-boundary-laplace/index.js';
import { greenMethod } from '../../../problems/published/dynamic-boundary-laplace/method.js';
import { modalMethod } from '../../../problems/published/dynamic-boundary-laplace/modal.js';
import { range, relativeGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

// u = (1 + t) cos x e^(−y) is harmonic, and backward Euler is exact for it. The width makes λ equal a basis frequency.
const [width, height] = [Math.PI, 0.7];
const u = (x, y, t) => (1 + t) * Math.cos(x) * Math.exp(-y);
const exact = {
  name: 'linear in time',
  width,
  height,
  end: 2,
  initial: (x) => u(x, 0, 0),
  left: (y, t) => u(0, y, t),
  right: (y, t) => u(width, y, t),
  top: (x, t) => u(x, height, t),
  trace: (x, t) => u(x, 0, t),
  source: (x, t) => (2 + t) * Math.cos(x),
  flux: (x, t) => -u(x, height, t),
};
const grid = { steps: 10, sensors: 401 };
const flux = exactFlux(exact, grid);

test("an exact solution satisfies Green's identity on another rectangle", () => {
  const start = (t) => Float64Array.of(1 + t, 0, 0, 2 + t, 0, 0);
  const levels = greenMethod(exact, { ...grid, harmonics: 1, start })(flux);
  expect(Math.max(...finalErrors(exact, levels))).toBeLessThan(1e-6);
});

test('an unknown left side enters the identity as a known one does', () => {
  // u = t has no flux, and needs g = 1.
  const level = (_, t) => t;
  const flat = { ...exact, initial: () => 0, left: level, right: level, top: level, trace: level };
  const still = { ...flat, source: () => 1, flux: () => 0 };
  const start = (t) => Float64Array.of(0, 0, t, 0, 0, 1, 0, 0, t);
  const levels = greenMethod(still, { ...grid, harmonics: 1, leftUnknown: true, start })(exactFlux(still, grid));
  const errors = finalErrors(still, levels);
  expect(errors).toHaveLength(3);
  expect(Math.max(...errors)).toBeLessThan(1e-6);
});

test('the modal method converges with the number of modes, from no guess', async () => {
  const corners = (t) => [2 + t, -2 - t];
  const errorsWith = async (modes) =>
    finalErrors(exact, [await (await modalMethod(exact, { ...grid, modes, corners }))(flux, 1e-6)]);
  const [few, many] = [await errorsWith(2), await errorsWith(8)];
  expect(many[1]).toBeLessThan(0.02);
  expect(many[0]).toBeLessThan(few[0] / 5);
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
