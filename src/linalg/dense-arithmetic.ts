import type { DenseMatrix } from '../core/model.js';

/** Applies I − v vᵀ to the rows from `first` on, in the columns from `left` on. */
export function reflect({ columns, data }: DenseMatrix, v: Float64Array, first: number, left: number): void {
  const width = columns - left;
  if (width === 1) {
    let total = 0;
    for (let i = 0, at = first * columns + left; i < v.length; i++, at += columns) total += v[i] * data[at];
    for (let i = 0, at = first * columns + left; i < v.length; i++, at += columns) data[at] -= v[i] * total;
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
  { rows, columns, data }: DenseMatrix,
  v: Float64Array,
  first: number,
  left: number,
): void {
  for (let i = first, at = first * columns + left; i < rows; i++, at += columns) {
    let total = 0;
    for (let j = 0; j < v.length; j++) total += v[j] * data[at + j];
    for (let j = 0; j < v.length; j++) data[at + j] -= total * v[j];
  }
}

/** Rotates pairs of rows, (a, b) ← (c a + s b, c b − s a), for each (row, row, c, s). `undo` applies the inverse. */
export function rotate({ columns, data }: DenseMatrix, rotations: Float64Array, undo: boolean): void {
  for (let k = 0; k < rotations.length; k += 4) {
    const at = undo ? rotations.length - 4 - k : k;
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

/** Overwrites the lower triangle of a symmetric matrix with its Cholesky factor. False if it is not positive definite. */
export function choleskyInPlace({ rows: n, data }: DenseMatrix): boolean {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = data[i * n + j];
      for (let k = 0; k < j; k++) rest -= data[i * n + k] * data[j * n + k];
      if (i === j && !(rest > 0)) return false;
      data[i * n + j] = i === j ? Math.sqrt(rest) : rest / data[j * n + j];
    }
  }
  return true;
}

/** x ← (L Lᵀ)⁻¹ x for the factor that `choleskyInPlace` left. */
export function solveCholesky({ rows: n, data }: DenseMatrix, x: Float64Array): Float64Array {
  for (let i = 0; i < n; i++) {
    let rest = x[i];
    for (let k = 0; k < i; k++) rest -= data[i * n + k] * x[k];
    x[i] = rest / data[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    x[i] /= data[i * n + i];
    for (let k = 0, value = x[i]; k < i; k++) x[k] -= data[i * n + k] * value;
  }
  return x;
}
