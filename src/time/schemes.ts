/** The one-step schemes, each with its stages, its interpolant and its order. */

import type { DenseMatrix } from '../core/model.js';
import { indices } from '../core/vector.js';
import { denseMatrix, fromRows, identity, matrixOf, rowOf } from '../linalg/dense/matrix.js';
import { invert } from '../linalg/dense/small.js';
import { lagrangeBasis } from '../special/quadrature.js';

/** Values at the stages as `stages` · U + `start` · u, from the step's unknowns U and the state u at its start. */
export interface StageMap {
  readonly stages: Float64Array;
  readonly start: Float64Array;
}

/**
 * A one-step scheme. The unknowns of a step are the state at the fractions `nodes` of it, the last of which is its end.
 * The equation holds at the fractions `points`.
 */
export interface Scheme {
  readonly name: SchemeName | 'splitting';
  readonly nodes: readonly number[];
  readonly points: readonly number[];
  /** The state at the points. */
  readonly value: StageMap;
  /** The step length times the state's rate at the points. */
  readonly slope: StageMap;
  /** The Runge-Kutta matrix, and the weights that give the end of a step from its stages. */
  readonly tableau: DenseMatrix;
  readonly ending: Float64Array;
  /** The stages that are solved together, in order. */
  readonly groups: readonly (readonly number[])[];
  /** How fractional derivatives are taken: as powers of the scheme's own derivative, by the L1 rule, or not at all. */
  readonly fractional: 'power' | 'l1' | 'none';
  /** The order of accuracy at the ends of steps, for a smooth solution and a time derivative of order `alpha`. */
  order(alpha: number): number;
  /** The weights of the start and of each unknown in the state at a fraction of the step, and their slopes in it. */
  between(fraction: number): { values: number[]; slopes: number[] };
}

export const schemeNames = ['radau', 'dirk', 'gauss', 'newmark', 'theta', 'l1', 'grunwald'] as const;
export type SchemeName = (typeof schemeNames)[number];

/** A stage map that is exact for constants, whose image is `constant`. */
function stageMap(matrix: DenseMatrix, constant: number): StageMap {
  const start = Float64Array.from(indices(matrix.rows), (i) =>
    rowOf(matrix, i).reduce((rest, entry) => rest - entry, constant),
  );
  return { stages: matrix.data, start };
}

/** The scheme whose state is a polynomial through the start and `nodes`, and meets the equation at `points`. */
function collocation(name: SchemeName, nodes: number[], points: number[], order: number): Scheme {
  const size = nodes.length;
  const between = (fraction: number): ReturnType<Scheme['between']> => lagrangeBasis([0, ...nodes], fraction);
  const value = matrixOf(size, size, (i, j) => between(points[i]).values[j + 1]);
  const slope = matrixOf(size, size, (i, j) => between(points[i]).slopes[j + 1]);
  const throughPoints = (fraction: number): number[] => lagrangeBasis([0, ...points], fraction).slopes.slice(1);
  const explicit = points[0] === 0;
  return {
    name,
    nodes,
    points,
    value: stageMap(value, 1),
    slope: stageMap(slope, 0),
    tableau: explicit ? denseMatrix(1, 1) : invert(fromRows(points.map(throughPoints))),
    ending: Float64Array.from(explicit ? [0] : lagrangeBasis([0, ...points], 1).values.slice(1)),
    groups: [indices(size)],
    fractional: points[size - 1] === 1 ? 'power' : 'none',
    order: () => order,
    between,
  };
}

