/** The likelihood of a fit's residuals under noise of unequal size or with memory, allowing for what the fit absorbed. */

import type { DenseMatrix } from '../../core/model.js';
import { dot, filled, indices, norm, rescale, sum } from '../../core/vector.js';
import { choleskyInPlace } from '../../linalg/dense/arithmetic.js';
import { orthogonalize } from '../../linalg/dense/basis.js';
import { columnOf, denseMatrix } from '../../linalg/dense/matrix.js';

/** Noise whose size at each datum is a common level times its `size`, and whose neighbours correlate. */
export interface Pattern {
  readonly sizes: Float64Array;
  readonly correlation: number;
}

/** The linearised problem, fitted again with the weights of a pattern. */
export interface Refit {
  /** The restricted likelihood (Patterson and Thompson's) at the best level, up to a constant. */
  readonly logLikelihood: number;
  /** The square of that level. */
  readonly variance: number;
  /** In units of the pattern, and each with the share of it that the fit follows. */
  residuals(): { errors: Float64Array; leverages: Float64Array };
}

/** Beyond this many products for one refit, the data are so many that what the fit absorbs can be spread evenly. */
const mostProducts = 3e6;

/** An orthonormal basis of the first `rows` rows of a matrix's columns. */
function basisOf(matrix: DenseMatrix, rows: number): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const j of indices(matrix.columns)) {
    const column = columnOf(matrix, j).subarray(0, rows);
    const length = norm(column);
    orthogonalize(column, basis);
    if (norm(column) > 1e-9 * length) basis.push(rescale(column, 1 / norm(column)));
  }
  return basis;
}

export class Residuals {
  /** For each datum the one before it in its series, or −1. */
  readonly previous: Int32Array;
  readonly freedom: number;
  private readonly basis: Float64Array[];

  /** `absorbed` is the number of effective parameters, which serves where there is no `jacobian`. */
  constructor(
    readonly values: Float64Array,
    readonly series: readonly ArrayLike<number>[],
    jacobian: DenseMatrix | undefined,
    private readonly absorbed: number,
  ) {
    const m = values.length;
    this.previous = new Int32Array(m).fill(-1);
    for (const rows of series) for (let k = 1; k < rows.length; k++) this.previous[rows[k]] = rows[k - 1];
    this.basis = jacobian && m * jacobian.columns ** 2 <= mostProducts ? basisOf(jacobian, m) : [];
    this.freedom = m - (this.basis.length || absorbed);
  }

  /** True if a refit knows what the fit absorbs from each datum. */
  get exact(): boolean {
    return this.basis.length > 0;
  }

  get plain(): Pattern {
    return { sizes: filled(this.values.length, 1), correlation: 0 };
  }

  private whitened(vector: Float64Array, { sizes, correlation }: Pattern): Float64Array {
    const white = new Float64Array(vector.length);
    const factor = 1 / Math.sqrt(1 - correlation ** 2);
    for (let i = 0; i < white.length; i++) {
      const before = correlation === 0 ? -1 : this.previous[i];
      if (sizes[i] === Infinity) continue;
      white[i] = vector[i] / sizes[i];
      if (before >= 0 && sizes[before] < Infinity)
        white[i] = factor * (white[i] - (correlation * vector[before]) / sizes[before]);
    }
    return white;
  }

  /** A datum of infinite size is left out. */
  refit(pattern: Pattern): Refit {
    const { sizes, correlation } = pattern;
    const p = this.basis.length;
    const columns = [...this.basis, this.values].map((column) => this.whitened(column, pattern));
    const gram = denseMatrix(p + 1, p + 1);
    for (let j = 0; j <= p; j++) for (let k = j; k <= p; k++) gram.data[j * (p + 1) + k] = dot(columns[j], columns[k]);
    const sound = choleskyInPlace(gram);
    const pivots = indices(p + 1).map((j) => gram.data[j * (p + 2)]);
    let [logSize, pairs, freedom] = [0, 0, this.freedom];
    for (let i = 0; i < sizes.length; i++) {
      if (sizes[i] === Infinity) freedom--;
      else if (sizes[i] !== 1) logSize += Math.log(sizes[i]);
      if (this.previous[i] >= 0 && sizes[i] + sizes[this.previous[i]] < Infinity) pairs++;
    }
    const spread = logSize + (pairs / 2) * Math.log1p(-(correlation ** 2)) + sum(pivots.slice(0, p).map(Math.log));
    const counted = this.exact ? freedom : freedom + this.absorbed;
    return {
      logLikelihood: sound ? -spread - counted * Math.log(pivots[p]) : -Infinity,
      variance: sound ? pivots[p] ** 2 / freedom : 0,
      residuals: () => {
        const leverages = filled(sizes.length, this.exact ? 0 : this.absorbed / sizes.length);
        const own = columns.map((column) => column.slice());
        for (let j = 0; sound && j < p; j++) {
          rescale(own[j], 1 / pivots[j]);
          for (let i = 0; i < leverages.length; i++) leverages[i] += own[j][i] ** 2;
          for (let k = j + 1; k <= p; k++)
            for (let i = 0, share = gram.data[j * (p + 1) + k]; i < leverages.length; i++)
              own[k][i] -= share * own[j][i];
        }
        return { errors: own[p], leverages };
      },
    };
  }

  /** The variance of Σ weights × noise at level 1, as each datum's share of it. */
  sharesOf(weights: Float64Array, { sizes, correlation }: Pattern): Float64Array {
    const own = sizes.map((size, i) => (size < Infinity ? size * weights[i] : 0));
    const shares = own.map((value) => value * value);
    for (const rows of correlation === 0 ? [] : this.series) {
      for (let k = 1, carried = 0; k < rows.length; k++) {
        carried = correlation * (carried + own[rows[k - 1]]);
        shares[rows[k]] += 2 * carried * own[rows[k]];
      }
    }
    return shares;
  }

  /** Noise of a pattern, from independent values of unit variance. */
  colored(white: Float64Array, { sizes, correlation }: Pattern): Float64Array {
    const noise = white.slice();
    for (const rows of this.series)
      for (let k = 1; k < rows.length; k++)
        noise[rows[k]] = correlation * noise[rows[k - 1]] + Math.sqrt(1 - correlation ** 2) * white[rows[k]];
    return noise.map((value, i) => (sizes[i] < Infinity ? value * sizes[i] : 0));
  }
}
