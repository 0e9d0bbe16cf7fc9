/** The singular values of a problem in standard form, from which the solution for any weight follows. */

import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { concatenate, dot, filled, mapped, tabulate, unitVector } from '../../core/vector.js';
import { symmetricEigen } from '../../linalg/dense/eigen.js';
import type { Bidiagonalization } from '../../linalg/dense/krylov.js';
import {
  applyDense,
  denseMatrix,
  fromRows,
  gram,
  matrixOf,
  multiply,
  Transposed,
  toDense,
} from '../../linalg/dense/matrix.js';
import { asColumn, type Svd, svd } from '../../linalg/dense/svd.js';
import type { PathPoint } from '../priors/weight-rules.js';

/** The singular values of K, all or the leading ones. They solve min |K y − c|² + μ|y|² for every μ at once. */
export interface Spectrum {
  readonly values: Float64Array;
  /** The parts of c along the left singular vectors, and the square of the rest of it. */
  readonly coefficients: Float64Array;
  readonly outside: number;
  /** Values and their multiplicities, for sums over the whole spectrum. */
  readonly density: { readonly values: Float64Array; readonly counts: Float64Array };
  /** The least damping for which these values are enough, if they are not all. */
  readonly floor?: number;
  /** Σ z_i v_i over the right singular vectors, for each column z. */
  combine(z: DenseMatrix): DenseMatrix;
  /** The parts of y along the right singular vectors. */
  along(y: Float64Array): Float64Array;
  /** The right singular vectors, as columns. */
  vectors(): DenseMatrix;
}

type RightVectors = Pick<Spectrum, 'combine' | 'along'>;

function spectrumOf(factors: Pick<Svd, 'values' | 'left'>, c: Float64Array, right: RightVectors): Spectrum {
  const { values, left } = factors;
  const parts = left.applyTranspose(asColumn(c)).data;
  const rest = parts.subarray(values.length);
  let vectors: DenseMatrix | undefined;
  return {
    values,
    coefficients: parts.subarray(0, values.length),
    outside: dot(rest, rest),
    density: { values, counts: filled(values.length, 1) },
    ...right,
    vectors() {
      vectors ??= right.combine(matrixOf(values.length, values.length, (i, j) => (i === j ? 1 : 0)));
      return vectors;
    },
  };
}

/** That of a problem in which nothing is penalised. */
export function noSpectrum(columns: number, misfit: number): Spectrum {
  const values = new Float64Array(0);
  const combine = (z: DenseMatrix): DenseMatrix => denseMatrix(columns, z.columns);
  return {
    values,
    coefficients: values,
    outside: misfit,
    density: { values, counts: values },
    combine,
    along: () => values,
    vectors: () => denseMatrix(columns, 0),
  };
}

/** One factorisation, good for any right-hand side. */
export function denseSpectra(operator: LinearOperator): (c: Float64Array) => Spectrum {
  const factors = svd(toDense(operator));
  const n = operator.columns;
  const combine = (z: DenseMatrix): DenseMatrix =>
    factors.right.apply(denseMatrix(n, z.columns, concatenate([z.data, new Float64Array((n - z.rows) * z.columns)])));
  const along = (y: Float64Array): Float64Array =>
    factors.right.applyTranspose(asColumn(y)).data.subarray(0, factors.values.length);
  const { vectors } = spectrumOf(factors, new Float64Array(operator.rows), { combine, along });
  return (c) => ({ ...spectrumOf(factors, c, { combine, along }), vectors });
}

/** The eigenvalues of K Kᵀ are right down to the first share of the largest, and serve for dampings above the second. */
const gramShares = { kept: 1e-14, trusted: 1e-11 };

/** The same for a K with far more columns than rows, from K Kᵀ. That is many times quicker, but squares its condition. */
export function gramSpectra(operator: LinearOperator): (c: Float64Array) => Spectrum {
  const matrix = toDense(operator);
  const { values: squares, vectors: left } = symmetricEigen(gram(matrix));
  const values = squares.filter((square) => square > gramShares.kept * squares[0]).map(Math.sqrt);
  const combine = (z: DenseMatrix): DenseMatrix =>
    multiply(
      new Transposed(matrix),
      left.apply(
        matrixOf(matrix.rows, z.columns, (i, j) => (i < values.length ? z.data[i * z.columns + j] / values[i] : 0)),
      ),
    );
  const along = (y: Float64Array): Float64Array => {
    const { data } = left.applyTranspose(asColumn(applyDense(matrix, y)));
    return mapped(values, (value, i) => data[i] / value);
  };
  const floor = gramShares.trusted * squares[0];
  const { vectors } = spectrumOf({ values, left }, new Float64Array(matrix.rows), { combine, along });
  return (c) => ({
    ...spectrumOf({ values, left }, c, { combine, along }),
    vectors,
    floor: squares[squares.length - 1] > floor ? undefined : floor,
  });
}

