import type { LinearOperator } from '../../../src/core/model.js';
import { dot, times } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';

/** √(Σ w y²). */
export function weightedNorm(weights: Float64Array, y: Float64Array): number {
  return Math.sqrt(dot(times(weights, y), y));
}

/**
 * A · change = gap by plain conjugate gradients in the product Σ w y z, where A maps a change of the initial state to that
 * of the final one: the publication's Algorithm 1, with the sign of its first residual put right. It stops when the residual
 * is below `tolerance`, or before the step that would raise it. A is self-adjoint only if the coefficients do not depend
 * on t; otherwise this is a heuristic.
 */
export function plainConjugateGradients(
  propagator: LinearOperator,
  gap: Float64Array,
  { weights, tolerance, maxIterations }: { weights: Float64Array; tolerance: number; maxIterations: number },
): { change: Float64Array; iterations: number; converged: boolean } {
  const inner = (y: Float64Array, z: Float64Array): number => dot(times(weights, y), z);
  let [change, iterations, before]: [Float64Array, number, number] = [new Float64Array(gap.length), -1, Infinity];
  for (const { x, size } of conjugateGradientSteps((v) => propagator.apply(v), gap, { inner })) {
    if (!(size < before)) return { change, iterations, converged: iterations > 0 };
    [change, iterations, before] = [x, iterations + 1, size];
    if (before <= tolerance ** 2 || iterations === maxIterations) break;
  }
  return { change, iterations, converged: before <= tolerance ** 2 };
}
