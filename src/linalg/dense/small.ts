/** Inverses and functions of matrices with a few rows. */

import { inverse, Matrix } from 'ml-matrix';
import type { DenseMatrix } from '../../core/model.js';
import { axpy, maxAbs, plus, scaled } from '../../core/vector.js';
import { denseMatrix, identity, matrixOf, multiply } from './matrix.js';

export function toMatrix({ rows, columns, data }: DenseMatrix): Matrix {
  return Matrix.from1DArray(rows, columns, data);
}

export function fromMatrix(matrix: Matrix): DenseMatrix {
  return matrixOf(matrix.rows, matrix.columns, (i, j) => matrix.get(i, j));
}

/** The inverse of a small matrix that is known to have one. */
export function invert(matrix: DenseMatrix): DenseMatrix {
  return fromMatrix(inverse(toMatrix(matrix)));
}

/**
 * Inverts a matrix of up to 3 × 3 into `result` by cofactors, without allocating, and returns its determinant. It is
 * for loops over cells and modes.
 */
export function invertTiny(m: Float64Array, size: number, result: Float64Array): number {
  if (size === 1) {
    result[0] = 1 / m[0];
    return m[0];
  }
  if (size === 2) {
    result[0] = m[3];
    result[1] = -m[1];
    result[2] = -m[2];
    result[3] = m[0];
  } else {
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        const r = 3 * ((i + 1) % 3);
        const s = 3 * ((i + 2) % 3);
        result[3 * j + i] = m[r + ((j + 1) % 3)] * m[s + ((j + 2) % 3)] - m[r + ((j + 2) % 3)] * m[s + ((j + 1) % 3)];
      }
    }
  }
  let determinant = 0;
  for (let j = 0; j < size; j++) determinant += m[j] * result[j * size];
  for (let k = 0; k < size * size; k++) result[k] /= determinant;
  return determinant;
}

/** log A, by the series about `centre` · I. Every eigenvalue must lie within `centre` of `centre`. */
export function matrixLog(a: DenseMatrix, centre: number): DenseMatrix {
  const unit = identity(a.rows);
  const offset = denseMatrix(a.rows, a.rows, plus(unit.data, -1 / centre, a.data));
  const result = scaled(unit.data, Math.log(centre));
  for (let k = 1, power = offset; maxAbs(power.data) > 1e-18; k++, power = multiply(power, offset)) {
    axpy(result, -1 / k, power.data);
  }
  return denseMatrix(a.rows, a.rows, result);
}

/** exp(factor · A) for a matrix of moderate norm, by scaling and squaring. */
export function matrixExp(a: DenseMatrix, factor: number): DenseMatrix {
  const reduced = denseMatrix(a.rows, a.rows, scaled(a.data, factor / 8));
  let result = identity(a.rows);
  for (let k = 1, term = identity(a.rows); maxAbs(term.data) > 1e-18; k++) {
    term = multiply(term, reduced);
    term.data.set(scaled(term.data, 1 / k));
    axpy(result.data, 1, term.data);
  }
  for (let k = 0; k < 3; k++) result = multiply(result, result);
  return result;
}
