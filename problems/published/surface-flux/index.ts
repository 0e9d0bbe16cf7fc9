/** `retrodict/published/surface-flux`: the histories of fluxes through the ground, from sensors above it. */

import { InputError } from '../../../src/core/errors.js';
import { concatenate, linspace, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { boxCoordinates } from '../../../src/space/box.js';
import type { Formula } from '../../file/problem.js';
import { axesOf, rangesOf, sidesOf } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { discretized, recoverSequentially } from './method.js';

/**
 * u_t − div(diag(c₁, c₂) ∇u) + a · ∇u + a₀ u = f on (0, length) × (0, height), with u = 0 on the left, right and top, and
 * the outflow c₂ u_y = Σ α_i(t) Φ_i(x) through the bottom.
 */
export interface Options {
  /** For each sensor, u at evenly spaced times from 0 to `end`, both included. These are the time steps too. */
  readonly data: readonly ArrayLike<number>[];
  readonly end: number;
  /** The [x, y] of each sensor. There must be at least as many as shapes. */
  readonly positions: readonly ArrayLike<number>[];
  /** The Φ_i, in x. */
  readonly shapes: readonly Formula[];
  /** c₁ and c₂, in x, y and t. */
  readonly diffusivity: readonly Formula[];
  /** The two components of a, in x, y and t. Default 0. */
  readonly velocity?: readonly Formula[];
  /** a₀, in x, y and t. Default 0. */
  readonly decay?: Formula;
  /** f, in x, y and t. Default 0. */
  readonly forcing?: Formula;
  /** u at t = 0, in x and y. Default 0. */
  readonly initial?: Formula;
  /** Default 1. */
  readonly length?: number;
  /** Default 1. */
  readonly height?: number;
  /** The side along z, which makes the domain a box. Lists then have a third entry, and formulas may use z. */
  readonly depth?: number;
  /** Along each axis. Default [40, 20], and in a box [16, 16, 16]. */
  readonly cells?: ArrayLike<number>;
  /** The ε of each step's Tikhonov problem. The paper takes 1e-7. A larger one can make the march diverge. Default 0. */
  readonly weight?: number;
}

/** `alpha1`, `alpha2` and so on, at the times of the data but for t = 0. */
export type Estimates = Record<`alpha${number}`, RecoveredFunction>;

/**
 * The paper's march, which fits the amplitudes of each step to that step's readings. It magnifies noise greatly.
 * `converged` is false if a disturbance of the march grows, as it does when the steps are too short for the sensors' height.
 */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const axes = axesOf({ height: 1, depth: options?.depth });
  const each = <T>(entry: rule.Rule<T>): rule.Rule<T[]> => rule.listOf(entry, { length: axes.length });
  const coefficient = rule.formula(...axes, 't');
  const given = rule.readOptions(options, {
    data: rule.listOf(rule.numbers({ fewest: 3 })),
    end: rule.positive,
    positions: rule.listOf(each(rule.number())),
    shapes: rule.listOf(rule.formula(...axes.filter((axis) => axis !== 'y'))),
    diffusivity: each(coefficient),
    velocity: rule.optional(each(coefficient), Array(axes.length).fill(0)),
    decay: rule.optional(coefficient, 0),
    forcing: rule.optional(coefficient, 0),
    initial: rule.optional(rule.formula(...axes), 0),
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive, 1),
    depth: rule.optional(rule.positive),
    cells: rule.optional(each(rule.integer(2, 1000)), axes.length === 2 ? [40, 20] : [16, 16, 16]),
    weight: rule.optional(rule.notNegative, 0),
  });
  const { data, end, positions, shapes, diffusivity, velocity, decay, forcing, initial } = given;
  const sides = sidesOf(given);
  rule.requireCount(['data'], data, positions.length, 'one for each of positions');
  for (const [i, position] of positions.entries()) {
    rule.requireCount(['data', i], data[i], data[0].length, 'as many as data[0]');
    for (const [a, below] of sides.entries())
      rule.number(a === 1 ? { min: 0, below } : { above: 0, below })(position[a], ['positions', i, a]);
  }
  if (shapes.length > positions.length)
    throw new InputError(`${shapes.length} shapes need as many sensors, but there are ${positions.length}`, ['shapes']);
  rule.requireSound(
    { ...rangesOf(given), t: [0, end] },
    { shapes, diffusivity, velocity, decay, forcing, initial },
    { diffusivity: { above: 0 } },
  );
  const [x, z] = boxCoordinates(
    sides.map((side, a) => linspace(0, side, given.cells[a] + 1).slice(1, -1)).toSpliced(1, 1),
  );
  for (const [i, shape] of shapes.entries())
    if (maxAbs(rule.valuesOf(['shapes', i], shape, z ? { x, z } : { x })) === 0)
      throw new InputError('it is zero at every node of the bottom. Widen it, or give more cells', ['shapes', i]);

  const times = linspace(0, end, data[0].length);
  const readings = Array.from(times, (_, n) => Float64Array.from(data, (series) => series[n]));
  const grid = await discretized({ ...given, source: forcing, sensors: positions, times });
  const found = recoverSequentially(grid, readings, { damping: given.weight });
  const estimates = shapes.map((_, i) => [
    `alpha${i + 1}`,
    { points: { t: times.slice(1) }, values: Float64Array.from(found.amplitudes.slice(1), (row) => row[i]) },
  ]);
  const misfit = rootMeanSquare(subtract(concatenate(found.readings), concatenate(readings)));
  return { estimates: Object.fromEntries(estimates), converged: !found.diverged, iterations: 0, misfit };
}
