/** Slopes of a piecewise-linear function that are accurate to second order. */

import { pseudoInverse } from 'ml-matrix';
import { fromRows } from '../linalg/dense/matrix.js';
import { toMatrix } from '../linalg/dense/small.js';
import { applySparse, buildSparse, type SparseMatrix } from '../linalg/sparse/matrix.js';
import { locate } from './locate.js';
import type { Mesh, Points } from './mesh.js';

/** By the number of dimensions: the nodes that a quadratic is fitted to. */
const leastNodes = [1, 3, 12, 40];

/** 1, then each coordinate, then each product of two. */
function quadratics(x: readonly number[]): number[] {
  return [1, ...x, ...x.flatMap((a, i) => x.slice(i).map((b) => a * b))];
}

/**
 * For each axis, nodal values to the slope at the points, from a quadratic fitted to nearby nodes. Unlike the slope of
 * a single cell this is second-order accurate, on the boundary too. A point outside the mesh gets the slope at its nearest point.
 */
export function recoverGradient(mesh: Mesh, wantedAt: Points): SparseMatrix[] {
  const { dimension: d, coordinates } = mesh;
  const { matrix: holders } = locate(mesh, wantedAt);
  const points = coordinates.map((axis) => applySparse(holders, axis));
  const around = mesh.cellsAround();
  const wanted = Math.min(mesh.nodeCount, leastNodes[d]);
  const stencils = Array.from(points[0], (_, p) => {
    const patch = new Set(holders.indices.subarray(holders.starts[p], holders.starts[p + 1]));
    for (let before = 0; patch.size < wanted && patch.size > before; ) {
      before = patch.size;
      for (const node of [...patch]) {
        for (const cell of around.cells.subarray(around.starts[node], around.starts[node + 1])) {
          for (let k = 0; k <= d; k++) patch.add(mesh.cells[cell * (d + 1) + k]);
        }
      }
    }
    const nodes = [...patch];
    const reach = coordinates.map((axis, a) => Math.max(...nodes.map((node) => Math.abs(axis[node] - points[a][p]))));
    const rows = nodes.map((node) => quadratics(coordinates.map((axis, a) => (axis[node] - points[a][p]) / reach[a])));
    const terms = nodes.length < rows[0].length ? d + 1 : rows[0].length;
    return { nodes, reach, fit: pseudoInverse(toMatrix(fromRows(rows.map((row) => row.slice(0, terms))))) };
  });
  return coordinates.map((_, a) =>
    buildSparse(stencils.length, mesh.nodeCount, (add) => {
      for (const [p, { nodes, reach, fit }] of stencils.entries()) {
        for (const [k, node] of nodes.entries()) add(p, node, fit.get(a + 1, k) / reach[a]);
      }
    }),
  );
}
