/**
 * Sparse factors for any matrix, indefinite ones too. The multifrontal factorisation takes its pivots from the diagonal,
 * which is quick but can lose digits. So unless the pivots show that it has not, it is tried on a known solution. If that shows
 * a loss, each solve is refined with its residual; if refinement does not mend it, or a pivot is zero, band factors with row
 * exchanges take over.
 */

import { axpy, clear, copy, indices, tabulate } from '../../core/vector.js';
import { bandFactorizer } from './banded.js';
import { type Factorization, type Factorizer, SingularMatrixError } from './factorization.js';
import { addProduct, addTransposeProduct, type SparseMatrix, withValues } from './matrix.js';
import { type SparseFactors, sparseFactorizer } from './multifrontal.js';
import type { Pattern } from './pattern.js';

/** The backward error that a solve may have. */
const tolerance = 1e-12;
const mostRefinements = 3;
/** The most entries of a band that are allocated. */
const largestBand = 2 ** 27;

/** The rows by their distance from a far end of the graph, which makes the band narrow. */
function breadthFirstOrder({ rows, starts, indices: columns }: Pattern): { order: Int32Array; width: number } {
  const neighbours = indices(rows).map((): number[] => []);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      neighbours[i].push(columns[k]);
      neighbours[columns[k]].push(i);
    }
  }
  const walk = (first: number): { order: Int32Array; width: number } => {
    const position = new Int32Array(rows).fill(-1);
    const order: number[] = [];
    let width = 0;
    for (let next = 0, root = first, spare = 0; next < rows; next++) {
      while (next === order.length && position[root] >= 0) root = spare++;
      if (next === order.length) position[root] = order.push(root) - 1;
      for (const other of neighbours[order[next]]) if (position[other] < 0) position[other] = order.push(other) - 1;
      width = Math.max(width, order.length - next);
    }
    return { order: Int32Array.from(order), width };
  };
  return walk(walk(0).order[rows - 1]);
}

/** What the factorisations of one pattern share. */
interface Shared {
  readonly pattern: Pattern;
  /** The known solution, its right-hand side, and the solution that the factors give. */
  readonly trial: readonly Float64Array[];
  /** By width: a right-hand side and a correction. */
  readonly room: Float64Array[][];
  /** Undefined if the band would be too large. */
  band(): Factorization | undefined;
}

class CheckedFactors implements Factorization {
  private matrix?: SparseMatrix;
  private refinements = 0;
  private band?: Factorization;
  private banded = false;

  constructor(
    private readonly sparse: SparseFactors,
    private readonly shared: Shared,
  ) {}

  get bytes(): number {
    return this.sparse.bytes + (this.band?.bytes ?? 0) + (this.matrix?.values.byteLength ?? 0);
  }

  factor(values: Float64Array): void {
    [this.refinements, this.banded] = [0, false];
    let failure = 0;
    try {
      this.sparse.factor(values);
      if (this.sparse.positiveDefinite || this.sparse.hasTamePivots(values) || this.findRefinements(values)) return;
    } catch (error) {
      if (!(error instanceof SingularMatrixError) || !values.every(Number.isFinite)) throw error;
      failure = error.row;
    }
    this.band ??= this.shared.band();
    if (!this.band) throw new SingularMatrixError(failure);
    this.band.factor(values);
    this.banded = true;
  }

  /** Finds how many refinements the known solution needs. False if they do not reach the tolerance. */
  private findRefinements(values: Float64Array): boolean {
    const [known, right, found] = this.shared.trial;
    this.matrix ??= withValues(this.shared.pattern);
    this.matrix.values.set(values);
    addProduct(clear(right), 1, this.matrix, known, 1);
    for (; this.refinements <= mostRefinements; this.refinements++) {
      copy(found, right);
      this.solve(found, 1);
      if (backwardError(this.matrix, found, right) <= tolerance) return true;
    }
    return false;
  }

  solve(x: Float64Array, width: number): void {
    if (this.banded) this.band?.solve(x, width);
    else this.refined(x, width, false);
  }

  solveTranspose(x: Float64Array, width: number): void {
    if (this.banded) this.band?.solveTranspose(x, width);
    else this.refined(x, width, true);
  }

  private refined(x: Float64Array, width: number, transposed: boolean): void {
    const { matrix, refinements, shared } = this;
    if (!matrix || refinements === 0) {
      this.plain(x, width, transposed);
      return;
    }
    shared.room[width] ??= [0, 1].map(() => new Float64Array(matrix.rows * width));
    const [right, correction] = shared.room[width];
    copy(right, x);
    this.plain(x, width, transposed);
    for (let k = 0; k < refinements; k++) {
      copy(correction, right);
      (transposed ? addTransposeProduct : addProduct)(correction, -1, matrix, x, width);
      this.plain(correction, width, transposed);
      axpy(x, 1, correction);
    }
  }

  private plain(x: Float64Array, width: number, transposed: boolean): void {
    if (transposed) this.sparse.solveTranspose(x, width);
    else this.sparse.solve(x, width);
  }
}

/** The largest residual of a row, over the size of the terms that make it. */
function backwardError(
  { rows, starts, indices: columns, values }: SparseMatrix,
  x: Float64Array,
  right: Float64Array,
): number {
  let worst = 0;
  for (let i = 0; i < rows; i++) {
    let residual = right[i];
    let size = Math.abs(right[i]);
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      residual -= values[k] * x[columns[k]];
      size += Math.abs(values[k] * x[columns[k]]);
    }
    worst = Math.max(worst, Math.abs(residual) / size);
  }
  return worst;
}

export function checkedFactorizer(pattern: Pattern): Factorizer {
  const sparse = sparseFactorizer(pattern);
  let band: Factorizer | false | undefined;
  let trial: Float64Array[] | undefined;
  const shared: Shared = {
    pattern,
    room: [],
    get trial() {
      trial ??= [0, 1, 2].map(() => tabulate(pattern.rows, (i) => 2 + Math.sin(i * i)));
      return trial;
    },
    band() {
      if (band === undefined) {
        const { order, width } = breadthFirstOrder(pattern);
        band = 3 * width * pattern.rows <= largestBand && bandFactorizer(pattern, order);
      }
      return band ? band() : undefined;
    },
  };
  return () => new CheckedFactors(sparse(), shared);
}
