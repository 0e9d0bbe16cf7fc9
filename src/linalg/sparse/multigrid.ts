/**
 * A multigrid cycle from the matrix alone, by smoothed aggregation (Vaněk, Mandel and Brezina, Computing 56, 1996). Rows that
 * are strongly tied are joined into one coarse row, which follows layers, jumps and long thin cells without being told of them.
 */

import { clear, copy, tabulate, tabulateIntegers } from '../../core/vector.js';
import { checkedFactorizer } from './checked-factors.js';
import type { Factorization } from './factorization.js';
import {
  addProduct,
  addTransposeProduct,
  type SparseMatrix,
  selection,
  sparseProduct,
  transposeSparse,
  withValues,
} from './matrix.js';

/** A tie is strong from this share of the diagonals' geometric mean. The share halves with each coarser level. */
const firstStrength = 0.06;
/** A level of no more rows than this is factored. */
const mostFactored = 1200;
/** The damping of the Jacobi step that smooths the aggregates, times the largest eigenvalue of D⁻¹A. */
const damping = 4 / 3;

export function diagonalOf({ rows, starts, indices, values }: SparseMatrix): Float64Array {
  return tabulate(rows, (i) => {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (indices[k] === i) return values[k];
    return 0;
  });
}

/** The strong ties within each kind of row. The weak ones go to the diagonal, so that constants are still kept. */
function strongPart(matrix: SparseMatrix, diagonal: Float64Array, kinds: Int32Array, strength: number): SparseMatrix {
  const { rows, starts, indices, values } = matrix;
  const strong = withValues({
    ...matrix,
    starts: new Int32Array(rows + 1),
    indices: new Int32Array(indices.length + rows),
  });
  for (let i = 0, count = 0; i < rows; i++) {
    const own = count++;
    strong.indices[own] = i;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      if (kinds[j] !== kinds[i]) continue;
      if (j !== i && -values[k] * Math.sign(diagonal[i]) > strength * Math.sqrt(Math.abs(diagonal[i] * diagonal[j]))) {
        strong.indices[count] = j;
        strong.values[count++] = values[k];
      } else strong.values[own] += values[k];
    }
    strong.starts[i + 1] = count;
  }
  return strong;
}

/** For each row its aggregate, or −1 if it has no strong tie. `roots` has one row of each. */
function aggregate({ rows, starts, indices }: SparseMatrix): { owners: Int32Array; roots: number[] } {
  const owners = new Int32Array(rows).fill(-1);
  const roots: number[] = [];
  for (let i = 0; i < rows; i++) {
    let free = starts[i + 1] - starts[i] > 1;
    for (let k = starts[i]; k < starts[i + 1] && free; k++) free = owners[indices[k]] < 0;
    if (!free) continue;
    for (let k = starts[i]; k < starts[i + 1]; k++) owners[indices[k]] = roots.length;
    roots.push(i);
  }
  const joined = tabulateIntegers(rows, (i) => {
    for (let k = starts[i]; k < starts[i + 1]; k++) if (owners[indices[k]] >= 0) return owners[indices[k]];
    return -1;
  });
  return { owners: joined, roots };
}

/** The aggregates after one damped Jacobi step, as a map from the coarse rows to the fine ones. It overwrites `strong`. */
function prolongation(strong: SparseMatrix, owners: Int32Array, count: number): SparseMatrix {
  const { rows, starts, values } = strong;
  for (let i = 0; i < rows; i++) {
    // Gershgorin's bound for this row stands for the eigenvalue times the diagonal.
    let bound = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) bound += Math.abs(values[k]);
    const factor = (-damping * Math.sign(values[starts[i]])) / bound || 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) values[k] *= factor;
    values[starts[i]] += 1;
  }
  const columns = owners.map((owner) => Math.max(owner, 0));
  return sparseProduct(
    strong,
    selection(
      count,
      columns,
      tabulate(rows, (i) => Number(owners[i] >= 0)),
    ),
  );
}

/** One level, with all those below it. */
export class Multigrid {
  private readonly inverseDiagonal: Float64Array;
  private readonly factors?: Factorization;
  private readonly coarse?: {
    level: Multigrid;
    prolong: SparseMatrix;
    residual: Float64Array;
    right: Float64Array;
    x: Float64Array;
  };

  /** Rows of different `kinds`, such as those of two states, are never joined. */
  constructor(
    private readonly matrix: SparseMatrix,
    kinds: Int32Array,
    strength: number = firstStrength,
  ) {
    const diagonal = diagonalOf(matrix);
    this.inverseDiagonal = diagonal.map((entry) => 1 / entry);
    if (matrix.rows <= mostFactored) {
      this.factors = checkedFactorizer(matrix)();
      this.factors.factor(matrix.values);
      return;
    }
    const strong = strongPart(matrix, diagonal, kinds, strength);
    const { owners, roots } = aggregate(strong);
    if (roots.length === 0) return;
    const prolong = prolongation(strong, owners, roots.length);
    const coarser = sparseProduct(transposeSparse(prolong), sparseProduct(matrix, prolong));
    const level = new Multigrid(
      coarser,
      Int32Array.from(roots, (root) => kinds[root]),
      strength / 2,
    );
    const [residual, right, x] = [matrix.rows, roots.length, roots.length].map((length) => new Float64Array(length));
    this.coarse = { level, prolong, residual, right, x };
  }

  /** The entries of all levels, which is about the work of a sweep over them. */
  get entries(): number {
    const { matrix, coarse } = this;
    return matrix.values.length + (coarse ? coarse.prolong.values.length + coarse.level.entries : 0);
  }

  /** A Gauss-Seidel sweep, forwards or backwards. */
  private relax(x: Float64Array, right: Float64Array, direction: 1 | -1): void {
    const { rows, starts, indices, values } = this.matrix;
    const { inverseDiagonal } = this;
    for (let i = direction > 0 ? 0 : rows - 1; i >= 0 && i < rows; i += direction) {
      let residual = right[i];
      for (let k = starts[i], end = starts[i + 1]; k < end; k++) residual -= values[k] * x[indices[k]];
      x[i] += residual * inverseDiagonal[i];
    }
  }

  /** Sets x to about A⁻¹ right. The map is symmetric if A is. */
  cycle(x: Float64Array, right: Float64Array): void {
    const { coarse, factors } = this;
    if (factors) {
      copy(x, right);
      factors.solve(x, 1);
      return;
    }
    this.relax(clear(x), right, 1);
    if (coarse) {
      copy(coarse.residual, right);
      addProduct(coarse.residual, -1, this.matrix, x, 1);
      addTransposeProduct(clear(coarse.right), 1, coarse.prolong, coarse.residual, 1);
      coarse.level.cycle(coarse.x, coarse.right);
      addProduct(x, 1, coarse.prolong, coarse.x, 1);
    }
    this.relax(x, right, -1);
  }
}
