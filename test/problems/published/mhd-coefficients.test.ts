import { expect, test } from 'vitest';
import { cleanData, errorsOf, paperChannel, roughCase } from '../../../problems/published/mhd-coefficients/cases.js';
import { balanced, march } from '../../../problems/published/mhd-coefficients/march.js';
import { iterate } from '../../../problems/published/mhd-coefficients/method.js';
import { recoverHartmannCoefficients as recover } from '../../../problems/published/mhd-coefficients/recover.js';
import { describedChannel } from '../../../problems/published/mhd-coefficients/tikhonov.js';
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
  const { converged, warnings, times, coupling, pressureGradient } = await recover(exactProblem(steps));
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
  const plain = await recover(exactProblem());
  const other = await recover({ ...exactProblem(40, 1e-12), smoothingDegree: 7 });
  expect(other.iterations).toBe(plain.iterations);
  expect(largestGap(other.coupling, plain.coupling)).toBeLessThan(1e-9);
});

test('the Newton march reaches the fixed point of the iteration', async () => {
  const channel = paperChannel(10, 20);
  const data = cleanData(channel, roughCase);
  const { levels } = await iterate(channel, data, 1e-12, 500);
  expect(Math.max(...errorsOf(channel, levels, march(channel, balanced(channel, data))).largest)).toBeLessThan(1e-7);
});

test('the scheme is that of the engine', async () => {
  const { model } = await describedChannel(10, 20, 21);
  const parameters = Float64Array.from([0, 1].flatMap((c) => range(0, 1, 21).map((t) => roughCase.at(t)[c])));
  const own = cleanData(paperChannel(10, 20), roughCase).flatMap((series) => [...series.subarray(1)]);
  expect(largestGap(model.predict(parameters), own)).toBeLessThan(1e-9);
});

test.each([
  ['at rest', { left: 0, right: 0 }],
  ['moving together', { left: Math.exp, right: Math.exp }],
  ['crossing between two levels', { left: 0.51, right: (t) => t }],
])('walls %s are refused, with a pointer to the general driver', async (_, walls) => {
  const error = await recover(withVelocity(walls)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/wall speeds .* are equal .*`solve`.*examples\/mhd-coefficients\.yaml/);
});

test('close wall speeds, the iteration limit and cancellation are reported', async () => {
  const close = await recover({ ...withVelocity({ left: 1, right: 1.01 }), maxIterations: 1 });
  expect([close.converged, codes(close)]).toEqual([false, ['not-identifiable', 'not-converged']]);
  expect((await recover(exactProblem(), { signal: AbortSignal.abort() })).stopReason).toBe('cancelled');
});

test.each([
  [withVelocity({ viscosity: 0 }), 'velocity.viscosity'],
  [withVelocity({ initial: Math.log }), 'velocity.initial'],
  [withVelocity({ integrals: [1, Number.NaN] }), 'velocity.integrals[1]'],
  [withVelocity({ integrals: [1, 2] }), 'magneticField.integrals'],
  [{ ...exactProblem(), cells: 2.5 }, 'cells'],
  [{ ...exactProblem(), smoothingDegree: 41 }, 'smoothingDegree'],
])('bad input %# names its place', async (problem, place) => {
  await expect(recover(problem)).rejects.toThrow(`${place}: `);
});
