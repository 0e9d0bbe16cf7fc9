/** Reflections, rotations and Cholesky factors of dense matrices, in place. */

import type { DenseMatrix } from '../../core/model.js';
import { axpy, dot } from '../../core/vector.js';
import { arenaFor, type Workspace } from '../kernels/workspace.js';

/** A matrix that has been copied to the kernels' memory, with room beside it for a vector and for totals. */
interface Resident extends DenseMatrix {
  readonly inside?: { readonly arena: Workspace; readonly spare: Float64Array; readonly totals: number };
}

const leastResident = 2500;
const rotationsAtOnce = 4096;

/** Runs `work` on the matrix, or on a copy that the kernels can reach and that is then copied back. */
export function residently<T>(matrix: DenseMatrix, work: (resident: Resident) => T): T {
  const { rows, columns, data } = matrix;
  const spare = Math.max(rows, columns, 4 * rotationsAtOnce);
  const arena = data.length >= leastResident && columns > 1 && arenaFor(data.length + spare + columns);
  if (!arena) return work(matrix);
  const copy = arena.copy(data);
  const result = work({
    rows,
    columns,
    data: copy,
    inside: { arena, spare: arena.floats(spare), totals: arena.floats(columns).byteOffset },
  });
  data.set(copy);
  return result;
}

function reflectColumn(data: Float64Array, first: number, stride: number, v: Float64Array): void {
  if (stride === 1 && v.length > 200) {
    const column = data.subarray(first, first + v.length);
    axpy(column, -dot(v, column), v);
    return;
  }
  let total = 0;
  for (let i = 0, at = first; i < v.length; i++, at += stride) total += v[i] * data[at];
  for (let i = 0, at = first; i < v.length; i++, at += stride) data[at] -= v[i] * total;
}

/** Applies I − v vᵀ to the rows from `first` on, in the columns from `left` on. */
export function reflect({ columns, data, inside }: Resident, v: Float64Array, first: number, left: number): void {
  const width = columns - left;
  if (inside) {
    inside.spare.set(v);
    inside.arena.kernels.reflect(
      data.byteOffset + 8 * (first * columns + left),
      columns,
      v.length,
      width,
      inside.spare.byteOffset,
      inside.totals,
    );
    return;
  }
  // A few columns, one after another, need no room for their totals.
  if (width <= 8) {
    for (let j = left; j < columns; j++) reflectColumn(data, first * columns + j, columns, v);
    return;
  }
  const totals = new Float64Array(width);
  for (let i = 0, at = first * columns + left; i < v.length; i++, at += columns) {
    for (let j = 0, factor = v[i]; j < width; j++) totals[j] += factor * data[at + j];
  }
  for (let i = 0, at = first * columns + left; i < v.length; i++, at += columns) {
    for (let j = 0, factor = v[i]; j < width; j++) data[at + j] -= factor * totals[j];
  }
}

/** Applies I − v vᵀ from the right to the columns from `left` on, in the rows from `first` on. */
export function reflectFromRight(
  { rows, columns, data, inside }: Resident,
  v: Float64Array,
  first: number,
  left: number,
): void {
  if (inside) {
    inside.spare.set(v);
    inside.arena.kernels.reflectFromRight(
      data.byteOffset + 8 * (first * columns + left),
      columns,
      rows - first,
      v.length,
      inside.spare.byteOffset,
    );
    return;
  }
  for (let i = first, at = first * columns + left; i < rows; i++, at += columns) {
    let total = 0;
    for (let j = 0; j < v.length; j++) total += v[j] * data[at + j];
    for (let j = 0; j < v.length; j++) data[at + j] -= total * v[j];
  }
}

/** Applies I − v vᵀ from both sides to the rows and columns from `first` on of a symmetric matrix, in its upper triangle alone. */
export function reflectBothSides({ columns, data, inside }: Resident, v: Float64Array, first: number): void {
  const corner = first * (columns + 1);
  if (inside) {
    inside.spare.set(v);
    inside.arena.kernels.reflectBothSides(
      data.byteOffset + 8 * corner,
      columns,
      v.length,
      inside.spare.byteOffset,
      inside.totals,
    );
    return;
  }
  const w = new Float64Array(v.length);
  for (let i = 0; i < v.length; i++)
    for (let j = 0; j < v.length; j++) w[i] += data[corner + Math.min(i, j) * columns + Math.max(i, j)] * v[j];
  axpy(w, -dot(v, w) / 2, v);
  for (let i = 0; i < v.length; i++)
    for (let j = i; j < v.length; j++) data[corner + i * columns + j] -= v[i] * w[j] + w[i] * v[j];
}

/** Rotates pairs of rows, (a, b) ← (c a + s b, c b − s a), for each (row, row, c, s) up to `used`. `undo` applies the inverse. */
export function rotate(
  { columns, data, inside }: Resident,
  rotations: Float64Array,
  used: number,
  undo: boolean,
): void {
  if (inside) {
    for (let done = 0; done < used; done += 4 * rotationsAtOnce) {
      const length = Math.min(4 * rotationsAtOnce, used - done);
      const from = undo ? used - done - length : done;
      inside.spare.set(rotations.subarray(from, from + length));
      inside.arena.kernels.rotate(data.byteOffset, columns, inside.spare.byteOffset, length / 4, Number(undo));
    }
    return;
  }
  for (let k = 0; k < used; k += 4) {
    const at = undo ? used - 4 - k : k;
    const cosine = rotations[at + 2];
    const sine = undo ? -rotations[at + 3] : rotations[at + 3];
    for (let j = 0, a = rotations[at] * columns, b = rotations[at + 1] * columns; j < columns; j++, a++, b++) {
      const first = data[a];
      const second = data[b];
      data[a] = cosine * first + sine * second;
      data[b] = cosine * second - sine * first;
    }
  }
}

/** Overwrites the upper triangle of a symmetric matrix with U, where UᵀU is the matrix. False if there is no such U. */
export function choleskyInPlace(matrix: DenseMatrix): boolean {
  return residently(matrix, ({ rows: n, data, inside }) => {
    if (inside) return inside.arena.kernels.cholesky(data.byteOffset, n) === 1;
    for (let k = 0; k < n; k++) {
      const root = Math.sqrt(data[k * n + k]);
      if (!(root > 0)) return false;
      for (let j = k; j < n; j++) data[k * n + j] /= root;
      for (let i = k + 1; i < n; i++)
        for (let j = i, factor = data[k * n + i]; j < n; j++) data[i * n + j] -= factor * data[k * n + j];
    }
    return true;
  });
}

/** x ← (UᵀU)⁻¹ x for the factor that `choleskyInPlace` left. */
export function solveCholesky({ rows: n, data }: DenseMatrix, x: Float64Array): Float64Array {
  for (let k = 0; k < n; k++) {
    x[k] /= data[k * n + k];
    for (let j = k + 1, at = k * n + j, value = x[k]; j < n; j++) x[j] -= data[at++] * value;
  }
  for (let k = n - 1; k >= 0; k--) {
    let even = x[k];
    let odd = 0;
    let j = k + 1;
    for (let at = k * n + j; j + 1 < n; j += 2, at += 2) {
      even -= data[at] * x[j];
      odd -= data[at + 1] * x[j + 1];
    }
    x[k] = (even + odd - (j < n ? data[k * n + j] * x[j] : 0)) / data[k * n + k];
  }
  return x;
}
