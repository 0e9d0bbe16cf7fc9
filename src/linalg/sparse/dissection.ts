/** The nested-dissection order of a sparse matrix's graph. */

import type { Pattern } from './pattern.js';

/** An elimination order, cut into blocks. Each block comes after the blocks that it separates. */
export interface Dissection {
  readonly order: Int32Array;
  /** Block b is `order[blockStarts[b]]` up to `order[blockStarts[b + 1]]`. */
  readonly blockStarts: Int32Array;
}

const largestLeaf = 12;
/** The mark of a vertex in a separator, which no search passes. */
const removed = 2 ** 30 - 1;

/** Rearranges ranges of `order` in place. Each range is a part of the graph that separators cut off from the rest. */
class Dissector {
  readonly order: Int32Array;
  private readonly queue: Int32Array;
  private readonly seen: Int32Array;
  private readonly level: Int32Array;
  private searches = 0;
  /** The connected ranges that are yet to be cut, as pairs of ends. */
  readonly pending: number[] = [];
  /** 1 at the end of each block. */
  readonly ends: Uint8Array;

  constructor(
    private readonly graph: Pattern,
    vertices: Int32Array,
  ) {
    this.order = vertices.slice();
    this.queue = new Int32Array(vertices.length);
    this.seen = new Int32Array(graph.rows);
    this.level = new Int32Array(graph.rows);
    this.ends = new Uint8Array(vertices.length + 1);
  }

  /** Puts the vertices that the root reaches into the queue from `at` on, nearest first, and returns where they end. */
  private search(root: number, at: number): number {
    const { queue, seen, level, searches: mark } = this;
    const { starts, indices } = this.graph;
    let end = at + 1;
    queue[at] = root;
    seen[root] = mark;
    level[root] = 0;
    for (let head = at; head < end; head++) {
      const vertex = queue[head];
      const further = level[vertex] + 1;
      for (let k = starts[vertex], last = starts[vertex + 1]; k < last; k++) {
        const next = indices[k];
        if (seen[next] >= mark) continue;
        seen[next] = mark;
        level[next] = further;
        queue[end++] = next;
      }
    }
    return end;
  }

  /** Copies a connected part from the queue to `order`, and returns where it ends there. */
  private place(from: number, to: number, at: number): number {
    const { order, queue } = this;
    const end = at + to - from;
    for (let k = from; k < to; k++) order[at + k - from] = queue[k];
    this.ends[end] = 1;
    if (to - from > largestLeaf) this.pending.push(at, end);
    return end;
  }

  /**
   * Sorts a range into its connected parts, each with a far vertex last. The largest comes last, where its front may be
   * joined to that of the separator.
   */
  separate(from: number, to: number): void {
    const { order, seen } = this;
    const bounds = [from];
    let largest = 1;
    this.searches++;
    for (let k = from, at = from; at < to; k++) {
      if (seen[order[k]] === this.searches) continue;
      const end = this.search(order[k], at);
      bounds.push(end);
      if (end - at > bounds[largest] - bounds[largest - 1]) largest = bounds.length - 1;
      at = end;
    }
    let at = from;
    for (let k = 1; k < bounds.length; k++) if (k !== largest) at = this.place(bounds[k - 1], bounds[k], at);
    if (at < to) this.place(bounds[largest - 1], bounds[largest], at);
  }

  private levelEnd(from: number, to: number): number {
    const { queue, level } = this;
    let end = from;
    while (end < to && level[queue[end]] === level[queue[from]]) end++;
    return end;
  }

  /** Where in the queue the level starts that is smallest for the balance it gives, or −1. */
  private bestLevel(from: number, to: number): number {
    let best = -1;
    let least = Infinity;
    for (let start = from + 1, end = start; start < to; start = end) {
      end = this.levelEnd(start, to);
      const cost = (end - start) / ((start - from) * (to - end));
      if (cost < least) {
        least = cost;
        best = start;
      }
    }
    return best;
  }

  private leadsOn(vertex: number): boolean {
    const { starts, indices } = this.graph;
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++)
      if (this.seen[indices[k]] !== removed && this.level[indices[k]] > this.level[vertex]) return true;
    return false;
  }

  /** Moves a separator of a connected range to its end. */
  cut(from: number, to: number): void {
    const { order, queue, seen } = this;
    this.searches++;
    this.search(order[to - 1], from);
    const start = this.bestLevel(from, to);
    if (start < 0) return;
    const end = this.levelEnd(start, to);
    let rest = from;
    let separator = to;
    for (let k = from; k < to; k++) {
      if (k < start || k >= end || !this.leadsOn(queue[k])) order[rest++] = queue[k];
      else order[--separator] = queue[k];
    }
    for (let k = separator; k < to; k++) seen[order[k]] = removed;
    this.separate(from, separator);
  }
}

/**
 * A fill-reducing order for a symmetric pattern, by nested dissection (George and Liu, SIAM J. Numer. Anal. 15, 1978).
 * Each separator is a level of a breadth-first search from a far vertex.
 */
export function dissect(graph: Pattern, vertices: Int32Array): Dissection {
  const dissector = new Dissector(graph, vertices);
  const { order, pending, ends } = dissector;
  dissector.separate(0, order.length);
  while (pending.length > 0) {
    const to = pending.pop() as number;
    dissector.cut(pending.pop() as number, to);
  }
  const blockStarts = [0];
  for (let k = 1; k < ends.length; k++) if (ends[k]) blockStarts.push(k);
  return { order, blockStarts: Int32Array.from(blockStarts) };
}
