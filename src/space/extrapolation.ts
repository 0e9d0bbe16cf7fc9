/**
 * Richardson extrapolation over nested meshes. At a node that they share, linear elements are wrong by a h² + b h⁴ + ...,
 * so a weighted sum of the solutions on two or three meshes loses the first term, or the first two. Between the nodes the
 * sum is the finest solution, interpolated quadratically, plus the linear interpolant of what the others add to it.
 */

import { axpy, plus } from '../core/vector.js';
import { applySparse, buildSparse, forEachEntry, type SparseMatrix } from '../linalg/sparse/matrix.js';
import { productOfRows } from './box.js';
import { locate, locateOnLine } from './locate.js';
import { lineMesh, type Mesh, type Points } from './mesh.js';
import { type Snap, type Subdivision, subdivide } from './refine.js';

/** By the number of meshes, their weights from the coarsest to the finest. */
export const extrapolationWeights: readonly (readonly number[])[] = [
  [],
  [1],
  [-1 / 3, 4 / 3],
  [1 / 45, -20 / 45, 64 / 45],
];

/** One of the meshes of a sum, with the way in which its share is read at any points. */
export interface MeshLevel {
  readonly mesh: Mesh;
  /** Nodal values to values at the points. Its rows are also the loads of sources there. */
  interpolate(points: Points): SparseMatrix;
}

/** In a box of three dimensions, interpolants are products of those along the axes, which spares them the long diagonals. */
function linear(mesh: Mesh, points: Points): SparseMatrix {
  if (mesh.bricks) return productOfRows(mesh.bricks.map((line, a) => locateOnLine(line, points[a]).matrix));
  return locate(mesh, points, points[0]?.length ?? 1).matrix;
}

/** Each coarse cell holds the nodes of a quadratic, so the interpolant never reaches across a jump between cells. */
function quadratic({ coarse, fine, nodeBetween }: Subdivision, points: Points): SparseMatrix {
  if (coarse.bricks)
    return productOfRows(coarse.bricks.map((line, a) => quadratic(subdivide(lineMesh(line)), [points[a]])));
  const { starts, indices, values } = locate(coarse, points).matrix;
  return buildSparse(points[0].length, fine.nodeCount, (add) => {
    for (let p = 0; p < points[0].length; p++) {
      for (let i = starts[p]; i < starts[p + 1]; i++) {
        for (let j = i; j < starts[p + 1]; j++)
          add(
            p,
            nodeBetween(indices[i], indices[j]),
            i === j ? values[i] * (2 * values[i] - 1) : 4 * values[i] * values[j],
          );
      }
    }
  });
}

/** Each round leaves about the share of a cell by which its edges bulge. */
const straighteningRounds = 6;

/** Where the new nodes were moved onto curves, a cell is bent. These are the places in the straight cells that go to the points. */
function straightened(step: Subdivision, points: Points): Points {
  let places = points;
  for (let round = 0; round < straighteningRounds; round++) {
    const [flat, bent] = [linear(step.coarse, places), quadratic(step, places)];
    places = points.map((axis, a) =>
      axpy(
        plus(axis, 1, applySparse(flat, step.coarse.coordinates[a])),
        -1,
        applySparse(bent, step.fine.coordinates[a]),
      ),
    );
  }
  return places;
}

/** The `count` finest of the meshes that up to `halvings` subdivisions make of `first`. */
export function meshLevels(first: Mesh, halvings: number, count: number, snap?: Snap): MeshLevel[] {
  const steps: Subdivision[] = [];
  for (let k = 0; k < halvings && first.dimension > 0; k++) steps.push(subdivide(steps.at(-1)?.fine ?? first, snap));
  const finest = steps.at(-1)?.fine ?? first;
  if (count === 1) return [{ mesh: finest, interpolate: (at) => linear(finest, at) }];
  const used = steps.slice(1 - count);
  const coarsest = used[0].coarse;
  return [coarsest, ...used.map(({ fine }) => fine)].map((mesh, level) => ({
    mesh,
    interpolate: (points) =>
      buildSparse(points[0].length, mesh.nodeCount, (add) => {
        const share = mesh === finest ? 1 / extrapolationWeights[count][level] : 0;
        const own = (node: number): number => used.slice(0, level).reduce((at, step) => step.nodeBetween(at, at), node);
        const placesIn = (step: Subdivision): Points => (snap ? straightened(step, points) : points);
        forEachEntry(linear(coarsest, placesIn(used[0])), (p, node, weight) => add(p, own(node), (1 - share) * weight));
        if (share > 0)
          forEachEntry(quadratic(used[count - 2], placesIn(used[count - 2])), (p, node, weight) =>
            add(p, node, share * weight),
          );
      }),
  }));
}
