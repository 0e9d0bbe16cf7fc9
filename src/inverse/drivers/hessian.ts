/** The Gauss-Newton Hessian AᵀA + penalty, and solves with its free rows and columns. */

import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { axpy, dot, gather, tabulate } from '../../core/vector.js';
import { choleskyInPlace, solveCholesky } from '../../linalg/dense/arithmetic.js';
import { conjugateGradients } from '../../linalg/dense/krylov.js';
import {
  applyDense,
  columnNorms,
  denseMatrix,
  multiply,
  rowOf,
  toDense,
  transpose,
} from '../../linalg/dense/matrix.js';
import { invertOrder } from '../../linalg/sparse/factorization.js';
import { applySparse, buildSparse, forEachEntry, type SparseMatrix } from '../../linalg/sparse/matrix.js';
import { factorSparse } from '../../linalg/sparse/multifrontal.js';
import { isSmall } from '../linearization/standard-form.js';
import type { Hessian } from './active-set.js';

const largestGram = 1300;
const probes = 12;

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

  constructor(
    private readonly jacobian: LinearOperator,
    dense: boolean = jacobian.columns <= largestGram && jacobian.rows * jacobian.columns <= 3e7,
  ) {
    const a = dense ? toDense(jacobian) : undefined;
    this.matrix = a && multiply(transpose(a), a);
    this.diagonal = (a ? columnNorms(a) : columnLengths(jacobian)).map((length) => length * length);
  }

  apply(x: Float64Array): Float64Array {
    return this.matrix ? applyDense(this.matrix, x) : this.jacobian.applyTranspose(this.jacobian.apply(x));
  }

  /** AᵀA + penalty. */
  plus(penalty: SparseMatrix): Hessian {
    const n = this.diagonal.length;
    const diagonal = this.diagonal.slice();
    forEachEntry(penalty, (i, j, value) => {
      if (i === j) diagonal[i] += value;
    });
    const apply = (x: Float64Array): Float64Array => axpy(applySparse(penalty, x), 1, this.apply(x));
    return {
      diagonal,
      apply,
      restrict: (free) => {
        const position = invertOrder(Int32Array.from(free), n);
        const own = buildSparse(free.length, free.length, (add) =>
          forEachEntry(penalty, (i, j, value) =>
            add(position[i], position[j], position[i] < 0 || position[j] < 0 ? 0 : value),
          ),
        );
        const solve = this.matrix
          ? this.direct(this.matrix, free, own)
          : this.iterative(free, own, (x) => gather(apply(scatter(n, free, x)), free));
        return (b) => scatter(n, free, solve(gather(b, free)));
      },
    };
  }

  /** Cholesky, with the least shift of the diagonal that lets it through. */
  private direct(
    matrix: DenseMatrix,
    free: readonly number[],
    penalty: SparseMatrix,
  ): (b: Float64Array) => Float64Array {
    const k = free.length;
    for (let shift = 1e-15; shift < 1e3; shift *= 100) {
      const factor = denseMatrix(k, k);
      for (let i = 0; i < k; i++)
        for (let j = i, row = rowOf(matrix, free[i]); j < k; j++) factor.data[i * k + j] = row[free[j]];
      forEachEntry(penalty, (i, j, value) => {
        factor.data[i * k + j] += value;
      });
      for (let i = 0; i < k; i++) factor.data[i * (k + 1)] = factor.data[i * (k + 1)] * (1 + shift) || 1;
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
    return (b) => conjugateGradients(apply, precondition, b, 1e-12, 2 * free.length + 50);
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
