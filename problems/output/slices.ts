/** Cuts a field on tetrahedra by planes, so that it can be drawn. */

import { extent, linspace, maxAbs, median, sum } from '../../src/core/vector.js';
import { applySparse } from '../../src/linalg/sparse/matrix.js';
import { locate } from '../../src/space/locate.js';
import { gridMesh, Mesh, type Points } from '../../src/space/mesh.js';

/** A plane across one axis. */
export interface Slice {
  /** The axes that it shows, and the one that it crosses with the place there. */
  readonly axes: readonly [number, number];
  readonly across: number;
  readonly at: number;
  readonly points: readonly [Float64Array, Float64Array];
  readonly triangles: number[];
  valuesOf(field: ArrayLike<number>): Float64Array;
}

const cellsAcross = 72;
/** The field is cut through the middle of where it differs from its median by more than this share of the most that it does. */
const peakShare = 0.9;

/** A plane across each axis, all through the field's most marked place. */
export function slicesOf(coordinates: Points, cells: Int32Array, field: ArrayLike<number>): Slice[] {
  const mesh = new Mesh(coordinates, cells);
  const level = median(field);
  const marks = Float64Array.from(field, (value) => Math.abs(value - level));
  const highest = maxAbs(marks);
  const peak = marks.map((mark) => Number(mark >= peakShare * highest));
  const middle = coordinates.map((axis) => sum(peak.map((own, i) => own * axis[i])) / sum(peak));
  // That middle may lie between two peaks, so the nearest point of a peak is taken.
  const distances = peak.map((own, i) => (own ? Math.hypot(...middle.map((x, a) => x - coordinates[a][i])) : Infinity));
  const centre = distances.indexOf(extent(distances)[0]);
  return (
    [
      [0, 1],
      [0, 2],
      [1, 2],
    ] as const
  )
    .map((axes) => {
      const across = 3 - axes[0] - axes[1];
      const at = coordinates[across][centre];
      const [xs, ys] = axes.map((a) => linspace(...mesh.bounds[a], cellsAcross + 1));
      const {
        coordinates: [first, second],
        cells: all,
        nodeCount,
      } = gridMesh(xs, ys);
      const { matrix, outside } = locate(
        mesh,
        [first, second].toSpliced(across, 0, new Float64Array(nodeCount).fill(at)),
        nodeCount,
        false,
      );
      const triangles = [...all].filter((_, k) =>
        all.subarray(k - (k % 3), k - (k % 3) + 3).every((node) => outside[node] === 0),
      );
      const valuesOf = (own: ArrayLike<number>): Float64Array =>
        applySparse(matrix, Float64Array.from(own)).map((value, p) => (outside[p] > 0 ? own[centre] : value));
      return { axes, across, at, points: [first, second] as const, triangles, valuesOf };
    })
    .filter(({ triangles }) => triangles.length > 0);
}
