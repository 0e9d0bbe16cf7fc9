import { dissect } from './dissection.js';
import { invertOrder } from './factorization.js';
import { type Pattern, patternOf } from './sparse.js';

/**
 * The symbolic half of a multifrontal factorisation (Duff and Reid, ACM Trans. Math. Softw. 9, 1983). Front f is a
 * dense matrix over its own pivots, `first[f]` up to `first[f + 1]` in the elimination order, followed by the later
 * unknowns that they touch, its border.
 */
export interface FrontTree {
  readonly size: number;
  readonly order: Int32Array;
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
  /** Where on a stack each front leaves the update for its parent, and the height that the stack reaches. */
  readonly updateStarts: Int32Array;
  readonly stackSize: number;
}

/** The pattern of A + Aᵀ without its diagonal, among the rows and columns that are not skipped. */
function adjacency({ rows, starts, indices }: Pattern, skipped: Uint8Array): Pattern {
  const from = new Int32Array(2 * indices.length);
  const to = new Int32Array(2 * indices.length);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const j = indices[k];
      if (i === j || skipped[i] || skipped[j]) continue;
      from[count] = to[count + 1] = i;
      to[count] = from[count + 1] = j;
      count += 2;
    }
  }
  return patternOf(rows, rows, from.subarray(0, count), to.subarray(0, count)).pattern;
}

/** Orders the unknowns that are not `skipped`, and works out the shape of every front. */
export function analyzeFronts(pattern: Pattern, skipped: Uint8Array): FrontTree {
  const graph = adjacency(pattern, skipped);
  const vertices = new Int32Array(pattern.rows).map((_, i) => i).filter((i) => !skipped[i]);
  const { order, blockStarts } = dissect(graph, vertices);
  const size = order.length;
  const position = invertOrder(order, pattern.rows);
  const first = Int32Array.from(blockStarts);
  const count = first.length - 1;
  const frontOf = new Int32Array(size);
  for (let f = 0; f < count; f++) frontOf.fill(f, first[f], first[f + 1]);

  const child = new Int32Array(count).fill(-1);
  const sibling = new Int32Array(count).fill(-1);
  const borderStarts = new Int32Array(count + 1);
  const panelStarts = new Int32Array(count + 1);
  const found: number[] = [];
  const mark = new Int32Array(size).fill(-1);
  const border = new Int32Array(size);
  const updateStarts = new Int32Array(count);
  let [largestFront, top, stackSize] = [0, 0, 0];
  for (let f = 0; f < count; f++) {
    let length = 0;
    const take = (unknown: number): void => {
      if (unknown < first[f + 1] || mark[unknown] === f) return;
      mark[unknown] = f;
      border[length++] = unknown;
    };
    for (let p = first[f]; p < first[f + 1]; p++) {
      for (let k = graph.starts[order[p]]; k < graph.starts[order[p] + 1]; k++) take(position[graph.indices[k]]);
    }
    for (let c = child[f]; c >= 0; c = sibling[c])
      for (let k = borderStarts[c]; k < borderStarts[c + 1]; k++) take(found[k]);
    border.subarray(0, length).sort();
    for (let k = 0; k < length; k++) found.push(border[k]);
    borderStarts[f + 1] = found.length;
    const pivots = first[f + 1] - first[f];
    panelStarts[f + 1] = panelStarts[f] + pivots * (pivots + length);
    largestFront = Math.max(largestFront, pivots + length);
    for (let c = child[f]; c >= 0; c = sibling[c]) top = Math.min(top, updateStarts[c]);
    updateStarts[f] = top;
    top += length * length;
    stackSize = Math.max(stackSize, top);
    if (length > 0) {
      sibling[f] = child[frontOf[border[0]]];
      child[frontOf[border[0]]] = f;
    }
  }
  const borders = Int32Array.from(found);

  const entryStarts = new Int32Array(count + 1);
  const eachEntry = (action: (front: number, entry: number, row: number, column: number) => void): void => {
    for (let p = 0; p < size; p++) {
      for (let k = pattern.starts[order[p]]; k < pattern.starts[order[p] + 1]; k++) {
        const q = position[pattern.indices[k]];
        if (q >= 0) action(frontOf[Math.min(p, q)], k, p, q);
      }
    }
  };
  eachEntry((front) => entryStarts[front + 1]++);
  for (let f = 0; f < count; f++) entryStarts[f + 1] += entryStarts[f];
  const next = entryStarts.slice();
  const [entries, entryRows, entryColumns] = [0, 1, 2].map(() => new Int32Array(entryStarts[count]));
  eachEntry((front, entry, row, column) => {
    const at = next[front]++;
    entries[at] = entry;
    entryRows[at] = row;
    entryColumns[at] = column;
  });

  const inParent = new Int32Array(borders.length);
  const local = mark;
  for (let f = 0; f < count; f++) {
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
  return {
    size,
    order,
    first,
    borderStarts,
    borders,
    inParent,
    child,
    sibling,
    panelStarts,
    entryStarts,
    entries,
    entryRows,
    entryColumns,
    largestFront,
    updateStarts,
    stackSize,
  };
}
