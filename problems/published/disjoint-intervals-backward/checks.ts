import { brief } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/core/random.js';
import { concatenate, maxAbs, norm, subtract } from '../../../src/core/vector.js';
import { matrixOf, toDense } from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import { buildModel } from '../../jobs/model.js';
import { atLeast, atMost, between, type Checks, medianOfDraws, reported, within } from '../publication.js';
import * as example from './cases.js';
import { weightedNorm } from './method.js';
import { type Grid, rodsProblem, weightsOf } from './rods.js';

const { byLeastSquares, byPublished, exactState, exampleRods, firstGuess, measure, publishedGrid, shortGrid } = example;

/** √(h Σ e²) on each rod, for the final state from the exact initial one, with cells of width h = 1/`cells`. */
export async function directErrors(cells: number, steps: number, theta: number, lift: number = 0): Promise<number[]> {
  const grid: Grid = { cells: [cells, 2 * cells], end: 1, steps, theta };
  const { model } = await buildModel(rodsProblem(exampleRods(lift), grid, firstGuess));
  const [first, last] = [0, 1].map((t) => concatenate(exactState(grid, t, lift)));
  const error = subtract(model.predict(first), last);
  return [error.subarray(0, cells), error.subarray(cells)].map((part) => norm(part) / Math.sqrt(cells));
}

/** The table, the cells of the left rod, and for both rods: the published errors and orders, and the errors of an independent code. */
const tables: readonly (readonly [number, number, readonly number[], readonly number[], readonly number[]])[] = [
  [1, 20, [2.8342e-4, 5.7966e-4], [], [2.882e-4, 5.5418e-4]],
  [1, 40, [7.0655e-5, 1.3198e-4], [2.004, 2.135], [7.1026e-5, 1.3627e-4]],
  [1, 80, [1.7592e-5, 3.1387e-5], [2.006, 2.072], [1.7599e-5, 3.3743e-5]],
  [1, 160, [4.3861e-6, 7.673e-6], [2.004, 2.032], [4.3784e-6, 8.3926e-6]],
  [1, 320, [1.0949e-6, 1.9005e-6], [2.002, 2.013], [1.0918e-6, 2.0926e-6]],
  [2, 20, [2.6719e-4, 5.2938e-4], [], [2.7104e-4, 5.4951e-4]],
  [2, 40, [6.5812e-5, 1.2837e-4], [2.022, 2.044], [6.6153e-5, 1.3446e-4]],
  [2, 80, [1.6326e-5, 3.1614e-5], [2.011, 2.022], [1.6338e-5, 3.3251e-5]],
  [2, 160, [4.0655e-6, 7.845e-6], [2.006, 2.011], [4.0593e-6, 8.2673e-6]],
  [2, 320, [1.0147e-6, 1.9547e-6], [2.002, 2.005], []],
];

/** Example 1 by Crank-Nicolson (Table 1) and backward Euler (Table 2), and with a solution that is not zero at the gap. */
export async function* directChecks(full: boolean): Checks {
  const note =
    'The coefficients at the gap are not published, and ours were chosen to bring the errors near these tables.';
  let before: number[] = [];
  for (const [table, cells, published, orders, reference] of full ? tables : tables.slice(0, -2)) {
    const errors = await directErrors(cells, table === 1 ? cells : cells ** 2, table === 1 ? 0.5 : 1);
    for (const [j, error] of errors.entries()) {
      const name = `Table ${table}, ${cells} cells, rod ${j + 1}`;
      yield within(`${name}: error`, error, published[j], [0.03, 0.12][j], { published: published[j], note });
      if (reference[j]) yield within(`${name}: error against the reference value`, error, reference[j], 0.005);
      if (orders[j])
        yield between(`${name}: order`, Math.log2(before[j] / error), 1.95, 2.1, { published: orders[j], note });
    }
    before = errors;
  }
  for (const [cells, ...reference] of [
    [40, 9.7617e-5, 1.9635e-4],
    [80, 2.4255e-5, 4.8766e-5],
  ])
    for (const [j, error] of (await directErrors(cells, cells, 0.5, 1)).entries())
      yield within(`Lifted, ${cells} cells, rod ${j + 1}: error`, error, reference[j], 0.01);
}

