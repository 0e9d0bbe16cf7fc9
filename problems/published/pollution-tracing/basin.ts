import type { DenseMatrix } from '../../../src/core/model.js';
import { indices } from '../../../src/core/vector.js';
import type { Formula, Observation, PointSource, Problem, TimeSettings } from '../../file/problem.js';

export type Position = readonly [x: number, y: number];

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
  readonly at: Position;
  /** g on (0, T*), in t. */
  readonly strength: Formula;
}

/** The concentration, with a row for each time level from 0 to `steps` and a column for each of the `shorePoints`. */
export type Readings = DenseMatrix;

/** T*. */
export function activeTime({ step, activeSteps }: Basin): number {
  return step * activeSteps;
}

/** The basin's equation for the engine. The default steps are Crank-Nicolson's, from each reading to the next. */
export function basinProblem(
  basin: Basin,
  sources: readonly PointSource[],
  observations: Observation[],
  time: TimeSettings = { steps: basin.steps, scheme: 'theta' },
): Problem {
  const { size, cells, diffusivity } = basin;
  const pointSources = sources.map(({ at, strength }) => ({
    at,
    strength: `t < ${activeTime(basin)} ? ${strength} : 0`,
  }));
  const domain = { x: [0, size[0]], y: [0, size[1]], cells };
  return {
    model: { type: 'pde', domain, states: { u: { diffusivity, initial: 0, pointSources } }, time },
    observations,
  };
}

/** The boundary nodes, anticlockwise from the origin. */
export function shorePoints({ size, cells: n }: Basin): Position[] {
  return indices(4 * n).map((k) => {
    const along = k % n;
    const [i, j] = k < n ? [along, 0] : k < 2 * n ? [n, along] : k < 3 * n ? [n - along, n] : [0, n - along];
    return [(i * size[0]) / n, (j * size[1]) / n];
  });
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
