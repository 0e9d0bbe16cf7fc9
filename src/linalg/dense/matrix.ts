/** Dense matrices stored by rows, and their products. */

import { requireLength } from '../../core/errors.js';
import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { axpy, indicesWhere, norm, tabulate, unitVector } from '../../core/vector.js';

import { arenaFor, type Workspace } from '../kernels/workspace.js';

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

export function copyOf({ rows, columns, data }: DenseMatrix): DenseMatrix {
  return denseMatrix(rows, columns, data.slice());
}

/** A view of one row. */
export function rowOf({ columns, data }: DenseMatrix, i: number): Float64Array {
  return data.subarray(i * columns, (i + 1) * columns);
}

export function columnOf({ rows, columns, data }: DenseMatrix, j: number): Float64Array {
  return tabulate(rows, (i) => data[i * columns + j]);
}

/** A matrix that is held as its transpose. The functions of this file use that, and its own rows are laid out only if they are read. */
export class Transposed implements DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  private laidOut?: Float64Array;

  constructor(readonly source: DenseMatrix) {
    [this.rows, this.columns] = [source.columns, source.rows];
  }

  get data(): Float64Array {
    this.laidOut ??= transpose(this.source).data;
    return this.laidOut;
  }
}

export function transpose(matrix: DenseMatrix): DenseMatrix {
  if (matrix instanceof Transposed) return denseMatrix(matrix.columns, matrix.rows, matrix.source.data.slice());
  const { rows, columns, data } = matrix;
  const result = new Float64Array(data.length);
  for (let from = 0; from < rows; from += 32) {
    const count = Math.min(32, rows - from);
    for (let j = 0; j < columns; j++) {
      for (let to = j * rows + from, end = to + count, at = from * columns + j; to < end; to++, at += columns)
        result[to] = data[at];
    }
  }
  return denseMatrix(columns, rows, result);
}

/** Below this many multiplications, copying to the kernels costs more than they save. */
const leastKernelProduct = 4000;
/** A product with fewer rows or columns than this is not worth laying out in strips. */
const leastStriped = 12;
const blockRoom = 128 * 132;

/** The entry (i, k) of a factor lies at i · across + k · along, where k is the index that is summed over. */
interface Factor {
  readonly data: Float64Array;
  readonly count: number;
  readonly across: number;
  readonly along: number;
}

function rowsOf(matrix: DenseMatrix): Factor {
  return matrix instanceof Transposed
    ? columnsOf(matrix.source)
    : { data: matrix.data, count: matrix.rows, across: matrix.columns, along: 1 };
}

function columnsOf(matrix: DenseMatrix): Factor {
  return matrix instanceof Transposed
    ? rowsOf(matrix.source)
    : { data: matrix.data, count: matrix.columns, across: 1, along: matrix.columns };
}

/** A part of a long factor has about so many values. It stays in the cache, and the kernels need little memory. */
const partValues = 2 ** 17;

/** Copies the vectors from `first` on, between two of their entries, to the kernels. Returns where they lie there. */
function putPart(arena: Workspace, factor: Factor, first: number, count: number, from: number, to: number): number[] {
  const { data, across, along } = factor;
  const byVector = along === 1;
  const [lines, length, stride] = byVector ? [count, to - from, across] : [to - from, count, along];
  const start = first * across + from * along;
  const room = arena.floats(lines * length);
  if (length === stride) room.set(data.subarray(start, start + room.length));
  else for (let k = 0, at = start; k < lines; k++, at += stride) room.set(data.subarray(at, at + length), k * length);
  return [room.byteOffset, count, byVector ? length : 1, byVector ? 1 : length];
}

/**
 * Hands `take` the inner products of each vector of `a` with all those of `b`, from the kernels. If `a` is `b`, those below
 * the diagonal may be missing. False if the kernels cannot or need not do it.
 */
function stripedProduct(a: Factor, b: Factor, take: (i: number, products: Float64Array) => void): boolean {
  if (Math.min(a.count, b.count) < leastStriped || a.data.length * b.count < leastKernelProduct) return false;
  const inner = a.data.length / a.count;
  const partOf = (whole: number, others: number): number => Math.min(whole, 128 * Math.ceil(partValues / others / 128));
  // The longer of the two ways is cut into parts.
  const tall = a !== b && a.count > inner;
  const [count, depth] = tall ? [partOf(a.count, inner + b.count), inner] : [a.count, partOf(inner, a.count + b.count)];
  const [rows, columns] = [count, b.count].map((length) => 4 * Math.ceil(length / 4));
  const arena = arenaFor((count + b.count) * depth + rows * columns + blockRoom);
  if (!arena) return false;
  const [product, room] = [arena.floats(rows * columns), arena.floats(blockRoom).byteOffset];
  const whole = tall ? putPart(arena, b, 0, b.count, 0, inner) : undefined;
  const mark = arena.mark;
  for (let first = 0; first < a.count; first += count) {
    const taken = Math.min(count, a.count - first);
    product.fill(0);
    for (let from = 0; from < inner; from += depth) {
      const to = Math.min(inner, from + depth);
      const left = putPart(arena.reset(mark), a, first, taken, from, to);
      const right = whole ?? (a === b ? left : putPart(arena, b, 0, b.count, from, to));
      arena.kernels.multiplyStrips(product.byteOffset, ...left, ...right, to - from, room, Number(a === b));
    }
    for (let i = 0; i < taken; i++) take(first + i, product.subarray(i * columns, i * columns + b.count));
  }
  return true;
}

