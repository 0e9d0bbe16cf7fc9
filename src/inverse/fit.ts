/** Finds the minimum of an inverse problem, and then judges how far it can be trusted. */

import { InputError, requireLength } from '../core/errors.js';
import { dot, subtract } from '../core/vector.js';
import { chooseDriver, runDriver } from './drivers/drivers.js';
import { multistart, spreadStarts } from './drivers/multistart.js';
import type { Outcome } from './drivers/outcome.js';
import { Task, type TaskOptions } from './problem/task.js';
import type { DriverName, Fit, FitOptions, InverseProblem, Uncertainty, Warning } from './types.js';
import { identifiabilityWarnings, unobservedWarnings } from './uncertainty/identifiability.js';
import { Posterior } from './uncertainty/posterior.js';
import { profileIntervals } from './uncertainty/profile.js';
import { correctedErrors, serialCorrelation, uncertaintyOf } from './uncertainty/uncertainty.js';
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

export async function minimize(problem: InverseProblem, options: TaskOptions): Promise<Minimum> {
  const task = new Task(problem, options);
  const driver = chooseDriver(task);
  const { from = task.start, starts = 1 } = options;
  requireLength('from', from, task.start.length);
  if (!(Number.isInteger(starts) && starts >= 1))
    throw new InputError(`it must be a whole number from 1 up, not ${starts}`, ['method', 'starts']);
  const firsts = [task.clamp(Float64Array.from(from)), ...spreadStarts(task, starts - 1)];
  const { outcome, warnings } = await multistart(task, firsts, async (first) =>
    checkedForRunaway(task, await runDriver(driver, task, first)),
  );
  if (options.uncertainty === false || outcome.stopReason === 'cancelled') return { task, driver, outcome, warnings };
  const posterior = new Posterior(task, outcome);
  return {
    task,
    driver,
    outcome,
    warnings,
    spread: { posterior, uncertainty: uncertaintyOf(task, outcome.point, posterior) },
  };
}

/** Adds the warnings, and whatever else says how far a minimum can be trusted. */
export async function judge({ task, driver, outcome, warnings: found, spread }: Minimum): Promise<Fit> {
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

/** Fits any `Model` to data, and says how far to trust the answer. */
export async function fit(problem: InverseProblem, options: FitOptions = {}): Promise<Fit> {
  return judge(await minimize(problem, options));
}