/** The spectrum of the projection of K on a Krylov space. */
export function krylovSpectrum(krylov: Bidiagonalization, columns: number): Spectrum {
  const factors = krylov.svd();
  const k = krylov.right.length;
  const c = unitVector(k + 1, 0).map((entry) => entry * krylov.dataNorm);
  const along = (y: Float64Array): Float64Array =>
    factors.right.applyTranspose(asColumn(tabulate(k, (i) => dot(krylov.right[i], y)))).data;
  const combine = (z: DenseMatrix): DenseMatrix => {
    const coordinates = factors.right.apply(denseMatrix(z.rows, z.columns, z.data.slice()));
    if (z.columns === 1) return asColumn(krylov.combine(coordinates.data));
    return multiply(new Transposed(fromRows(krylov.right.slice(0, k), columns)), coordinates);
  };
  return spectrumOf(factors, c, { combine, along });
}

/** The least damping μ that the values reach well below, so that those not yet found hardly count. */
export function reachOf({ values }: Spectrum): number {
  return 20 * (values[values.length - Math.ceil(2 + 0.05 * values.length)] ?? Infinity) ** 2;
}

/** The y for the damping μ. */
export function dampedSolution({ values, coefficients, combine }: Spectrum, damping: number): Float64Array {
  return combine(asColumn(values.map((s, i) => (s > 0 ? coefficients[i] / (s + damping / s) : 0)))).data;
}

/** Σ count · log(1 + s²/μ). Values that count once share a logarithm, as long as their product is in range. */
function volumeOf({ values, counts }: Spectrum['density'], damping: number): number {
  let [total, product] = [0, 1];
  for (let i = 0; i < values.length; i++) {
    const ratio = (values[i] * values[i]) / damping;
    if (counts[i] === 1 && product < 1e100 && ratio < 1e100) product *= 1 + ratio;
    else [total, product] = [total + Math.log(product) + counts[i] * Math.log1p(ratio), 1];
  }
  return total + Math.log(product);
}

/** What the weight rules need to know of the solution for the damping μ. `rank` counts the unpenalised directions. */
export function pathPoint(
  { values, coefficients, outside, density }: Spectrum,
  damping: number,
  rank: number,
): PathPoint {
  let misfit = outside;
  let penalty = 0;
  let drift = 0;
  for (let i = 0; i < values.length; i++) {
    const kept = damping / (values[i] ** 2 + damping);
    const part = ((values[i] * coefficients[i] * kept) / damping) ** 2;
    misfit += (kept * coefficients[i]) ** 2;
    penalty += part;
    drift += kept * kept * part;
  }
  let freedom = rank;
  for (let i = 0; i < density.values.length; i++)
    freedom += density.counts[i] / (1 + damping / (density.values[i] * density.values[i]));
  let volume: number | undefined;
  return {
    weight: damping,
    misfit,
    penalty,
    freedom,
    drift,
    get volume() {
      volume ??= volumeOf(density, damping);
      return volume;
    },
  };
}

const paths = new WeakMap<Spectrum, { rank: number; path: PathPoint[] }>();

/** Dampings from far above the largest squared value to far below the smallest that is not round-off. */
export function spectralPath(spectrum: Spectrum, rank: number): PathPoint[] {
  const known = paths.get(spectrum);
  if (known?.rank === rank) return known.path;
  const { values } = spectrum;
  const largest = values[0] ** 2 || 1;
  const smallest = Math.max(
    spectrum.floor ?? 0,
    1e-22 * largest,
    (values.findLast((s) => s > 1e-13 * values[0]) ?? 1) ** 2 * 1e-6,
  );
  const count = Math.ceil(12 * Math.log10((1e4 * largest) / smallest));
  const path = Array.from({ length: count + 1 }, (_, k) => pathPoint(spectrum, 1e4 * largest * 10 ** (-k / 12), rank));
  paths.set(spectrum, { rank, path });
  return path;
}
