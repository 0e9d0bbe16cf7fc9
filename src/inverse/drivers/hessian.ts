/** The Gauss-Newton Hessian AᵀA + penalty, and solves with its free rows and columns. */

import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { axpy, dot, gather, indicesWhere, tabulate } from '../../core/vector.js';
import { choleskyInPlace, solveCholesky } from '../../linalg/dense/arithmetic.js';
import { conjugateGradients } from '../../linalg/dense/krylov.js';
import {
  applyDense,
  applyDenseTranspose,
  columnNorms,
  denseMatrix,
  gram,
  rowOf,
  Transposed,
  toDense,
} from '../../linalg/dense/matrix.js';
import { invertOrder } from '../../linalg/sparse/factorization.js';
import {
  applySparse,
  buildSparse,
  forEachEntry,
  moveColumns,
  type SparseMatrix,
  selection,
  sparseProduct,
} from '../../linalg/sparse/matrix.js';
import { factorSparse } from '../../linalg/sparse/multifrontal.js';
import { isSmall } from '../linearization/standard-form.js';
import type { Hessian } from './active-set.js';

const largestGram = 1300;
const probes = 12;
/** Active sets need no more to settle, and the last of them is solved twice. */
const iterativeTolerance = 1e-6;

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

/** AᵀA, as a matrix while that is small, and otherwise by its action. */
export class Gram {
  private readonly matrix?: DenseMatrix;
  readonly diagonal: Float64Array;
  /** Where the Cholesky factors are made. Each takes the place of the one before. */
  private room?: Float64Array;
  private last?: { penalty: SparseMatrix; free: readonly number[]; solve: (b: Float64Array) => Float64Array };

  constructor(
    private readonly jacobian: LinearOperator,
    dense: boolean = jacobian.columns <= largestGram && jacobian.rows * jacobian.columns <= 3e7,
  ) {
    const a = dense ? toDense(jacobian) : undefined;
    this.matrix = a && gram(new Transposed(a));
    this.diagonal = (a ? columnNorms(a) : columnLengths(jacobian)).map((length) => length * length);
  }

  apply(x: Float64Array): Float64Array {
    if (!this.matrix) return this.jacobian.applyTranspose(this.jacobian.apply(x));
    // The matrix is symmetric, and the transposed product passes over zeros.
    const few = 3 * indicesWhere(x.length, (i) => x[i] !== 0).length < x.length;
    return (few ? applyDenseTranspose : applyDense)(this.matrix, x);
  }

  /** AᵀA + penalty. */
  plus(penalty: SparseMatrix): Hessian {
    const n = this.diagonal.length;
    const diagonal = this.diagonal.slice();
    const { starts, indices, values } = penalty;
    for (let i = 0; i < n; i++)
      for (let k = starts[i]; k < starts[i + 1]; k++) if (indices[k] === i) diagonal[i] += values[k];
    const apply = (x: Float64Array): Float64Array => axpy(applySparse(penalty, x), 1, this.apply(x));
    return {
      diagonal,
      apply,
      restrict: (free) => {
        const { last } = this;
        if (last?.penalty === penalty && last.free.length === free.length && free.every((i, k) => i === last.free[k]))
          return last.solve;
        const position = invertOrder(Int32Array.from(free), n);
        const whole = free.length === n && free.every((i, k) => i === k);
        const own = whole
          ? penalty
          : moveColumns(sparseProduct(selection(n, free), penalty), free.length, (j) => position[j]);
        const solve = this.matrix
          ? this.direct(this.matrix, whole ? undefined : free, own)
          : this.iterative(free, own, (x) => gather(apply(scatter(n, free, x)), free));
        this.last = { penalty, free: [...free], solve: (b) => scatter(n, free, solve(gather(b, free))) };
        return this.last.solve;
      },
    };
  }

  /** Cholesky on the `free` rows or on all, with the least shift of the diagonal that lets it through. */
  private direct(
    matrix: DenseMatrix,
    free: readonly number[] | undefined,
    { rows: k, starts, indices, values }: SparseMatrix,
  ): (b: Float64Array) => Float64Array {
    this.room ??= new Float64Array(matrix.data.length);
    const data = this.room.subarray(0, k * k);
    const factor = denseMatrix(k, k, data);
    for (let shift = 1e-15; shift < 1e3; shift *= 100) {
      if (free) data.fill(0);
      else data.set(matrix.data);
      for (let i = 0; i < k; i++) {
        if (free) for (let j = i, row = rowOf(matrix, free[i]); j < k; j++) data[i * k + j] = row[free[j]];
        for (let e = starts[i]; e < starts[i + 1]; e++) data[i * k + indices[e]] += values[e];
        data[i * (k + 1)] = data[i * (k + 1)] * (1 + shift) || 1;
      }
      if (choleskyInPlace(factor)) return (b) => solveCholesky(factor, b);
    }
    throw new Error('The Hessian is not finite');
  }

  /** Conjugate gradients, preconditioned by the penalty and the diagonal of AᵀA. */
  private iterative(
    free: readonly number[],
    penalty: SparseMatrix,
    apply: (x: Float64Array) => Float64Array,
  ): (b: Float64Array) => Float64Array {
    const mean = free.reduce((total, i) => total + this.diagonal[i], 0) / free.length;
    const factors = factorSparse(
      buildSparse(free.length, free.length, (add) => {
        forEachEntry(penalty, add);
        // A penalised variable is left to its penalty, since the data's share of the Hessian has a low rank.
        for (const [k, i] of free.entries())
          add(k, k, (penalty.starts[k + 1] > penalty.starts[k] ? 1e-6 * mean : this.diagonal[i]) || 1);
      }),
    );
    const precondition = (r: Float64Array): Float64Array => {
      const z = r.slice();
      factors.solve(z, 1);
      return z;
    };
    return (b) => conjugateGradients(apply, precondition, b, iterativeTolerance, 2 * free.length + 50);
  }

  /** The trace of A H⁻¹ Aᵀ over the free variables: exact for a few of them, and else estimated from random probes. */
  freedom(hessian: Hessian, free: readonly number[]): number {
    const solve = hessian.restrict(free);
    const { matrix, jacobian } = this;
    if (matrix && free.length <= 300) return free.reduce((total, i) => total + solve(rowOf(matrix, i))[i], 0);
    const random = createRandom('freedom');
    const count = matrix ? probes : 2;
    let total = 0;
    for (let k = 0; k < count; k++) {
      const back = jacobian.applyTranspose(tabulate(jacobian.rows, () => (random.uniform() < 0.5 ? -1 : 1)));
      total += dot(back, solve(back)) / count;
    }
    return total;
  }
}
