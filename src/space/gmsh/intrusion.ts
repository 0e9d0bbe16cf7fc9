/** Finds a node of one connected part of a mesh that lies in a cell of another, as when a solid was not cut out. */

import { tabulateIntegers } from '../../core/vector.js';
import { invertTiny } from '../../linalg/dense/small.js';
import type { Points } from '../mesh.js';

/** A node lies on a cell if none of its barycentric coordinates is further below zero than this. */
const contactTolerance = 1e-9;
/** A box with no more nodes than this is searched node by node. */
const leafSize = 16;
const severalParts = -1;

/** A box of a k-d tree. It has either nodes or two halves. */
interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
  /** The part that all its nodes belong to, or `severalParts`. */
  readonly part: number;
  readonly nodes?: Int32Array;
  readonly halves?: readonly [Box, Box];
}

/** For each node, the least node that cells connect it to. */
function partsOf(nodeCount: number, cells: Int32Array, corners: number): Int32Array {
  const parents = tabulateIntegers(nodeCount, (i) => i);
  const root = (start: number): number => {
    let node = start;
    while (parents[node] !== node) {
      parents[node] = parents[parents[node]];
      node = parents[node];
    }
    return node;
  };
  for (let i = 0; i < cells.length; i++) {
    const a = root(cells[i]);
    const b = root(cells[i - (i % corners)]);
    parents[Math.max(a, b)] = Math.min(a, b);
  }
  return parents.map((_, node) => root(node));
}

/** The box round the nodes, halved along its longest side until few are left. */
function boxOf(points: Points, parts: Int32Array, nodes: Int32Array): Box {
  const low = points.map((axis) => nodes.reduce((least, node) => Math.min(least, axis[node]), Infinity));
  const high = points.map((axis) => nodes.reduce((most, node) => Math.max(most, axis[node]), -Infinity));
  const part = nodes.every((node) => parts[node] === parts[nodes[0]]) ? parts[nodes[0]] : severalParts;
  if (nodes.length <= leafSize) return { low, high, part, nodes };
  const widths = high.map((end, a) => end - low[a]);
  const a = widths.indexOf(Math.max(...widths));
  const middle = (low[a] + high[a]) / 2;
  const below = nodes.filter((node) => points[a][node] < middle);
  if (below.length === 0) return { low, high, part, nodes };
  const above = nodes.filter((node) => points[a][node] >= middle);
  return { low, high, part, halves: [boxOf(points, parts, below), boxOf(points, parts, above)] };
}

function contains(points: Points, corners: Int32Array, node: number): boolean {
  const d = points.length;
  const [edges, inverse] = [new Float64Array(d * d), new Float64Array(d * d)];
  for (let a = 0; a < d; a++) {
    for (let k = 0; k < d; k++) edges[a * d + k] = points[a][corners[k + 1]] - points[a][corners[0]];
  }
  invertTiny(edges, d, inverse);
  let first = 1;
  for (let k = 0; k < d; k++) {
    let weight = 0;
    for (let a = 0; a < d; a++) weight += inverse[k * d + a] * (points[a][node] - points[a][corners[0]]);
    if (weight < -contactTolerance) return false;
    first -= weight;
  }
  return first >= -contactTolerance;
}

/** The cells must not be flat. */
export function findIntrusion(points: Points, cells: Int32Array): { node: number; cell: number } | undefined {
  const d = points.length;
  const parts = partsOf(points[0].length, cells, d + 1);
  if (parts.every((part) => part === 0)) return undefined;
  const tree = boxOf(
    points,
    parts,
    tabulateIntegers(parts.length, (i) => i),
  );
  const [low, high] = [new Float64Array(d), new Float64Array(d)];
  const isNear = (node: number): boolean => points.every((axis, a) => axis[node] >= low[a] && axis[node] <= high[a]);

  const search = (box: Box, corners: Int32Array): number | undefined => {
    const own = parts[corners[0]];
    if (box.part === own) return undefined;
    for (let a = 0; a < d; a++) if (box.low[a] > high[a] || box.high[a] < low[a]) return undefined;
    if (box.halves) return search(box.halves[0], corners) ?? search(box.halves[1], corners);
    return box.nodes?.find((node) => parts[node] !== own && isNear(node) && contains(points, corners, node));
  };

  for (let cell = 0; cell < cells.length / (d + 1); cell++) {
    const corners = cells.subarray(cell * (d + 1), (cell + 1) * (d + 1));
    for (let a = 0; a < d; a++) {
      let [least, most] = [Infinity, -Infinity];
      for (const corner of corners) {
        least = Math.min(least, points[a][corner]);
        most = Math.max(most, points[a][corner]);
      }
      low[a] = least - contactTolerance * (most - least);
      high[a] = most + contactTolerance * (most - least);
    }
    const node = search(tree, corners);
    if (node !== undefined) return { node, cell };
  }
  return undefined;
}
