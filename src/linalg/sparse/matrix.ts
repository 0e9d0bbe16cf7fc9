/** Sparse matrices stored by compressed rows, and their products. */

import { concatenate, concatenateIntegers, gather, scaled, tabulateIntegers } from '../../core/vector.js';
import { arenaFor } from '../kernels/workspace.js';
import { accumulateCounts, type Pattern, patternOf, sortRange } from './pattern.js';
import {
  addRunsProduct,
  addRunsTranspose,
  addSingleProduct,
  addSingleTranspose,
  type Runs,
} from './single-products.js';

export interface SparseMatrix extends Pattern {
  readonly values: Float64Array;
}

/** A matrix that also has a short form, if `withRuns` has found that its rows repeat. */
export interface MatrixWithRuns extends SparseMatrix {
  readonly runs?: Runs;
}

function sparseMatrix(
  rows: number,
  columns: number,
  starts: Int32Array,
  indices: Int32Array,
  values: Float64Array,
): SparseMatrix {
  return { rows, columns, starts, indices, values };
}

export function withValues(pattern: Pattern, values?: Float64Array): SparseMatrix {
  const { rows, columns, starts, indices } = pattern;
  return sparseMatrix(rows, columns, starts, indices, values ?? new Float64Array(indices.length));
}

/**
 * A matrix without entries that has room for so many, to be filled and then `trimmed`. A loop that fills it in a function of
 * its own is compiled once, whereas the engine drops the code of a loop on meeting statements after it that have not run yet.
 */
export function roomFor(rows: number, columns: number, entries: number): SparseMatrix {
  return sparseMatrix(rows, columns, new Int32Array(rows + 1), new Int32Array(entries), new Float64Array(entries));
}

export function trimmed({ rows, columns, starts, indices, values }: SparseMatrix, count: number): SparseMatrix {
  return sparseMatrix(rows, columns, starts, indices.subarray(0, count), values.subarray(0, count));
}

/** The stable order that sorts `keys`, and where each key starts in it. Keys lie in [0, range). */
export function sortByKey(keys: ArrayLike<number>, range: number): { order: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(range + 2);
  for (let k = 0; k < keys.length; k++) starts[keys[k] + 2]++;
  accumulateCounts(starts);
  const order = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) order[starts[keys[k] + 1]++] = k;
  return { order, starts };
}

/** Entries as they are listed. The room of the last list is used again, unless it is large or in use. */
interface Listing {
  entries: Float64Array;
  rowIndices: Int32Array;
  columnIndices: Int32Array;
}

let spareListing: Listing | undefined;
const mostSpareEntries = 2 ** 20;

function listingFor(length: number): Listing {
  const spare = spareListing;
  spareListing = undefined;
  if (spare && spare.entries.length >= length) return spare;
  return {
    entries: new Float64Array(length),
    rowIndices: new Int32Array(length),
    columnIndices: new Int32Array(length),
  };
}

/** A matrix from the entries that `fill` adds in any order. Entries at one position are summed; zeros are left out. */
export function buildSparse(
  rows: number,
  columns: number,
  fill: (add: (row: number, column: number, value: number) => void) => void,
): SparseMatrix {
  let { entries, rowIndices, columnIndices } = listingFor(16 + 8 * rows);
  let count = 0;
  fill((row, column, value) => {
    if (value === 0) return;
    if (count === entries.length) {
      entries = concatenate([entries, entries]);
      [rowIndices, columnIndices] = [rowIndices, columnIndices].map((list) => concatenateIntegers([list, list]));
    }
    rowIndices[count] = row;
    columnIndices[count] = column;
    entries[count++] = value;
  });
  const { pattern, slots } = patternOf(rows, columns, rowIndices.subarray(0, count), columnIndices.subarray(0, count));
  const matrix = withValues(pattern);
  for (let k = 0; k < count; k++) matrix.values[slots[k]] += entries[k];
  if (entries.length <= mostSpareEntries) spareListing = { entries, rowIndices, columnIndices };
  return matrix;
}

/** The place of an entry among the values, or −1 if the pattern does not hold it. */
export function findEntry({ starts, indices }: Pattern, row: number, column: number): number {
  for (let k = starts[row]; k < starts[row + 1]; k++) if (indices[k] === column) return k;
  return -1;
}

/** factor · A + diag(entries), for an A whose pattern holds its diagonal. */
export function plusDiagonal(matrix: SparseMatrix, factor: number, entries: Float64Array): SparseMatrix {
  const values = scaled(matrix.values, factor);
  for (let i = 0; i < entries.length; i++) values[findEntry(matrix, i, i)] += entries[i];
  return withValues(matrix, values);
}

/** The row of each entry, plus `offset`. */
export function rowsOfEntries({ rows, starts }: Pattern, offset: number = 0): Int32Array {
  const result = new Int32Array(starts[rows]);
  for (let row = 0, k = 0; row < rows; row++) while (k < starts[row + 1]) result[k++] = offset + row;
  return result;
}

