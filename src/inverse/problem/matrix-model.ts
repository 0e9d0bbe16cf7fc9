/** A matrix as a linear `Model`. */

import { Matrix } from 'ml-matrix';
import { InputError } from '../../core/errors.js';
import type { Model } from '../../core/model.js';
import { denseOperator, fromRows } from '../../linalg/dense/matrix.js';
import { fromMatrix } from '../../linalg/dense/small.js';

/** The linear model whose prediction is a matrix times the parameters. */
export function matrixModel(matrix: Matrix | readonly ArrayLike<number>[]): Model {
  if (!Matrix.isMatrix(matrix)) {
    const ragged = matrix.findIndex((row) => row.length !== matrix[0].length);
    if (ragged >= 0)
      throw new InputError(
        `row ${ragged} of the matrix has ${matrix[ragged].length} entries, but row 0 has ${matrix[0].length}`,
      );
  }
  const jacobian = denseOperator(Matrix.isMatrix(matrix) ? fromMatrix(matrix) : fromRows(matrix));
  return {
    linear: true,
    predict: jacobian.apply,
    linearize: (parameters) => ({ prediction: jacobian.apply(parameters), jacobian }),
  };
}
