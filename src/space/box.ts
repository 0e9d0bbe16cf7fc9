/**
 * The arithmetic of meshes of boxes. Each brick is cut into the simplices that run from its lowest corner to its highest,
 * one axis at a time. Halving all lines gives a mesh of the same kind, whose cells lie inside the old ones.
 */

import { findInterval, tabulate, tabulateIntegers } from '../core/vector.js';
import { buildSparse, forEachEntry, roomFor, type SparseMatrix, trimmed } from '../linalg/sparse/matrix.js';

type Lines = readonly Float64Array[];

/** By the number of dimensions: for each simplex of a brick, its corners as sets of axes, with bit a for axis a. */
const simplices = [
  [0],
  [0, 1],
  [0, 1, 3, 0, 3, 2],
  [0, 1, 3, 7, 0, 1, 5, 7, 0, 2, 3, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 4, 6, 7],
];
/** A point that is outside by less than this share of a cell is on the boundary, and a smaller weight is none. */
const roundOff = { place: 1e-11, weight: 1e-14 };

/** How far apart neighbours along each axis are in the numbering, and last the count of all. */
export function stridesOf(lengths: readonly { length: number }[]): number[] {
  const strides = [1];
  for (const { length } of lengths) strides.push(strides[strides.length - 1] * length);
  return strides;
}

/** For each axis, its entry at every point of their product. */
export function boxCoordinates(lines: Lines): Float64Array[] {
  if (lines.length === 1) return [lines[0]];
  const strides = stridesOf(lines);
  return lines.map((line, a) => tabulate(strides[lines.length], (k) => line[Math.floor(k / strides[a]) % line.length]));
}

/** At every point of the product of the lines, the product of their entries. */
export function productOf(lines: Lines): Float64Array {
  return lines.reduce((before, line) =>
    tabulate(before.length * line.length, (k) => before[k % before.length] * line[Math.floor(k / before.length)]),
  );
}

/** Where an interval of an axis is halved, and where its two nodes part their shares of it. */
export type Middle = (axis: number, low: number, high: number) => number;

export const halfway: Middle = (_, low, high) => (low + high) / 2;

/** A line with the middle of each interval put in. */
export function halvedLine(line: Float64Array, axis: number, middle: Middle): Float64Array {
  return tabulate(2 * line.length - 1, (k) =>
    k % 2 === 0 ? line[k >> 1] : middle(axis, line[k >> 1], line[(k + 1) >> 1]),
  );
}

/** For each node of a line, its shares of the intervals beside it. */
export function dualLengths(line: Float64Array, axis: number, middle: Middle): Float64Array {
  const halved = halvedLine(line, axis, middle);
  return line.map((_, i) => halved[Math.min(2 * i + 1, halved.length - 1)] - halved[Math.max(2 * i - 1, 0)]);
}

/** The node at every point of a product, given for each axis the places along its line. */
export function nodesAt(lines: Lines, places: readonly Int32Array[]): Int32Array {
  const strides = stridesOf(lines);
  return places.reduce((before, own, a) =>
    tabulateIntegers(
      before.length * own.length,
      (k) => before[k % before.length] + strides[a] * own[Math.floor(k / before.length)],
    ),
  );
}

export function boxCells(lines: Lines): Int32Array {
  const strides = stridesOf(lines);
  const offsets = simplices[lines.length].map((axes) =>
    lines.reduce((offset, _, a) => offset + ((axes >> a) & 1) * strides[a], 0),
  );
  const lowest = nodesAt(
    lines,
    lines.map(({ length }) => tabulateIntegers(length - 1, (i) => i)),
  );
  const cells = new Int32Array(lowest.length * offsets.length);
  for (let brick = 0, at = 0; brick < lowest.length; brick++)
    for (let k = 0; k < offsets.length; k++) cells[at++] = lowest[brick] + offsets[k];
  return cells;
}

