import type { DenseMatrix } from '../../../src/core/model.js';
import { indices } from '../../../src/core/vector.js';
import { matrixOf } from '../../../src/linalg/dense/matrix.js';
import type { PdeModel, PdeState, TimeSettings } from '../../file/problem.js';

export type Position = readonly [x: number, y: number];
export type History = (t: number) => number;

/** u_t − κΔu = Σ g_j(t) δ(x − s_j) in a rectangle with a corner at the origin, with ∂u/∂n = 0 and u = 0 at t = 0. */
export interface Basin {
  readonly size: Position;
  readonly diffusivity: number;
  /** The cells along each side. */
  readonly cells: number;
  /** The time between two readings. */
  readonly step: number;
  /** The sources are silent from T* = activeSteps · step on. */
  readonly activeSteps: number;
  /** The readings end at T = steps · step. */
  readonly steps: number;
}

export interface Source {
  readonly position: Position;
  /** g on (0, T*). */
  readonly history: History;
}

/** The concentration, with a row for each time level from 0 to `steps` and a column for each of the `shoreNodes`. */
export type Readings = DenseMatrix;

/** T*. */
export function activeTime({ step, activeSteps }: Basin): number {
  return step * activeSteps;
}

/** The basin's equation for the engine. */
export function basinModel(
  { size, cells, diffusivity }: Basin,
  pointSources: PdeState['pointSources'],
  time: TimeSettings,
): PdeModel {
  const domain = { x: [0, size[0]], y: [0, size[1]], cells } as const;
  return { type: 'pde', domain, states: { u: { diffusivity, initial: 0, pointSources } }, time };
}

/** The grid indices of the boundary nodes, anticlockwise from the origin. */
function shoreNodes({ cells: n }: Basin): Position[] {
  return indices(4 * n).map((k) => {
    const i = k % n;
    return k < n ? [i, 0] : k < 2 * n ? [n, i] : k < 3 * n ? [n - i, n] : [0, n - i];
  });
}

export function shorePoints(basin: Basin): Position[] {
  const { size, cells } = basin;
  return shoreNodes(basin).map(([i, j]) => [(i * size[0]) / cells, (j * size[1]) / cells]);
}

/** The weights w with Σ w u ≈ ∮ u f over the boundary nodes, by the trapezoid rule on each side. */
export function shoreWeights(basin: Basin, f: (point: Position, normal: Position) => number): Float64Array {
  const points = shorePoints(basin);
  const weights = new Float64Array(points.length);
  for (const [k, from] of points.entries()) {
    const next = (k + 1) % points.length;
    const [dx, dy] = [points[next][0] - from[0], points[next][1] - from[1]];
    const length = Math.hypot(dx, dy);
    for (const end of [k, next]) weights[end] += (length / 2) * f(points[end], [dy / length, -dx / length]);
  }
  return weights;
}

/** About 40 boundary nodes and 100 time levels, evenly spread. Smooth responses need no more for a fit. */
export function thinning(basin: Basin): { nodes: number[]; levels: number[] } {
  const [apart, later] = [basin.cells / 10, basin.steps / 100].map((stride) => Math.max(1, Math.round(stride)));
  return {
    nodes: indices(4 * basin.cells).filter((k) => k % apart === 0),
    levels: indices(basin.steps + 1).filter((n) => n > 0 && n % later === 0),
  };
}

/** The time and the place of each of the `thinned` readings, or with `levels` of those at other levels. */
export function thinnedPlaces(
  basin: Basin,
  levels: readonly number[] = thinning(basin).levels,
): Record<'t' | 'x' | 'y', number[]> {
  const points = shorePoints(basin);
  const { nodes } = thinning(basin);
  const each = (entry: (level: number, node: number) => number): number[] =>
    levels.flatMap((n) => nodes.map((k) => entry(n, k)));
  return { t: each((n) => n * basin.step), x: each((_, k) => points[k][0]), y: each((_, k) => points[k][1]) };
}

/** The readings that `thinning` keeps, level by level. */
export function thinned(basin: Basin, { data, columns }: Readings): Float64Array {
  const { nodes, levels } = thinning(basin);
  return matrixOf(levels.length, nodes.length, (n, k) => data[levels[n] * columns + nodes[k]]).data;
}
