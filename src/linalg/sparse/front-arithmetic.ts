/** Elimination and substitution on the fronts of a multifrontal factorisation, in plain TypeScript. */

import type { FrontTree } from './fronts.js';

/**
 * The numerical half of the multifrontal factorisation. Row k of a front's panel holds, right of its diagonal, column k
 * of L in `lower` and row k of U in `upper`. Passing one array for both asks for the symmetric factorisation.
 * Returns the position of a zero pivot, or −1.
 */
export function factorFronts(
  tree: FrontTree,
  values: Float64Array,
  lower: Float64Array,
  upper: Float64Array,
  pivots: Float64Array,
): number {
  const { first, borderStarts, inParent, child, sibling, panelStarts, entryStarts, entries, entryRows, entryColumns } =
    tree;
  const symmetric = lower === upper;
  const front = new Float64Array(tree.largestFront ** 2);
  const updates = new Map<number, Float64Array>();
  for (let f = 0; f < child.length; f++) {
    const own = first[f + 1] - first[f];
    const border = borderStarts[f + 1] - borderStarts[f];
    const size = own + border;
    front.fill(0, 0, size * size);
    for (let k = entryStarts[f]; k < entryStarts[f + 1]; k++)
      front[entryRows[k] * size + entryColumns[k]] = values[entries[k]];
    for (let c = child[f]; c >= 0; c = sibling[c]) {
      const update = updates.get(c) as Float64Array;
      const places = inParent.subarray(borderStarts[c], borderStarts[c + 1]);
      for (let i = 0; i < places.length; i++) {
        for (let j = symmetric ? i : 0; j < places.length; j++)
          front[places[i] * size + places[j]] += update[i * places.length + j];
      }
      updates.delete(c);
    }
    for (let k = 0; k < own; k++) {
      const pivot = front[k * size + k];
      if (!Number.isFinite(1 / pivot) || !Number.isFinite(pivot)) return first[f] + k;
      pivots[first[f] + k] = pivot;
      const panel = panelStarts[f] + k * size;
      for (let i = k + 1; i < size; i++) {
        upper[panel + i] = front[k * size + i] / pivot;
        if (!symmetric) lower[panel + i] = front[i * size + k] / pivot;
        const factor = lower[panel + i];
        if (factor !== 0)
          for (let j = symmetric ? i : k + 1; j < size; j++) front[i * size + j] -= factor * front[k * size + j];
      }
    }
    const update = new Float64Array(border * border);
    for (let i = 0; i < border; i++)
      update.set(front.subarray((own + i) * size + own, (own + i + 1) * size), i * border);
    updates.set(f, update);
  }
  return -1;
}

/** y ← L⁻¹ y, for `width` vectors side by side in elimination order. */
export function solveLower(tree: FrontTree, panels: Float64Array, y: Float64Array, width: number): void {
  const { first, borderStarts, borders, panelStarts } = tree;
  for (let f = 0; f < first.length - 1; f++) {
    const own = first[f + 1] - first[f];
    const size = own + borderStarts[f + 1] - borderStarts[f];
    for (let k = 0; k < own; k++) {
      const from = (first[f] + k) * width;
      for (let i = k + 1; i < size; i++) {
        const to = (i < own ? first[f] + i : borders[borderStarts[f] + i - own]) * width;
        const factor = panels[panelStarts[f] + k * size + i];
        for (let c = 0; c < width; c++) y[to + c] -= factor * y[from + c];
      }
    }
  }
}

/** y ← U⁻¹ y. */
export function solveUpper(tree: FrontTree, panels: Float64Array, y: Float64Array, width: number): void {
  const { first, borderStarts, borders, panelStarts } = tree;
  for (let f = first.length - 2; f >= 0; f--) {
    const own = first[f + 1] - first[f];
    const size = own + borderStarts[f + 1] - borderStarts[f];
    for (let k = own - 1; k >= 0; k--) {
      const to = (first[f] + k) * width;
      for (let i = k + 1; i < size; i++) {
        const from = (i < own ? first[f] + i : borders[borderStarts[f] + i - own]) * width;
        const factor = panels[panelStarts[f] + k * size + i];
        for (let c = 0; c < width; c++) y[to + c] -= factor * y[from + c];
      }
    }
  }
}
