/** The singular value decomposition, and least squares by it. */

import type { DenseMatrix } from '../../core/model.js';
import { axpy, copy, dot, indices, maxAbs, rescale, scaled, tabulate } from '../../core/vector.js';
import { reflect, reflectFromRight, residently } from './arithmetic.js';
import { denseMatrix, transpose } from './matrix.js';
import { Orthogonal } from './orthogonal.js';
import { isTall } from './tall.js';

/**
 * A = U diag(values) Vᵀ with falling values. U and V are square, and are kept as products of simple factors: applying
 * one to a few vectors costs far less than forming it.
 */
export interface Svd {
  readonly values: Float64Array;
  readonly left: Orthogonal;
  readonly right: Orthogonal;
}

/** One implicitly shifted QR sweep over rows `from` to `to` of the upper bidiagonal (d, e). */
function sweep(d: Float64Array, e: Float64Array, from: number, to: number, { left, right }: Svd): void {
  const above = to - 1 > from ? e[to - 2] : 0;
  const [a, b, c] = [d[to - 1] ** 2 + above ** 2, d[to - 1] * e[to - 1], d[to] ** 2 + e[to - 1] ** 2];
  const half = (a - c) / 2;
  const shift = c - (b * b) / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + b * b) || 1);
  let f = d[from] ** 2 - shift;
  let g = d[from] * e[from];
  for (let k = from; k < to; k++) {
    let r = Math.sqrt(f * f + g * g);
    let cosine = r === 0 ? 1 : f / r;
    let sine = r === 0 ? 0 : g / r;
    if (k > from) e[k - 1] = r;
    right.addRotation(k, k + 1, cosine, sine);
    f = cosine * d[k] + sine * e[k];
    e[k] = cosine * e[k] - sine * d[k];
    g = sine * d[k + 1];
    d[k + 1] *= cosine;
    r = Math.sqrt(f * f + g * g);
    cosine = r === 0 ? 1 : f / r;
    sine = r === 0 ? 0 : g / r;
    d[k] = r;
    left.addRotation(k, k + 1, cosine, sine);
    f = cosine * e[k] + sine * d[k + 1];
    d[k + 1] = cosine * d[k + 1] - sine * e[k];
    if (k + 1 < to) {
      g = sine * e[k + 1];
      e[k + 1] *= cosine;
    }
  }
  e[to - 1] = f;
}

/** With d[k] zero, rotates the rest of its row (or, for the last one, its column) away, which splits the problem. */
function chase(d: Float64Array, e: Float64Array, k: number, from: number, to: number, { left, right }: Svd): void {
  const down = k < to;
  let bulge = e[down ? k : k - 1];
  e[down ? k : k - 1] = d[k] = 0;
  for (let j = down ? k + 1 : k - 1; j >= from && j <= to && bulge !== 0; j += down ? 1 : -1) {
    const r = Math.hypot(d[j], bulge);
    const [cosine, sine] = [d[j] / r, bulge / r];
    d[j] = r;
    (down ? left : right).addRotation(j, k, cosine, sine);
    const next = down ? j : j - 1;
    if (next < from || next >= to) break;
    bulge = -sine * e[next];
    e[next] *= cosine;
  }
}

/** The Golub-Reinsch iteration on an upper bidiagonal matrix of about unit size. It leaves the values in `d`. */
function diagonalize(d: Float64Array, e: Float64Array, svd: Svd): void {
  const small = 1e-17 * Math.max(maxAbs(d), maxAbs(e));
  const negligible = (k: number): boolean => !(Math.abs(e[k]) > small + 1e-16 * (Math.abs(d[k]) + Math.abs(d[k + 1])));
  for (let to = d.length - 1, sweeps = 0; to > 0; sweeps++) {
    if (sweeps > 100 * d.length) throw new Error('The singular value iteration did not converge');
    let from = to;
    while (from > 0 && !negligible(from - 1)) from--;
    if (from === to) {
      to--;
      continue;
    }
    let zero = from;
    while (zero <= to && Math.abs(d[zero]) > small) zero++;
    if (zero <= to) chase(d, e, zero, from, to, svd);
    else sweep(d, e, from, to, svd);
  }
  for (let k = 0; k < d.length; k++) {
    let largest = k;
    for (let j = k + 1; j < d.length; j++) if (Math.abs(d[j]) > Math.abs(d[largest])) largest = j;
    if (largest !== k) {
      [d[k], d[largest]] = [d[largest], d[k]];
      svd.left.addRotation(k, largest, 0, 1);
      svd.right.addRotation(k, largest, 0, 1);
    }
    // A rotation of a row with itself by a half turn changes its sign.
    if (d[k] < 0) svd.left.addRotation(k, k, -1, 0);
    d[k] = Math.abs(d[k]);
  }
}

