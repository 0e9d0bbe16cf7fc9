/** Finds the cells that hold given points, and interpolates there. */

import { extent, findInterval, tabulateIntegers } from '../core/vector.js';
import { buildSparse, type SparseMatrix, selection } from '../linalg/sparse/matrix.js';
import { locateInBox } from './box.js';
import type { Facet, Mesh, Points } from './mesh.js';

export interface Location {
  /** Nodal values to values at the points. A point outside the mesh takes the value at the nearest point of it. */
  readonly matrix: SparseMatrix;
  /** How far outside the mesh each point lies. */
  readonly outside: Float64Array;
}

/** The value at `point` of the hat function of one corner of a cell, continued linearly beyond the cell. */
export function hatValue(mesh: Mesh, corner: number, point: readonly number[]): number {
  const { dimension: d, hatSlopes, coordinates, cells } = mesh;
  let value = 1;
  for (let a = 0; a < d; a++) value += hatSlopes[corner * d + a] * (point[a] - coordinates[a][cells[corner]]);
  return value;
}

/** A point counts as inside a cell if it is outside by less than the share `slack` of the cell. */
type CellFinder = (point: readonly number[], slack?: number) => number;
const finders = new WeakMap<Mesh, CellFinder>();

/** Finds the cell that holds a point, or −1, through a grid of buckets. */
function cellFinder(mesh: Mesh): CellFinder {
  const { dimension: d, cells, coordinates, bounds } = mesh;
  const side = Math.ceil((mesh.cellCount / (d === 3 ? 2 : 8)) ** (1 / d));
  const bin = (a: number, x: number): number =>
    Math.max(0, Math.min(side - 1, Math.floor((side * (x - bounds[a][0])) / (bounds[a][1] - bounds[a][0]))));
  const buckets: number[][] = Array.from({ length: side ** d }, () => []);
  const file = (cell: number, a: number, bucket: number): void => {
    if (a === d) return void buckets[bucket].push(cell);
    let low = side;
    let high = 0;
    for (let k = 0; k <= d; k++) {
      const at = bin(a, coordinates[a][cells[cell * (d + 1) + k]]);
      low = Math.min(low, at);
      high = Math.max(high, at);
    }
    for (let at = low; at <= high; at++) file(cell, a + 1, bucket * side + at);
  };
  for (let cell = 0; cell < mesh.cellCount; cell++) file(cell, 0, 0);
  const tight = 1e-11;
  return (point, slack = tight) => {
    let [best, deepest] = [-1, -slack];
    for (const cell of buckets[point.reduce((bucket, x, a) => bucket * side + bin(a, x), 0)]) {
      let depth = Infinity;
      for (let k = 0; k <= d && depth > deepest; k++)
        depth = Math.min(depth, hatValue(mesh, cell * (d + 1) + k, point));
      if (depth > -tight) return cell;
      if (depth > deepest) [best, deepest] = [cell, depth];
    }
    return best;
  };
}

export function finderOf(mesh: Mesh): CellFinder {
  const find = finders.get(mesh) ?? cellFinder(mesh);
  finders.set(mesh, find);
  return find;
}

interface Nearest {
  readonly weights: number[];
  readonly distance: number;
}

/** The point of a simplex of up to three corners that is nearest to the origin, as the weights of those corners. */
function nearestToOrigin(corners: readonly (readonly number[])[]): Nearest {
  const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((total, x, k) => total + x * b[k], 0);
  const [first, ...others] = corners;
  const [u, v] = others.map((corner) => corner.map((x, a) => x - first[a]));
  let shares: number[] = [];
  if (v) {
    const [uu, uv, vv, pu, pv] = [dot(u, u), dot(u, v), dot(v, v), -dot(first, u), -dot(first, v)];
    shares = [pu * vv - pv * uv, pv * uu - pu * uv].map((share) => share / (uu * vv - uv * uv));
  } else if (u) shares = [-dot(first, u) / dot(u, u)];
  const weights = [shares.reduce((rest, share) => rest - share, 1), ...shares];
  if (weights.every((weight) => weight >= 0))
    return {
      weights,
      distance: Math.hypot(
        ...first.map((_, a) =>
          dot(
            weights,
            corners.map((corner) => corner[a]),
          ),
        ),
      ),
    };
  return corners
    .map((_, k) => {
      const { weights: own, distance } = nearestToOrigin(corners.toSpliced(k, 1));
      return { weights: own.toSpliced(k, 0, 0), distance };
    })
    .reduce((best, other) => (other.distance < best.distance ? other : best));
}

