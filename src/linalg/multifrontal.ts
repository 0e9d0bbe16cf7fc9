import {
  type Factorization,
  type Factorizer,
  permute,
  Scratch,
  SingularMatrixError,
  unpermute,
} from './factorization.js';
import { factorFronts, solveLower, solveUpper } from './front-arithmetic.js';
import { analyzeFronts, type FrontTree } from './fronts.js';
import type { Pattern } from './sparse.js';

/** What factorisations of one pattern share. */
interface Analysis {
  readonly tree: FrontTree;
  /** Rows that hold their diagonal alone, such as prescribed values. They are solved apart, which keeps symmetry. */
  readonly lone: Int32Array;
  readonly loneEntries: Int32Array;
  /** The other rows' entries in the columns of lone rows, as (row, column, entry) triples. */
  readonly couplings: Int32Array;
  /** For each entry in the tree its mirror image across the diagonal, or −1. */
  readonly mirrors: Int32Array;
  readonly scratch: Scratch;
}

function findEntry({ starts, indices }: Pattern, row: number, column: number): number {
  for (let k = starts[row]; k < starts[row + 1]; k++) if (indices[k] === column) return k;
  return -1;
}

function analyze(pattern: Pattern): Analysis {
  const { rows, starts, indices } = pattern;
  const isLone = new Uint8Array(rows).map((_, i) =>
    Number(starts[i + 1] - starts[i] === 1 && indices[starts[i]] === i),
  );
  const lone = new Int32Array(rows).map((_, i) => i).filter((i) => isLone[i]);
  const couplings: number[] = [];
  const mirrors = new Int32Array(indices.length);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      if (j !== i && isLone[j]) couplings.push(i, j, k);
      mirrors[k] = isLone[j] ? k : findEntry(pattern, j, i);
    }
  }
  return {
    tree: analyzeFronts(pattern, isLone),
    lone,
    loneEntries: lone.map((i) => starts[i]),
    couplings: Int32Array.from(couplings),
    mirrors,
    scratch: new Scratch(),
  };
}

/** A = L D U with unit triangles, and U = Lᵀ when the values are symmetric. Pivots are taken from the diagonal. */
export class SparseFactors implements Factorization {
  private lower: Float64Array;
  private upper: Float64Array;
  private readonly pivots: Float64Array;
  private readonly lonePivots: Float64Array;
  private readonly couplingValues: Float64Array;

  constructor(private readonly analysis: Analysis) {
    const { tree, lone, couplings } = analysis;
    this.lower = this.upper = new Float64Array(tree.panelStarts[tree.panelStarts.length - 1]);
    this.pivots = new Float64Array(tree.size);
    this.lonePivots = new Float64Array(lone.length);
    this.couplingValues = new Float64Array(couplings.length / 3);
  }

  get bytes(): number {
    return this.lower.byteLength * (this.upper === this.lower ? 1 : 2) + this.pivots.byteLength;
  }

  factor(values: Float64Array): void {
    const { tree, lone, loneEntries, couplings, mirrors } = this.analysis;
    let symmetric = true;
    for (let k = 0; k < mirrors.length && symmetric; k++) {
      symmetric = Math.abs(values[k] - (mirrors[k] < 0 ? 0 : values[mirrors[k]])) <= 2e-15 * Math.abs(values[k]);
    }
    if (symmetric) this.upper = this.lower;
    else if (this.upper === this.lower) this.upper = new Float64Array(this.lower.length);
    for (let k = 0; k < lone.length; k++) {
      this.lonePivots[k] = values[loneEntries[k]];
      if (!Number.isFinite(1 / this.lonePivots[k])) throw new SingularMatrixError(lone[k]);
    }
    for (let k = 0; k < this.couplingValues.length; k++) this.couplingValues[k] = values[couplings[3 * k + 2]];
    const failed = factorFronts(tree, values, this.lower, this.upper, this.pivots);
    if (failed >= 0) throw new SingularMatrixError(tree.order[failed]);
  }

  solve(x: Float64Array, width: number): void {
    this.divideLone(x, width, 1);
    this.subtractCouplings(x, width, 0, 1);
    this.sweep(x, width, this.lower, 1, this.upper);
  }

  solveTranspose(x: Float64Array, width: number): void {
    this.sweep(x, width, this.upper, 1, this.lower);
    this.subtractCouplings(x, width, 1, 0);
    this.divideLone(x, width, 1);
  }

  /** x ← G x, where G Gᵀ is the inverse of this symmetric positive definite matrix. */
  applyInverseRoot(x: Float64Array, width: number): void {
    this.divideLone(x, width, 0.5);
    this.sweep(x, width, undefined, 0.5, this.lower);
  }

  /** x ← Gᵀ x. */
  applyInverseRootTranspose(x: Float64Array, width: number): void {
    this.divideLone(x, width, 0.5);
    this.sweep(x, width, this.lower, 0.5, undefined);
  }

  private sweep(
    x: Float64Array,
    width: number,
    down: Float64Array | undefined,
    power: number,
    up: Float64Array | undefined,
  ): void {
    const { tree, scratch } = this.analysis;
    const y = scratch.atLeast(tree.size * width);
    permute(y, x, tree.order, width);
    if (down) solveLower(tree, down, y, width);
    for (let k = 0; k < tree.size; k++) {
      const factor = 1 / (power === 1 ? this.pivots[k] : Math.sqrt(this.pivots[k]));
      for (let c = 0; c < width; c++) y[k * width + c] *= factor;
    }
    if (up) solveUpper(tree, up, y, width);
    unpermute(x, y, tree.order, width);
  }

  private divideLone(x: Float64Array, width: number, power: number): void {
    const { lone } = this.analysis;
    for (let k = 0; k < lone.length; k++) {
      const pivot = power === 1 ? this.lonePivots[k] : Math.sqrt(this.lonePivots[k]);
      for (let c = 0; c < width; c++) x[lone[k] * width + c] /= pivot;
    }
  }

  private subtractCouplings(x: Float64Array, width: number, target: number, source: number): void {
    const { couplings } = this.analysis;
    for (let k = 0; k < this.couplingValues.length; k++) {
      const to = couplings[3 * k + target] * width;
      const from = couplings[3 * k + source] * width;
      for (let c = 0; c < width; c++) x[to + c] -= this.couplingValues[k] * x[from + c];
    }
  }
}

/** Sparse direct factorisations of one pattern, in nested-dissection order. */
export function sparseFactorizer(pattern: Pattern): Factorizer & (() => SparseFactors) {
  const analysis = analyze(pattern);
  return () => new SparseFactors(analysis);
}

export function factorSparse(matrix: Pattern & { readonly values: Float64Array }): SparseFactors {
  const factors = new SparseFactors(analyze(matrix));
  factors.factor(matrix.values);
  return factors;
}
