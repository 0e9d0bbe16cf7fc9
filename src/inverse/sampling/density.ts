/** The posterior density of a fit, in the coordinates in which each sampler explores it. */

import { unlessModelFails } from '../../core/errors.js';
import type { DenseMatrix } from '../../core/model.js';
import { axpy, dot, gather, indices, plus, scaled, subtract, tabulate, unitVector } from '../../core/vector.js';
import { matrixOf } from '../../linalg/dense/matrix.js';
import { applySparse, applySparseTranspose } from '../../linalg/sparse/matrix.js';
import { penaltyRows } from '../drivers/augment.js';
import type { Outcome } from '../drivers/outcome.js';
import type { Task } from '../problem/task.js';
import type { Spread } from '../uncertainty/uncertainty.js';
import type { Potential } from './chain.js';

export interface Density {
  readonly potential: Potential;
  /** What is sought, at a position of the sampler. */
  place(position: Float64Array): Float64Array;
}

/**
 * The potential in what is sought. Among numbers alone an unknown level of the noise is integrated out, with a prior that
 * is flat in its logarithm. With functions, that level and the weights are those of the fit.
 */
function potentialOf(task: Task, { blocks = task.blocks }: Outcome, { posterior, variance }: Spread): Potential {
  const rows = blocks.length > 0 ? penaltyRows(blocks, posterior.weights, task.start.length) : undefined;
  const stretched = (task.likelihood?.priors ?? []).filter(
    ({ index, ofLogarithm }) => task.scales.isLog(index) && !ofLogarithm,
  );
  const m = task.data.length;
  return (x) => {
    const point = x.every((value, i) => value >= task.min[i] && value <= task.max[i]) ? task.tryAt(x) : undefined;
    const slope = point && unlessModelFails(() => point.jacobian.applyTranspose(point.residual));
    if (!point || !slope) return undefined;
    const pooled = !task.knownNoise && !rows;
    const level = pooled ? point.misfit / m : task.knownNoise ? 1 : variance;
    const gradient = scaled(slope, 1 / level);
    let value = pooled ? (m / 2) * Math.log(point.misfit) : point.deviance / (2 * level);
    if (rows) {
      const bends = applySparse(rows, subtract(x, task.start));
      value += dot(bends, bends) / (2 * level);
      axpy(gradient, 1 / level, applySparseTranspose(rows, bends));
    }
    for (const { index } of stretched) [value, gradient[index]] = [value - x[index], gradient[index] - 1];
    return { value, gradient };
  };
}

/** A value within its bounds as a function of a free one u, with its slope and the derivative of that slope's logarithm. */
function bounded(u: number, min: number, max: number): { value: number; slope: number; bend: number } {
  if (max - min < Infinity) {
    const share = 1 / (1 + Math.exp(-u));
    return {
      value: Math.min(max, min + share * (max - min)),
      slope: share * (1 - share) * (max - min),
      bend: 1 - 2 * share,
    };
  }
  if (min > -Infinity) return { value: min + Math.exp(u), slope: Math.exp(u), bend: 1 };
  return max < Infinity ? { value: max - Math.exp(u), slope: -Math.exp(u), bend: 1 } : { value: u, slope: 1, bend: 0 };
}

/** The free value for one at least half its error inside its bounds. */
function unbounded(value: number, error: number, min: number, max: number): number {
  const room = Math.min(error / 2, (max - min) / 4);
  const [above, below] = [Math.max(value - min, room), Math.max(max - value, room)];
  if (max - min < Infinity) return Math.log(above / below);
  return min > -Infinity ? Math.log(above) : max < Infinity ? Math.log(below) : value;
}

/** Numbers, each on a scale without bounds, with the centre and covariance of the linearised posterior there. */
export function densityOfNumbers(
  task: Task,
  outcome: Outcome,
  spread: Spread,
): Density & { centre: Float64Array; covariance: DenseMatrix } {
  const { min, max } = task;
  const { point, posterior, variance } = spread;
  const free = task.numbers.filter((i) => min[i] < max[i]);
  const errorOf = (i: number): number =>
    spread.errors[i] < Infinity ? spread.errors[i] : task.scales.sizeOf(point.x, i) || 1;
  const centre = tabulate(free.length, (k) =>
    unbounded(point.x[free[k]], errorOf(free[k]), min[free[k]], max[free[k]]),
  );
  const mappings = (position: Float64Array): ReturnType<typeof bounded>[] =>
    free.map((i, k) => bounded(position[k], min[i], max[i]));
  const place = (position: Float64Array): Float64Array => {
    const x = point.x.slice();
    for (const [k, { value }] of mappings(position).entries()) x[free[k]] = value;
    return x;
  };
  // On a logarithm, an error as large as the value itself would be a poor first guess.
  const factors = mappings(centre).map(({ slope }, k) => {
    const limited = min[free[k]] > -Infinity || max[free[k]] < Infinity || task.scales.isLog(free[k]);
    return (limited ? Math.min(1, Math.abs(slope) / errorOf(free[k])) : 1) / slope;
  });
  const columns = free.map((i) => gather(posterior.covarianceTimes(unitVector(point.x.length, i)), free));
  const open = free.map((i) => spread.errors[i] === Infinity);
  const inner = potentialOf(task, outcome, spread);
  return {
    centre,
    covariance: matrixOf(free.length, free.length, (j, k) => {
      const entry = open[j] || open[k] ? Number(j === k) * (0.1 * errorOf(free[j])) ** 2 : variance * columns[j][k];
      return factors[j] * factors[k] * entry;
    }),
    place,
    potential(position) {
      const there = inner(place(position));
      const maps = mappings(position);
      const value = maps.reduce((total, { slope }) => total - Math.log(Math.abs(slope)), there?.value ?? NaN);
      if (!there || !Number.isFinite(value)) return undefined;
      return { value, gradient: tabulate(free.length, (k) => there.gradient[free[k]] * maps[k].slope - maps[k].bend) };
    },
  };
}

/** Functions and numbers together, in coordinates in which the linearised posterior is a standard normal distribution. */
export function densityOfFunctions(task: Task, outcome: Outcome, spread: Spread): Density & { active: Float64Array } {
  const { point, posterior } = spread;
  const root = posterior.root();
  const level = task.knownNoise ? 1 : Math.sqrt(spread.variance);
  const place = (position: Float64Array): Float64Array => plus(point.x, level, root.apply(position));
  const probe = root.applyTranspose(Float64Array.from(indices(point.x.length), (i) => Math.sin(i * i + 1)));
  const inner = potentialOf(task, outcome, spread);
  return {
    active: probe.map((entry) => Number(entry !== 0)),
    place,
    potential(position) {
      const there = inner(place(position));
      return there && { value: there.value, gradient: scaled(root.applyTranspose(there.gradient), level) };
    },
  };
}
