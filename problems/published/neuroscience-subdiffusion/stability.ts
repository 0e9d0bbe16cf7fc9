import { dot, gather, sum } from '../../../src/core/vector.js';
import { grunwaldWeights } from '../../../src/time/full-history.js';
import { memoryRule } from '../../../src/time/memory-rules.js';

/** Ξ = Σ_{m=0..n} c_nm ψ_m (−1)^m: the memory's gain on a solution that alternates. With a `base` it is adaptive. */
export function alternatingSum(order: number, n: number, base?: number): number {
  const terms = grunwaldWeights(1 - order, n + 1).map((weight, m) => (m % 2 === 0 ? weight : -weight));
  if (base === undefined) return sum(terms);
  const { lags, counts } = memoryRule({ rule: 'adaptive', base }, n + 1)(n);
  return terms[0] + dot(gather(terms, lags), Float64Array.from(counts));
}

/** α Δt^γ/Δx² ≤ 1/(4Ξ), the thesis's bound in two dimensions. For adaptive memory it is not sufficient. */
export function ratioBound(order: number, n: number, base?: number): number {
  return 1 / (4 * alternatingSum(order, n, base));
}
