import type { Pattern } from './sparse.js';

/** An elimination order, cut into blocks. Each block comes after the blocks that it separates. */
export interface Dissection {
  readonly order: Int32Array;
  /** Block b is `order[blockStarts[b]]` up to `order[blockStarts[b + 1]]`. */
  readonly blockStarts: readonly number[];
}

const largestLeaf = 6;

/**
 * A fill-reducing order for a symmetric pattern, by nested dissection (George and Liu, SIAM J. Numer. Anal. 15, 1978).
 * Each separator is a level of a breadth-first search from a far vertex.
 */
export function dissect(graph: Pattern, vertices: Int32Array): Dissection {
  const { starts, indices } = graph;
  const order = new Int32Array(vertices.length);
  const blockStarts = [0];
  const part = new Int32Array(graph.rows).fill(-1);
  const seen = new Int32Array(graph.rows).fill(-1);
  const level = new Int32Array(graph.rows);
  let parts = 0;
  let searches = 0;

  const emit = (block: ArrayLike<number>): void => {
    const at = blockStarts[blockStarts.length - 1];
    order.set(block, at);
    blockStarts.push(at + block.length);
  };

  /** Fills `queue` with the vertices of the root's part that it can reach, nearest first, and returns their number. */
  const search = (root: number, queue: Int32Array): number => {
    const mark = searches++;
    const own = part[root];
    let count = 1;
    queue[0] = root;
    seen[root] = mark;
    level[root] = 0;
    for (let head = 0; head < count; head++) {
      const vertex = queue[head];
      for (let k = starts[vertex]; k < starts[vertex + 1]; k++) {
        const next = indices[k];
        if (part[next] !== own || seen[next] === mark) continue;
        seen[next] = mark;
        level[next] = level[vertex] + 1;
        queue[count++] = next;
      }
    }
    return count;
  };

  /** The range in `queue` of the level that is smallest for the balance it gives. */
  const bestLevel = (queue: Int32Array): [number, number] | undefined => {
    let best: [number, number] | undefined;
    let least = Infinity;
    for (let from = 1, to = 1; from < queue.length; from = to) {
      while (to < queue.length && level[queue[to]] === level[queue[from]]) to++;
      const cost = (to - from) / (from * (queue.length - to));
      if (cost < least) {
        least = cost;
        best = [from, to];
      }
    }
    return best;
  };

  const splitConnected = (queue: Int32Array): void => {
    if (queue.length > largestLeaf) search(queue[queue.length - 1], queue);
    const cut = queue.length > largestLeaf ? bestLevel(queue) : undefined;
    if (!cut) {
      emit(queue);
      return;
    }
    const own = part[queue[0]];
    const separator: number[] = [];
    let near = cut[0];
    for (const vertex of queue.slice(cut[0], cut[1])) {
      let separates = false;
      for (let k = starts[vertex]; k < starts[vertex + 1] && !separates; k++) {
        separates = part[indices[k]] === own && level[indices[k]] > level[vertex];
      }
      if (separates) separator.push(vertex);
      else queue[near++] = vertex;
    }
    split(queue.subarray(0, near));
    split(queue.subarray(cut[1]));
    emit(separator);
  };

  const split = (members: Int32Array): void => {
    const own = parts++;
    for (let k = 0; k < members.length; k++) part[members[k]] = own;
    const queue = new Int32Array(members.length);
    let used = 0;
    for (let k = 0; k < members.length && used < members.length; k++) {
      if (part[members[k]] !== own) continue;
      const component = queue.subarray(used, used + search(members[k], queue.subarray(used)));
      const label = parts++;
      for (let i = 0; i < component.length; i++) part[component[i]] = label;
      used += component.length;
      splitConnected(component);
    }
  };

  split(vertices);
  return { order, blockStarts };
}
