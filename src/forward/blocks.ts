/** The sparsity of ∂R/∂z for each signal z, and the way from pointwise partial derivatives to its entries. */

import { filled, maxAbs } from '../core/vector.js';
import { applySparse, moveColumns, type SparseMatrix, scaleRows } from '../linalg/sparse/matrix.js';
import type { Pattern } from '../linalg/sparse/pattern.js';
import { sumOfProducts } from '../linalg/sparse/products.js';
import { withRuns } from '../linalg/sparse/runs.js';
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
    const { pattern, scatters: own } = sumOfProducts(size, state.size, parts);
    for (const [k, { term, partial }] of parts.entries())
      scatters.push({ term, partial, signal, matrix: withRuns(own[k]) });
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
