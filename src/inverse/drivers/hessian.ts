/** The Gauss-Newton Hessian AᵀA + penalty, and solves with its free rows and columns. */

import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { axpy, dot, filled, gather, indices, mapped, sum, tabulate, unitVector } from '../../core/vector.js';
import { Lodged } from '../../linalg/dense/lodged.js';
import { columnNorms, denseMatrix, gram, rowOf, Transposed, toDense, transpose } from '../../linalg/dense/matrix.js';
import { invertOrder } from '../../linalg/sparse/factorization.js';
import { applySparse, type SparseMatrix } from '../../linalg/sparse/matrix.js';
import { slotOf } from '../../linalg/sparse/pattern.js';
import { Sketch } from '../linearization/sketch.js';
import { isSmall, mostDenseEntries } from '../linearization/standard-form.js';
import type { Hessian } from './active-set.js';
import { LowRankSolver } from './low-rank.js';

const largestGram = 1300;
/** Up to this many free variables, a Cholesky factor is quicker than iterations. */
const fewFree = 300;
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
    axpy(
      squares,
      1 / probes,
      jacobian.applyTranspose(random.normals(jacobian.rows)).map((entry) => entry * entry),
    );
  }
  return squares.map(Math.sqrt);
}

function scatter(length: number, free: readonly number[], values: Float64Array): Float64Array {
  const whole = new Float64Array(length);
  for (let k = 0; k < free.length; k++) whole[free[k]] = values[k];
  return whole;
}

/** Whether any entry lies off the diagonal. */
function couples({ rows, indices }: SparseMatrix): boolean {
  return indices.length > rows;
}

/** A solver for some rows and columns of the Hessian, with the exact trace of its inverse times AᵀA where that is cheap. */
interface Restriction {
  readonly solve: ReturnType<Hessian['restrict']>;
  readonly trace?: () => number;
}

/** AᵀA: as a matrix while that is small, else by Aᵀ if that has few columns, and else by the action of A. */
export class Gram {
  private readonly matrix?: Lodged;
  /** Aᵀ, if it is a matrix of many rows. */
  private readonly transposed?: Lodged;
  private readonly operator: LinearOperator;
  /** True if a Cholesky factor of all variables can be afforded. */
  private readonly small: boolean;
  private spareRow?: Float64Array;
  private probed?: Float64Array[];
  readonly diagonal: Float64Array;
  readonly sketch: Sketch;
  private readonly iterative: LowRankSolver;
  /** True once iterations have turned out slower than the Cholesky factor of the matrix. */
  private prefersDirect = false;
  private readonly rows = new Map<number, Float64Array>();
  /** Where the Cholesky factors are made. Each takes the place of the one before. */
  private room?: Lodged;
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
    if (free.length <= Math.min(most, this.mostDirect)) return this.direct(penalty, free);
    const isFree = scatter(this.diagonal.length, free, filled(free.length, 1));
    const iterate = this.iterative.restrict(penalty, isFree, apply, !this.small);
    let direct: Restriction | undefined;
    return {
      solve: (b, tolerance = tolerances.usual) => {
        const x = direct ? undefined : iterate(b, tolerance);
        if (x) return x;
        this.prefersDirect = true;
        direct ??= this.direct(penalty, free);
        return direct.solve(b);
      },
    };
  }

  /** Without the matrix, rows of AᵀA are worked out as they are needed, and kept. */
  private row(i: number): Float64Array {
    const { matrix, rows, diagonal } = this;
    if (matrix) return rowOf(matrix.matrix, i);
    const row = rows.get(i) ?? this.apply(unitVector(diagonal.length, i));
    // A map keeps its order, so the row that has gone unused longest comes first.
    rows.delete(i);
    rows.set(i, row);
    if (rows.size * row.length > mostDenseEntries) rows.delete(rows.keys().next().value as number);
    return row;
  }

  /** Row i of AᵀA + penalty. It holds until the next call. */
  rowWith({ starts, indices, values }: SparseMatrix, i: number): Float64Array {
    this.spareRow ??= new Float64Array(this.diagonal.length);
    this.spareRow.set(this.row(i));
    for (let k = starts[i]; k < starts[i + 1]; k++) this.spareRow[indices[k]] += values[k];
    return this.spareRow;
  }

  /** The most free variables whose rows and Cholesky factor can be afforded. */
  get mostDirect(): number {
    return Math.floor(Math.min(largestGram, mostDenseEntries / this.diagonal.length));
  }

  /** The free rows and columns of AᵀA. */
  private part(free: readonly number[]): DenseMatrix {
    const whole = this.matrix?.matrix;
    if (free.length === whole?.rows && free.every((i, k) => i === k)) return whole;
    const part = denseMatrix(free.length, free.length);
    for (const [k, i] of free.entries()) part.data.set(gather(this.row(i), free), k * free.length);
    return part;
  }

  /** Cholesky, with the least shift of the diagonal that lets it through. */
  private direct({ starts, indices, values }: SparseMatrix, free: readonly number[]): Restriction {
    const [n, k] = [this.diagonal.length, free.length];
    const most = Math.min(n, largestGram);
    this.room ??= new Lodged(most, most);
    const { room } = this;
    const { data } = room.reshape(k, k);
    const part = this.part(free);
    const position = invertOrder(Int32Array.from(free), n);
    for (let shift = 1e-15; shift < 1e3; shift *= 100) {
      data.set(part.data);
      for (let i = 0; i < k; i++) {
        for (let e = starts[free[i]]; e < starts[free[i] + 1]; e++)
          if (position[indices[e]] >= 0) data[i * k + position[indices[e]]] += values[e];
        data[i * (k + 1)] = data[i * (k + 1)] * (1 + shift) || 1;
      }
      if (!room.factor()) continue;
      const trace = (): number => free.reduce((total, _, i) => total + room.solve(rowOf(part, i))[i], 0);
      return {
        solve: (b) => scatter(n, free, room.solve(gather(b, free))),
        trace: k <= fewFree ? trace : undefined,
      };
    }
    throw new Error('The Hessian is not finite');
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
