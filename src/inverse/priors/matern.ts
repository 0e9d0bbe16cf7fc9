/**
 * The Matérn field as the solution of (κ² − Δ) d = white noise (Lindgren, Rue and Lindström, J. R. Stat. Soc. B 73, 2011),
 * which needs only a grid's slopes and weights, and so works on any mesh. Its smoothness is ν = 2 − dimensions/2.
 */

import { axpy, dot, extent, mapped, scaled, sum, tabulate, times, unitVector } from '../../core/vector.js';
import { applySparse, plusDiagonal, type SparseMatrix, scaleRows, weightedGram } from '../../linalg/sparse/matrix.js';
import { type SparseFactors, sparseFactorizer } from '../../linalg/sparse/multifrontal.js';
import { type FunctionGrid, weightedSlopes } from '../../space/function-grid.js';

/** With ∂d/∂n = −κ d/this on the boundary, the variance there is about that inside: on a line, and in more dimensions. */
const robin = [1 + Math.SQRT2, 1.42];

/** What the fields of all lengths on one grid share. */
interface Prepared {
  /** With every entry of its diagonal in its pattern. */
  readonly stiffness: SparseMatrix;
  readonly factorizer: () => SparseFactors;
  /** For each coordinate, the size of its own slope. It is 1 but for a time that the grid has stretched. */
  readonly stretches: number[];
  /** Each node's share of the boundary. */
  readonly rim: Float64Array;
  readonly centre: number;
}

const prepared = new WeakMap<FunctionGrid, Prepared>();

function prepare(grid: FunctionGrid): Prepared {
  const { weights, coordinates } = grid;
  const stiffness = weightedGram(weightedSlopes(grid.slopes()));
  // The stiffness matrix takes a coordinate to its flux through the boundary.
  const fluxes = coordinates.map((axis) => applySparse(stiffness, axis));
  const stretches = coordinates.map((axis, a) => Math.sqrt(dot(axis, fluxes[a]) / sum(weights)));
  const rim = tabulate(weights.length, (i) => Math.sqrt(sum(fluxes.map((flux, a) => (flux[i] / stretches[a]) ** 2))));
  const ranges = coordinates.map((axis) => extent(axis));
  const offCentre = tabulate(weights.length, (i) =>
    sum(ranges.map(([low, high], a) => ((coordinates[a][i] - low) / (high - low) - 0.5) ** 2)),
  );
  return {
    stiffness,
    factorizer: sparseFactorizer(stiffness),
    stretches,
    rim,
    centre: offCentre.indexOf(extent(offCentre)[0]),
  };
}

function preparedFor(grid: FunctionGrid): Prepared {
  const own = prepared.get(grid) ?? prepare(grid);
  prepared.set(grid, own);
  return own;
}

/** The lengths that a grid can tell apart: from a few of its cells to a few times its width. */
export function lengthRange(grid: FunctionGrid): [number, number] {
  const spans = grid.coordinates.map((axis) => extent(axis)[1] - extent(axis)[0]);
  const { stretches } = preparedFor(grid);
  const width = Math.max(...spans.map((span, a) => span / stretches[a]));
  return [Math.min(width, (2 * width) / grid.weights.length ** (1 / spans.length)), 4 * width];
}

/**
 * The L for which exp(−|L d|²/2) is a field of variance 1 whose correlation falls to about 0.13 over `length`. `inverse`
 * applies L⁻¹, or its transpose, in place to `width` vectors side by side.
 */
export function maternRoot(
  grid: FunctionGrid,
  length: number,
): { root: SparseMatrix; inverse: (y: Float64Array, width: number, transposed: boolean) => void } {
  const { weights, coordinates } = grid;
  const { stiffness, factorizer, rim, centre } = preparedFor(grid);
  const kappa = Math.sqrt(8 * Math.max(0.5, 2 - coordinates.length / 2)) / length;
  const edge = kappa / robin[Number(coordinates.length > 1)];
  const operator = plusDiagonal(stiffness, 1, axpy(scaled(weights, kappa ** 2), edge, rim));
  const factors = factorizer();
  factors.factor(operator.values);
  const column = unitVector(weights.length, centre);
  factors.solve(column, 1);
  const variance = dot(weights, times(column, column));
  const scales = mapped(weights, (weight) => Math.sqrt(variance / weight));
  const divide = (y: Float64Array, width: number): void => {
    for (let i = 0, k = 0; i < scales.length; i++)
      for (let c = 0, factor = 1 / scales[i]; c < width; c++) y[k++] *= factor;
  };
  return {
    root: scaleRows(operator, scales),
    inverse(y, width, transposed) {
      if (!transposed) divide(y, width);
      factors.solve(y, width);
      if (transposed) divide(y, width);
    },
  };
}
