/** Gaussian elimination with partial pivoting, for the small matrices of an ODE's steps. */

import type { DenseMatrix } from '../../core/model.js';

/** Overwrites the matrix with its factors. Returns what solves for `width` columns in place, or undefined if it is singular. */
export function factorDense({ rows: n, data }: DenseMatrix): ((b: Float64Array, width: number) => void) | undefined {
  const pivots = new Int32Array(n);
  const swap = (values: Float64Array, i: number, k: number, width: number): void => {
    for (let j = 0; i !== k && j < width; j++) {
      const kept = values[i * width + j];
      values[i * width + j] = values[k * width + j];
      values[k * width + j] = kept;
    }
  };
  for (let k = 0; k < n; k++) {
    pivots[k] = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(data[i * n + k]) > Math.abs(data[pivots[k] * n + k])) pivots[k] = i;
    swap(data, pivots[k], k, n);
    const pivot = data[k * n + k];
    if (!(Math.abs(pivot) > 0 && Math.abs(pivot) < Infinity)) return undefined;
    for (let i = k + 1; i < n; i++) {
      const factor = data[i * n + k] / pivot;
      data[i * n + k] = factor;
      if (factor !== 0) for (let j = k + 1; j < n; j++) data[i * n + j] -= factor * data[k * n + j];
    }
  }
  const eliminate = (b: Float64Array, width: number, i: number, from: number, to: number): void => {
    for (let k = from; k < to; k++) {
      const factor = data[i * n + k];
      if (factor !== 0) for (let j = 0; j < width; j++) b[i * width + j] -= factor * b[k * width + j];
    }
  };
  return (b, width) => {
    for (let k = 0; k < n; k++) swap(b, pivots[k], k, width);
    for (let i = 1; i < n; i++) eliminate(b, width, i, 0, i);
    for (let i = n - 1; i >= 0; i--) {
      eliminate(b, width, i, i + 1, n);
      for (let j = 0; j < width; j++) b[i * width + j] /= data[i * n + i];
    }
  };
}
