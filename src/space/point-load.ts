/** Spreads a point load over nearby nodes, smoothly in its position. */

import { dot, unitVector } from '../core/vector.js';
import type { Interval } from '../expression/interval.js';
import { applyDense, matrixOf } from '../linalg/dense/matrix.js';
import { invert } from '../linalg/dense/small.js';
import { buildSparse, type SparseMatrix } from '../linalg/sparse/matrix.js';
import type { Mesh } from './mesh.js';

/** By the number of dimensions: the radius of a load, in longest edges. */
const radii = [0, 2.5, 1.8, 1.3];

/** A radius that holds enough nodes for `smoothPointLoad` wherever the point lies within `bounds`. */
export function loadRadius({ dimension: d, cells, coordinates, lines }: Mesh, bounds: readonly Interval[]): number {
  if (lines) {
    const widest = lines.map((line, a) =>
      line.reduce(
        (most, x, i) =>
          i > 0 && x > bounds[a][0] && line[i - 1] < bounds[a][1] ? Math.max(most, x - line[i - 1]) : most,
        0,
      ),
    );
    return radii[d] * Math.hypot(...widest);
  }
  let longest = 0;
  for (let k = 0; k < cells.length; k++) {
    const next = k % (d + 1) === d ? k - d : k + 1;
    let square = 0;
    for (const axis of coordinates) square += (axis[cells[k]] - axis[cells[next]]) ** 2;
    longest = Math.max(longest, square);
  }
  return radii[d] * Math.sqrt(longest);
}

/**
 * A unit load at `position`, shared among the nodes within `radius` by moving least squares: w_i = m_i φ_i (c · P_i),
 * with lumped mass m, φ = (1 − r²)⁴ and P = (1, x − position). The coefficients c make the total 1 and put the centre
 * of mass at the position. Hat functions would do that too, but with a kink at every cell edge.
 *
 * Returns one row of weights, then the row of their derivatives along each axis.
 */
export function smoothPointLoad(mesh: Mesh, position: readonly number[], radius: number): SparseMatrix[] {
  const { dimension: d, coordinates } = mesh;
  const near: { node: number; basis: Float64Array; bump: number; slope: number }[] = [];
  for (let node = 0; node < mesh.nodeCount; node++) {
    let room = 1;
    for (let a = 0; a < d; a++) room -= ((coordinates[a][node] - position[a]) / radius) ** 2;
    if (room <= 0) continue;
    const basis = Float64Array.of(1, ...coordinates.map((axis, a) => (axis[node] - position[a]) / radius));
    const mass = mesh.nodeWeights[node] / radius ** d;
    near.push({ node, basis, bump: mass * room ** 4, slope: (8 * mass * room ** 3) / radius });
  }
  const inverse = invert(
    matrixOf(d + 1, d + 1, (i, j) => near.reduce((total, n) => total + n.bump * n.basis[i] * n.basis[j], 0)),
  );
  const c = applyDense(inverse, unitVector(d + 1, 0));
  const row = (weight: (n: (typeof near)[number]) => number): SparseMatrix =>
    buildSparse(1, mesh.nodeCount, (add) => {
      for (const n of near) add(0, n.node, weight(n));
    });
  const slopes = coordinates.map((_, a) => {
    const fromBump = (n: (typeof near)[number]): number => n.slope * n.basis[a + 1] * dot(c, n.basis);
    const moments = c.map(
      (_, i) => (i === a + 1 ? 1 / radius : 0) - near.reduce((total, n) => total + fromBump(n) * n.basis[i], 0),
    );
    const change = applyDense(inverse, moments);
    return row((n) => fromBump(n) + n.bump * dot(change, n.basis));
  });
  return [row((n) => n.bump * dot(c, n.basis)), ...slopes];
}