function productByStrips(a: Factor, b: Factor): DenseMatrix | undefined {
  let result: DenseMatrix | undefined;
  stripedProduct(a, b, (i, products) => {
    result ??= denseMatrix(a.count, b.count);
    result.data.set(products, i * b.count);
    if (a === b) for (let j = 0; j < i; j++) result.data[i * b.count + j] = result.data[j * b.count + i];
  });
  return result;
}

/** c ← c − a b, without a matrix for the product. */
export function subtractProduct(c: DenseMatrix, a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  if (stripedProduct(rowsOf(a), columnsOf(b), (i, products) => axpy(rowOf(c, i), -1, products))) return c;
  return addProductPlainly(c, -1, a, b);
}

export function multiply(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const striped = productByStrips(rowsOf(a), columnsOf(b));
  if (striped) return striped;
  if (b.columns === 1) return denseMatrix(a.rows, 1, applyDense(a, b.data));
  const length = a.rows * b.columns;
  const arena = a.data.length * b.columns >= leastKernelProduct && arenaFor(a.data.length + b.data.length + length);
  if (!arena) return addProductPlainly(denseMatrix(a.rows, b.columns), 1, a, b);
  const product = arena.floats(length).fill(0);
  arena.kernels.multiply(product.byteOffset, arena.put(a.data), arena.put(b.data), a.rows, b.columns, a.columns);
  return denseMatrix(a.rows, b.columns, product.slice());
}

/** A Aᵀ, of which only half is computed. */
export function gram(a: DenseMatrix): DenseMatrix {
  const rows = rowsOf(a);
  return productByStrips(rows, rows) ?? multiply(a, new Transposed(a));
}

/** c ← c + sign · a b. */
function addProductPlainly(c: DenseMatrix, sign: 1 | -1, a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const { data: left, across, along } = rowsOf(a);
  const { rows: inner, columns, data: right } = b;
  const { rows, data: result } = c;
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const factor = sign * left[i * across + k * along];
      if (factor === 0) continue;
      for (let j = 0, to = i * columns, from = k * columns; j < columns; j++)
        result[to + j] += factor * right[from + j];
    }
  }
  return c;
}

/** A x. */
export function applyDense(matrix: DenseMatrix, x: Float64Array): Float64Array {
  if (matrix instanceof Transposed) return applyDenseTranspose(matrix.source, x);
  const { rows, columns, data } = matrix;
  const y = new Float64Array(rows);
  const used = rows * columns > leastKernelProduct ? indicesWhere(columns, (j) => x[j] !== 0) : undefined;
  if (used && 8 * used.length < columns) {
    for (let i = 0; i < rows; i++)
      for (let k = 0; k < used.length; k++) y[i] += data[i * columns + used[k]] * x[used[k]];
    return y;
  }
  let i = 0;
  // Four sums side by side do not wait for each other.
  for (; i + 4 <= rows; i += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let j = 0, at = i * columns; j < columns; j++, at++) {
      const entry = x[j];
      a += data[at] * entry;
      b += data[at + columns] * entry;
      c += data[at + 2 * columns] * entry;
      d += data[at + 3 * columns] * entry;
    }
    y[i] = a;
    y[i + 1] = b;
    y[i + 2] = c;
    y[i + 3] = d;
  }
  for (; i < rows; i++) for (let j = 0, at = i * columns; j < columns; j++) y[i] += data[at + j] * x[j];
  return y;
}

/** Aᵀ y. */
export function applyDenseTranspose(matrix: DenseMatrix, y: Float64Array): Float64Array {
  if (matrix instanceof Transposed) return applyDense(matrix.source, y);
  const { rows, columns, data } = matrix;
  const x = new Float64Array(columns);
  for (let i = 0; i < rows; i++) {
    const factor = y[i];
    if (factor !== 0) for (let j = 0, at = i * columns; j < columns; j++) x[j] += factor * data[at + j];
  }
  return x;
}

export function columnNorms(matrix: DenseMatrix): Float64Array {
  if (matrix instanceof Transposed) return tabulate(matrix.columns, (j) => norm(rowOf(matrix.source, j)));
  const { rows, columns, data } = matrix;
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
