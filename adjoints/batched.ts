/** A Jacobian that takes several vectors in one sweep, as a `LinearOperator`. */

import { requireLength } from '../src/core/errors.js';
import type { DenseMatrix, LinearOperator } from '../src/core/model.js';
import { denseMatrix, Transposed } from '../src/linalg/dense/matrix.js';

/** A Jacobian that takes `width` vectors at once, stored side by side. */
export interface BatchedJacobian {
  readonly rows: number;
  readonly columns: number;
  /** The most vectors that one sweep should carry. */
  readonly widest: number;
  tangent(changes: Float64Array, width: number): Float64Array;
  adjoint(weights: Float64Array, width: number): Float64Array;
}

/** The matrix whose columns are the images of the `count` unit vectors. */
function imagesOfUnits(map: BatchedJacobian['tangent'], count: number, length: number, widest: number): DenseMatrix {
  const matrix = denseMatrix(length, count);
  const batch = Math.min(widest, 4 * Math.ceil(count / Math.ceil(count / widest) / 4));
  for (let first = 0; first < count; first += batch) {
    const width = Math.min(batch, count - first);
    const units = new Float64Array(count * width);
    for (let c = 0; c < width; c++) units[(first + c) * width + c] = 1;
    const images = map(units, width);
    if (width === count) return denseMatrix(length, count, images);
    const { data } = matrix;
    for (let i = 0, from = 0; i < length; i++)
      for (let to = i * count + first, end = to + width; to < end; ) data[to++] = images[from++];
  }
  return matrix;
}

/** Its dense form takes one sweep for many columns, or for many rows if there are fewer of those. */
export function operatorOf({ rows, columns, widest, tangent, adjoint }: BatchedJacobian): LinearOperator {
  return {
    rows,
    columns,
    apply(x) {
      requireLength('the change of the parameters', x, columns);
      return tangent(x, 1);
    },
    applyTranspose(y) {
      requireLength('the vector of weights', y, rows);
      return adjoint(y, 1);
    },
    toDense: () =>
      rows < columns
        ? new Transposed(imagesOfUnits(adjoint, rows, columns, widest))
        : imagesOfUnits(tangent, columns, rows, widest),
  };
}