/** R in factor · A = Q R. The columns become the reflections of Q, so that there is one copy of A in all. */
function triangleOf({ rows, columns, data }: DenseMatrix, factor: number, q: Orthogonal): DenseMatrix {
  const all = indices(columns).map(() => new Float64Array(rows));
  for (const [j, column] of all.entries()) for (let i = 0; i < rows; i++) column[i] = factor * data[i * columns + j];
  const triangle = denseMatrix(columns, columns);
  for (let k = 0; k < columns; k++) {
    const v = all[k].subarray(k);
    triangle.data[k * columns + k] = q.addReflection(v, k);
    for (let j = k + 1; j < columns; j++) {
      const rest = all[j].subarray(k);
      [triangle.data[k * columns + j]] = axpy(rest, -dot(v, rest), v);
    }
  }
  return triangle;
}

export function svd(matrix: DenseMatrix): Svd {
  const { rows, columns } = matrix;
  if (rows < columns) {
    const { values, left, right } = svd(transpose(matrix));
    return { values, left: right, right: left };
  }
  const scale = maxAbs(matrix.data) || 1;

  const [d, e] = [new Float64Array(columns), new Float64Array(Math.max(columns - 1, 0))];
  const result = { values: d, left: new Orthogonal(columns), right: new Orthogonal(columns) };
  const unit = isTall(matrix)
    ? triangleOf(matrix, 1 / scale, result.left)
    : denseMatrix(rows, columns, scaled(matrix.data, 1 / scale));
  residently(unit, (a) => {
    for (let k = 0; k < columns; k++) {
      const column = tabulate(a.rows - k, (i) => a.data[(k + i) * columns + k]);
      d[k] = result.left.addReflection(column, k);
      if (k + 1 === columns) break;
      reflect(a, column, k, k + 1);
      const row = a.data.slice(k * columns + k + 1, (k + 1) * columns);
      e[k] = result.right.addReflection(row, k + 1);
      reflectFromRight(a, row, k + 1, k + 1);
    }
  });
  diagonalize(d, e, result);
  rescale(d, scale);
  return result;
}

/** The same for the matrix with one row more than columns that has `diagonal`, and `below` under it. */
export function bidiagonalSvd(diagonal: readonly number[], below: readonly number[]): Svd {
  const columns = diagonal.length;
  const scale = Math.max(0, ...diagonal.map(Math.abs), ...below.map(Math.abs)) || 1;
  const [d, e] = [tabulate(columns, (k) => diagonal[k] / scale), new Float64Array(Math.max(columns - 1, 0))];
  const result = { values: d, left: new Orthogonal(columns), right: new Orthogonal(columns) };
  for (let k = 0; k < columns; k++) {
    const length = Math.hypot(d[k], below[k] / scale);
    if (length === 0) continue;
    const [cosine, sine] = [d[k] / length, below[k] / scale / length];
    result.left.addRotation(k, k + 1, cosine, sine);
    d[k] = length;
    if (k + 1 === columns) break;
    e[k] = sine * d[k + 1];
    d[k + 1] *= cosine;
  }
  diagonalize(d, e, result);
  rescale(d, scale);
  return result;
}

/** A copy of a vector as a one-column matrix, padded with zeros or cut to `rows`. */
export function asColumn(vector: Float64Array, rows: number = vector.length): DenseMatrix {
  const column = denseMatrix(rows, 1);
  copy(column.data, vector.length > rows ? vector.subarray(0, rows) : vector);
  return column;
}

/** The x that minimises |A x − b|² + damping |x|², leaving out singular values below `cut` times the largest. */
export function solveLeastSquares(
  matrix: DenseMatrix,
  b: Float64Array,
  damping: number = 0,
  cut: number = 1e-13,
): Float64Array {
  const { values, left, right } = svd(matrix);
  const along = left.applyTranspose(asColumn(b)).data;
  const filtered = values.map((s, i) => (s > cut * values[0] ? along[i] / (s + damping / s) : 0));
  return right.apply(asColumn(filtered, matrix.columns)).data;
}
