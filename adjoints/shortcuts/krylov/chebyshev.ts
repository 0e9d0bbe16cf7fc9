/**
 * Readings of Σ_j c_j x_j, where x_j = T_j(2B − 1) x₀, B = s S⁻¹M and S = sM + K. If the eigenvalues of M⁻¹K are known
 * to lie above a floor, that much of K counts as a part of s M. One term leads to the next by
 *
 *     S w = M x_j,    x_{j+1} = f (2 s w − x_j) − x_{j−1},    with f = 1 at first and 2 after.
 *
 * The coefficients do not depend on the parameters, so the tangent is the same recurrence with a source in each solve:
 *
 *     S δw = M δx_j − δM (s w − x_j) − δK w.
 *
 * Clenshaw's recurrence with Bᵀ is its exact transpose, and meets the multiplier of each solve on its way. Vectors hold
 * `width` directions side by side.
 */

import {
  axpy,
  clear,
  filled,
  findInterval,
  maxAbs,
  tabulateIntegers,
  times,
  unitVector,
} from '../../../src/core/vector.js';
import type { Probes } from '../../../src/forward/probes.js';
import {
  addProduct,
  addTransposeProduct,
  applySparse,
  moveColumns,
  type SparseMatrix,
  selection,
  sparseProduct,
  withValues,
} from '../../../src/linalg/sparse/matrix.js';
import { modalSums, transposedModalSum } from './modal-sums.js';
import type { ShiftedPencil } from './pencil.js';

/** For each distinct time of the probes, the coefficients c_j. */
export type Series = readonly Float64Array[];

export function termsIn(series: Series): number {
  return Math.max(...series.map(({ length }) => length));
}

/** Each entry `width` times over. */
function widened(values: Float64Array, width: number): Float64Array {
  if (width === 1) return values;
  const wide = new Float64Array(values.length * width);
  for (let i = 0; i < values.length; i++) wide.fill(values[i], i * width, (i + 1) * width);
  return wide;
}

export class ChebyshevSums {
  /** One row for each probe. */
  readonly sensors: SparseMatrix;
  private readonly instantOf: Int32Array;
  private restricted?: { nodes: Int32Array; sensors?: SparseMatrix };

  /** `instants` are the distinct times of the probes. */
  constructor({ times: probed, rows, functionals }: Probes, instants: Float64Array) {
    this.sensors = sparseProduct(selection(functionals.rows, rows), functionals);
    const knots = Float64Array.of(...instants, Infinity);
    this.instantOf = tabulateIntegers(probed.length, (k) => findInterval(knots, probed[k]));
  }

  /** What the sensors read of some nodes. Undefined if that is nothing. */
  sensorsAt(nodes: Int32Array): SparseMatrix | undefined {
    if (this.restricted?.nodes !== nodes) {
      const { columns } = this.sensors;
      const places = new Int32Array(columns).fill(-1);
      for (const node of nodes) places[node] = node;
      const sensors = moveColumns(this.sensors, columns, (node) => places[node]);
      this.restricted = { nodes, sensors: sensors.values.length > 0 ? sensors : undefined };
    }
    return this.restricted.sensors;
  }

  /** Clears the values of all probes but those of one instant. */
  private ofInstant(values: Float64Array, instant: number, width: number): Float64Array {
    for (let k = 0; k < this.instantOf.length; k++)
      if (this.instantOf[k] !== instant) values.fill(0, k * width, (k + 1) * width);
    return values;
  }

  /** to += c_j ∘ from, each probe by the coefficient of its own time. */
  private addShares(to: Float64Array, series: Series, j: number, from: Float64Array, width: number): void {
    const shares = series.map((coefficients) => (j < coefficients.length ? coefficients[j] : 0));
    for (let k = 0, e = 0; k < this.instantOf.length; k++)
      for (let c = 0, share = shares[this.instantOf[k]]; c < width; c++, e++) to[e] += share * from[e];
  }

