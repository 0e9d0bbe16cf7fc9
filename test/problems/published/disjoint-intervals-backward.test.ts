import { expect, test } from 'vitest';
import {
  directErrors,
  evenGrid,
  exactState,
  exampleRods,
  firstGuess,
  shortGrid,
} from '../../../problems/published/disjoint-intervals-backward/cases.js';
import {
  poseBackward,
  recoverByConjugateGradients,
  recoverByLeastSquares,
  weightedNorm,
} from '../../../problems/published/disjoint-intervals-backward/method.js';
import { rodsProblem } from '../../../problems/published/disjoint-intervals-backward/rods.js';
import { createRandom } from '../../../src/core/random.js';
import { concatenate, dot, times } from '../../../src/core/vector.js';
import { orders, relativeGap } from '../../support.js';

test('the scheme is of second order for a solution that is not zero at the gap', async () => {
  const errors = [await directErrors(evenGrid(10, 10, 0.5), 1), await directErrors(evenGrid(20, 20, 0.5), 1)];
  for (const j of [0, 1]) expect(orders(errors.map((pair) => pair[j]))[0]).toBeCloseTo(2, 0.7);
});

test('with steady coefficients and unequal cells the propagator is self-adjoint in the weights', async () => {
  const [left, right] = exampleRods().map((rod) => ({ ...rod, diffusivity: '1 + x', absorption: 'x' }));
  const { propagator, weights } = await poseBackward([left, right], { ...shortGrid, cells: [7, 9] }, firstGuess);
  const [y, z] = [1, 2].map((seed) => createRandom('rods', seed).normals(16));
  expect(dot(times(weights, propagator.apply(y)), z) / dot(times(weights, y), propagator.apply(z))).toBeCloseTo(1, 10);
});

test('both methods recover the initial state from the exact solution at an early time', async () => {
  const grid = { ...shortGrid, cells: [20, 40] as const };
  const backward = await poseBackward(exampleRods(), grid, firstGuess);
  const [first, data] = [0, grid.end].map((t) => concatenate(exactState(grid, t)));
  const noise = 0.003 * weightedNorm(backward.weights, data);
  expect(relativeGap(backward.start, first)).toBeGreaterThan(0.7);
  expect(relativeGap(recoverByLeastSquares(backward, data, noise).initial, first)).toBeLessThan(0.15);
  expect(relativeGap(recoverByConjugateGradients(backward, data, noise).initial, first)).toBeLessThan(0.15);
});

test('rods that gain more across the gap than they lose are refused', () => {
  const [left, right] = exampleRods();
  expect(() => rodsProblem([{ ...left, gain: 2 }, right], shortGrid, firstGuess)).toThrow(/gains \(2, 3\)/);
});