const facetBoxes = new WeakMap<readonly Facet[], Float64Array>();

/** For each facet and axis in turn, its lowest and its highest coordinate. */
function boxesOf(facets: readonly Facet[], coordinates: Points): Float64Array {
  const boxes =
    facetBoxes.get(facets) ??
    Float64Array.from(
      facets.flatMap(({ nodes }) => coordinates.flatMap((axis) => extent(nodes.map((node) => axis[node])))),
    );
  facetBoxes.set(facets, boxes);
  return boxes;
}

/** The boundary facet nearest to a point, with the weights of its nodes at the nearest place on it. */
export function nearestFacet({ boundary, coordinates }: Mesh, point: readonly number[]): Nearest & { facet: Facet } {
  let best = { facet: boundary[0], weights: [1], distance: Infinity };
  const boxes = boxesOf(boundary, coordinates);
  const d = coordinates.length;
  for (let f = 0; f < boundary.length; f++) {
    // The box round a facet is no further away than the facet, and costs far less to measure.
    let square = 0;
    for (let a = 0, at = 2 * d * f; a < d; a++, at += 2)
      square += Math.max(0, boxes[at] - point[a], point[a] - boxes[at + 1]) ** 2;
    if (square >= best.distance ** 2) continue;
    const facet = boundary[f];
    const found = nearestToOrigin(facet.nodes.map((node) => coordinates.map((axis, a) => axis[node] - point[a])));
    if (found.distance < best.distance) best = { facet, ...found };
  }
  return best;
}

/** Linear interpolation between increasing knots, holding the end values beyond them. */
export function locateOnLine(knots: Float64Array, xs: Float64Array): Location {
  const last = knots.length - 1;
  const matrix = buildSparse(xs.length, knots.length, (add) =>
    xs.forEach((x, p) => {
      const i = findInterval(knots, x);
      const along = last === 0 ? 0 : Math.min(1, Math.max(0, (x - knots[i]) / (knots[i + 1] - knots[i])));
      add(p, i, 1 - along);
      add(p, i + 1, along);
    }),
  );
  return { matrix, outside: xs.map((x) => Math.max(0, knots[0] - x, x - knots[last])) };
}

/** Piecewise-linear interpolation at `count` points. Without `nearest`, points outside get no value. */
export function locate(
  mesh: Mesh,
  points: Points,
  count: number = points[0].length,
  nearest: boolean = true,
): Location {
  const { dimension: d, cells } = mesh;
  const outside = new Float64Array(count);
  if (d === 0) return { matrix: selection(1, new Int32Array(count)), outside };
  if (d === 1) return locateOnLine(mesh.coordinates[0], points[0]);
  if (mesh.lines) return locateInBox(mesh.lines, points, nearest);
  if (points.every((axis, a) => axis.length === mesh.nodeCount && axis.every((x, i) => x === mesh.coordinates[a][i]))) {
    return {
      matrix: selection(
        count,
        tabulateIntegers(count, (i) => i),
      ),
      outside,
    };
  }
  const find = finderOf(mesh);
  const matrix = buildSparse(count, mesh.nodeCount, (add) => {
    for (let p = 0; p < count; p++) {
      const point = points.map((axis) => axis[p]);
      const cell = find(point);
      if (cell >= 0) {
        for (let corner = cell * (d + 1); corner <= cell * (d + 1) + d; corner++) {
          const weight = hatValue(mesh, corner, point);
          if (Math.abs(weight) > 1e-14) add(p, cells[corner], weight);
        }
      } else if (!nearest) {
        outside[p] = Infinity;
      } else {
        const { facet, weights, distance } = nearestFacet(mesh, point);
        for (const [k, node] of facet.nodes.entries()) add(p, node, weights[k]);
        outside[p] = distance;
      }
    }
  });
  return { matrix, outside };
}
