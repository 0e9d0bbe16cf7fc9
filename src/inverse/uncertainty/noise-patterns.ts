/** The likelihood of a fit's residuals under noise of unequal size or with memory, allowing for what the fit absorbed. */

import type { DenseMatrix } from '../../core/model.js';
import { dot, filled, indices, norm, rescale, sum } from '../../core/vector.js';
import { choleskyInPlace } from '../../linalg/dense/arithmetic.js';
import { orthogonalize } from '../../linalg/dense/basis.js';
import { columnOf, denseMatrix } from '../../linalg/dense/matrix.js';
import type { Jacobian } from '../problem/jacobian.js';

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
  residuals(): { errors: Float64Array; leverageOf: (row: number) => number };
}

interface Tally {
  readonly logSize: number;
  readonly absent: number;
  readonly pairs: number;
  /** True if every size is 1. */
  readonly plain: boolean;
}

const largestProduct = 1e30;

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
  private readonly tallies = new WeakMap<Float64Array, Tally>();

  /** `absorbed` is the number of effective parameters, which serves where there is no `jacobian`. */
  constructor(
    readonly values: Float64Array,
    readonly series: readonly ArrayLike<number>[],
    jacobian: Jacobian | undefined,
    private readonly absorbed: number,
  ) {
    const m = values.length;
    this.previous = new Int32Array(m).fill(-1);
    for (const rows of series) for (let k = 1; k < rows.length; k++) this.previous[rows[k]] = rows[k - 1];
    this.basis = jacobian && m * jacobian.columns ** 2 <= mostProducts ? basisOf(jacobian.toDense(), m) : [];
    this.freedom = m - (this.basis.length || absorbed);
  }

  /** True if a refit knows what the fit absorbs from each datum. */
  get exact(): boolean {
    return this.basis.length > 0;
  }

  get plain(): Pattern {
    return { sizes: filled(this.values.length, 1), correlation: 0 };
  }

  /** The sum of the squares of a vector in units of a pattern. Its entries in those units go into `white`, if that is given. */
  private whiten(vector: Float64Array, { sizes, correlation }: Pattern, white?: Float64Array): number {
    const { previous } = this;
    const factor = 1 / Math.sqrt(1 - correlation ** 2);
    let squares = 0;
    for (let i = 0; i < vector.length; i++) {
      if (sizes[i] === Infinity) continue;
      const before = correlation === 0 ? -1 : previous[i];
      let entry = vector[i] / sizes[i];
      if (before >= 0 && sizes[before] < Infinity)
        entry = factor * (entry - (correlation * vector[before]) / sizes[before]);
      if (white) white[i] = entry;
      squares += entry * entry;
    }
    return squares;
  }

  private whitened(pattern: Pattern): Float64Array[] {
    return [...this.basis, this.values].map((column) => {
      const white = new Float64Array(column.length);
      this.whiten(column, pattern, white);
      return white;
    });
  }

  private gramOf(pattern: Pattern): DenseMatrix {
    const p = this.basis.length;
    if (p === 0) return denseMatrix(1, 1, Float64Array.of(this.whiten(this.values, pattern)));
    const columns = this.whitened(pattern);
    const gram = denseMatrix(p + 1, p + 1);
    for (let j = 0; j <= p; j++) for (let k = j; k <= p; k++) gram.data[j * (p + 1) + k] = dot(columns[j], columns[k]);
    return gram;
  }

  /** The sum of the logarithms of the finite sizes, the number of the others, and that of the neighbours with finite ones. */
  private tally(sizes: Float64Array): Tally {
    const { previous } = this;
    let logSize = 0;
    let product = 1;
    let absent = 0;
    let pairs = 0;
    let plain = true;
    for (let i = 0; i < sizes.length; i++) {
      if (previous[i] >= 0 && sizes[i] + sizes[previous[i]] < Infinity) pairs++;
      if (sizes[i] === 1) continue;
      plain = false;
      if (sizes[i] === Infinity) absent++;
      else product *= sizes[i];
      // One logarithm serves as many sizes as can be multiplied far from overflow.
      if (product > 1 / largestProduct && product < largestProduct) continue;
      logSize += Math.log(product);
      product = 1;
    }
    return { logSize: logSize + Math.log(product), absent, pairs, plain };
  }

  /** A datum of infinite size is left out. The sizes must not change afterwards. */
  refit(pattern: Pattern): Refit {
    const { sizes, correlation } = pattern;
    const p = this.basis.length;
    const gram = this.gramOf(pattern);
    const sound = choleskyInPlace(gram);
    const pivots = indices(p + 1).map((j) => gram.data[j * (p + 2)]);
    const tally = this.tallies.get(sizes) ?? this.tally(sizes);
    this.tallies.set(sizes, tally);
    const { logSize, absent, pairs, plain } = tally;
    const freedom = this.freedom - absent;
    const spread = logSize + (pairs / 2) * Math.log1p(-(correlation ** 2)) + sum(pivots.slice(0, p).map(Math.log));
    const counted = this.exact ? freedom : freedom + this.absorbed;
    return {
      logLikelihood: sound ? -spread - counted * Math.log(pivots[p]) : -Infinity,
      variance: sound ? pivots[p] ** 2 / freedom : 0,
      residuals: () => {
        const own = p === 0 && correlation === 0 && plain ? [this.values] : this.whitened(pattern);
        const even = this.absorbed / sizes.length;
        if (p === 0) return { errors: own[0], leverageOf: () => even };
        const leverages = new Float64Array(sizes.length);
        for (let j = 0; sound && j < p; j++) {
          rescale(own[j], 1 / pivots[j]);
          for (let i = 0; i < leverages.length; i++) leverages[i] += own[j][i] ** 2;
          for (let k = j + 1; k <= p; k++)
            for (let i = 0, share = gram.data[j * (p + 1) + k]; i < leverages.length; i++)
              own[k][i] -= share * own[j][i];
        }
        return { errors: own[p], leverageOf: (row) => leverages[row] };
      },
    };
  }

  /** The variance of Σ weights × noise at level 1, as each datum's share of it. */
  sharesOf(weights: Float64Array, { sizes, correlation }: Pattern): Float64Array {
    const own = (i: number): number => (sizes[i] < Infinity ? sizes[i] * weights[i] : 0);
    const shares = new Float64Array(sizes.length);
    for (let i = 0; i < shares.length; i++) shares[i] = own(i) ** 2;
    for (const rows of correlation === 0 ? [] : this.series) {
      for (let k = 1, carried = 0; k < rows.length; k++) {
        carried = correlation * (carried + own(rows[k - 1]));
        shares[rows[k]] += 2 * carried * own(rows[k]);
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
