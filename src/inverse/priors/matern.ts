/**
 * The Matérn field as the solution of (κ² − Δ) d = white noise (Lindgren, Rue and Lindström, J. R. Stat. Soc. B 73, 2011),
 * which needs only a grid's slopes and weights, and so works on any mesh. Its smoothness is ν = 2 − dimensions/2.
 */

import { axpy, dot, extent, indices, sum, tabulate, times, unitVector } from '../../core/vector.js';
import {
  applySparse,
  buildSparse,
  forEachEntry,
  type SparseMatrix,
  scaleRows,
  weightedGram,
} from '../../linalg/sparse/matrix.js';
import { factorSparse } from '../../linalg/sparse/multifrontal.js';
import { type FunctionGrid, weightedSlopes } from '../../space/function-grid.js';

/** With ∂d/∂n = −κ d/this on the boundary, the variance there is about that inside: on a line, and in more dimensions. */
const robin = [1 + Math.SQRT2, 1.42];

/** For each coordinate, the size of its own slope. It is 1 but for a time that the grid has stretched. */
function stretchesOf(grid: FunctionGrid, stiffness: SparseMatrix): number[] {
  return grid.coordinates.map((axis) => Math.sqrt(dot(axis, applySparse(stiffness, axis)) / sum(grid.weights)));
}

/** The lengths that a grid can tell apart: from a few of its cells to a few times its width. */
export function lengthRange(grid: FunctionGrid): [number, number] {
  const spans = grid.coordinates.map((axis) => extent(axis)[1] - extent(axis)[0]);
  const stretches = stretchesOf(grid, weightedGram(weightedSlopes(grid.slopes())));
  const width = Math.max(...spans.map((span, a) => span / stretches[a]));
  return [Math.min(width, (2 * width) / grid.weights.length ** (1 / spans.length)), 4 * width];
}

/** The L for which exp(−|L d|²/2) is a field of variance 1 whose correlation falls to about 0.13 over `length`. */
export function maternRoot(grid: FunctionGrid, length: number): SparseMatrix {
  const { weights, coordinates } = grid;
  const n = weights.length;
  const kappa = Math.sqrt(8 * Math.max(0.5, 2 - coordinates.length / 2)) / length;
  const stiffness = weightedGram(weightedSlopes(grid.slopes()));
  const stretches = stretchesOf(grid, stiffness);
  // The stiffness matrix takes a coordinate to its flux through the boundary, which gives each node's share of that.
  const squares = new Float64Array(n);
  for (const [a, axis] of coordinates.entries()) {
    const flux = applySparse(stiffness, axis);
    axpy(squares, stretches[a] ** -2, times(flux, flux));
  }
  const operator = buildSparse(n, n, (add) => {
    forEachEntry(stiffness, add);
    for (let i = 0; i < n; i++)
      add(i, i, kappa ** 2 * weights[i] + (kappa / robin[Number(coordinates.length > 1)]) * Math.sqrt(squares[i]));
  });
  const ranges = coordinates.map((axis) => extent(axis));
  const offCentre = tabulate(n, (i) =>
    sum(ranges.map(([low, high], a) => ((coordinates[a][i] - low) / (high - low) - 0.5) ** 2)),
  );
  const column = unitVector(
    n,
    indices(n).reduce((best, i) => (offCentre[i] < offCentre[best] ? i : best)),
  );
  factorSparse(operator).solve(column, 1);
  const variance = dot(weights, times(column, column));
  return scaleRows(
    operator,
    weights.map((weight) => Math.sqrt(variance / weight)),
  );
}
