/**
 * Takes some rows and their columns out of a matrix [A B; C D] before it is factored, where they would spoil its factors.
 * The inner factorisation sees a matrix of the same size, in which those rows hold a 1 and nothing else.
 */

import { concatenateIntegers, indicesWhere, tabulateIntegers, unitVector } from '../../core/vector.js';
import { bandFactorizer } from './banded.js';
import { type Factorization, type Factorizer, SingularMatrixError } from './factorization.js';
import { addProduct, addTransposeProduct, rowsOfEntries, type SparseMatrix, withValues } from './matrix.js';
import { type Pattern, patternOf } from './pattern.js';

/** One of A, B, C and D in the numbering of the whole matrix, with the place of each of its entries in that. */
interface Part {
  readonly pattern: Pattern;
  readonly entries: Int32Array;
}

function partsOf(pattern: Pattern, taken: Int32Array): Part[] {
  const isTaken = new Uint8Array(pattern.rows);
  for (const row of taken) isTaken[row] = 1;
  const rows = rowsOfEntries(pattern);
  return [0, 1, 2, 3].map((which) => {
    const entries = indicesWhere(rows.length, (k) => 2 * isTaken[rows[k]] + isTaken[pattern.indices[k]] === which);
    const own = (all: Int32Array): Int32Array => entries.map((k) => all[k]);
    return { entries, pattern: patternOf(pattern.rows, pattern.rows, own(rows), own(pattern.indices)).pattern };
  });
}

function fill({ values: own }: SparseMatrix, { entries }: Part, values: Float64Array): void {
  for (let k = 0; k < entries.length; k++) own[k] = values[entries[k]];
}

/** For each product of an entry of B with one of C: those two, and where it lies in B C. */
function productsOf(b: Pattern, c: Pattern): Record<'lefts' | 'rights' | 'rows' | 'columns', Int32Array> {
  const [lefts, rights]: number[][] = [[], []];
  for (const [left, middle] of b.indices.entries()) {
    for (let right = c.starts[middle]; right < c.starts[middle + 1]; right++) {
      lefts.push(left);
      rights.push(right);
    }
  }
  const owners = rowsOfEntries(b);
  return {
    lefts: Int32Array.from(lefts),
    rights: Int32Array.from(rights),
    rows: Int32Array.from(lefts, (k) => owners[k]),
    columns: Int32Array.from(rights, (k) => c.indices[k]),
  };
}

/** For rows whose D is the diagonal, such as those of a stored amount: they are eliminated first, and A − B D⁻¹ C is factored. */
export function condensing(pattern: Pattern, taken: Int32Array, inner: (pattern: Pattern) => Factorizer): Factorizer {
  const [a, b, c, d] = partsOf(pattern, taken);
  const { lefts, rights, rows, columns } = productsOf(b.pattern, c.pattern);
  const { pattern: reduced, slots } = patternOf(
    pattern.rows,
    pattern.rows,
    concatenateIntegers([rowsOfEntries(a.pattern), rows, taken]),
    concatenateIntegers([a.pattern.indices, columns, taken]),
  );
  const factorizer = inner(reduced);
  return () => {
    const factors = factorizer();
    const [left, right, complement] = [b.pattern, c.pattern, reduced].map((own) => withValues(own));
    const pivots = new Float64Array(pattern.rows);
    // B and C reach from the taken rows to the others and back, so each product may read and write the same vector.
    const solver = (transposed: boolean) => (x: Float64Array, width: number) => {
      const product = transposed ? addTransposeProduct : addProduct;
      product(x, -1, transposed ? right : left, x, width);
      if (transposed) factors.solveTranspose(x, width);
      else factors.solve(x, width);
      for (let k = 0; k < taken.length; k++)
        for (let e = 0; e < width; e++) x[taken[k] * width + e] /= pivots[taken[k]];
      product(x, -1, transposed ? left : right, x, width);
    };
    return {
      get bytes() {
        return factors.bytes + 2 * complement.values.byteLength;
      },
      factor(values) {
        for (let k = 0; k < d.entries.length; k++) pivots[d.pattern.indices[k]] = values[d.entries[k]];
        for (let k = 0; k < b.entries.length; k++) left.values[k] = values[b.entries[k]] / pivots[b.pattern.indices[k]];
        fill(right, c, values);
        const sums = complement.values.fill(0);
        let at = 0;
        for (let k = 0; k < a.entries.length; k++) sums[slots[at++]] += values[a.entries[k]];
        for (let k = 0; k < lefts.length; k++) sums[slots[at++]] -= left.values[lefts[k]] * right.values[rights[k]];
        for (let k = 0; k < taken.length; k++) {
          sums[slots[at++]] = 1;
          for (let e = right.starts[taken[k]]; e < right.starts[taken[k] + 1]; e++) right.values[e] /= pivots[taken[k]];
        }
        factors.factor(sums);
      },
      solve: solver(false),
      solveTranspose: solver(true),
    };
  };
}

