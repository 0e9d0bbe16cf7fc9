/**
 * Richardson extrapolation over nested meshes. At a node that they share, linear elements are wrong by a h² + b h⁴ + ...,
 * so a weighted sum of the solutions on two or three meshes loses the first term, or the first two. Between the nodes the
 * sum is the finest solution, interpolated quadratically, plus the linear interpolant of what the others add to it.
 */

import { buildSparse, forEachEntry, type SparseMatrix } from '../linalg/sparse/matrix.js';
import { locate } from './locate.js';
import type { Mesh, Points } from './mesh.js';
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

type AddEntry = (row: number, column: number, value: number) => void;

/** Each coarse cell holds the nodes of a quadratic, so the interpolant never reaches across a jump between cells. */
function addQuadratic({ coarse, nodeBetween }: Subdivision, points: Points, factor: number, add: AddEntry): void {
  const { starts, indices, values } = locate(coarse, points).matrix;
  for (let p = 0; p < points[0].length; p++) {
    for (let i = starts[p]; i < starts[p + 1]; i++) {
      for (let j = i; j < starts[p + 1]; j++) {
        const weight = i === j ? values[i] * (2 * values[i] - 1) : 4 * values[i] * values[j];
        add(p, nodeBetween(indices[i], indices[j]), factor * weight);
      }
    }
  }
}

/** The `count` finest of the meshes that up to `halvings` subdivisions make of `first`. */
export function meshLevels(first: Mesh, halvings: number, count: number, snap?: Snap): MeshLevel[] {
  const steps: Subdivision[] = [];
  for (let k = 0; k < halvings && first.dimension > 0; k++) steps.push(subdivide(steps.at(-1)?.fine ?? first, snap));
  const finest = steps.at(-1)?.fine ?? first;
  if (count === 1) return [{ mesh: finest, interpolate: (at) => locate(finest, at, at[0]?.length ?? 1).matrix }];
  const used = steps.slice(1 - count);
  const coarsest = used[0].coarse;
  return [coarsest, ...used.map(({ fine }) => fine)].map((mesh, level) => ({
    mesh,
    interpolate: (points) =>
      buildSparse(points[0].length, mesh.nodeCount, (add) => {
        const quadratic = mesh === finest ? 1 / extrapolationWeights[count][level] : 0;
        const own = (node: number): number => used.slice(0, level).reduce((at, step) => step.nodeBetween(at, at), node);
        forEachEntry(locate(coarsest, points).matrix, (p, node, weight) => add(p, own(node), (1 - quadratic) * weight));
        if (quadratic > 0) addQuadratic(used[count - 2], points, quadratic, add);
      }),
  }));
}
