/** The grids of unknown functions, with the integrals that their penalties need. */

import { InputError } from '../core/errors.js';
import { filled, indicesWhere, mapped, sum, tabulate } from '../core/vector.js';
import { diagonalMatrix, evenRows, kronecker, type SparseMatrix, scaleRows, stack } from '../linalg/sparse/matrix.js';
import { gridMesh, lineMesh, type Mesh } from './mesh.js';

/** Slopes at the points of a quadrature rule: one matrix per component, and the rule's weights. */
export interface SlopeRule {
  readonly components: readonly SparseMatrix[];
  readonly weights: Float64Array;
}

/** What penalties need to know of the grid that holds a function's values. It makes them integrals, not sums. */
export interface FunctionGrid {
  readonly coordinates: readonly Float64Array[];
  /** ∫ f ≈ Σ weights · f. */
  readonly weights: Float64Array;
  /** Nodes at which the priors `smooth` and `smoother` hold the function to its start. */
  readonly anchors?: readonly number[];
  /** ∫ |∇f|² is the sum over these rules of Σ weights · |components f|². */
  slopes(): readonly SlopeRule[];
  /** ∫ |∇∇f|² ≈ |curvature f|². It vanishes on affine functions and no others. */
  curvature(): SparseMatrix;
}

/** The jump of the normal slope across each inner facet, spread over the cells beside it. A row has the nodes of both. */
function slopeJumps(mesh: Mesh): SparseMatrix {
  const { dimension: d, cells, hatSlopes, volumes } = mesh;
  const neighbours = mesh.neighbours();
  const corners = indicesWhere(neighbours.length, (corner) => neighbours[corner] * (d + 1) > corner);
  const [nodes, values] = [new Int32Array(corners.length * (d + 2)), new Float64Array(corners.length * (d + 2))];
  for (let f = 0, row = 0; f < corners.length; f++, row += d + 2) {
    const facing = corners[f];
    const cell = Math.floor(facing / (d + 1));
    const neighbour = neighbours[facing];
    // The slope of the hat function that faces a facet is its inward normal, times its measure over d times the volume.
    const weight = -d * volumes[cell] * Math.sqrt((d + 1) / (d * (volumes[cell] + volumes[neighbour])));
    for (let k = 0, used = row; k < 2 * (d + 1); k++) {
      const corner = k <= d ? cell * (d + 1) + k : (neighbour - 1) * (d + 1) + k;
      let slope = 0;
      for (let a = 0; a < d; a++) slope += hatSlopes[facing * d + a] * hatSlopes[corner * d + a];
      let at = row;
      while (at < used && nodes[at] !== cells[corner]) at++;
      if (at === used) nodes[used++] = cells[corner];
      values[at] += (k <= d ? weight : -weight) * slope;
    }
  }
  return evenRows(mesh.nodeCount, d + 2, nodes, values);
}

export function meshGrid(mesh: Mesh): FunctionGrid {
  let jumps: SparseMatrix | undefined;
  return {
    coordinates: mesh.coordinates,
    weights: mesh.nodeWeights,
    slopes: () => [{ components: mesh.gradient, weights: mesh.volumes }],
    curvature() {
      jumps ??= slopeJumps(mesh);
      return jumps;
    },
  };
}

/** The slope matrices with the root of each quadrature weight folded into its row. */
export function weightedSlopes(rules: readonly SlopeRule[]): SparseMatrix {
  return stack(
    rules.flatMap(({ components, weights }) => components.map((part) => scaleRows(part, mapped(weights, Math.sqrt)))),
  );
}

/**
 * A function of a line (time) and of space, with value (k, i) at k·(size of space) + i. Slopes along the line are
 * measured as if it were as long as the space is wide, so that neither unit matters.
 */
export function productGrid(line: FunctionGrid, space: FunctionGrid): FunctionGrid {
  const [outer, inner] = [line.weights.length, space.weights.length];
  const stretch = sum(line.weights) / sum(space.weights) ** (1 / space.coordinates.length);
  const pairs = (a: Float64Array, b: Float64Array): Float64Array =>
    tabulate(a.length * b.length, (k) => a[Math.floor(k / b.length)] * b[k % b.length]);
  const constant = (size: number, value: number): SparseMatrix => diagonalMatrix(filled(size, value));
  const root = (weights: Float64Array, factor: number): SparseMatrix =>
    diagonalMatrix(weights.map((w) => factor * Math.sqrt(w)));
  const alongLine = weightedSlopes(line.slopes());
  return {
    coordinates: [
      ...space.coordinates.map((axis) => pairs(filled(outer, 1), axis)),
      pairs(line.coordinates[0], filled(inner, 1)),
    ],
    weights: pairs(line.weights, space.weights),
    slopes: () => [
      ...space.slopes().map((rule) => ({
        components: rule.components.map((part) => kronecker(constant(outer, 1), part)),
        weights: pairs(line.weights, rule.weights),
      })),
      ...line.slopes().map((rule) => ({
        components: rule.components.map((part) => kronecker(part, constant(inner, stretch))),
        weights: pairs(rule.weights, space.weights),
      })),
    ],
    curvature: () =>
      stack([
        kronecker(root(line.weights, 1), space.curvature()),
        kronecker(line.curvature(), root(space.weights, stretch ** 2)),
        kronecker(scaleRows(alongLine, filled(alongLine.rows, Math.SQRT2 * stretch)), weightedSlopes(space.slopes())),
      ]),
  };
}

function increasing(name: string, points: ArrayLike<number>): Float64Array {
  const axis = Float64Array.from(points);
  const fault = axis.findIndex((x, i) => !Number.isFinite(x) || (i > 0 && x <= axis[i - 1]));
  if (axis.length < 2) throw new InputError(`${name} needs at least 2 points, not ${axis.length}`);
  if (fault >= 0) throw new InputError(`${name} must be finite and increasing, but entry ${fault} is ${axis[fault]}`);
  return axis;
}

/** The grid of a function of one variable, linear between increasing points. */
export function lineGrid(points: ArrayLike<number>): FunctionGrid {
  return meshGrid(lineMesh(increasing('points', points)));
}

/** The grid of a function of x and y, whose value at (xs[i], ys[j]) has the index j·xs.length + i. */
export function rectangleGrid(xs: ArrayLike<number>, ys: ArrayLike<number>): FunctionGrid {
  return meshGrid(gridMesh(increasing('xs', xs), increasing('ys', ys)));
}
