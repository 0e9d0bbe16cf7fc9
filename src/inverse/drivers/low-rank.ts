/**
 * Conjugate gradients for AᵀA + P with a sparse P. The data of an ill-posed problem outweigh the penalty in few directions, so
 * VᵀV + P, with the first rows V of a sketch, is close to that matrix. With P⁻¹ = G Gᵀ and W = Gᵀ Vᵀ, its inverse is
 *
 *     G (I − W (I + WᵀW)⁻¹ Wᵀ) Gᵀ.
 */

import { checkInterrupt } from '../../core/interrupt.js';
import { axpy, dot, sum, times } from '../../core/vector.js';
import { conjugateGradientSteps } from '../../linalg/dense/krylov.js';
import { Lodged } from '../../linalg/dense/lodged.js';
import { gram, Transposed } from '../../linalg/dense/matrix.js';
import type { SparseMatrix } from '../../linalg/sparse/matrix.js';
import { type SparseFactors, sparseFactorizer } from '../../linalg/sparse/multifrontal.js';
import { slotOf } from '../../linalg/sparse/pattern.js';
import type { Sketch } from '../linearization/sketch.js';

type Operator = (x: Float64Array) => Float64Array;

/** The numbers of rows that are tried, in turn. */
const ranks = [16, 24, 36, 52, 76, 108, 152, 212, 300, 420];
/** More rows are taken once a solve needs more steps than this for each digit, and fewer if it needs less than a third of them. */
const stepsPerDigit = 5;
/** P is made definite by these shares of the data's diagonal and of its own. */
const shifts = { data: 1e-6, own: 1e-10 };

/** Lays vectors side by side, each times `factors`. A short stretch of rows at a time stays in the cache. */
function setColumns(to: Float64Array, vectors: readonly Float64Array[], factors: Float64Array): void {
  const width = vectors.length;
  for (let from = 0; from < factors.length; from += 256) {
    const end = Math.min(factors.length, from + 256);
    for (let k = 0; k < width; k++) {
      const vector = vectors[k];
      for (let i = from; i < end; i++) to[i * width + k] = factors[i] * vector[i];
    }
  }
}

export class LowRankSolver {
  private level = 0;
  /** By level. */
  private readonly remainders: Float64Array[] = [];
  private readonly topLevel: number;
  private factored?: { starts: Int32Array; factors: SparseFactors };
  private room?: { w: Lodged; small: Lodged };

  /** `diagonal` is that of AᵀA. */
  constructor(
    private readonly sketch: Sketch,
    private readonly diagonal: Float64Array,
    mostRank: number,
  ) {
    this.topLevel = Math.max(
      0,
      ranks.findLastIndex((rank) => rank <= mostRank),
    );
  }

  /** P with the diagonal of what the rows leave out. A variable that is not free has the equation x = 0. */
  private factor(penalty: SparseMatrix, isFree: Float64Array, remainder: Float64Array): SparseFactors {
    const { rows, starts, indices, values } = penalty;
    const { diagonal } = this;
    const mean = dot(diagonal, isFree) / sum(isFree);
    const shifted = new Float64Array(values.length);
    for (let i = 0; i < rows; i++) {
      for (let k = starts[i]; k < starts[i + 1] && indices[k] <= i; k++) {
        const j = indices[k];
        const shift = shifts.data * (values[k] > 0 ? Math.min(mean, diagonal[i] || mean) : diagonal[i]);
        if (j === i) shifted[k] = isFree[i] * (values[k] * (1 + shifts.own) + shift + remainder[i]) || 1;
        else shifted[k] = shifted[slotOf(penalty, j, i)] = isFree[i] * isFree[j] * values[k];
      }
    }
    if (this.factored?.starts !== starts) this.factored = { starts, factors: sparseFactorizer(penalty)() };
    this.factored.factors.factor(shifted);
    return this.factored.factors;
  }

  /** It holds until the next is made. */
  private preconditioner(penalty: SparseMatrix, isFree: Float64Array): Operator {
    const { sketch, level } = this;
    const n = isFree.length;
    const rows = sketch.rows(ranks[level]);
    this.remainders[level] ??= sketch.remainder(rows.length);
    const factors = this.factor(penalty, isFree, this.remainders[level]);
    const most = ranks[this.topLevel];
    this.room ??= { w: new Lodged(n, most), small: new Lodged(most, most) };
    const { w, small } = this.room;
    const rank = rows.length;
    setColumns(w.reshape(n, rank).data, rows, isFree);
    factors.applyInverseRootTranspose(w.matrix.data, rank);
    const { data } = small.reshape(rank, rank);
    data.set(gram(new Transposed(w.matrix)).data);
    for (let k = 0; k < rank; k++) data[k * (rank + 1)] = 1 + data[k * (rank + 1)] * (1 + 1e-14);
    if (!small.factor()) throw new Error('The Hessian is not finite');
    return (residual) => {
      const y = residual.slice();
      factors.applyInverseRootTranspose(y, 1);
      axpy(y, -1, w.apply(small.solve(w.applyTranspose(y))));
      factors.applyInverseRoot(y, 1);
      return y;
    };
  }

  /**
   * A solver for the variables at which `isFree` is 1, which holds until the next is made. The rows of the penalty must be sorted
   * and hold their diagonal. Unless the solver is `patient`, it gives undefined where the most rows do not make it quick.
   */
  restrict(
    penalty: SparseMatrix,
    isFree: Float64Array,
    apply: Operator,
    patient: boolean,
  ): (b: Float64Array, tolerance: number) => Float64Array | undefined {
    const restricted: Operator = (x) => times(apply(x), isFree);
    let [precondition, level] = [this.preconditioner(penalty, isFree), this.level];
    return (whole, tolerance) => {
      const b = times(whole, isFree);
      const quick = -stepsPerDigit * Math.log10(tolerance);
      for (let from: Float64Array | undefined; ; ) {
        const last = level === this.topLevel || this.sketch.rows(ranks[level]).length < ranks[level];
        const mostSteps = last && patient ? 2 * sum(isFree) + 50 : quick;
        let [goal, steps, solved] = [from && tolerance ** 2 * dot(b, precondition(b)), 0, true];
        for (const { x, size } of conjugateGradientSteps(restricted, b, { precondition, from })) {
          checkInterrupt();
          goal ??= tolerance ** 2 * size;
          [from, solved] = [x, size <= goal];
          if (solved || ++steps > mostSteps) break;
        }
        if (solved && steps < quick / 3) this.level = Math.max(0, level - 1);
        if (solved || last) return solved || patient ? from : undefined;
        this.level = ++level;
        precondition = this.preconditioner(penalty, isFree);
      }
    };
  }
}
