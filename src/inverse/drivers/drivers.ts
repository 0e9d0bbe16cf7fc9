/** Chooses a driver for a problem, and runs it. */

import { InputError } from '../../core/errors.js';
import { suggest } from '../../core/suggest.js';
import { isQuadratic, partOf } from '../priors/prior.js';
import type { Point, Task } from '../problem/task.js';
import { type DriverName, driverNames, ruleNames } from '../types.js';
import { penaltyRows, withPenaltyRows } from './augment.js';
import { conjugateGradient } from './conjugate-gradient.js';
import { descend } from './descent.js';
import { isDescent } from './early-stopping.js';
import { gaussNewton } from './gauss-newton.js';
import type { Outcome } from './outcome.js';
import { penalizedGaussNewton } from './penalized.js';
import { quasilinearization } from './quasilinearization.js';

/** The driver that was asked for, or else the one that suits the problem. */
export function chooseDriver(task: Task): DriverName {
  const { driver, regularization, damping, guess } = task.options;
  if (driver !== undefined && !driverNames.includes(driver)) {
    throw new InputError(`there is no driver ${driver}. ${suggest(driver, driverNames, 'drivers')}`, [
      'method',
      'driver',
    ]);
  }
  if (typeof regularization === 'string' && !ruleNames.includes(regularization)) {
    throw new InputError(`there is no rule ${regularization}. ${suggest(regularization, ruleNames, 'rules')}`, [
      'method',
      'regularization',
    ]);
  }
  if ((damping !== undefined || guess) && !driver?.endsWith('quasilinearization')) {
    throw new InputError('damping and guess belong to the driver quasilinearization. Name it, or leave them out', [
      'method',
    ]);
  }
  if (guess && !damping)
    throw new InputError('a guess needs a damping above 0, which is the strength of its pull', ['method', 'guess']);
  const kinked = task.blocks.find((block) => !isQuadratic(block));
  if (kinked && driver && driver !== 'semismooth-newton') {
    throw new InputError(
      `${driver} cannot handle the ${kinked.prior} prior of ${kinked.name}. Use semismooth-newton, or leave the driver out`,
      ['method', 'driver'],
    );
  }
  if (kinked && regularization === 'evidence')
    throw new InputError(`the ${kinked.prior} prior of ${kinked.name} has no evidence. Use another rule`, [
      'method',
      'regularization',
    ]);
  const bounded = task.blocks.some((block) =>
    [task.min, task.max].some((bounds) => partOf(block, bounds).some(Number.isFinite)),
  );
  return driver ?? (task.blocks.length === 0 ? 'gauss-newton' : kinked || bounded ? 'semismooth-newton' : 'tikhonov');
}

/** Runs a driver for plain least squares with the penalties as further residuals. A rule sets their weights first. */
async function withPenalties(
  task: Task,
  first: Point,
  driver: (task: Task, first: Point) => Promise<Outcome>,
): Promise<Outcome> {
  if (task.blocks.length === 0) return driver(task, first);
  const ruled = task.blocks.some(
    ({ weight, matern }) => weight === undefined || (matern && matern.length === undefined),
  )
    ? await penalizedGaussNewton(task, first, 'tikhonov')
    : undefined;
  if (ruled?.stopReason === 'cancelled') return ruled;
  const weights = ruled?.weights ?? task.blocks.map((block) => block.weight ?? 0);
  const outcome = await withPenaltyRows(
    task,
    first,
    penaltyRows(ruled?.blocks ?? task.blocks, weights, first.x.length),
    task.start,
    driver,
  );
  return { ...outcome, weights, blocks: ruled?.blocks, rule: ruled?.rule, weightCurve: ruled?.weightCurve };
}

export async function runDriver(driver: DriverName, task: Task, first: Point): Promise<Outcome> {
  if (driver === 'conjugate-gradient') return conjugateGradient(task, first);
  if (driver === 'quasilinearization') return withPenalties(task, first, quasilinearization);
  if (driver === 'whole-step-quasilinearization')
    return withPenalties(task, first, (own, from) => quasilinearization(own, from, true));
  if (isDescent(driver)) return descend(driver, task, first);
  if (driver === 'levenberg-marquardt')
    return withPenalties(task, first, (await import('./levenberg-marquardt.js')).levenbergMarquardt);
  // Without a penalty, the step of Tikhonov's and of the semismooth method is the bounded Gauss-Newton step.
  return task.blocks.length === 0 ? gaussNewton(task, first) : penalizedGaussNewton(task, first, driver);
}