/** Three-stage Radau IIA: order 5 and L-stable. */
function radau(): Scheme {
  const nodes = [(4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10, 1];
  return collocation('radau', nodes, nodes, 5);
}

/**
 * The L-stable scheme of order 3 of Alexander (SIAM J. Numer. Anal. 14, 1977). Its stages come one after another and
 * share one matrix, which suits large meshes.
 */
function dirk(): Scheme {
  const g = 0.435866521508459;
  const tableau = fromRows([
    [g, 0, 0],
    [(1 - g) / 2, g, 0],
    [(-6 * g * g + 16 * g - 1) / 4, (6 * g * g - 20 * g + 5) / 4, g],
  ]);
  const nodes = [g, (1 + g) / 2, 1];
  const inverse = invert(tableau);
  const slope = stageMap(
    matrixOf(3, 3, (i, j) => (j > i ? 0 : inverse.data[3 * i + j])),
    0,
  );
  const endSlope = [slope.start[2], ...slope.stages.subarray(6)];
  // The stages are only first-order accurate, so values inside a step come from the parabola that has the step's two
  // end values and its final slope.
  const combine = (start: number, end: number, rate: number): number[] =>
    endSlope.map((weight, j) => rate * weight + (j === 0 ? start : j === 3 ? end : 0));
  return {
    name: 'dirk',
    nodes,
    points: nodes,
    value: stageMap(identity(3), 1),
    slope,
    tableau,
    ending: Float64Array.of(0, 0, 1),
    groups: [[0], [1], [2]],
    fractional: 'power',
    order: () => 3,
    between: (x) => ({
      values: combine((1 - x) ** 2, x * (2 - x), x * (x - 1)),
      slopes: combine(2 * x - 2, 2 - 2 * x, 2 * x - 1),
    }),
  };
}

/**
 * The symmetric splitting of Marchuk, of order 2, as 2d + 1 stages of the Crank-Nicolson rule that each start where the last
 * one ended. The equations say what acts in each: half a step along each axis, the loads, and the axes again in reverse.
 */
function splitting(dimension: number): Scheme {
  const count = 2 * dimension + 1;
  const pairs = (own: number, before: number): DenseMatrix =>
    matrixOf(count, count, (i, j) => (i === j ? own : i === j + 1 ? before : 0));
  const ends = (start: number, end: number): number[] => [
    start,
    ...indices(count).map((i) => (i === count - 1 ? end : 0)),
  ];
  return {
    ...collocation('theta', [1], [0.5], 2),
    name: 'splitting',
    nodes: indices(count).map((i) => (i === count - 1 ? 1 : 0.5)),
    points: indices(count).map(() => 0.5),
    value: stageMap(pairs(0.5, 0.5), 1),
    slope: stageMap(pairs(1, -1), 0),
    groups: indices(count).map((i) => [i]),
    between: (x) => ({ values: ends(1 - x, x), slopes: ends(-1, 1) }),
  };
}

/** By the number of dimensions. */
export const splittings: readonly Scheme[] = [0, 1, 2, 3].map(splitting);

const fixedSchemes = new Map<SchemeName, Scheme>();

function build(name: SchemeName, theta: number): Scheme {
  switch (name) {
    case 'radau':
      return radau();
    case 'dirk':
      return dirk();
    case 'gauss':
      return collocation(name, [0.5, 1], [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6], 4);
    case 'newmark':
      return collocation(name, [1], [0.5], 2);
    case 'theta':
      return collocation(name, [1], [theta], theta === 0.5 ? 2 : 1);
    case 'grunwald':
    case 'l1': {
      const { points, value } = collocation(name, [1], [theta], 1);
      const exact = name === 'l1';
      return {
        ...collocation(name, [1], [1], 1),
        points,
        value,
        fractional: exact ? 'l1' : 'power',
        order: (alpha) => (exact && theta === 1 ? 2 - alpha : 1),
      };
    }
  }
}

/**
 * `gauss` and `newmark` (average acceleration, in midpoint form) conserve the energy of a wave. `theta` takes the
 * equation at t + θh. `grunwald` is the fractional power of backward Euler, which has the Grünwald-Letnikov weights.
 * It and `l1` take the right side at t + θh too, with θ = 1 unless it is given; θ = 0 makes them explicit.
 */
export function schemeOf(name: SchemeName, theta?: number): Scheme {
  if (theta !== undefined) return build(name, theta);
  const scheme = fixedSchemes.get(name) ?? build(name, name === 'theta' ? 0.5 : 1);
  fixedSchemes.set(name, scheme);
  return scheme;
}
