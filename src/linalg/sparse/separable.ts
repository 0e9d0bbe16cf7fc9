/**
 * Recognises the matrix of a box whose coefficients are constant or layered, A = Σ_a K_a ⊗ (M_b for the other axes), with each
 * K tridiagonal and each M diagonal. Its eigenvectors are products of those along the axes, so a solve is two transforms, each
 * a dense product for every axis (Lynch, Rice and Thomas, Numer. Math. 6, 1964).
 */

import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { DenseMatrix } from '../../core/model.js';
import { extent, indicesWhere, tabulate } from '../../core/vector.js';
import { denseMatrix, matrixOf, multiply, transpose } from '../dense/matrix.js';
import type { SparseMatrix } from './matrix.js';

/** An entry may differ from its product by this share. */
const tolerance = 1e-11;
const mostAlongAxis = 400;
/** Modes lose digits as the largest eigenvalue grows to this many times the least. */
const mostSpread = 1e4;

function entryOf({ starts, indices, values }: SparseMatrix, row: number, column: number): number {
  for (let k = starts[row]; k < starts[row + 1]; k++) if (indices[k] === column) return values[k];
  return 0;
}

/** The eigenvectors V and the eigenvalues Λ of A V = M V Λ, with Vᵀ M V = I and M the product of all M_a. */
export class SeparableModes {
  readonly eigenvalues: Float64Array;
  /** True if the modes are accurate enough to be used without correction. */
  readonly exact: boolean;
  private readonly bases: { forward: DenseMatrix; back: DenseMatrix }[];

  /** `rows` are those of the matrix that take part, and `masses` the diagonal of M at them. */
  constructor(
    readonly rows: Int32Array,
    readonly masses: Float64Array,
    axes: readonly Axis[],
  ) {
    const spectra = axes.map(({ masses: own, ties, rates }) => {
      const n = own.length;
      const symmetric = matrixOf(n, n, (i, j) =>
        i === j ? rates[i] : Math.abs(i - j) === 1 ? ties[Math.min(i, j)] / Math.sqrt(own[i] * own[j]) : 0,
      );
      const found = new EigenvalueDecomposition(Matrix.from1DArray(n, n, symmetric.data), { assumeSymmetric: true });
      const { eigenvectorMatrix: vectors } = found;
      return {
        values: Float64Array.from(found.realEigenvalues) as Float64Array,
        back: matrixOf(n, n, (i, j) => vectors.get(i, j) / Math.sqrt(own[i])),
      };
    });
    this.bases = spectra.map(({ back }) => ({ back, forward: transpose(back) }));
    this.eigenvalues = spectra
      .map(({ values }) => values)
      .reduce((before, own) =>
        tabulate(before.length * own.length, (k) => before[k % before.length] + own[Math.floor(k / before.length)]),
      );
    const [least, most] = extent(this.eigenvalues);
    this.exact = most < mostSpread * least;
  }

  /** Each product acts on the slowest axis, and the transposition then makes that the fastest. */
  private transform(x: Float64Array, which: 'forward' | 'back'): Float64Array {
    return this.bases.reduceRight<Float64Array>(
      (own, { [which]: basis }) =>
        transpose(multiply(basis, denseMatrix(basis.rows, own.length / basis.rows, own))).data,
      x,
    );
  }

  /** Vᵀ x, for vector `column` of the `width` that lie side by side in x. */
  analyze(x: Float64Array, width: number = 1, column: number = 0): Float64Array {
    const { rows } = this;
    const own = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) own[i] = x[rows[i] * width + column];
    return this.transform(own, 'forward');
  }

  /** Writes V y into that vector, at the rows that take part. */
  synthesize(y: Float64Array, x: Float64Array, width: number = 1, column: number = 0): void {
    const { rows } = this;
    const own = this.transform(y, 'back');
    for (let i = 0; i < rows.length; i++) x[rows[i] * width + column] = own[i];
  }

  solve(x: Float64Array, right: Float64Array): void {
    const y = this.analyze(right);
    for (let i = 0; i < y.length; i++) y[i] /= this.eigenvalues[i];
    this.synthesize(y, x);
  }
}

/** M_a, the entries of K_a beside its diagonal, and its diagonal over M_a. */
interface Axis {
  readonly masses: Float64Array;
  readonly ties: Float64Array;
  readonly rates: Float64Array;
}

/** Reads the factors off the lines through the first node. */
function axesOf(matrix: SparseMatrix, first: number, strides: readonly number[], counts: readonly number[]): Axis[] {
  const d = counts.length;
  return counts.map((count, a) => {
    const [nodeAt, across] = [(i: number): number => first + i * strides[a], strides[(a + 1) % d]];
    const masses = tabulate(
      count,
      (i) => entryOf(matrix, nodeAt(i), nodeAt(i) + across) / entryOf(matrix, first, first + across),
    );
    const ties = tabulate(count - 1, (i) => entryOf(matrix, nodeAt(i), nodeAt(i + 1)));
    const shared = (entryOf(matrix, first, first) * (d - 1)) / d;
    return { masses, ties, rates: tabulate(count, (i) => entryOf(matrix, nodeAt(i), nodeAt(i)) / masses[i] - shared) };
  });
}

/** Undefined unless the symmetric matrix has that form. `lengths` are the nodes along each axis, of which the `lone` take no part. */
export function separableModes(
  matrix: SparseMatrix,
  lengths: readonly number[],
  lone: Uint8Array,
): SeparableModes | undefined {
  const rows = indicesWhere(matrix.rows, (i) => !lone[i]);
  const strides = lengths.map((_, a) => lengths.slice(0, a).reduce((product, length) => product * length, 1));
  const placeOf = (node: number, a: number): number =>
    (Math.floor(node / strides[a]) % lengths[a]) - (Math.floor(rows[0] / strides[a]) % lengths[a]);
  const counts = lengths.map((_, a) => placeOf(rows[rows.length - 1], a) + 1);
  if (
    counts.reduce((product, count) => product * count) !== rows.length ||
    counts.some((count) => !(count > 1 && count <= mostAlongAxis))
  )
    return undefined;
  const axes = axesOf(matrix, rows[0], strides, counts);
  const { starts, indices, values } = matrix;
  const [masses, at] = [new Float64Array(rows.length), new Int32Array(lengths.length)];
  for (let r = 0; r < rows.length; r++) {
    let [mass, rate] = [1, 0];
    for (let a = 0; a < at.length; a++) {
      at[a] = placeOf(rows[r], a);
      mass *= axes[a].masses[at[a]];
      rate += axes[a].rates[at[a]];
    }
    for (let k = starts[rows[r]]; k < starts[rows[r] + 1]; k++) {
      const gap = indices[k] - rows[r];
      const a = strides.indexOf(Math.abs(gap));
      const tie =
        a < 0 || lone[indices[k]] ? 0 : (axes[a].ties[at[a] - Number(gap < 0)] * mass) / axes[a].masses[at[a]];
      if (!(mass > 0 && Math.abs(values[k] - (gap === 0 ? mass * rate : tie)) <= tolerance * Math.abs(values[k])))
        return undefined;
    }
    masses[r] = mass;
  }
  return new SeparableModes(rows, masses, axes);
}
