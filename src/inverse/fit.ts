/** Finds the minimum of an inverse problem, and then judges how far it can be trusted. */

import { InputError, ModelError, requireLength } from '../core/errors.js';
import { Interrupted } from '../core/interrupt.js';
import { dot, subtract } from '../core/vector.js';
import { chooseDriver, runDriver } from './drivers/drivers.js';
import { multistart, spreadStarts } from './drivers/multistart.js';
import type { Outcome } from './drivers/outcome.js';
import { Task, type TaskOptions } from './problem/task.js';
import type { DriverName, Fit, FitOptions, InverseProblem, Uncertainty, Warning } from './types.js';
import { identifiabilityWarnings, unobservedWarnings } from './uncertainty/identifiability.js';
import { Posterior } from './uncertainty/posterior.js';
import { profileIntervals } from './uncertainty/profile.js';
import { correctedErrors, serialCorrelation, uncertaintyOf, widened } from './uncertainty/uncertainty.js';
import { boundWarnings, convergenceWarnings, correlationWarning, fitWarnings } from './uncertainty/warnings.js';

/** A minimum that has been found, and is yet to be judged. */
export interface Minimum {
  readonly task: Task;
  readonly driver: DriverName;
  readonly outcome: Outcome;
  readonly warnings: Warning[];
  /** Absent if the run was cancelled or no uncertainty is wanted. */
  readonly spread?: { readonly posterior: Posterior; readonly uncertainty: Uncertainty };
}

/** A number that has run off towards infinity leaves the objective flat, which a driver takes for a minimum. */
function checkedForRunaway(task: Task, outcome: Outcome): Outcome {
  const away = task.numbers.some((i) => Math.abs(outcome.point.x[i]) > 1e40 * (Math.abs(task.start[i]) || 1));
  return away && outcome.stopReason === 'converged' ? { ...outcome, stopReason: 'no-progress' } : outcome;
}

/** How a cancellation, or a failure of the model, ends a fit. Any other error is thrown on. */
function endingOf(error: unknown): Pick<Outcome, 'stopReason' | 'failure'> {
  if (error instanceof Interrupted) return { stopReason: 'cancelled' };
  if (error instanceof ModelError) return { stopReason: 'no-progress', failure: error.message };
  throw error;
}

/** Runs a driver. If it cannot go on, its best point is the outcome, unless the model failed at the start itself. */
async function descendFrom(start: Float64Array, driver: DriverName, task: Task): Promise<Outcome> {
  task.best = undefined;
  try {
    return checkedForRunaway(task, await runDriver(driver, task, task.at(start)));
  } catch (error) {
    const point = task.best ?? task.unknownAt(start);
    if (error instanceof ModelError && point.x === start) throw error;
    const weights = task.blocks.map(({ weight }) => weight ?? 0);
    return { ...endingOf(error), point, iterations: 0, history: [point.misfit / 2], weights };
  }
}

export async function minimize(problem: InverseProblem, options: TaskOptions): Promise<Minimum> {
  const task = new Task(problem, options);
  const driver = chooseDriver(task);
  const { from = task.start, starts = 1 } = options;
  requireLength('from', from, task.start.length);
  if (!(Number.isInteger(starts) && starts >= 1))
    throw new InputError(`it must be a whole number from 1 up, not ${starts}`, ['method', 'starts']);
  const firsts = [task.clamp(Float64Array.from(from)), ...spreadStarts(task, starts - 1)];
  const { outcome, warnings } = await multistart(task, firsts, (start) => descendFrom(start, driver, task));
  const minimum = { task, driver, outcome, warnings };
  if (options.uncertainty === false || outcome.stopReason === 'cancelled' || outcome.failure !== undefined)
    return minimum;
  try {
    return task.heeding(() => {
      const posterior = new Posterior(task, outcome);
      return { ...minimum, spread: { posterior, uncertainty: uncertaintyOf(task, outcome.point, posterior) } };
    });
  } catch (error) {
    return cutShort(minimum, error);
  }
}

/** The minimum without error bars, as the end of a fit that a cancellation or a failure has stopped. */
export function cutShort(minimum: Minimum, error: unknown): Minimum {
  return { ...minimum, spread: undefined, outcome: { ...minimum.outcome, ...endingOf(error) } };
}

async function assess(
  { task, driver, outcome, warnings: found, spread }: Minimum,
  margins?: Float64Array,
): Promise<Fit> {
  const { point, stopReason, iterations, history, blocks, weightCurve } = outcome;
  const warnings = [...convergenceWarnings(outcome), ...found, ...boundWarnings(task, point)];
  const weights = spread?.posterior.weights ?? outcome.weights;
  let uncertainty = spread?.uncertainty;
  if (spread && uncertainty) {
    const { posterior } = spread;
    warnings.push(
      ...identifiabilityWarnings(task, point, posterior, uncertainty),
      ...unobservedWarnings(task, point, uncertainty),
      ...fitWarnings(task, point, posterior.freedom),
    );
    const correlation = serialCorrelation(task, point);
    if (correlation !== undefined) {
      const corrected = correctedErrors(task, point, posterior, uncertainty.standardErrors, correlation);
      warnings.push(correlationWarning(task, correlation, uncertainty.standardErrors, corrected));
      uncertainty = { ...uncertainty, correctedStandardErrors: corrected };
    }
    if (task.options.profile) {
      const intervals = await profileIntervals(task, { ...outcome, weights }, uncertainty, (held, first) =>
        runDriver(chooseDriver(held), held, first),
      );
      if (!task.options.signal?.aborted) uncertainty = { ...uncertainty, profileIntervals: intervals };
    }
    if (margins) uncertainty = widened(task, uncertainty, margins);
  }
  const residual = subtract(point.prediction, task.data);
  return {
    converged: stopReason === 'converged' || stopReason === 'discrepancy',
    stopReason,
    driver,
    iterations,
    history,
    solves: { ...task.solves },
    parameters: point.x,
    prediction: point.prediction,
    objective: task.objective(point, outcome.weights, blocks),
    residualSumOfSquares: dot(residual, residual),
    weights,
    rule: task.blocks.length === 0 ? undefined : (outcome.rule ?? 'fixed'),
    weightCurve,
    uncertainty,
    warnings,
  };
}

/** Adds the warnings, and whatever else says how far a minimum can be trusted. `margins` widen the intervals. */
export function judge(minimum: Minimum, margins?: Float64Array): Promise<Fit> {
  return assess(minimum, margins).catch((error) => assess(cutShort(minimum, error)));
}

/** Fits any `Model` to data, and says how far to trust the answer. */
export async function fit(problem: InverseProblem, options: FitOptions = {}): Promise<Fit> {
  return judge(await minimize(problem, options));
}