/** For a few rows that may be full, such as that of a mean: A is factored, and they are solved with D − C A⁻¹ B. */
class Bordered implements Factorization {
  private readonly matrices: SparseMatrix[];
  private readonly small: Factorization;
  /** The columns of A⁻¹ B, and of A⁻ᵀ Cᵀ. */
  private responses: Float64Array[][] = [];

  constructor(
    private readonly parts: readonly Part[],
    private readonly taken: Int32Array,
    private readonly factors: Factorization,
    private readonly valuesOfInner: (values: Float64Array) => Float64Array,
  ) {
    const n = taken.length;
    const full = patternOf(
      n,
      n,
      tabulateIntegers(n * n, (k) => Math.floor(k / n)),
      tabulateIntegers(n * n, (k) => k % n),
    );
    this.small = bandFactorizer(
      full.pattern,
      tabulateIntegers(n, (k) => k),
    )();
    this.matrices = parts.slice(1).map(({ pattern }) => withValues(pattern));
  }

  get bytes(): number {
    return this.factors.bytes + 16 * this.taken.length * this.matrices[0].rows;
  }

  factor(values: Float64Array): void {
    const { taken, factors } = this;
    const [b, c, d] = this.matrices;
    for (const [k, matrix] of this.matrices.entries()) fill(matrix, this.parts[k + 1], values);
    factors.factor(this.valuesOfInner(values));
    this.responses = [];
    const complement = new Float64Array(taken.length ** 2);
    for (const [j, response] of this.responsesOf(false).entries()) {
      const column = new Float64Array(b.rows);
      addProduct(column, 1, d, unitVector(b.rows, taken[j]), 1);
      addProduct(column, -1, c, response, 1);
      for (const [i, row] of taken.entries()) complement[i * taken.length + j] = column[row];
    }
    try {
      this.small.factor(complement);
    } catch (error) {
      throw error instanceof SingularMatrixError ? new SingularMatrixError(taken[error.row]) : error;
    }
  }

  private responsesOf(transposed: boolean): Float64Array[] {
    const [b, c] = this.matrices;
    this.responses[Number(transposed)] ??= Array.from(this.taken, (row) => {
      const response = new Float64Array(b.rows);
      (transposed ? addTransposeProduct : addProduct)(response, 1, transposed ? c : b, unitVector(b.rows, row), 1);
      this.factors[transposed ? 'solveTranspose' : 'solve'](response, 1);
      return response;
    });
    return this.responses[Number(transposed)];
  }

  private solveEither(x: Float64Array, width: number, transposed: boolean): void {
    const { taken, matrices } = this;
    const method = transposed ? 'solveTranspose' : 'solve';
    this.factors[method](x, width);
    const reached = new Float64Array(x.length);
    (transposed ? addTransposeProduct : addProduct)(reached, 1, matrices[transposed ? 0 : 1], x, width);
    const placeOf = (k: number): number => taken[Math.floor(k / width)] * width + (k % width);
    const border = new Float64Array(taken.length * width).map((_, k) => x[placeOf(k)] - reached[placeOf(k)]);
    this.small[method](border, width);
    for (const [j, response] of this.responsesOf(transposed).entries()) {
      for (let i = 0; i < response.length; i++)
        for (let c = 0; c < width; c++) x[i * width + c] -= response[i] * border[j * width + c];
    }
    for (let k = 0; k < border.length; k++) x[placeOf(k)] = border[k];
  }

  solve(x: Float64Array, width: number): void {
    this.solveEither(x, width, false);
  }

  solveTranspose(x: Float64Array, width: number): void {
    this.solveEither(x, width, true);
  }
}

export function bordering(pattern: Pattern, taken: Int32Array, inner: (pattern: Pattern) => Factorizer): Factorizer {
  const parts = partsOf(pattern, taken);
  const [{ pattern: a, entries }] = parts;
  const { pattern: reduced, slots } = patternOf(
    a.rows,
    a.rows,
    concatenateIntegers([rowsOfEntries(a), taken]),
    concatenateIntegers([a.indices, taken]),
  );
  const valuesOfInner = (values: Float64Array): Float64Array => {
    const own = new Float64Array(slots.length);
    for (let k = 0; k < slots.length; k++) own[slots[k]] = k < entries.length ? values[entries[k]] : 1;
    return own;
  };
  const factorizer = inner(reduced);
  return () => new Bordered(parts, taken, factorizer(), valuesOfInner);
}
