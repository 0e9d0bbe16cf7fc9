/** What the drivers that regularise by stopping early have in common. */

import { InputError } from '../../core/errors.js';
import type { Point, Task } from '../problem/task.js';
import { type DescentName, type DriverName, descentNames } from '../types.js';
import type { Outcome } from './outcome.js';
import { penalizedGaussNewton } from './penalized.js';

export function isDescent(driver: DriverName): driver is DescentName {
  return descentNames.some((name) => name === driver);
}

export function canStopEarly(driver: DriverName): boolean {
  return driver === 'conjugate-gradient' || isDescent(driver);
}

/** True if the functions have no weights, so that the driver must stop early. Refuses what it could do neither way. */
export function requireEarlyStop(driver: DriverName, { blocks }: Task): boolean {
  const unweighted = blocks.filter((block) => block.weight === undefined);
  if (unweighted.length > 0 && unweighted.length < blocks.length) {
    throw new InputError(
      `${driver} needs a weight for every function or for none, and ${unweighted[0].name} has none`,
      ['method', 'driver'],
    );
  }
  const open = blocks.find(({ matern }) => matern && matern.length === undefined);
  if (open)
    throw new InputError(
      `${driver} cannot choose the length of the matern prior of ${open.name}. Give one, or leave the driver out`,
      ['method', 'driver'],
    );
  return unweighted.length > 0;
}

/**
 * A function that is stopped early lags behind its data, and numbers beside it would make up for that. So they come from
 * Tikhonov's solution, with its error bars, and are held while `iterate` takes the functions from their start. It is told
 * the misfit of that solution.
 */
export async function withSettledNumbers(
  task: Task,
  first: Point,
  iterate: (held: Task, from: Point, misfit: number) => Promise<Outcome>,
): Promise<Outcome> {
  const settled = await penalizedGaussNewton(
    task.withOptions({ regularization: undefined, maxIterations: undefined }),
    first,
    'tikhonov',
  );
  if (settled.stopReason !== 'converged') return settled;
  const held = task.fixing(task.numbers, settled.point.x);
  const outcome = await iterate(held, held.at(held.clamp(first.x)), settled.point.misfit);
  return { ...outcome, point: task.at(outcome.point.x), weights: settled.weights, factored: undefined };
}
