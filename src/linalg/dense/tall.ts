/** Reduces a least-squares problem of many rows and few columns, without a copy of its matrix. */

import type { DenseMatrix } from '../../core/model.js';
import { axpy, dot, indices, norm, rescale } from '../../core/vector.js';
import { denseMatrix, matrixOf } from './matrix.js';

/** So many rows at a time stay in the cache. */
export const blockRows = 1024;

export function isTall({ rows, columns }: Pick<DenseMatrix, 'rows' | 'columns'>): boolean {
  return rows >= 8 * blockRows && columns <= 16;
}

/** A matrix that is read a block of rows at a time, and so need never be whole. */
export interface RowBlocks {
  readonly rows: number;
  readonly columns: number;
  /** Puts `count` rows from `first` on into the beginnings of the columns of `block`. */
  takeRows(first: number, count: number, block: readonly Float64Array[]): void;
}

export function rowBlocksOf({ rows, columns, data }: DenseMatrix): RowBlocks {
  return {
    rows,
    columns,
    takeRows(first, count, block) {
      for (let j = 0; j < columns; j++) {
        const column = block[j];
        for (let i = 0, at = first * columns + j; i < count; i++, at += columns) column[i] = data[at];
      }
    },
  };
}

function setColumn(
  { data, columns }: DenseMatrix,
  j: number,
  first: number,
  count: number,
  values: Float64Array,
): void {
  if (columns === 1) data.set(values.subarray(0, count), first);
  else for (let i = 0, at = first * columns + j; i < count; i++, at += columns) data[at] = values[i];
}

export function wholeOf(a: RowBlocks): DenseMatrix {
  const matrix = denseMatrix(a.rows, a.columns);
  const block = indices(a.columns).map(() => new Float64Array(blockRows));
  for (let first = 0; first < a.rows; first += blockRows) {
    const count = Math.min(blockRows, a.rows - first);
    a.takeRows(first, count, block);
    for (let j = 0; j < a.columns; j++) setColumn(matrix, j, first, count, block[j]);
  }
  return matrix;
}

/** R and c with |A x + b| = |R x + c| for all x. */
export interface Reduced {
  readonly matrix: DenseMatrix;
  readonly vector: Float64Array;
}

/** Each block of rows is reflected into the triangle so far. */
export function reducedRows(a: RowBlocks, b?: Float64Array): Reduced {
  const n = a.columns + 1;
  const triangle = new Float64Array(n * n);
  const block = indices(n).map(() => new Float64Array(blockRows));
  for (let first = 0; first < a.rows; first += blockRows) {
    const count = Math.min(blockRows, a.rows - first);
    a.takeRows(first, count, block);
    if (b) block[n - 1].set(b.subarray(first, first + count));
    if (count < blockRows) for (const column of block) column.fill(0, count);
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
