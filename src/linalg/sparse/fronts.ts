/** The tree of dense fronts into which an ordering cuts a sparse matrix. */

import { indicesWhere, tabulateIntegers } from '../../core/vector.js';
import { dissect } from './dissection.js';
import { invertOrder } from './factorization.js';
import { rowsOfEntries } from './matrix.js';
import { accumulateCounts, type Pattern, sortRange } from './pattern.js';

/**
 * The symbolic half of a multifrontal factorisation (Duff and Reid, ACM Trans. Math. Softw. 9, 1983). Front f is a
 * dense matrix over its own pivots, `first[f]` up to `first[f + 1]` in the elimination order, followed by the later
 * unknowns that they touch, its border.
 */
export interface FrontTree {
  readonly size: number;
  readonly order: Int32Array;
  /** For each row its place in the order, or −1 if it has none. */
  readonly position: Int32Array;
  readonly first: Int32Array;
  readonly borderStarts: Int32Array;
  readonly borders: Int32Array;
  /** For each entry of `borders`, its position in the parent's front. */
  readonly inParent: Int32Array;
  /** Each front's first child and next sibling, or −1. */
  readonly child: Int32Array;
  readonly sibling: Int32Array;
  /** Where each front's columns start in the factor; front f holds pivots × (pivots + border) values. */
  readonly panelStarts: Int32Array;
  /** The matrix entries that each front takes, and their rows and columns in it. */
  readonly entryStarts: Int32Array;
  readonly entries: Int32Array;
  readonly entryRows: Int32Array;
  readonly entryColumns: Int32Array;
  readonly largestFront: number;
  /** Where each front leaves the update for its parent, filled up to whole tiles of 4 × 4, and the room that they all need. */
  readonly updateStarts: Int32Array;
  readonly stackSize: number;
}

/** Deals out each row's neighbours from `next[row + shift]` on. A first pass with the shift 2 serves only to count them. */
function listNeighbours(
  { rows, starts, indices }: Pattern,
  skipped: Uint8Array,
  mirrors: Int32Array,
  next: Int32Array,
  neighbours: Int32Array,
  shift: 1 | 2,
): void {
  for (let i = 0, k = 0; i < rows; i++) {
    for (const end = starts[i + 1]; k < end; k++) {
      const j = indices[k];
      if (i === j || skipped[i] || skipped[j]) continue;
      neighbours[next[i + shift]++] = j;
      if (mirrors[k] < 0) neighbours[next[j + shift]++] = i;
    }
  }
}

/** The pattern of A + Aᵀ without its diagonal, among the rows and columns that are not skipped. */
function adjacency(pattern: Pattern, skipped: Uint8Array, mirrors: Int32Array): Pattern {
  const { rows } = pattern;
  const starts = new Int32Array(rows + 2);
  const indices = new Int32Array(2 * pattern.indices.length);
  listNeighbours(pattern, skipped, mirrors, starts, indices, 2);
  accumulateCounts(starts);
  listNeighbours(pattern, skipped, mirrors, starts, indices, 1);
  return { rows, columns: rows, starts, indices };
}

/** An elimination order in blocks, with the position in it of each unknown and the block of each position. */
interface Ordering {
  readonly order: Int32Array;
  readonly first: Int32Array;
  readonly position: Int32Array;
  readonly frontOf: Int32Array;
}

type Borders = Pick<FrontTree, 'borderStarts' | 'borders' | 'child' | 'sibling'>;

function findBorders({ starts, indices }: Pattern, { order, first, position, frontOf }: Ordering): Borders {
  const count = first.length - 1;
  const child = new Int32Array(count).fill(-1);
  const sibling = new Int32Array(count).fill(-1);
  const borderStarts = new Int32Array(count + 1);
  const mark = new Int32Array(order.length).fill(-1);
  let borders = new Int32Array(6 * order.length);
  for (let f = 0, end = 0; f < count; f++) {
    if (end + order.length > borders.length) {
      const longer = new Int32Array(2 * borders.length);
      longer.set(borders);
      borders = longer;
    }
    const later = first[f + 1];
    for (let c = child[f]; c >= 0; c = sibling[c]) {
      for (let k = borderStarts[c]; k < borderStarts[c + 1]; k++) {
        const unknown = borders[k];
        if (unknown < later || mark[unknown] === f) continue;
        mark[unknown] = f;
        borders[end++] = unknown;
      }
    }
    for (let p = first[f]; p < later; p++) {
      for (let k = starts[order[p]]; k < starts[order[p] + 1]; k++) {
        const unknown = position[indices[k]];
        if (unknown < later || mark[unknown] === f) continue;
        mark[unknown] = f;
        borders[end++] = unknown;
      }
    }
    sortRange(borders, borderStarts[f], end);
    borderStarts[f + 1] = end;
    if (end === borderStarts[f]) continue;
    const parent = frontOf[borders[borderStarts[f]]];
    sibling[f] = child[parent];
    child[parent] = f;
  }
  return { borderStarts, borders: borders.slice(0, borderStarts[count]), child, sibling };
}

/**
 * Joins each front to the next where that is its parent and hardly larger. Coupled states leave long chains of such fronts,
 * each of which would copy a large matrix for the sake of one pivot.
 */