export function forEachEntry(matrix: SparseMatrix, action: (row: number, column: number, value: number) => void): void {
  const { rows, starts, indices, values } = matrix;
  for (let i = 0; i < rows; i++) for (let k = starts[i]; k < starts[i + 1]; k++) action(i, indices[k], values[k]);
}

/** The matrix whose row i has the single entry `weights[i]` (default 1) in column `picks[i]`. */
export function selection(columns: number, picks: ArrayLike<number>, weights?: Float64Array): SparseMatrix {
  const starts = tabulateIntegers(picks.length + 1, (i) => i);
  return sparseMatrix(
    picks.length,
    columns,
    starts,
    new Int32Array(picks),
    weights ?? new Float64Array(picks.length).fill(1),
  );
}

/** True if every row has exactly one entry. */
export function isSelection({ rows, starts }: Pattern): boolean {
  for (let i = 1; i <= rows; i++) if (starts[i] !== i) return false;
  return true;
}

export function diagonalMatrix(entries: Float64Array): SparseMatrix {
  return selection(
    entries.length,
    tabulateIntegers(entries.length, (i) => i),
    entries,
  );
}

export function scaleRows(matrix: SparseMatrix, factors: Float64Array): SparseMatrix {
  const result = withValues(matrix);
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = matrix.starts[i]; k < matrix.starts[i + 1]; k++) result.values[k] = factors[i] * matrix.values[k];
  }
  return result;
}

function listMoved(from: SparseMatrix, { starts, indices, values }: SparseMatrix, targets: Int32Array): number {
  let count = 0;
  for (let i = 0, k = 0; i < from.rows; i++) {
    for (const end = from.starts[i + 1]; k < end; k++) {
      const column = targets[from.indices[k]];
      if (column < 0) continue;
      indices[count] = column;
      values[count++] = from.values[k];
    }
    starts[i + 1] = count;
  }
  return count;
}

/** The matrix with column j moved to `target(j)`, or dropped where that is negative. Each row keeps the order of its entries. */
export function moveColumns(matrix: SparseMatrix, columns: number, target: (column: number) => number): SparseMatrix {
  const room = roomFor(matrix.rows, columns, matrix.indices.length);
  return trimmed(room, listMoved(matrix, room, tabulateIntegers(matrix.columns, target)));
}

export function transposeSparse(matrix: SparseMatrix): SparseMatrix {
  const { order, starts } = sortByKey(matrix.indices, matrix.columns);
  const rows = rowsOfEntries(matrix);
  const indices = tabulateIntegers(order.length, (k) => rows[order[k]]);
  return sparseMatrix(
    matrix.columns,
    matrix.rows,
    starts.subarray(0, matrix.columns + 1),
    indices,
    gather(matrix.values, order),
  );
}

/** Row by row: each row of the product is gathered in a dense vector. */
export function sparseProduct(a: SparseMatrix, b: SparseMatrix): SparseMatrix {
  const starts = new Int32Array(a.rows + 1);
  const lastRow = new Int32Array(b.columns).fill(-1);
  const sums = new Float64Array(b.columns);
  let indices = new Int32Array(a.indices.length + b.columns);
  let values = new Float64Array(indices.length);
  for (let i = 0, count = 0; i < a.rows; i++) {
    if (count + b.columns > indices.length) {
      const [longer, more] = [new Int32Array(2 * indices.length), new Float64Array(2 * indices.length)];
      longer.set(indices);
      more.set(values);
      [indices, values] = [longer, more];
    }
    for (let k = a.starts[i]; k < a.starts[i + 1]; k++) {
      for (let at = b.starts[a.indices[k]], end = b.starts[a.indices[k] + 1]; at < end; at++) {
        const j = b.indices[at];
        const product = a.values[k] * b.values[at];
        if (product === 0) continue;
        if (lastRow[j] !== i) {
          lastRow[j] = i;
          sums[j] = 0;
          indices[count++] = j;
        }
        sums[j] += product;
      }
    }
    sortRange(indices, starts[i], count);
    for (let k = starts[i]; k < count; k++) values[k] = sums[indices[k]];
    starts[i + 1] = count;
  }
  return sparseMatrix(a.rows, b.columns, starts, indices.slice(0, starts[a.rows]), values.slice(0, starts[a.rows]));
}

/** The matrix with `width` entries in each row, which lie one row after another. */
export function evenRows(columns: number, width: number, indices: Int32Array, values: Float64Array): SparseMatrix {
  const rows = indices.length / width;
  return sparseMatrix(
    rows,
    columns,
    tabulateIntegers(rows + 1, (i) => i * width),
    indices,
    values,
  );
}

