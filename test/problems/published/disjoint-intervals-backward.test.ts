import { expect, test } from 'vitest';
import { buildModel } from '../../../problems/jobs/model.js';
import {
  byLeastSquares,
  byPublished,
  exactState,
  exampleRods,
  firstGuess,
  measure,
  shortGrid,
} from '../../../problems/published/disjoint-intervals-backward/cases.js';
import { directErrors } from '../../../problems/published/disjoint-intervals-backward/checks.js';
import { recover } from '../../../problems/published/disjoint-intervals-backward/index.js';
import { rodsProblem, weightsOf } from '../../../problems/published/disjoint-intervals-backward/rods.js';
import { createRandom } from '../../../src/core/random.js';
import { concatenate, dot, times } from '../../../src/core/vector.js';
import { orders, range, relativeGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

test('the scheme is of second order for a solution that is not zero at the gap', async () => {
  const errors = [await directErrors(10, 10, 0.5, 1), await directErrors(20, 20, 0.5, 1)];
  for (const j of [0, 1]) expect(orders(errors.map((pair) => pair[j]))[0]).toBeCloseTo(2, 0.7);
});

test('with steady coefficients and unequal cells the propagator is self-adjoint in the weights', async () => {
  const [left, right] = exampleRods().map((rod) => ({ ...rod, diffusivity: '1 + x', absorption: 'x' }));
  const grid = { ...shortGrid, cells: [7, 9] };
  const { model, start } = await buildModel(rodsProblem([left, right], grid, firstGuess));
  const [propagator, weights] = [model.linearize(start).jacobian, weightsOf([left, right], grid)];
  const [y, z] = [1, 2].map((seed) => createRandom('rods', seed).normals(16));
  expect(dot(times(weights, propagator.apply(y)), z) / dot(times(weights, y), propagator.apply(z))).toBeCloseTo(1, 10);
});

test('both methods recover the initial state at an early time, and the first guess is beyond every limit', async () => {
  const grid = { ...shortGrid, cells: [20, 40] };
  const { start } = await buildModel(rodsProblem(exampleRods(), grid, firstGuess));
  const [first, measured] = [concatenate(exactState(grid, 0)), measure(grid, createRandom('rods'), 0.1)];
  expect(relativeGap(start, first)).toBeGreaterThan(0.7);
  expect(relativeGap(await byLeastSquares(grid, measured), first)).toBeLessThan(0.15);
  expect(relativeGap(await byPublished(grid, measured), first)).toBeLessThan(0.15);
});

test('rods that gain more across the gap than they lose are refused', () => {
  const [left, right] = exampleRods();
  expect(() => rodsProblem([{ ...left, gain: 2 }, right], shortGrid, firstGuess)).toThrow(/gains \(2, 3\)/);
});

test('recover finds the start of u = e^(−t) sin x and e^(−t) sin(4 − x), and checks its options', async () => {
  const first = [range(0.05, 1, 20).map(Math.sin), range(2, 3.95, 40).map((x) => Math.sin(4 - x))];
  const rods = [
    { interval: [0, 1], gain: 1, loss: 2, inflow: 'exp(-t)*(cos(1) + 2*sin(1) - sin(2))' },
    { interval: [2, 4], gain: 1, loss: 2, inflow: 'exp(-t)*(cos(2) + 2*sin(2) - sin(1))' },
  ];
  const options = {
    rods,
    data: first.map((part) => part.map((value) => value * Math.exp(-0.02))),
    end: 0.02,
    tolerance: 1e-3,
  };
  const errorOf = ({ estimates }) =>
    relativeGap([...estimates.initial1.values, ...estimates.initial2.values], first.flat());
  for (const degree of [undefined, 5]) {
    const found = await recover({ ...options, smoothingDegree: degree });
    expect(found.converged).toBe(true);
    expect(errorOf(found)).toBeLessThan(0.02);
  }
  const start = await recover({ ...options, maxIterations: 0 });
  expect([errorOf(start), start.converged]).toEqual([1, false]);
  await expectRefusals(
    recover,
    options,
    { rods: rods.toReversed() },
    { rods: [{ ...rods[0], gain: 9 }, rods[1]] },
    { rods: [rods[0], { ...rods[1], diffusivity: '3 - x' }] },
    { smoothingDegree: 20 },
    { theta: 0.2 },
  );
});
