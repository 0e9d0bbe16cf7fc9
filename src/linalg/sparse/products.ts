/** Sums of matrices Tᵀ diag(f) S, whose pattern is found once and whose factors f change. */

import { type SparseMatrix, withValues } from './matrix.js';
import { accumulateCounts, compressRows, type Pattern, slotOf } from './pattern.js';

/** T and S. Each has a row for every point. */
export interface Factors {
  readonly test: SparseMatrix;
  readonly sample: SparseMatrix;
}

/** Where the products of each point begin: those of every entry of the test with every entry of the sample. */
function productStarts(test: Pattern, sample: Pattern): Int32Array {
  const starts = new Int32Array(test.rows + 1);
  for (let p = 0; p < test.rows; p++)
    starts[p + 1] = starts[p] + (test.starts[p + 1] - test.starts[p]) * (sample.starts[p + 1] - sample.starts[p]);
  return starts;
}

function countProducts(test: Pattern, sample: Pattern, counts: Int32Array): void {
  for (let p = 0, a = 0; p < test.rows; p++)
    for (const length = sample.starts[p + 1] - sample.starts[p]; a < test.starts[p + 1]; a++)
      counts[test.indices[a] + 2] += length;
}

function listColumns(test: Pattern, sample: Pattern, next: Int32Array, listed: Int32Array): void {
  for (let p = 0, a = 0; p < test.rows; p++) {
    for (const from = sample.starts[p], to = sample.starts[p + 1]; a < test.starts[p + 1]; a++) {
      const row = test.indices[a];
      let at = next[row + 1];
      for (let b = from; b < to; b++) listed[at++] = sample.indices[b];
      next[row + 1] = at;
    }
  }
}

/** Fills `products` with their values and their slots in a pattern. */
function placeProducts(test: SparseMatrix, sample: SparseMatrix, pattern: Pattern, products: SparseMatrix): void {
  const { indices: slots, values } = products;
  for (let p = 0, a = 0, at = 0; p < test.rows; p++) {
    for (const from = sample.starts[p], to = sample.starts[p + 1]; a < test.starts[p + 1]; a++) {
      for (let b = from; b < to; b++, at++) {
        values[at] = test.values[a] * sample.values[b];
        slots[at] = slotOf(pattern, test.indices[a], sample.indices[b]);
      }
    }
  }
}

/** The pattern of the sum, and for each term the matrix whose transpose takes f to the term's entries in that pattern. */
export function sumOfProducts(
  rows: number,
  columns: number,
  terms: readonly Factors[],
): { pattern: Pattern; scatters: SparseMatrix[] } {
  const next = new Int32Array(rows + 2);
  for (const { test, sample } of terms) countProducts(test, sample, next);
  accumulateCounts(next);
  // Once the pattern is known, the same array takes the slots.
  const listed = new Int32Array(next[rows + 1]);
  for (const { test, sample } of terms) listColumns(test, sample, next, listed);
  const pattern = compressRows(rows, columns, next, listed);
  let at = 0;
  const scatters = terms.map(({ test, sample }) => {
    const starts = productStarts(test, sample);
    const indices = listed.subarray(at, at + starts[test.rows]);
    const scatter = withValues({ rows: test.rows, columns: pattern.indices.length, starts, indices });
    placeProducts(test, sample, pattern, scatter);
    at += indices.length;
    return scatter;
  });
  return { pattern, scatters };
}
