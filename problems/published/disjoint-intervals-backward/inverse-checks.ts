import { dotTest } from '../../../src/core/checks.js';
import { brief } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/core/random.js';
import { concatenate, maxAbs, plus, subtract } from '../../../src/core/vector.js';
import { matrixOf, toDense } from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import { buildModel } from '../../jobs/model.js';
import { solve } from '../../jobs/solve.js';
import { atLeast, atMost, medianOfDraws, type PublishedCheck, reported, within } from '../publication.js';
import {
  exactState,
  exampleRods,
  firstGuess,
  type Measurement,
  measure,
  measuredProblem,
  publishedAmplitudes,
  publishedGrid,
  regularizedProblem,
  shortGrid,
} from './cases.js';
import {
  type Backward,
  type Outcome,
  poseBackward,
  recoverByConjugateGradients,
  recoverByLeastSquares,
  weightedNorm,
} from './method.js';
import { type Grid, rodsProblem } from './rods.js';

type Method = (backward: Backward, measurement: Measurement) => Outcome;

const plain: Method = (backward, { raw }) => recoverByConjugateGradients(backward, raw);
const afterSmoothing: Method = (backward, { smoothed }) => recoverByConjugateGradients(backward, smoothed);
const leastSquares: Method = (backward, { raw, sigma }) =>
  recoverByLeastSquares(backward, raw, weightedNorm(backward.weights, sigma));

/** Medians over noise draws: the relative error of the initial state, and the largest error of the final state from it. */
async function medianErrors(
  grid: Grid,
  backward: Backward,
  method: Method,
  amplitudes: readonly number[] = publishedAmplitudes,
): Promise<{ initial: number; final: number }> {
  const { start, prediction, propagator, weights } = backward;
  const [first, last] = [0, grid.end].map((t) => concatenate(exactState(grid, t)));
  const [initial, final] = await medianOfDraws('disjoint-intervals-backward', (random) => {
    const found = method(backward, measure(grid, amplitudes, random)).initial;
    return [
      weightedNorm(weights, subtract(found, first)) / weightedNorm(weights, first),
      maxAbs(subtract(plus(prediction, 1, propagator.apply(subtract(found, start))), last)),
    ];
  });
  return { initial, final };
}

/** The norm of A in the weighted inner product: that of W^½ A W^−½. */
function largestSingularValue({ propagator, weights }: Backward): number {
  const { rows, data } = toDense(propagator);
  return maxAbs(svd(matrixOf(rows, rows, (i, j) => data[i * rows + j] * Math.sqrt(weights[i] / weights[j]))).values);
}

async function adjointDefect(grid: Grid): Promise<number> {
  const { model, start } = await buildModel(rodsProblem(exampleRods(), grid, firstGuess));
  return dotTest(model.linearize(Float64Array.from(start)).jacobian).error;
}

/** How many warnings of `solve` say that the data do not determine the initial state, by default or with CGLS. */
async function blindWarnings(grid: Grid, regularization?: number | 'discrepancy'): Promise<number> {
  const random = createRandom('disjoint-intervals-backward', 0);
  const { warnings } = await solve(
    regularization ? regularizedProblem(grid, random, regularization) : measuredProblem(grid, random),
  );
  return warnings.filter(({ code }) => code === 'unobserved' || code === 'not-identifiable').length;
}

/** Example 2, and the same measured at t = 0.01. */
export async function inverseChecks(): Promise<PublishedCheck[]> {
  const centredGrid: Grid = { ...publishedGrid, theta: 0.5 };
  const pose = (grid: Grid): Promise<Backward> => poseBackward(exampleRods(), grid, firstGuess);
  const [late, centred, short] = [await pose(publishedGrid), await pose(centredGrid), await pose(shortGrid)];
  const ofGuess = await medianErrors(centredGrid, centred, ({ start }) => ({
    initial: start,
    steps: 0,
    converged: false,
  }));
  const stiff = `The method only fits stiff modes, and recovers nothing. The first guess has ${brief(ofGuess.final, 2)}.`;
  const lost = await medianErrors(publishedGrid, late, plain);
  const centredError = async (method: Method): Promise<number> =>
    (await medianErrors(centredGrid, centred, method)).final;
  const shortError = async (method: Method, amplitudes?: readonly number[]): Promise<number> =>
    (await medianErrors(shortGrid, short, method, amplitudes)).initial;
  return [
    atMost('Example 2, θ = 1: adjoint defect', await adjointDefect(publishedGrid), 1e-11),
    atMost('Example 2, θ = ½: adjoint defect', await adjointDefect(centredGrid), 1e-11),
    within('Example 2, θ = 1: largest singular value', largestSingularValue(late), 7.13e-6, 0.02),
    reported('Example 2, θ = 1: largest error of the final state', lost.final, {
      note: 'Any initial state gives this final state, so its small error says nothing of the recovery.',
    }),
    reported('Example 2, θ = 1: error of the initial state', lost.initial, {
      note: 'This is the error of the first guess. The data at t = 1 say nothing of the initial state, so the published plots of it cannot be reproduced.',
    }),
    reported('Example 2, θ = ½: largest error of the final state', await centredError(plain), { note: stiff }),
    reported('Example 2, θ = ½, smoothed data: largest error of the final state', await centredError(afterSmoothing), {
      note: stiff,
    }),
    atLeast('Example 2, solve by default: warnings that the start is lost', await blindWarnings(publishedGrid), 1),
    atLeast(
      'Example 2, solve with a weight: warnings that the start is lost',
      await blindWarnings(publishedGrid, 10),
      1,
    ),
    atLeast(
      'Example 2, solve by discrepancy: warnings that the start is lost',
      await blindWarnings(publishedGrid, 'discrepancy'),
      1,
    ),
    atMost('Short time, solve with a weight: warnings that the start is lost', await blindWarnings(shortGrid, 10), 0),
    atMost(
      'Short time, solve by discrepancy: warnings that the start is lost',
      await blindWarnings(shortGrid, 'discrepancy'),
      0,
    ),
    atMost('Short time: adjoint defect', await adjointDefect(shortGrid), 1e-11),
    atMost('Short time, CG: error of the initial state', await shortError(plain), 0.21),
    atMost('Short time, CG, smoothed data: error of the initial state', await shortError(afterSmoothing), 0.16),
    atMost('Short time, CGLS: error of the initial state', await shortError(leastSquares), 0.12),
    atMost(
      'Short time, CGLS, a tenth of the noise: error of the initial state',
      await shortError(leastSquares, [0.003, 0.005]),
      0.075,
    ),
  ];
}
