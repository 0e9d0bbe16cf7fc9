import type { LinearOperator } from '../../../src/core/model.js';
import { dot, plus, subtract, times } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { denseOperator, toDense } from '../../../src/linalg/dense/matrix.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { type Grid, type Rods, rodsProblem, weightsOf } from './rods.js';

/** The final state from the initial state V is prediction + A (V − start), with A the `propagator`. */
export interface Backward {
  readonly start: Float64Array;
  readonly prediction: Float64Array;
  readonly propagator: LinearOperator;
  /** Those of the inner product. Ones give the plain sum that the publication uses. */
  readonly weights: Float64Array;
}

export interface Recovery {
  readonly initial: Float64Array;
  readonly steps: number;
}

/** Forms A once, to serve any number of data sets. */
export async function poseBackward(rods: Rods, grid: Grid, guess: readonly Formula[]): Promise<Backward> {
  const { model, start } = await buildModel(rodsProblem(rods, grid, guess));
  const { prediction, jacobian } = model.linearize(Float64Array.from(start));
  return { start, prediction, propagator: denseOperator(toDense(jacobian)), weights: weightsOf(rods, grid) };
}

/** √(Σ w y²). */
export function weightedNorm(weights: Float64Array, y: Float64Array): number {
  return Math.sqrt(dot(times(weights, y), y));
}

/**
 * A (V − start) = data − prediction by plain conjugate gradients: the publication's Algorithm 1, with the sign of its
 * first residual put right. It stops when the residual is below `tolerance`, or before the step that would raise it.
 * A is self-adjoint only if the coefficients do not depend on t; otherwise this is a heuristic.
 */
export function recoverByConjugateGradients(
  { start, prediction, propagator, weights }: Backward,
  data: Float64Array,
  tolerance: number = 1e-8,
): Recovery {
  const inner = (y: Float64Array, z: Float64Array): number => dot(times(weights, y), z);
  let [initial, steps, before] = [start, -1, Infinity];
  for (const { x, size } of conjugateGradientSteps((v) => propagator.apply(v), subtract(data, prediction), { inner })) {
    if (size >= before) break;
    [initial, steps, before] = [plus(start, 1, x), steps + 1, size];
    if (size < tolerance ** 2) break;
  }
  return { initial, steps };
}

/**
 * Aᵀ W A (V − start) = Aᵀ W (data − prediction), W = diag(weights), by conjugate gradients preconditioned with W (CGLS).
 * It stops when the residual is at most 1.1 times `noise`, the weighted norm of the errors in the data.
 */
export function recoverByLeastSquares(
  { start, prediction, propagator, weights }: Backward,
  data: Float64Array,
  noise: number,
): Recovery {
  const gap = subtract(data, prediction);
  const back = (y: Float64Array): Float64Array => propagator.applyTranspose(times(weights, y));
  const precondition = (y: Float64Array): Float64Array => y.map((value, i) => value / weights[i]);
  let [initial, steps] = [start, -1];
  for (const { x } of conjugateGradientSteps((v) => back(propagator.apply(v)), back(gap), { precondition })) {
    [initial, steps] = [plus(start, 1, x), steps + 1];
    if (steps >= start.length || weightedNorm(weights, subtract(gap, propagator.apply(x))) <= 1.1 * noise) break;
  }
  return { initial, steps };
}
