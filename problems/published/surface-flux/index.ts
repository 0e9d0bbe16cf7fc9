/** `retrodict/published/surface-flux`: the histories of fluxes through the ground, from sensors above it. */

import { InputError } from '../../../src/core/errors.js';
import { concatenate, linspace, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { boxCoordinates } from '../../../src/space/box.js';
import { axesOf, rangesOf, sidesOf } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { discretized, recoverSequentially, type Transport } from './method.js';

export interface Options extends Transport {
  /** For each sensor, u at evenly spaced times from 0 to `end`, both included. These are the time steps too. */
  readonly data: readonly ArrayLike<number>[];
  readonly end: number;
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
    data: rule.series({}, 3),
    end: rule.positive,
    positions: rule.listOf(each(rule.number())),
    shapes: rule.listOf(rule.formula(...axes.filter((axis) => axis !== 'y'))),
    diffusivity: each(coefficient),
    velocity: rule.optional(each(coefficient), Array(axes.length).fill(0)),
    absorption: rule.optional(coefficient, 0),
    forcing: rule.optional(coefficient, 0),
    initial: rule.optional(rule.formula(...axes), 0),
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive, 1),
    depth: rule.optional(rule.positive),
    cells: rule.optional(each(rule.integer(2, 1000)), axes.length === 2 ? [40, 20] : [16, 16, 16]),
    weight: rule.optional(rule.notNegative, 0),
  });
  const { data, end, positions, shapes, diffusivity, velocity, absorption, forcing, initial } = given;
  const sides = sidesOf(given);
  rule.requireCount(['data'], data, positions.length, 'one for each of positions');
  for (const [i, position] of positions.entries())
    for (const [a, below] of sides.entries())
      rule.number(a === 1 ? { min: 0, below } : { above: 0, below })(position[a], ['positions', i, a]);
  if (shapes.length > positions.length)
    throw new InputError(`${shapes.length} shapes need as many sensors, but there are ${positions.length}`, ['shapes']);
  rule.requireSound(
    { ...rangesOf(given), t: [0, end] },
    { shapes, diffusivity, velocity, absorption, forcing, initial },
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
  const grid = await discretized({ ...given, times });
  const found = recoverSequentially(grid, readings, given.weight);
  const estimates = shapes.map((_, i) => [
    `alpha${i + 1}`,
    { points: { t: times.slice(1) }, values: Float64Array.from(found.amplitudes.slice(1), (row) => row[i]) },
  ]);
  const misfit = rootMeanSquare(subtract(concatenate(found.readings), concatenate(readings)));
  return { estimates: Object.fromEntries(estimates), converged: !found.diverged, iterations: 0, misfit };
}
