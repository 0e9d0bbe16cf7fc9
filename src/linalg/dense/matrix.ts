/** Dense matrices stored by rows, and their products. */

import { requireLength } from '../../core/errors.js';
import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { tabulate, unitVector } from '../../core/vector.js';

import { arenaFor } from '../kernels/workspace.js';

export function denseMatrix(rows: number, columns: number, data?: Float64Array): DenseMatrix {
  return { rows, columns, data: data ?? new Float64Array(rows * columns) };
}

export function matrixOf(rows: number, columns: number, entry: (i: number, j: number) => number): DenseMatrix {
  const matrix = denseMatrix(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) matrix.data[i * columns + j] = entry(i, j);
  return matrix;
}

export function identity(size: number): DenseMatrix {
  return matrixOf(size, size, (i, j) => (i === j ? 1 : 0));
}

export function fromRows(rows: readonly ArrayLike<number>[], columns: number = rows[0]?.length ?? 0): DenseMatrix {
  const matrix = denseMatrix(rows.length, columns);
  for (const [i, row] of rows.entries()) matrix.data.set(row, i * columns);
  return matrix;
}

/** A view of one row. */
export function rowOf({ columns, data }: DenseMatrix, i: number): Float64Array {
  return data.subarray(i * columns, (i + 1) * columns);
}

export function columnOf({ rows, columns, data }: DenseMatrix, j: number): Float64Array {
  return tabulate(rows, (i) => data[i * columns + j]);
}

export function transpose({ rows, columns, data }: DenseMatrix): DenseMatrix {
  const result = new Float64Array(data.length);
  for (let from = 0; from < rows; from += 32) {
    const to = Math.min(rows, from + 32);
    for (let j = 0; j < columns; j++) for (let i = from; i < to; i++) result[j * rows + i] = data[i * columns + j];
  }
  return denseMatrix(columns, rows, result);
}

/** Below this many multiplications, copying to the kernels costs more than they save. */
const leastKernelProduct = 4000;
const blockRoom = 64 * 260;

export function multiply(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const result = denseMatrix(a.rows, b.columns);
  const arena =
    a.data.length * b.columns >= leastKernelProduct &&
    arenaFor(a.data.length + b.data.length + result.data.length + blockRoom);
  if (!arena) return multiplyPlainly(a, b);
  const product = arena.floats(result.data.length).fill(0);
  arena.kernels.multiply(
    product.byteOffset,
    arena.copy(a.data).byteOffset,
    arena.copy(b.data).byteOffset,
    a.rows,
    b.columns,
    a.columns,
    a.rows >= 16 && b.columns >= 16 ? arena.floats(blockRoom).byteOffset : 0,
  );
  result.data.set(product);
  return result;
}

function multiplyPlainly(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const { rows, columns: inner, data: left } = a;
  const { columns, data: right } = b;
  const result = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = left[i * inner + k];
      if (factor === 0) continue;
      for (let j = 0, to = i * columns, from = k * columns; j < columns; j++)
        result[to + j] += factor * right[from + j];
    }
  }
  return denseMatrix(rows, columns, result);
}

/** A x. */
export function applyDense({ rows, columns, data }: DenseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let total = 0;
    for (let j = 0, at = i * columns; j < columns; j++) total += data[at + j] * x[j];
    y[i] = total;
  }
  return y;
}

/** Aᵀ y. */
export function applyDenseTranspose({ rows, columns, data }: DenseMatrix, y: Float64Array): Float64Array {
  const x = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    const factor = y[i];
    if (factor !== 0) for (let j = 0, at = i * columns; j < columns; j++) x[j] += factor * data[at + j];
  }
  return x;
}

export function columnNorms({ rows, columns, data }: DenseMatrix): Float64Array {
  const squares = new Float64Array(columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) squares[j] += data[i * columns + j] ** 2;
  return squares.map(Math.sqrt);
}

export function denseOperator(matrix: DenseMatrix): LinearOperator {
  const { rows, columns } = matrix;
  return {
    rows,
    columns,
    apply(x) {
      requireLength('the vector', x, columns);
      return applyDense(matrix, x);
    },
    applyTranspose(y) {
      requireLength('the vector', y, rows);
      return applyDenseTranspose(matrix, y);
    },
    toDense: () => matrix,
  };
}

/** The matrix of an operator: its own `toDense`, or else one solve per row or per column, whichever are fewer. */
export function toDense(operator: LinearOperator): DenseMatrix {
  const { rows, columns } = operator;
  if (operator.toDense) return operator.toDense();
  if (rows < columns) {
    return fromRows(
      Array.from({ length: rows }, (_, i) => operator.applyTranspose(unitVector(rows, i))),
      columns,
    );
  }
  const images = Array.from({ length: columns }, (_, j) => operator.apply(unitVector(columns, j)));
  return transpose(fromRows(images, rows));
}