  /**
   * Adds the readings from the first term `start`, which is overwritten, and returns a way to the last term.
   * `before` may add to the right side of solve j, and `after` sees its solution w and the term that it came from.
   */
  addReadings(
    { shift, free, mass, factors, spectrum, chebyshevSum }: ShiftedPencil,
    series: Series,
    start: Float64Array,
    readings: Float64Array,
    before?: (j: number, right: Float64Array) => void,
    after?: (w: Float64Array, x: Float64Array) => void,
  ): () => Float64Array {
    const width = start.length / free.length;
    if (chebyshevSum && !before && !after && width === 1 && series.length === 1) {
      addProduct(readings, 1, this.sensors, chebyshevSum(series[0], start), 1);
      return () => chebyshevSum(unitVector(termsIn(series), termsIn(series) - 1), start);
    }
    if (spectrum && !before && !after && series.length <= 2 * termsIn(series)) {
      const modalSum = modalSums(spectrum, start, width);
      const all = new Float64Array(readings.length);
      for (const [k, coefficients] of series.entries()) {
        addProduct(clear(all), 1, this.sensors, modalSum(coefficients), width);
        axpy(readings, 1, this.ofInstant(all, k, width));
      }
      return () => modalSum(unitVector(termsIn(series), termsIn(series) - 1));
    }
    const weigh = massProduct(mass, width, addProduct);
    const w = new Float64Array(start.length);
    // Probes that share their time need the sum alone.
    const sum = series.length === 1 ? w.slice() : undefined;
    const moments = new Float64Array(sum ? 0 : readings.length);
    let [x, other] = [start, w.slice() as Float64Array];
    for (let j = 0, terms = termsIn(series); j < terms; j++) {
      if (j > 0) {
        weigh(w, x);
        before?.(j - 1, w);
        factors.solve(w, width);
        after?.(w, x);
        recur(other, j === 1 ? 1 : 2, 2 * shift, w, x);
        [x, other] = [other, x];
      }
      if (sum) {
        axpy(sum, series[0][j], x);
        continue;
      }
      addProduct(clear(moments), 1, this.sensors, x, width);
      this.addShares(readings, series, j, moments, width);
    }
    if (sum) addProduct(readings, 1, this.sensors, sum, width);
    return () => x;
  }

  /** The gradient in the first term. `meet` sees the multiplier of solve j, which is yet to be multiplied by `factor`. */
  transpose(
    { shift, free, mass, factors, spectrum, chebyshevSum }: ShiftedPencil,
    series: Series,
    bars: Float64Array,
    meet?: (j: number, multiplier: Float64Array, factor: number) => void,
  ): Float64Array {
    const width = bars.length / this.sensors.rows;
    const weigh = massProduct(mass, width, addTransposeProduct);
    const w = new Float64Array(free.length * width);
    if (chebyshevSum && !meet && width === 1 && series.length === 1 && mass instanceof Float64Array) {
      // Bᵀ = M B M⁻¹ among the free nodes.
      addTransposeProduct(w, 1, this.sensors, bars, 1);
      for (let i = 0; i < w.length; i++) w[i] = free[i] === 1 ? w[i] / mass[i] : 0;
      return times(mass, chebyshevSum(series[0], w), w);
    }
    if (spectrum && !meet && series.length <= 2 * termsIn(series)) {
      const spreadOf = (k: number): Float64Array => {
        addTransposeProduct(clear(w), 1, this.sensors, this.ofInstant(bars.slice(), k, width), width);
        return w;
      };
      return transposedModalSum(spectrum, series, spreadOf, w.slice(), width);
    }
    const spread = series.length === 1 ? w.slice() : undefined;
    const shared = new Float64Array(spread ? 0 : bars.length);
    if (spread) addTransposeProduct(spread, 1, this.sensors, bars, width);
    const weighed = w.slice();
    let [x, other] = [w.slice(), w.slice()];
    for (let terms = termsIn(series), j = terms - 1; j >= 0; j--) {
      if (j < terms - 1) {
        const factor = j === 0 ? 1 : 2;
        w.set(x);
        factors.solveTranspose(w, width);
        meet?.(j, w, 2 * shift * factor);
        weigh(weighed, w);
        recur(other, factor, 2 * shift, weighed, x);
        [x, other] = [other, x];
      }
      if (spread) {
        axpy(x, series[0][j], spread);
        continue;
      }
      this.addShares(clear(shared), series, j, bars, width);
      addTransposeProduct(x, 1, this.sensors, shared, width);
    }
    return x;
  }

  /** A bound on what the terms beyond a series would add to any reading, judged by its last term `x`. */
  remainder({ symmetric }: ShiftedPencil, series: Series, x: Float64Array, tolerance: number): number {
    // A flow may yet carry to the sensors what the last term holds elsewhere.
    const seen = symmetric
      ? maxAbs(applySparse(this.sensors, x))
      : maxAbs(x) *
        maxAbs(applySparse(withValues(this.sensors, this.sensors.values.map(Math.abs)), filled(x.length, 1)));
    return 2 * tolerance * Math.max(...series.map(maxAbs)) * seen;
  }
}

/** out ← M x or Mᵀ x, by that `product`. */
function massProduct(
  mass: ShiftedPencil['mass'],
  width: number,
  product: typeof addProduct,
): (out: Float64Array, x: Float64Array) => void {
  const own = mass instanceof Float64Array ? widened(mass, width) : mass;
  return (out, x) => (own instanceof Float64Array ? times(own, x, out) : product(clear(out), 1, own, x, width));
}

function recur(before: Float64Array, factor: number, twice: number, w: Float64Array, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) before[i] = factor * (twice * w[i] - x[i]) - before[i];
}
