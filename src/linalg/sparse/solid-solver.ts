/**
 * Solves with the matrices of three-dimensional meshes, whose factors cost about n² to make and n^(4/3) to keep. Solves are
 * iterative at first. Once they have cost as much as factors would, those are made if they fit, and they also take over from
 * an iteration that fails.
 */

import { ModelError } from '../../core/errors.js';
import { checkedFactorizer } from './checked-factors.js';
import { type Factorization, type Factorizer, SingularMatrixError } from './factorization.js';
import { KrylovSolver } from './iterative.js';
import {
  addProduct,
  addTransposeProduct,
  moveColumns,
  type SparseMatrix,
  transposeSparse,
  withValues,
} from './matrix.js';
import { diagonalOf, Multigrid } from './multigrid.js';
import type { Pattern } from './pattern.js';
import { type SeparableModes, separableModes } from './separable.js';

/** The most rows that are factored at once, that are factored when it pays, and that are factored if nothing else works. */
export const mostFactoredRows = { atOnce: 1500, paying: 60_000, rescue: 160_000 };
/** Factoring n rows takes as long as sweeping over this many times n² entries in multigrid cycles. */
const factorCost = 0.25;
const bytesPerEntry = 12;

/** A matrix as D + B + C. D is the diagonal of the rows that hold nothing else, and C the rest of their columns. */
interface Split {
  readonly core: SparseMatrix;
  readonly couplings: SparseMatrix;
  readonly lone: Uint8Array;
  readonly diagonal: Float64Array;
}

function split(matrix: SparseMatrix): Split {
  const { rows, starts, indices } = matrix;
  const lone = new Uint8Array(rows).map((_, i) => Number(starts[i + 1] - starts[i] === 1 && indices[starts[i]] === i));
  const [core, couplings] = [
    withValues(matrix, matrix.values.slice()),
    moveColumns(matrix, rows, (j) => (lone[j] ? j : -1)),
  ];
  for (let i = 0; i < rows; i++) {
    if (lone[i]) couplings.values[couplings.starts[i]] = 0;
    else for (let k = starts[i]; k < starts[i + 1]; k++) if (lone[indices[k]]) core.values[k] = 0;
  }
  return {
    core,
    couplings: withValues({ ...couplings, indices: couplings.indices.slice() }, couplings.values.slice()),
    lone,
    diagonal: diagonalOf(matrix),
  };
}

function isSymmetric({ rows, starts, indices, values }: SparseMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      let mirror = 0;
      for (let m = starts[indices[k]]; m < starts[indices[k] + 1]; m++) if (indices[m] === i) mirror = values[m];
      if (!(Math.abs(values[k] - mirror) <= 1e-14 * Math.abs(values[k]))) return false;
    }
  }
  return true;
}

/** What is known of the rows. */
export interface SolidLayout {
  /** Tells the rows of different states apart. */
  readonly kinds: Int32Array;
  /** If the rows are the nodes of a box, their number along each axis. */
  readonly lengths?: readonly number[];
}

export class SolidSolver implements Factorization {
  /** True if the matrix is symmetric, apart from the rows that hold their diagonal alone and their columns. */
  symmetric = false;
  private values: Float64Array = new Float64Array(0);
  /** The modes of a separable matrix. They make solves all but direct, and cheaper than factors would. */
  modes?: SeparableModes;
  private parts?: Split;
  /** For the matrix, and for its transpose. */
  private solvers: KrylovSolver[] = [];
  private direct?: Factorization;
  private factored = false;

  constructor(
    private readonly pattern: Pattern,
    private readonly layout: SolidLayout,
    private readonly factorizer: Factorizer,
  ) {}

  get bytes(): number {
    const { rows, indices } = this.pattern;
    return (
      4 * bytesPerEntry * indices.length + (rows <= mostFactoredRows.paying && !this.modes ? 80 * rows ** (4 / 3) : 0)
    );
  }

