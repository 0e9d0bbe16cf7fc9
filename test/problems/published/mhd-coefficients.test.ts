import { expect, test } from 'vitest';
import { simulate } from '../../../problems/jobs/simulate.js';
import { recover } from '../../../problems/published/mhd-coefficients/index.js';
import { recoverHartmannCoefficients } from '../../../problems/published/mhd-coefficients/recover.js';
import { InputError } from '../../../src/core/errors.js';
import { codes, largestGap, range } from '../../support.js';

/** u = x − t², B = t + t²/2 solve the equations with β = 1 + t and f = 2t. Here the width is 2. */
function exactProblem(steps = 40, unit = 1) {
  const field = (viscosity, value) => ({
    viscosity,
    left: (t) => unit * value(0, t),
    right: (t) => unit * value(2, t),
    initial: (x) => unit * value(x, 0),
    integrals: range(0, 1, steps + 1).map((t) => 2 * unit * value(1, t)),
  });
  const [velocity, magneticField] = [field(2, (x, t) => x - t * t), field(1, (_, t) => t + (t * t) / 2)];
  return { velocity, magneticField, duration: 1, width: 2, cells: 10 };
}

const withVelocity = (changes, problem = exactProblem()) => ({
  ...problem,
  velocity: { ...problem.velocity, ...changes },
});

test.each([20, 40])('an exact solution is recovered, half of one of %i steps late', async (steps) => {
  const { converged, warnings, times, coupling, pressureGradient } = await recoverHartmannCoefficients(
    exactProblem(steps),
  );
  expect([converged, warnings]).toEqual([true, []]);
  const late = times.map((t) => t - 0.5 / steps);
  expect(
    largestGap(
      coupling,
      late.map((t) => 1 + t),
    ),
  ).toBeLessThan(1e-4);
  expect(
    largestGap(
      pressureGradient,
      late.map((t) => 2 * t),
    ),
  ).toBeLessThan(1e-4);
});

test('neither units nor the smoothing of polynomial data change the answer', async () => {
  const plain = await recoverHartmannCoefficients(exactProblem());
  const other = await recoverHartmannCoefficients({ ...exactProblem(40, 1e-12), smoothingDegree: 7 });
  expect(other.iterations).toBe(plain.iterations);
  expect(largestGap(other.coupling, plain.coupling)).toBeLessThan(1e-9);
});

test.each([
  ['at rest', { left: 0, right: 0 }],
  ['moving together', { left: Math.exp, right: Math.exp }],
  ['crossing between two levels', { left: 0.51, right: (t) => t }],
])('walls %s are refused, with a pointer to the general driver', async (_, walls) => {
  const error = await recoverHartmannCoefficients(withVelocity(walls)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/wall speeds .* are equal .*`solve`.*examples\/mhd-coefficients\.yaml/);
});

test('close wall speeds, the iteration limit and cancellation are reported', async () => {
  const close = await recoverHartmannCoefficients({ ...withVelocity({ left: 1, right: 1.01 }), maxIterations: 1 });
  expect([close.converged, codes(close)]).toEqual([false, ['not-identifiable', 'not-converged']]);
  expect((await recoverHartmannCoefficients(exactProblem(), { signal: AbortSignal.abort() })).stopReason).toBe(
    'cancelled',
  );
});

test.each([
  [withVelocity({ viscosity: 0 }), 'velocity.viscosity'],
  [withVelocity({ initial: Math.log }), 'velocity.initial'],
  [withVelocity({ integrals: [1, Number.NaN] }), 'velocity.integrals[1]'],
  [withVelocity({ integrals: [1, 2] }), 'magneticField.integrals'],
  [{ ...exactProblem(), cells: 2.5 }, 'cells'],
  [{ ...exactProblem(), smoothingDegree: 41 }, 'smoothingDegree'],
])('bad input %# names its place', async (problem, place) => {
  await expect(recoverHartmannCoefficients(problem)).rejects.toThrow(`${place}: `);
});

const options = {
  data: [range(1, 2, 5), range(1, 2, 5)],
  end: 0.5,
  length: 2,
  cells: 40,
  diffusivity: [0.5, 0.8],
  initial: ['x', '1 - x/2'],
  left: [0, '1 + t'],
  right: ['2 + sin(t)', 0],
};

test('the entry point recovers β and f from a finer grid and another scheme', async () => {
  const [u, B] = ['(1 + t)*dx(B) - cos(3*t)', '(1 + t)*dx(u)'].map((source, c) => ({
    diffusivity: options.diffusivity[c],
    source,
    initial: options.initial[c],
    boundary: { left: { value: options.left[c] }, right: { value: options.right[c] } },
  }));
  const { series } = await simulate({
    model: { type: 'pde', domain: { x: [0, 2], cells: 400 }, time: { steps: 100 }, states: { u, B } },
    observations: ['u', 'B'].map((of) => ({ of, integral: 1, at: { t: range(0, 0.5, 101) } })),
  });
  const data = series.map(({ values }) => values);
  const { estimates, converged, misfit } = await recover({ ...options, data });
  // The first steps feel the clash of the initial state with the walls.
  const errorOf = ({ points, values }, exact) => largestGap(values.subarray(10), points.t.subarray(10).map(exact));
  expect(converged).toBe(true);
  expect(errorOf(estimates.beta, (t) => 1 + t)).toBeLessThan(0.02);
  expect(errorOf(estimates.f, (t) => Math.cos(3 * t))).toBeLessThan(0.03);
  expect(misfit).toBeLessThan(0.01);
  const first = await recover({ ...options, data, maxIterations: 1 });
  expect(first.converged).toBe(false);
  expect(errorOf(first.estimates.f, (t) => Math.cos(3 * t))).toBeGreaterThan(0.1);
});

test.each([
  [
    'data[1]',
    {
      data: [
        [1, 2, 3],
        [1, 2, 3, 4],
      ],
    },
  ],
  ['right[0]', { right: options.left }],
  ['initial[0]', { initial: ['log(x)', 0] }],
  ['left[1]', { left: [0, 'x'] }],
  [
    'smoothingDegree',
    {
      data: [
        [1, 2, 3],
        [1, 2, 3],
      ],
      smoothingDegree: 3,
    },
  ],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
