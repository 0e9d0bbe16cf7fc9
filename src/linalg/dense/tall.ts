/** Reduces a least-squares problem of many rows and few columns, without a copy of its matrix. */

import type { DenseMatrix } from '../../core/model.js';
import { axpy, dot, indices, norm, rescale } from '../../core/vector.js';
import { matrixOf } from './matrix.js';

/** So many rows at a time stay in the cache. */
const blockRows = 1024;

export function isTall({ rows, columns }: Pick<DenseMatrix, 'rows' | 'columns'>): boolean {
  return rows >= 8 * blockRows && columns <= 16;
}

function takeRows({ rows, columns, data }: DenseMatrix, j: number, first: number, column: Float64Array): void {
  const count = Math.min(blockRows, rows - first);
  for (let i = 0, at = first * columns + j; i < count; i++, at += columns) column[i] = data[at];
  column.fill(0, count);
}

/** R and c with |A x + b| = |R x + c| for all x. Each block of rows is reflected into the triangle so far. */
export function reducedRows(a: DenseMatrix, b: Float64Array): { matrix: DenseMatrix; vector: Float64Array } {
  const n = a.columns + 1;
  const triangle = new Float64Array(n * n);
  const block = indices(n).map(() => new Float64Array(blockRows));
  for (let first = 0; first < a.rows; first += blockRows) {
    for (let j = 0; j < a.columns; j++) takeRows(a, j, first, block[j]);
    takeRows({ rows: a.rows, columns: 1, data: b }, 0, first, block[n - 1]);
    for (let k = 0; k < n; k++) {
      const [corner, below] = [triangle[k * n + k], norm(block[k])];
      if (below < Number.MIN_VALUE / Number.EPSILON) continue;
      const image = (corner > 0 ? -1 : 1) * Math.hypot(corner, below);
      triangle[k * n + k] = image;
      if (k + 1 < n) rescale(block[k], 1 / (corner - image));
      for (let j = k + 1; j < n; j++) {
        const share = (1 - corner / image) * (triangle[k * n + j] + dot(block[k], block[j]));
        triangle[k * n + j] -= share;
        axpy(block[j], -share, block[k]);
      }
    }
  }
  return {
    matrix: matrixOf(n, a.columns, (i, j) => triangle[i * n + j]),
    vector: Float64Array.from(indices(n), (i) => triangle[i * n + n - 1]),
  };
}