  factor(values: Float64Array): void {
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw new SingularMatrixError(this.pattern.starts.findLastIndex((start) => start <= bad));
    [this.values, this.solvers, this.factored] = [values.slice(), [], false];
    this.parts = split(withValues(this.pattern, this.values));
    this.symmetric = isSymmetric(this.parts.core);
    const { lengths } = this.layout;
    this.modes = lengths && this.symmetric ? separableModes(this.parts.core, lengths, this.parts.lone) : undefined;
    const empty = this.parts.diagonal.indexOf(0);
    if (empty >= 0 && this.pattern.rows > mostFactoredRows.rescue) throw new SingularMatrixError(empty);
    if (empty >= 0) this.makeFactors();
  }

  private makeFactors(): void {
    this.direct ??= this.factorizer();
    this.direct.factor(this.values);
    [this.factored, this.solvers, this.parts, this.modes] = [true, [], undefined, undefined];
  }

  solve(x: Float64Array, width: number): void {
    if (!this.iterate(x, width, false)) this.direct?.solve(x, width);
  }

  solveTranspose(x: Float64Array, width: number): void {
    if (!this.iterate(x, width, true)) this.direct?.solveTranspose(x, width);
  }

  /** False if the factors are to be used, which are then ready. */
  private iterate(x: Float64Array, width: number, transposed: boolean): boolean {
    if (this.factored) return false;
    const { rows } = this.pattern;
    const spent = this.solvers.reduce((total, solver) => total + solver.work, 0);
    const solved =
      rows > mostFactoredRows.paying || spent < factorCost * rows ** 2
        ? this.solutions(x, width, transposed)
        : undefined;
    if (solved) x.set(solved);
    else if (rows <= mostFactoredRows.rescue) this.makeFactors();
    else
      throw new ModelError(
        `the iterative solver does not converge on these ${rows} unknowns, as happens for a matrix that is indefinite or singular. Up to ${mostFactoredRows.rescue} are solved directly, so give fewer cells`,
      );
    return Boolean(solved);
  }

  private solverOf(matrix: SparseMatrix): KrylovSolver {
    const { modes } = this;
    return new KrylovSolver(
      matrix,
      modes ? { cycle: (x, right) => modes.solve(x, right), entries: 0 } : new Multigrid(matrix, this.layout.kinds),
      this.symmetric,
    );
  }

  private solutions(right: Float64Array, width: number, transposed: boolean): Float64Array | undefined {
    const { core, couplings, lone, diagonal } = this.parts as Split;
    const which = Number(transposed && !this.symmetric);
    const all = new Float64Array(core.rows * width);
    const [x, held] = [new Float64Array(core.rows), new Float64Array(core.rows)];
    for (let c = 0; c < width; c++) {
      for (let i = 0; i < x.length; i++) {
        x[i] = lone[i] ? 0 : right[i * width + c];
        held[i] = lone[i] ? right[i * width + c] / (transposed ? 1 : diagonal[i]) : 0;
      }
      if (!transposed) addProduct(x, -1, couplings, held, 1);
      if (this.modes?.exact) this.modes.solve(x, x);
      else {
        this.solvers[which] ??= this.solverOf(which ? transposeSparse(core) : core);
        if (!this.solvers[which].solve(x)) return undefined;
      }
      if (transposed) addTransposeProduct(held, -1, couplings, x, 1);
      for (let i = 0; i < x.length; i++) all[i * width + c] = lone[i] ? held[i] / (transposed ? diagonal[i] : 1) : x[i];
    }
    return all;
  }
}

export function solidFactorizer(pattern: Pattern, layout: SolidLayout): () => SolidSolver {
  let factorizer: Factorizer | undefined;
  const direct = (): Factorization => {
    factorizer ??= checkedFactorizer(pattern);
    return factorizer();
  };
  return () => new SolidSolver(pattern, layout, direct);
}
