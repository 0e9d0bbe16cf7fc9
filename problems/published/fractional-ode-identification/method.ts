import type { Model } from '../../../src/core/model.js';
import {
  allFinite,
  concatenate,
  filled,
  findInterval,
  maxAbs,
  plus,
  subtract,
  tabulate,
  times,
} from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { applyDense, matrixOf, toDense } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';

/** The misfit Σ weight × (data − model)², and where its minimisation starts. */
export interface Identification {
  readonly model: Model;
  readonly data: Float64Array;
  readonly weights: Float64Array;
  readonly start: ArrayLike<number>;
}

export interface Regularization {
  /** ε. */
  readonly damping: number;
  /** p̃. With it the iteration is Algorithm 2, and without it Algorithm 1. */
  readonly prior?: Float64Array;
  /** The iteration ends when no parameter changes by more than this. */
  readonly tolerance: number;
  readonly maxIterations?: number;
}

export interface Estimate {
  readonly parameters: Float64Array;
  /** Infinite if the iteration did not converge. */
  readonly iterations: number;
}

/** r = (2 − min α)/min α, the grading at which L1 keeps its order 2 − α despite the t^α layer. */
export function gradingFor(orders: readonly number[]): number {
  return 2 / Math.min(...orders) - 1;
}

/** t_n = end · (n/m)^grading for n = 0..m, with m = count − 1. */
export function gradedNodes(end: number, count: number, grading: number): Float64Array {
  return tabulate(count, (n) => end * (n / (count - 1)) ** grading);
}

/** w_n = (t_{n+1} − t_{n−1})/2, one-sided at the ends, once for each state. */
export function trapezoidWeights(nodes: Float64Array, states: number): Float64Array {
  const weights = nodes.map((_, n) => (nodes[Math.min(n + 1, nodes.length - 1)] - nodes[Math.max(n - 1, 0)]) / 2);
  return concatenate(Array.from({ length: states }, () => weights));
}

/** The broken line through (knots, values), at the nodes. */
export function interpolate(knots: Float64Array, values: Float64Array, nodes: Float64Array): Float64Array {
  return nodes.map((t) => {
    const i = findInterval(knots, t);
    return values[i] + ((values[i + 1] - values[i]) * (t - knots[i])) / (knots[i + 1] - knots[i]);
  });
}

/**
 *     (C + εI) δ = D  (Algorithm 1),    (C + εI) δ = D + ε(p̃ − p)  (Algorithm 2),    p ← p + δ,
 *
 * with C = PᵀWP, D = PᵀW(data − model) and the sensitivities P. Every step is taken whole, as published. With
 * s = p̃ − p, or 0 in Algorithm 1, δ − s is a damped least-squares solution, so C is never formed.
 */
export function quasilinearize(
  { model, data, weights, start }: Identification,
  { damping, prior, tolerance, maxIterations = 60 }: Regularization,
): Estimate {
  const roots = weights.map(Math.sqrt);
  let parameters: Float64Array = Float64Array.from(start);
  for (let iterations = 1; iterations <= maxIterations && allFinite(parameters); iterations++) {
    const { prediction, jacobian } = model.linearize(parameters);
    const { rows, columns, data: entries } = toDense(jacobian);
    const matrix = matrixOf(rows, columns, (i, j) => roots[i] * entries[i * columns + j]);
    const pull = subtract(prior ?? parameters, parameters);
    const residual = subtract(times(roots, subtract(data, prediction)), applyDense(matrix, pull));
    const step = plus(pull, 1, solveLeastSquares(matrix, residual, damping, 0));
    parameters = plus(parameters, 1, step);
    if (maxAbs(step) <= tolerance) return { parameters, iterations };
  }
  return { parameters, iterations: Infinity };
}

/** C δ = D with p ≥ 0, and δ halved until the misfit falls: the driver `quasilinearization`, whose tolerance this takes. */
export async function quasilinearizeWithHalving(
  { model, data, weights, start }: Identification,
  tolerance: number,
): Promise<Estimate> {
  const { parameters, iterations, converged } = await fit(
    { model, data, start, sigma: weights.map((weight) => weight ** -0.5), min: filled(start.length, 0) },
    { driver: 'quasilinearization', tolerance, maxIterations: 60, uncertainty: false },
  );
  return { parameters, iterations: converged ? iterations : Infinity };
}
