import { expect, test } from 'vitest';
import { exactFlux, finalErrors } from '../../../problems/published/dynamic-boundary-laplace/cases.js';
import { greenMethod } from '../../../problems/published/dynamic-boundary-laplace/method.js';
import { modalMethod } from '../../../problems/published/dynamic-boundary-laplace/modal.js';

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

test('the modal method converges with the number of modes, from no guess', () => {
  const corners = (t) => [2 + t, -2 - t];
  const [few, many] = [2, 8].map((modes) =>
    finalErrors(exact, modalMethod(exact, { ...grid, modes, corners })(flux, 0)),
  );
  expect(many[1]).toBeLessThan(0.02);
  expect(many[0]).toBeLessThan(few[0] / 5);
});

test('a flux of the wrong shape is refused', () => {
  expect(() => greenMethod(exact, { ...grid, harmonics: 1 })(flux.slice(1))).toThrow(/9 levels/);
  expect(() => greenMethod(exact, { steps: 10, sensors: 10, harmonics: 1 })).toThrow(/odd/);
});
