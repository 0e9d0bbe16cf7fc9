/** Solves with some rows and columns of AᵀA + P by their Cholesky factor. */

import type { DenseMatrix } from '../../core/model.js';
import { gather, unitVector } from '../../core/vector.js';
import { Lodged } from '../../linalg/dense/lodged.js';
import { denseMatrix, rowOf } from '../../linalg/dense/matrix.js';
import { invertOrder } from '../../linalg/sparse/factorization.js';
import type { SparseMatrix } from '../../linalg/sparse/matrix.js';
import { mostDenseEntries } from '../linearization/standard-form.js';
import type { Hessian } from './active-set.js';

export const largestGram = 1300;
/** Up to this many free variables, a Cholesky factor is quicker than iterations. */
export const fewFree = 300;

/** A solver for some rows and columns of the Hessian, with the exact trace of its inverse times AᵀA where that is cheap. */
export interface Restriction {
  readonly solve: ReturnType<Hessian['restrict']>;
  readonly trace?: () => number;
}

export function scattered(length: number, free: readonly number[], values: Float64Array): Float64Array {
  const whole = new Float64Array(length);
  for (let k = 0; k < free.length; k++) whole[free[k]] = values[k];
  return whole;
}

export class DirectSolver {
  private readonly rows = new Map<number, Float64Array>();
  private spareRow?: Float64Array;
  /** Where the factors are made. Each takes the place of the one before. */
  private room?: Lodged;

  /** `apply` is the action of AᵀA, and `whole` the same as a matrix if there is one. */
  constructor(
    private readonly size: number,
    private readonly apply: Hessian['apply'],
    private readonly whole?: Lodged,
  ) {}

  /** Without the matrix, rows of AᵀA are worked out as they are needed, and kept. */
  private row(i: number): Float64Array {
    const { whole, rows } = this;
    if (whole) return rowOf(whole.matrix, i);
    const row = rows.get(i) ?? this.apply(unitVector(this.size, i));
    // A map keeps its order, so the row that has gone unused longest comes first.
    rows.delete(i);
    rows.set(i, row);
    if (rows.size * row.length > mostDenseEntries) rows.delete(rows.keys().next().value as number);
    return row;
  }

  /** Row i of AᵀA + penalty. It holds until the next call. */
  rowWith({ starts, indices, values }: SparseMatrix, i: number): Float64Array {
    this.spareRow ??= new Float64Array(this.size);
    this.spareRow.set(this.row(i));
    for (let k = starts[i]; k < starts[i + 1]; k++) this.spareRow[indices[k]] += values[k];
    return this.spareRow;
  }

  /** The most free variables whose rows and Cholesky factor can be afforded. */
  get mostFree(): number {
    return Math.floor(Math.min(largestGram, mostDenseEntries / this.size));
  }

  /** The free rows and columns of AᵀA. */
  private part(free: readonly number[]): DenseMatrix {
    const whole = this.whole?.matrix;
    if (free.length === whole?.rows && free.every((i, k) => i === k)) return whole;
    const part = denseMatrix(free.length, free.length);
    for (const [k, i] of free.entries()) part.data.set(gather(this.row(i), free), k * free.length);
    return part;
  }

  /** Cholesky, with the least shift of the diagonal that lets it through. */
  restrict({ starts, indices, values }: SparseMatrix, free: readonly number[]): Restriction {
    const [n, k] = [this.size, free.length];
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
        solve: (b) => scattered(n, free, room.solve(gather(b, free))),
        trace: k <= fewFree ? trace : undefined,
      };
    }
    throw new Error('The Hessian is not finite');
  }
}
