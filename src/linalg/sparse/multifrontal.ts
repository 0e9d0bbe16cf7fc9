/** The sparse direct factorisation A = L D U. */

import { extent, indicesWhere, tabulateIntegers } from '../../core/vector.js';
import { type Factorization, SingularMatrixError } from './factorization.js';
import { analyzeFronts, type FrontTree } from './fronts.js';
import { findEntry } from './matrix.js';
import { Panels } from './panels.js';
import type { Pattern } from './pattern.js';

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
  /** For each pivot its diagonal entry, or −1. */
  readonly diagonals: Int32Array;
}

/** The pivots of diffusion lie between these shares of their entries. Growth shows as a pivot outside them. */
const tameShares = { least: 0.01, most: 2 };

function findMirrors(pattern: Pattern, isLone: Uint8Array, mirrors: Int32Array, couplings: number[]): void {
  const { rows, starts, indices } = pattern;
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      if (j !== i && isLone[j]) couplings.push(i, j, k);
      mirrors[k] = isLone[j] ? k : findEntry(pattern, j, i);
    }
  }
}

function diagonalsOf(pattern: Pattern, rows: Int32Array, entries: Int32Array): Int32Array {
  for (let k = 0; k < rows.length; k++) entries[k] = findEntry(pattern, rows[k], rows[k]);
  return entries;
}

function analyze(pattern: Pattern): Analysis {
  const { rows, starts, indices } = pattern;
  const lone = indicesWhere(rows, (i) => starts[i + 1] - starts[i] === 1 && indices[starts[i]] === i);
  const isLone = new Uint8Array(rows);
  for (let k = 0; k < lone.length; k++) isLone[lone[k]] = 1;
  const couplings: number[] = [];
  const mirrors = new Int32Array(indices.length);
  findMirrors(pattern, isLone, mirrors, couplings);
  const tree = analyzeFronts(pattern, isLone, mirrors);
  return {
    tree,
    diagonals: diagonalsOf(pattern, tree.order, new Int32Array(tree.size)),
    lone,
    loneEntries: tabulateIntegers(lone.length, (k) => starts[lone[k]]),
    couplings: new Int32Array(couplings),
    mirrors,
  };
}

/** A = L D U with unit triangles, and U = Lᵀ when the values are symmetric. Pivots are taken from the diagonal. */
export class SparseFactors implements Factorization {
  private panels?: Panels;
  private readonly lonePivots: Float64Array;
  private readonly couplingValues: Float64Array;

  constructor(private readonly analysis: Analysis) {
    const { lone, couplings } = analysis;
    this.lonePivots = new Float64Array(lone.length);
    this.couplingValues = new Float64Array(couplings.length / 3);
  }

  get bytes(): number {
    return this.panels?.bytes ?? 0;
  }

  /** True if the matrix is symmetric and all its pivots are positive. */
  get positiveDefinite(): boolean {
    return Boolean(this.panels?.symmetric && extent(this.panels.pivots)[0] > 0);
  }

  /** True if these values are symmetric to round-off, apart from the lone rows and their columns. */
  isSymmetric(values: Float64Array): boolean {
    const { mirrors } = this.analysis;
    for (let k = 0; k < mirrors.length; k++)
      if (!(Math.abs(values[k] - (mirrors[k] < 0 ? 0 : values[mirrors[k]])) <= 2e-15 * Math.abs(values[k])))
        return false;
    return true;
  }

  /** True if elimination has left every pivot near the diagonal entry that it came from, in the values that were factored. */
  hasTamePivots(values: Float64Array): boolean {
    const { diagonals } = this.analysis;
    const pivots = this.panels?.pivots ?? [];
    for (let k = 0; k < diagonals.length; k++) {
      const share = diagonals[k] < 0 ? 0 : pivots[k] / values[diagonals[k]];
      if (!(share >= tameShares.least && share <= tameShares.most)) return false;
    }
    return true;
  }

  factor(values: Float64Array): void {
    const { tree, lone, loneEntries, couplings } = this.analysis;
    const symmetric = this.isSymmetric(values);
    if (this.panels?.symmetric !== symmetric) this.panels = new Panels(tree, symmetric, tree.size + lone.length);
    for (let k = 0; k < lone.length; k++) {
      this.lonePivots[k] = values[loneEntries[k]];
      if (!Number.isFinite(1 / this.lonePivots[k])) throw new SingularMatrixError(lone[k]);
    }
    for (let k = 0; k < this.couplingValues.length; k++) this.couplingValues[k] = values[couplings[3 * k + 2]];
    const failed = this.panels.factor(values);
    if (failed >= 0) throw new SingularMatrixError(tree.order[failed]);
  }

  solve(x: Float64Array, width: number): void {
    this.divideLone(x, width, 1);
    this.subtractCouplings(x, width, 0, 1);
    this.panels?.sweep(x, width, 'lower', 1, 'upper');
  }

  solveTranspose(x: Float64Array, width: number): void {
    this.panels?.sweep(x, width, 'upper', 1, 'lower');
    this.subtractCouplings(x, width, 1, 0);
    this.divideLone(x, width, 1);
  }

  /**
   * A quick way to Σ c_j T_j(2 A⁻¹W − 1) x, for a diagonal W and an x that is zero where W is. Undefined without the kernels,
   * or if W reaches a lone row. A sum is good until the factors are used again.
   */
  chebyshevSums(weights: Float64Array): ((coefficients: Float64Array, x: Float64Array) => Float64Array) | undefined {
    const { panels, analysis } = this;
    if (!panels?.isResident || analysis.lone.some((row) => weights[row] !== 0)) return undefined;
    return (coefficients, x) => panels.chebyshevSum(weights, coefficients, x);
  }

  /** x ← G x, where G Gᵀ is the inverse of this symmetric positive definite matrix. */
  applyInverseRoot(x: Float64Array, width: number): void {
    this.divideLone(x, width, 0.5);
    this.panels?.sweep(x, width, undefined, 0.5, 'lower');
  }

  /** x ← Gᵀ x. */
  applyInverseRootTranspose(x: Float64Array, width: number): void {
    this.divideLone(x, width, 0.5);
    this.panels?.sweep(x, width, 'lower', 0.5, undefined);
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
export function sparseFactorizer(pattern: Pattern): () => SparseFactors {
  const analysis = analyze(pattern);
  return () => new SparseFactors(analysis);
}

/** By the `indices` of a pattern, which matrices that differ only in their values share. */
const analyses = new WeakMap<Int32Array, Analysis>();

export function factorSparse(matrix: Pattern & { readonly values: Float64Array }): SparseFactors {
  const analysis = analyses.get(matrix.indices) ?? analyze(matrix);
  analyses.set(matrix.indices, analysis);
  const factors = new SparseFactors(analysis);
  factors.factor(matrix.values);
  return factors;
}
