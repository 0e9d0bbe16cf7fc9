/** The eigenvalues and eigenvectors of a symmetric matrix, in half the work of its singular value decomposition. */

import type { DenseMatrix } from '../../core/model.js';
import { maxAbs, rescale, scaled } from '../../core/vector.js';
import { reflectBothSides, residently } from './arithmetic.js';
import { denseMatrix } from './matrix.js';
import { Orthogonal } from './orthogonal.js';

/** One QR sweep with Wilkinson's shift, over rows `from` to `to` of the tridiagonal (d, e). */
function sweep(d: Float64Array, e: Float64Array, from: number, to: number, vectors: Orthogonal): void {
  const half = (d[to - 1] - d[to]) / 2;
  let x = d[from] - d[to] + e[to - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[to - 1]));
  let bulge = e[from];
  for (let k = from; k < to; k++) {
    const r = Math.sqrt(x * x + bulge * bulge);
    const cosine = r === 0 ? 1 : x / r;
    const sine = r === 0 ? 0 : bulge / r;
    if (k > from) e[k - 1] = r;
    vectors.addRotation(k, k + 1, cosine, sine);
    const gap = d[k + 1] - d[k];
    const moved = sine * (sine * gap + 2 * cosine * e[k]);
    e[k] = cosine * sine * gap + (cosine * cosine - sine * sine) * e[k];
    d[k] += moved;
    d[k + 1] -= moved;
    x = e[k];
    if (k + 1 < to) {
      bulge = sine * e[k + 1];
      e[k + 1] *= cosine;
    }
  }
}

/** A = V diag(values) Vᵀ with falling values, each of which is right to round-off in the largest. */
export function symmetricEigen({ rows: n, data }: DenseMatrix): { values: Float64Array; vectors: Orthogonal } {
  const scale = maxAbs(data) || 1;
  const [d, e] = [new Float64Array(n), new Float64Array(n)];
  const vectors = new Orthogonal(n);
  residently(denseMatrix(n, n, scaled(data, 1 / scale)), (a) => {
    for (let k = 0; k < n; k++) {
      d[k] = a.data[k * (n + 1)];
      if (k + 1 === n) break;
      const row = a.data.slice(k * (n + 1) + 1, (k + 1) * n);
      e[k] = vectors.addReflection(row, k + 1);
      reflectBothSides(a, row, k + 1);
    }
  });
  const negligible = (k: number): boolean => !(Math.abs(e[k]) > 1e-18 + 1e-16 * (Math.abs(d[k]) + Math.abs(d[k + 1])));
  for (let to = n - 1, sweeps = 0; to > 0; sweeps++) {
    if (sweeps > 100 * n) throw new Error('The eigenvalue iteration did not converge');
    let from = to;
    while (from > 0 && !negligible(from - 1)) from--;
    if (from === to) to--;
    else sweep(d, e, from, to, vectors);
  }
  for (let k = 0; k < n; k++) {
    let largest = k;
    for (let j = k + 1; j < n; j++) if (d[j] > d[largest]) largest = j;
    if (largest === k) continue;
    [d[k], d[largest]] = [d[largest], d[k]];
    vectors.addRotation(k, largest, 0, 1);
  }
  return { values: rescale(d, scale), vectors };
}
