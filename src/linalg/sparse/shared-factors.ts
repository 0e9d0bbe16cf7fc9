/** Keeps the factors of the last few matrices, for experiments that differ only in their loads. */

import type { Factorization } from './factorization.js';
import type { SparseMatrix } from './matrix.js';

/** The last is kept in any case. */
const mostKept = { count: 32, bytes: 2 ** 28 };

function equal(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a === b) return true;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return a.length === b.length;
}

export class SharedFactors {
  private kept: { matrix: SparseMatrix; factors: Factorization }[] = [];

  find({ starts, indices, values }: SparseMatrix): Factorization | undefined {
    return this.kept.find(
      ({ matrix }) => equal(matrix.values, values) && equal(matrix.indices, indices) && equal(matrix.starts, starts),
    )?.factors;
  }

  /** The factors must never be used for another matrix. */
  keep(matrix: SparseMatrix, factors: Factorization): void {
    let bytes = 0;
    this.kept = [{ matrix: { ...matrix, values: matrix.values.slice() }, factors }, ...this.kept].filter((one, k) => {
      bytes += one.factors.bytes + one.matrix.values.byteLength;
      return k === 0 || (k < mostKept.count && bytes <= mostKept.bytes);
    });
  }
}
