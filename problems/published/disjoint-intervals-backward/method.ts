import type { LinearOperator } from '../../../src/core/model.js';
import { dot, norm, plus, subtract, times } from '../../../src/core/vector.js';
import { descentSteps, type Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { denseOperator, toDense } from '../../../src/linalg/dense/matrix.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { runUntil } from '../iterations.js';
import { type Grid, type Rods, rodsProblem, weightsOf } from './rods.js';

/** The final state from the initial state V is prediction + A (V − start), with A the `propagator`. */
export interface Backward {
  readonly start: Float64Array;
  readonly prediction: Float64Array;
  readonly propagator: LinearOperator;
  /** Those of the inner product. Ones give the plain sum that the publication uses. */
  readonly weights: Float64Array;
}

export interface Outcome {
  readonly initial: Float64Array;
  readonly steps: number;
  readonly converged: boolean;
}

/** A `stored` A is formed once, to serve any number of data sets. */
export async function poseBackward(
  rods: Rods,
  grid: Grid,
  guess: readonly Formula[],
  stored: boolean = true,
): Promise<Backward> {
  const { model, start } = await buildModel(rodsProblem(rods, grid, guess));
  const { prediction, jacobian } = model.linearize(Float64Array.from(start));
  return {
    start,
    prediction,
    propagator: stored ? denseOperator(toDense(jacobian)) : jacobian,
    weights: weightsOf(rods, grid),
  };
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
  maxIterations: number = 1000,
): Outcome {
  const inner = (y: Float64Array, z: Float64Array): number => dot(times(weights, y), z);
  let [initial, steps, before] = [start, -1, Infinity];
  for (const { x, size } of conjugateGradientSteps((v) => propagator.apply(v), subtract(data, prediction), { inner })) {
    if (!(size < before)) return { initial, steps, converged: steps > 0 };
    [initial, steps, before] = [plus(start, 1, x), steps + 1, size];
    if (before <= tolerance ** 2 || steps === maxIterations) break;
  }
  return { initial, steps, converged: before <= tolerance ** 2 };
}

/** `fletcher-reeves` in the weighted product (CGLS), until the residual is within 1.1 times `noise`, the norm of the errors. */
export function recoverByLeastSquares(
  { start, prediction, propagator, weights }: Backward,
  data: Float64Array,
  noise: number,
): Outcome {
  const [roots, gap] = [weights.map(Math.sqrt), subtract(prediction, data)];
  const jacobian: Iterate['jacobian'] = {
    apply: (v) => times(roots, propagator.apply(v)),
    applyTranspose: (r) => propagator.applyTranspose(times(roots, r)),
  };
  const at = (x: Float64Array): Iterate => ({
    x,
    jacobian,
    residual: times(roots, plus(gap, 1, propagator.apply(subtract(x, start)))),
  });
  const gradientOf = (g: Float64Array): Float64Array => g.map((value, i) => value / weights[i]);
  const steps = descentSteps('fletcher-reeves', at(start), { next: at, gradientOf });
  const { x, iterations, converged } = runUntil(steps, ({ residual }) => norm(residual) <= 1.1 * noise, start.length);
  return { initial: x, steps: iterations, converged };
}