/** The corners of cells that face the boundary: those whose fellows all share a side of the box. */
export function outerCorners(lines: Lines, cells: Int32Array): number[] {
  const strides = stridesOf(lines);
  const sides = new Uint8Array(strides[lines.length]);
  for (const [a, { length }] of lines.entries()) {
    for (let node = 0; node < sides.length; node++) {
      const i = Math.floor(node / strides[a]) % length;
      sides[node] |= (i === 0 ? 1 : i === length - 1 ? 2 : 0) << (2 * a);
    }
  }
  const corners: number[] = [];
  for (let base = 0, count = lines.length + 1; base < cells.length; base += count) {
    if ((sides[cells[base]] | sides[cells[base + 1]]) === 0) continue;
    for (let corner = base; corner < base + count; corner++) {
      let shared = -1;
      for (let other = base; other < base + count; other++) if (other !== corner) shared &= sides[cells[other]];
      if (shared !== 0) corners.push(corner);
    }
  }
  return corners;
}

/** Fills the rows of `locateInBox`, and returns the number of their entries. */
function listWeights(
  lines: Lines,
  points: Lines,
  nearest: boolean,
  { rows, starts, indices, values }: SparseMatrix,
  outside: Float64Array,
): number {
  const [d, strides, fractions] = [lines.length, stridesOf(lines), new Float64Array(lines.length)];
  let count = 0;
  for (let p = 0; p < rows; p++) {
    let node = 0;
    for (let a = 0; a < d; a++) {
      const i = findInterval(lines[a], points[a][p]);
      const width = lines[a][i + 1] - lines[a][i];
      const along = (points[a][p] - lines[a][i]) / width;
      fractions[a] = Math.min(1, Math.max(0, along));
      if (Math.abs(along - fractions[a]) > roundOff.place)
        outside[p] = nearest ? Math.hypot(outside[p], (along - fractions[a]) * width) : Infinity;
      node += i * strides[a];
    }
    // The simplex that holds the point takes the axes in the order of falling fractions.
    for (let k = 0, before = 1; k <= d && outside[p] < Infinity; k++) {
      let next = 0;
      for (let a = 1; a < d; a++) if (fractions[a] > fractions[next]) next = a;
      const fraction = Math.max(0, fractions[next]);
      if (before - fraction > roundOff.weight) {
        indices[count] = node;
        values[count++] = before - fraction;
      }
      before = fraction;
      fractions[next] = -1;
      node += strides[next];
    }
    starts[p + 1] = count;
  }
  return count;
}

/** Linear interpolation on the simplices. A point outside takes the value at the nearest point of the box, or else none. */
export function locateInBox(
  lines: Lines,
  points: Lines,
  nearest: boolean,
): { matrix: SparseMatrix; outside: Float64Array } {
  const [d, outside] = [lines.length, new Float64Array(points[0].length)];
  const room = roomFor(outside.length, stridesOf(lines)[d], outside.length * (d + 1));
  return { matrix: trimmed(room, listWeights(lines, points, nearest, room, outside)), outside };
}

/** For each node, itself, or the one across the box if it lies at the upper end of an axis that is periodic. */
export function periodicTwins(lines: Lines, periodic: readonly boolean[]): Int32Array {
  return nodesAt(
    lines,
    lines.map(({ length }, a) => tabulateIntegers(length, (i) => (periodic[a] ? i % (length - 1) : i))),
  );
}

/** Interpolation on the product of some lines, from that along each. The first runs fastest. */
export function productOfRows(factors: readonly SparseMatrix[]): SparseMatrix {
  return factors.reduce((first, { starts, indices, values, columns }) =>
    buildSparse(first.rows, first.columns * columns, (add) =>
      forEachEntry(first, (p, i, weight) => {
        for (let k = starts[p]; k < starts[p + 1]; k++) add(p, indices[k] * first.columns + i, weight * values[k]);
      }),
    ),
  );
}
