/** The sparsity of ∂R/∂z for each signal z, and the way from pointwise partial derivatives to its entries. */

import { concatenateIntegers, filled, maxAbs } from '../core/vector.js';
import {
  applySparse,
  moveColumns,
  type Pattern,
  patternOf,
  type SparseMatrix,
  scaleRows,
  withValues,
} from '../linalg/sparse/matrix.js';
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

/** Every product of an entry of the test with an entry of the sample, point by point. */
function listProducts(partial: Partial): {
  starts: Int32Array;
  weights: Float64Array;
  rows: Int32Array;
  columns: Int32Array;
} {
  const { test } = partial;
  const sample = sampleOf(partial);
  const starts = new Int32Array(test.rows + 1);
  for (let p = 0; p < test.rows; p++)
    starts[p + 1] = starts[p] + (test.starts[p + 1] - test.starts[p]) * (sample.starts[p + 1] - sample.starts[p]);
  const total = starts[test.rows];
  const rows = new Int32Array(total);
  const columns = new Int32Array(total);
  const weights = new Float64Array(total);
  for (let p = 0, at = 0; p < test.rows; p++) {
    for (let a = test.starts[p]; a < test.starts[p + 1]; a++) {
      for (let b = sample.starts[p]; b < sample.starts[p + 1]; b++, at++) {
        weights[at] = test.values[a] * sample.values[b];
        rows[at] = test.indices[a];
        columns[at] = sample.indices[b];
      }
    }
  }
  return { starts, weights, rows, columns };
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
        .map((partial) => ({ term, partial, ...listProducts(partial) })),
    );
    const { pattern, slots } = patternOf(
      size,
      state.size,
      concatenateIntegers(parts.map((part) => part.rows)),
      concatenateIntegers(parts.map((part) => part.columns)),
    );
    let at = 0;
    for (const { term, partial, starts, weights } of parts) {
      const own = {
        rows: term.count,
        columns: pattern.indices.length,
        starts,
        indices: slots.subarray(at, at + weights.length),
      };
      scatters.push({ term, partial, signal, matrix: withValues(own, weights) });
      at += weights.length;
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