type Method = (grid: Grid, measured: example.Measured) => Promise<Float64Array>;
const afterSmoothing: Method = (grid, measured) => byPublished(grid, measured, 5);

/** Medians over draws: the relative error of the initial state, and the largest error of the final state from it. */
async function medianErrors(grid: Grid, method?: Method, share?: number): Promise<number[]> {
  const { model, start } = await buildModel(rodsProblem(exampleRods(), grid, firstGuess));
  const [first, last] = [0, grid.end].map((t) => concatenate(exactState(grid, t)));
  const weights = weightsOf(exampleRods(), grid);
  return medianOfDraws('disjoint-intervals-backward', async (random) => {
    const found = method ? await method(grid, measure(grid, random, share)) : start;
    const error = weightedNorm(weights, subtract(found, first)) / weightedNorm(weights, first);
    return [error, maxAbs(subtract(model.predict(found), last))];
  });
}

/** Example 2, whose data at t = 1 have lost the initial state. */
export async function* lateChecks(): Checks {
  const { model, start } = await buildModel(rodsProblem(exampleRods(), publishedGrid, firstGuess));
  const [{ rows, data }, weights] = [toDense(model.linearize(start).jacobian), weightsOf(exampleRods(), publishedGrid)];
  // The norm of A in the weighted inner product is that of W^½ A W^−½.
  const { values } = svd(matrixOf(rows, rows, (i, j) => data[i * rows + j] * Math.sqrt(weights[i] / weights[j])));
  yield within('Example 2, θ = 1: largest singular value', maxAbs(values), 7.13e-6, 0.02);
  const [initial, final] = await medianErrors(publishedGrid, byPublished);
  yield reported('Example 2, θ = 1: largest error of the final state', final, {
    note: 'Any initial state gives this final state, so its small error says nothing of the recovery.',
  });
  yield reported('Example 2, θ = 1: error of the initial state', initial, {
    note: 'This is the error of the first guess. The data at t = 1 say nothing of the initial state, so the published plots of it cannot be reproduced.',
  });
  const centred: Grid = { ...publishedGrid, theta: 0.5 };
  const [[, ofGuess], [, plain]] = [await medianErrors(centred), await medianErrors(centred, byPublished)];
  const [, smoothed] = await medianErrors(centred, afterSmoothing);
  const note = `The method only fits stiff modes, and recovers nothing. The first guess has ${brief(ofGuess, 2)}.`;
  yield reported('Example 2, θ = ½: largest error of the final state', plain, { note });
  yield reported('Example 2, θ = ½, smoothed data: largest error of the final state', smoothed, { note });
}

/** `solve` must warn that the data at t = 1 do not determine the initial state, and must not say so of t = 0.01. */
export async function* warningChecks(): Checks {
  for (const [label, grid, regularization] of [
    ['Example 2, solve by default', publishedGrid],
    ['Example 2, solve with a weight', publishedGrid, 10],
    ['Example 2, solve by discrepancy', publishedGrid, 'discrepancy'],
    ['Short time, solve with a weight', shortGrid, 10],
    ['Short time, solve by discrepancy', shortGrid, 'discrepancy'],
  ] as const) {
    const measured = measure(grid, createRandom('disjoint-intervals-backward', 0));
    const { warnings } = await example.bySolve(
      grid,
      measured,
      regularization && { driver: 'conjugate-gradient', regularization },
    );
    const count = warnings.filter(({ code }) => code === 'unobserved' || code === 'not-identifiable').length;
    const name = `${label}: warnings that the start is lost`;
    yield grid === shortGrid ? atMost(name, count, 0) : atLeast(name, count, 1);
  }
}

/** Example 2 measured at t = 0.01. */
export async function* earlyChecks(): Checks {
  for (const [label, method, share, limit] of [
    ['CG', byPublished, 1, 0.21],
    ['CG, smoothed data', afterSmoothing, 1, 0.16],
    ['CGLS', byLeastSquares, 1, 0.12],
    ['CGLS, a tenth of the noise', byLeastSquares, 0.1, 0.075],
  ] as const) {
    const [error] = await medianErrors(shortGrid, method, share);
    yield atMost(`Short time, ${label}: error of the initial state`, error, limit);
  }
}
