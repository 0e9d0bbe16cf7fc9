/** The Gauss-Newton Hessian AᵀA + penalty, and solves with its free rows and columns. */

import type { LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { axpy, dot, filled, indices, mapped, sum, tabulate, times } from '../../core/vector.js';
import { Lodged } from '../../linalg/dense/lodged.js';
import { columnNorms, gram, Transposed, toDense, transpose } from '../../linalg/dense/matrix.js';
import { applySparse, type SparseMatrix } from '../../linalg/sparse/matrix.js';
import { slotOf } from '../../linalg/sparse/pattern.js';
import { Sketch } from '../linearization/sketch.js';
import { isSmall, mostDenseEntries } from '../linearization/standard-form.js';
import type { Hessian } from './active-set.js';
import { DirectSolver, fewFree, largestGram, type Restriction, scattered } from './direct.js';
import { LowRankSolver } from './low-rank.js';

/** Beyond this share of the variables, a low rank saves nothing against the Cholesky factor. */
const mostRankShare = 0.3;
const mostRankValues = 2e7;
const probes = 12;
/** Active sets need no more than the first to settle, and the last of them is solved twice. A trace needs only the second. */
const tolerances = { usual: 1e-6, trace: 3e-2 };

/** The lengths of the columns: exact for a small operator, and else estimated from a few adjoint solves. */
export function columnLengths(jacobian: LinearOperator): Float64Array {
  if (isSmall(jacobian)) return columnNorms(toDense(jacobian));
  const random = createRandom('column lengths');
  const squares = new Float64Array(jacobian.columns);
  for (let k = 0; k < probes; k++) {
    const back = jacobian.applyTranspose(tabulate(jacobian.rows, () => 2 * random.uniform() - 1));
    // Such a probe's entries have the variance 1/3.
    axpy(squares, 3 / probes, times(back, back));
  }
  return mapped(squares, Math.sqrt);
}

/** Whether any entry lies off the diagonal. */
function couples({ rows, indices }: SparseMatrix): boolean {
  return indices.length > rows;
}

/** AᵀA: as a matrix while that is small, else by Aᵀ if that has few columns, and else by the action of A. */
export class Gram {
  private readonly matrix?: Lodged;
  /** Aᵀ, if it is a matrix of many rows. */
  private readonly transposed?: Lodged;
  private readonly operator: LinearOperator;
  /** True if a Cholesky factor of all variables can be afforded. */
  private readonly small: boolean;
  private probed?: Float64Array[];
  readonly diagonal: Float64Array;
  readonly sketch: Sketch;
  readonly direct: DirectSolver;
  private readonly iterative: LowRankSolver;
  /** True once iterations have turned out slower than the Cholesky factor of the matrix. */
  private prefersDirect = false;
  private last?: Restriction & { penalty: SparseMatrix; free: readonly number[] };

  /** `sketchOf` is given A in its quickest form. */
  constructor(
    jacobian: LinearOperator,
    readonly dense: boolean = (jacobian.columns <= largestGram &&
      jacobian.rows * jacobian.columns <= mostDenseEntries) ||
      isSmall(jacobian),
    sketchOf = (operator: LinearOperator): Sketch => new Sketch(operator, [], []),
  ) {
    const { rows, columns } = jacobian;
    const a = dense ? toDense(jacobian) : undefined;
    if (a && columns <= Math.min(largestGram, Math.max(fewFree, 2 * rows)))
      this.matrix = Lodged.of(gram(new Transposed(a)));
    const transposed =
      a && columns > fewFree ? Lodged.of(a instanceof Transposed ? a.source : transpose(a)) : undefined;
    this.transposed = transposed;
    this.operator = transposed
      ? { rows, columns, apply: (x) => transposed.applyTranspose(x), applyTranspose: (y) => transposed.apply(y) }
      : jacobian;
    this.diagonal = (a ? columnNorms(a) : columnLengths(jacobian)).map((length) => length * length);
    this.sketch = sketchOf(this.operator);
    this.small = dense && columns <= largestGram;
    const mostRank = this.small ? mostRankShare * columns : mostRankValues / columns;
    this.direct = new DirectSolver(columns, (x) => this.apply(x), this.matrix);
    this.iterative = new LowRankSolver(this.sketch, this.diagonal, mostRank);
  }

  apply(x: Float64Array): Float64Array {
    return this.matrix?.applyTranspose(x) ?? this.operator.applyTranspose(this.operator.apply(x));
  }

  /** AᵀA + penalty. The rows of the penalty must be sorted, and hold their diagonal. */
  plus(penalty: SparseMatrix): Hessian {
    const diagonal = mapped(this.diagonal, (entry, i) => entry + penalty.values[slotOf(penalty, i, i)]);
    const apply = (x: Float64Array): Float64Array => axpy(applySparse(penalty, x), 1, this.apply(x));
    return {
      diagonal,
      apply,
      restrict: (free) => {
        const { last } = this;
        if (last?.penalty === penalty && last.free.length === free.length && free.every((i, k) => i === last.free[k]))
          return last.solve;
        this.last = { penalty, free: [...free], ...this.restrict(penalty, [...free], apply) };
        return this.last.solve;
      },
    };
  }

  private restrict(penalty: SparseMatrix, free: readonly number[], apply: Hessian['apply']): Restriction {
    // A penalty on the values alone is far weaker than the data in all the directions that they see.
    const most = this.prefersDirect || !couples(penalty) ? Infinity : fewFree;
    if (free.length <= Math.min(most, this.direct.mostFree)) return this.direct.restrict(penalty, free);
    const isFree = scattered(this.diagonal.length, free, filled(free.length, 1));
    const iterate = this.iterative.restrict(penalty, isFree, apply, !this.small);
    let direct: Restriction | undefined;
    return {
      solve: (b, tolerance = tolerances.usual) => {
        const x = direct ? undefined : iterate(b, tolerance);
        if (x) return x;
        this.prefersDirect = true;
        direct ??= this.direct.restrict(penalty, free);
        return direct.solve(b);
      },
    };
  }

  /** The trace of A H⁻¹ Aᵀ over the free variables: exact for a few of them, and else estimated from random probes. */
  freedom(hessian: Hessian, free: readonly number[]): number {
    const solve = hessian.restrict(free);
    if (this.last?.trace) return this.last.trace();
    const { operator } = this;
    const random = createRandom('freedom');
    const count = this.transposed ? probes : 2;
    this.probed ??= indices(count).map(() =>
      operator.applyTranspose(tabulate(operator.rows, () => (random.uniform() < 0.5 ? -1 : 1))),
    );
    return sum(this.probed.map((back) => dot(back, solve(back, tolerances.trace)))) / count;
  }
}