/** The Kronecker product: entry (i·b.rows + k, j·b.columns + l) is a(i, j)·b(k, l). */
export function kronecker(a: SparseMatrix, b: SparseMatrix): SparseMatrix {
  return buildSparse(a.rows * b.rows, a.columns * b.columns, (add) =>
    forEachEntry(a, (i, j, left) =>
      forEachEntry(b, (k, l, right) => add(i * b.rows + k, j * b.columns + l, left * right)),
    ),
  );
}

/** The rows of the matrices, one below the other. */
export function stack(parts: readonly SparseMatrix[]): SparseMatrix {
  const starts = new Int32Array(parts.reduce((total, part) => total + part.rows, 1));
  let row = 0;
  for (const part of parts) {
    for (let i = 0, offset = starts[row]; i < part.rows; i++) starts[++row] = offset + part.starts[i + 1];
  }
  const used = ({ rows, starts: own }: SparseMatrix): number => own[rows];
  const indices = concatenateIntegers(parts.map((part) => part.indices.subarray(0, used(part))));
  return sparseMatrix(
    row,
    parts[0].columns,
    starts,
    indices,
    concatenate(parts.map((part) => part.values.subarray(0, used(part)))),
  );
}

/** Aᵀ diag(weights) A. */
export function weightedGram(matrix: SparseMatrix, weights?: Float64Array): SparseMatrix {
  if (!weights) return sparseProduct(transposeSparse(matrix), matrix);
  const { starts, indices, values } = matrix;
  return buildSparse(matrix.columns, matrix.columns, (add) =>
    forEachEntry(matrix, (i, j, value) => {
      for (let k = starts[i]; k < starts[i + 1]; k++) add(j, indices[k], value * values[k] * weights[i]);
    }),
  );
}

/** Either product below, for a matrix with enough entries in a row to pay for the copying. False if it was not done. */
function multipliedByKernel(
  y: Float64Array,
  factor: number,
  a: SparseMatrix,
  x: Float64Array,
  width: number,
  transposed: boolean,
): boolean {
  const { rows, columns, starts, indices, values } = a;
  const length = (rows + columns) * width;
  const arena =
    values.length > rows + columns / 2 && width >= 6 && length >= 1500 && arenaFor(length + rows + 2 * values.length);
  if (!arena) return false;
  const left = arena.put(y, rows * width);
  const right = arena.put(x, columns * width);
  arena.kernels.sparseProduct(
    left,
    factor,
    rows,
    arena.put(starts),
    arena.put(indices),
    arena.put(values),
    right,
    width,
    Number(transposed),
  );
  if (transposed) arena.fetch(right, x, columns * width);
  else arena.fetch(left, y, rows * width);
  return true;
}

/** y += factor · A x, for `width` vectors stored side by side: entry i of vector c is at i·width + c. */
export function addProduct(y: Float64Array, factor: number, a: MatrixWithRuns, x: Float64Array, width: number): void {
  const { rows, starts, indices, values } = a;
  if (width === 1) {
    if (a.runs) addRunsProduct(y, factor, a.runs, x);
    else addSingleProduct(y, factor, a, x);
    return;
  }
  if (multipliedByKernel(y, factor, a, x, width, false)) return;
  // Two vectors at a time, and an odd one out beside itself.
  for (let c = 0; c < width; c += 2) {
    const beside = Math.min(1, width - 1 - c);
    for (let i = 0, k = 0; i < rows; i++) {
      let first = 0;
      let second = 0;
      for (const end = starts[i + 1]; k < end; k++) {
        const from = indices[k] * width + c;
        first += values[k] * x[from];
        second += values[k] * x[from + beside];
      }
      y[i * width + c] += factor * first;
      if (beside) y[i * width + c + 1] += factor * second;
    }
  }
}

/** x += factor · Aᵀ y, for `width` vectors stored side by side. */
export function addTransposeProduct(
  x: Float64Array,
  factor: number,
  a: MatrixWithRuns,
  y: Float64Array,
  width: number,
): void {
  const { rows, starts, indices, values } = a;
  if (width === 1) {
    if (a.runs) addRunsTranspose(x, factor, a.runs, y);
    else addSingleTranspose(x, factor, a, y);
    return;
  }
  if (multipliedByKernel(y, factor, a, x, width, true)) return;
  for (let i = 0, k = 0; i < rows; i++) {
    for (const end = starts[i + 1]; k < end; k++) {
      const value = factor * values[k];
      for (let c = 0, to = indices[k] * width, from = i * width; c < width; c++) x[to + c] += value * y[from + c];
    }
  }
}

export function applySparse(a: SparseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(a.rows);
  addProduct(y, 1, a, x, 1);
  return y;
}

export function applySparseTranspose(a: SparseMatrix, y: Float64Array): Float64Array {
  const x = new Float64Array(a.columns);
  addTransposeProduct(x, 1, a, y, 1);
  return x;
}
