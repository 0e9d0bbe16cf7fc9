/** A Jacobian that takes several vectors in one sweep, as a `LinearOperator`. */

import { requireLength } from '../src/core/errors.js';
import type { DenseMatrix, LinearOperator } from '../src/core/model.js';
import { inParts } from '../src/core/team.js';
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
  const batch = Math.min(widest, 4 * Math.ceil(count / Math.ceil(count / widest) / 4));
  const widthOf = (part: number): number => Math.min(batch, count - part * batch);
  const imagesOf = (part: number): Float64Array => {
    const width = widthOf(part);
    const units = new Float64Array(count * width);
    for (let c = 0; c < width; c++) units[(part * batch + c) * width + c] = 1;
    return map(units, width);
  };
  if (count > 0 && count <= batch) return denseMatrix(length, count, imagesOf(0));
  const data = new Float64Array(length * count);
  inParts(Math.ceil(count / batch), imagesOf, (images, part) => {
    for (let i = 0, from = 0, width = widthOf(part); i < length; i++)
      for (let to = i * count + part * batch, end = to + width; to < end; ) data[to++] = images[from++];
  });
  return denseMatrix(length, count, data);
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
