/** Smoothing by a least-squares polynomial. */

import { extent } from '../../core/vector.js';
import { applyDense, matrixOf } from './matrix.js';
import { solveLeastSquares } from './svd.js';

/** The values at `xs` of the least-squares polynomial of a degree through (xs, ys). */
export function smoothByPolynomial(xs: Float64Array, ys: Float64Array, degree: number): Float64Array {
  const [low, high] = extent(xs);
  const angles = xs.map((x) => Math.acos(Math.min(1, Math.max(-1, (2 * x - low - high) / (high - low)))));
  const chebyshev = matrixOf(xs.length, degree + 1, (i, k) => Math.cos(k * angles[i]));
  return applyDense(chebyshev, solveLeastSquares(chebyshev, ys));
}
