/** Chooses how the matrices of a system's steps are solved. */

import { extent, indices, tabulateIntegers } from '../core/vector.js';
import { bandFactorizer } from '../linalg/sparse/banded.js';
import { checkedFactorizer } from '../linalg/sparse/checked-factors.js';
import { bordering, condensing } from '../linalg/sparse/elimination.js';
import type { Factorizer } from '../linalg/sparse/factorization.js';
import type { Pattern } from '../linalg/sparse/pattern.js';
import { prunedFactorizer } from '../linalg/sparse/pruned.js';
import { mostFactoredRows, type SolidLayout, solidFactorizer } from '../linalg/sparse/solid-solver.js';
import type { System } from './system.js';

export function dimensionOf({ states }: System): number {
  return Math.max(0, ...states.map(({ coordinates }) => coordinates.length));
}

/** The unknowns of all states and stages by position, which makes the matrix of an ODE or of a line banded. */
function alongLine({ size, states, storages = [] }: System, width: number): Int32Array {
  const position = new Float64Array(size);
  for (const {
    offset,
    coordinates: [xs],
    twins,
  } of states) {
    const [low, high] = extent(xs ?? []);
    // A ring is taken from both ends at once.
    if (xs) position.set(twins ? xs.map((x) => low + Math.min(x - low, high - x)) : xs, offset);
  }
  // Amounts are eliminated before, and would only widen the band.
  for (const { amount } of storages) position.fill(Number.MAX_VALUE, amount.offset, amount.offset + amount.size);
  const sorted = indices(size).sort((a, b) => position[a] - position[b] || a - b);
  return tabulateIntegers(size * width, (k) => (k % width) * size + sorted[Math.floor(k / width)]);
}

export function solidLayoutOf({ size, states }: System, width: number): SolidLayout {
  const kinds = new Int32Array(size * width);
  for (let stage = 0; stage < width; stage++)
    for (const { offset } of states) kinds.fill(stage * size + offset, stage * size + offset);
  return { kinds, lengths: states[0].size === kinds.length ? states[0].lengths : undefined };
}

/** `width` stages are solved together, one after another in the rows. */
export function factorizerFor(system: System, width: number, pattern: Pattern): Factorizer {
  const { size, storages = [], levels = [] } = system;
  const d = dimensionOf(system);
  const plain = (own: Pattern): Factorizer => {
    if (d < 2) return bandFactorizer(own, alongLine(system, width));
    if (system.split) return prunedFactorizer(own);
    if (d === 2 || own.rows <= mostFactoredRows.atOnce) return checkedFactorizer(own);
    return solidFactorizer(own, solidLayoutOf(system, width));
  };
  const inAllStages = (rows: readonly number[]): Int32Array =>
    tabulateIntegers(rows.length * width, (k) => Math.floor(k / rows.length) * size + rows[k % rows.length]);
  const border = inAllStages(levels.flatMap(({ row, multiplier }) => [row, multiplier]));
  const amounts = inAllStages(
    storages.flatMap(({ amount }) => indices(amount.size).map((node) => amount.offset + node)),
  );
  const bordered = (own: Pattern): Factorizer => (border.length > 0 ? bordering(own, border, plain) : plain(own));
  return amounts.length > 0 ? condensing(pattern, amounts, bordered) : bordered(pattern);
}