function joinChains(first: Int32Array, { borderStarts, child }: Borders): Int32Array {
  const kept = indicesWhere(first.length, (f) => {
    if (f === 0 || f === child.length || child[f] !== f - 1) return true;
    const border = borderStarts[f] - borderStarts[f - 1];
    const size = first[f + 1] - first[f] + borderStarts[f + 1] - borderStarts[f];
    return 4 * (first[f] - first[f - 1]) > border || size > 1.03 * border;
  });
  return tabulateIntegers(kept.length, (k) => first[kept[k]]);
}

type Storage = Pick<FrontTree, 'panelStarts' | 'largestFront' | 'updateStarts' | 'stackSize'>;

function planStorage(first: Int32Array, { borderStarts, child, sibling }: Borders): Storage {
  const panelStarts = new Int32Array(first.length);
  const updateStarts = new Int32Array(child.length);
  // A front sums its update while those of its children still stand, so the two lie on different stacks.
  const sides = new Uint8Array(child.length);
  for (let f = child.length - 1; f >= 0; f--) for (let c = child[f]; c >= 0; c = sibling[c]) sides[c] = 1 - sides[f];
  const [tops, heights] = [new Int32Array(2), new Int32Array(2)];
  let largestFront = 0;
  for (let f = 0; f < child.length; f++) {
    const pivots = first[f + 1] - first[f];
    const length = borderStarts[f + 1] - borderStarts[f];
    const side = sides[f];
    panelStarts[f + 1] = panelStarts[f] + pivots * (pivots + length);
    largestFront = Math.max(largestFront, pivots + length);
    for (let c = child[f]; c >= 0; c = sibling[c]) tops[1 - side] = Math.min(tops[1 - side], updateStarts[c]);
    updateStarts[f] = tops[side];
    tops[side] += ((length + 3) & ~3) ** 2;
    heights[side] = Math.max(heights[side], tops[side]);
  }
  for (let f = 0; f < child.length; f++) updateStarts[f] += sides[f] * heights[0];
  return { panelStarts, largestFront, updateStarts, stackSize: heights[0] + heights[1] };
}

type Entries = Pick<FrontTree, 'entryStarts' | 'entries' | 'entryRows' | 'entryColumns'>;

/** Deals out the entries as `listNeighbours` does, by front. */
function listEntries(
  { starts, indices }: Pattern,
  { order, position, frontOf }: Ordering,
  { entryStarts: next, entries, entryRows, entryColumns }: Entries,
  shift: 1 | 2,
): void {
  for (let p = 0; p < order.length; p++) {
    for (let k = starts[order[p]], end = starts[order[p] + 1]; k < end; k++) {
      const q = position[indices[k]];
      if (q < 0) continue;
      const at = next[frontOf[Math.min(p, q)] + shift]++;
      entries[at] = k;
      entryRows[at] = p;
      entryColumns[at] = q;
    }
  }
}

/** The entries by front, with their rows and columns as positions in the order. */
function sortEntries(pattern: Pattern, ordering: Ordering): Entries {
  const [entries, entryRows, entryColumns] = [0, 1, 2].map(() => new Int32Array(pattern.indices.length));
  const sorted = { entryStarts: new Int32Array(ordering.first.length + 1), entries, entryRows, entryColumns };
  listEntries(pattern, ordering, sorted, 2);
  accumulateCounts(sorted.entryStarts);
  listEntries(pattern, ordering, sorted, 1);
  return sorted;
}

/** Turns the positions of entries into places in their fronts, and returns those of the borders in their parents'. */
function localize(
  first: Int32Array,
  { borderStarts, borders, child, sibling }: Borders,
  { entryStarts, entryRows, entryColumns }: Entries,
): Int32Array {
  const inParent = new Int32Array(borders.length);
  const local = new Int32Array(first[child.length]);
  for (let f = 0; f < child.length; f++) {
    let at = 0;
    for (let p = first[f]; p < first[f + 1]; p++) local[p] = at++;
    for (let k = borderStarts[f]; k < borderStarts[f + 1]; k++) local[borders[k]] = at++;
    for (let k = entryStarts[f]; k < entryStarts[f + 1]; k++) {
      entryRows[k] = local[entryRows[k]];
      entryColumns[k] = local[entryColumns[k]];
    }
    for (let c = child[f]; c >= 0; c = sibling[c]) {
      for (let k = borderStarts[c]; k < borderStarts[c + 1]; k++) inParent[k] = local[borders[k]];
    }
  }
  return inParent;
}

/**
 * Orders the unknowns that are not `skipped`, and works out the shape of every front. `mirrors` is negative for an entry
 * that has none across the diagonal.
 */
export function analyzeFronts(pattern: Pattern, skipped: Uint8Array, mirrors: Int32Array): FrontTree {
  const graph = adjacency(pattern, skipped, mirrors);
  const { order, blockStarts } = dissect(
    graph,
    indicesWhere(pattern.rows, (i) => !skipped[i]),
  );
  const position = invertOrder(order, pattern.rows);
  const cutAt = (starts: Int32Array): [Ordering, Borders] => {
    const frontOf = rowsOfEntries({ rows: starts.length - 1, columns: order.length, starts, indices: order });
    const ordering = { order, first: starts, position, frontOf };
    return [ordering, findBorders(graph, ordering)];
  };
  const plain = cutAt(blockStarts);
  const first = joinChains(blockStarts, plain[1]);
  const [ordering, borders] = first.length < blockStarts.length ? cutAt(first) : plain;
  const entries = sortEntries(pattern, ordering);
  const inParent = localize(first, borders, entries);
  return {
    size: order.length,
    order,
    position,
    first,
    inParent,
    ...borders,
    ...entries,
    ...planStorage(first, borders),
  };
}
