/** The sparsity of ∂R/∂z for each signal z, and the way from pointwise partial derivatives to its entries. */

import { filled, maxAbs } from '../core/vector.js';
import { applySparse, moveColumns, type SparseMatrix, scaleRows, withValues } from '../linalg/sparse/matrix.js';
import { accumulateCounts, compressRows, type Pattern, slotOf } from '../linalg/sparse/pattern.js';
import type { System } from './system.js';
import type { Output, Partial, Term } from './term.js';

/** How one partial derivative enters ∂R/∂z. Its rows are the points, and its columns the entries of the signal's block. */
export interface Scatter {
  readonly term: Term;
  readonly partial: Partial;
  readonly signal: number;
  readonly matrix: SparseMatrix;
}

/** A block ∂R/∂z in which there are parameters, with the terms that give that part of its entries and then of its row sums. */
export interface VaryingBlock {
  readonly signal: number;
  readonly pattern: Pattern;
  readonly terms: readonly Term[];
}

function sampleOf({ slot: { input }, test }: Partial): SparseMatrix {
  return input.kind === 'signal' ? input.sample : test;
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

/** A partial derivative's share of the entries of its block, and of the sums of its rows. */
function outputsOf({ partial, matrix }: Scatter): Output[] {
  const { formula: expression, test } = partial;
  const sample = sampleOf(partial);
  const rows = moveColumns(test, matrix.columns + test.columns, (row) => matrix.columns + row);
  const sums = applySparse(sample, filled(sample.columns, 1));
  return [{ expression, test: matrix }, ...(maxAbs(sums) > 0 ? [{ expression, test: scaleRows(rows, sums) }] : [])];
}

/** By signal, the pattern of ∂R/∂z, and how the partial derivatives fill those blocks. */
export interface Blocks {
  readonly patterns: readonly Pattern[];
  readonly scatters: readonly Scatter[];
}

export function blocksOf({ size, signals, terms }: System): Blocks {
  const scatters: Scatter[] = [];
  const patterns = signals.map(({ state }, signal) => {
    const parts = terms.flatMap((term) =>
      term
        .partials('signals')
        .entries.filter(({ slot: { input } }) => input.kind === 'signal' && input.signal === signal)
        .map((partial) => ({ term, partial, test: partial.test, sample: sampleOf(partial) })),
    );
    const next = new Int32Array(size + 2);
    for (const { test, sample } of parts) countProducts(test, sample, next);
    accumulateCounts(next);
    // Once the pattern is known, the same array takes the slots.
    const listed = new Int32Array(next[size + 1]);
    for (const { test, sample } of parts) listColumns(test, sample, next, listed);
    const pattern = compressRows(size, state.size, next, listed);
    let at = 0;
    for (const { term, partial, test, sample } of parts) {
      const starts = productStarts(test, sample);
      const indices = listed.subarray(at, at + starts[test.rows]);
      const matrix = withValues({ rows: term.count, columns: pattern.indices.length, starts, indices });
      placeProducts(test, sample, pattern, matrix);
      scatters.push({ term, partial, signal, matrix });
      at += indices.length;
    }
    return pattern;
  });
  return { patterns, scatters };
}

export function varyingBlocks({ patterns, scatters }: Blocks): VaryingBlock[] {
  return patterns.flatMap((pattern, signal) => {
    const own = scatters.filter((one) => one.signal === signal && one.term.hasParameters(one.partial.formula));
    const terms = [...new Set(own.map(({ term }) => term))].map((term) =>
      term.withOutputs(own.filter((one) => one.term === term).flatMap(outputsOf)),
    );
    return terms.length > 0 ? [{ signal, pattern, terms }] : [];
  });
}
