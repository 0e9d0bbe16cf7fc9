/** Finds the minimum of an inverse problem, and then judges how far it can be trusted. */

import { InputError, ModelError, requireLength } from '../core/errors.js';
import { Interrupted } from '../core/interrupt.js';
import { mapped } from '../core/vector.js';
import { chooseDriver, runDriver } from './drivers/drivers.js';
import { canStopEarly } from './drivers/early-stopping.js';
import { hiddenCorrelation } from './drivers/memory.js';
import { multistart, type Search } from './drivers/multistart.js';
import type { Outcome } from './drivers/outcome.js';
import { inPhaseStart } from './drivers/windows.js';
import { Task, type TaskOptions, type TaskProblem } from './problem/task.js';
import { requireSampleable, samplePosterior } from './sampling/sample.js';
import type { DriverName, Fit, FitOptions, InverseProblem, Uncertainty } from './types.js';
import { priorWarnings } from './uncertainty/bands.js';
import { ErrorBars } from './uncertainty/error-bars.js';
import { identifiabilityWarnings, unobservedWarnings } from './uncertainty/identifiability.js';
import { Intervals } from './uncertainty/intervals.js';
import { noiseWarnings } from './uncertainty/noise-warnings.js';
import { Posterior } from './uncertainty/posterior.js';
import { pullOfFunctions, pullOfGuess, pullOfPriors } from './uncertainty/pulls.js';
import { correctedErrors, logLikelihoodOf, onPlainScales, type Spread, spreadOf } from './uncertainty/uncertainty.js';
import {
  boundWarnings,
  confoundingWarnings,
  convergenceWarnings,
  fadingWarnings,
  nonlinearWarnings,
  pullWarnings,
} from './uncertainty/warnings.js';

/** A minimum that has been found, and is yet to be judged. */
export interface Minimum extends Search {
  readonly task: Task;
  readonly driver: DriverName;
  /** Absent if the run was cancelled or no uncertainty is wanted. */
  readonly spread?: Spread;
}

/** The plain parameters at a minimum. */
export function parametersOf({ task, outcome }: Minimum): Float64Array {
  return task.plain(outcome.point.x);
}

/** A number that has run off towards infinity leaves the objective flat, which a driver takes for a minimum. */
function checkedForRunaway(task: Task, outcome: Outcome): Outcome {
  const [x, start] = [outcome.point.x, task.start].map((vector) => task.scales.plain(vector));
  const away = task.numbers.some((i) => Math.abs(x[i]) > 1e40 * (Math.abs(start[i]) || 1));
  return away && outcome.stopReason === 'converged' ? { ...outcome, stopReason: 'no-progress' } : outcome;
}

/** How a cancellation, or a failure of the model, ends a fit. Any other error is thrown on. */
function endingOf(error: unknown): Pick<Outcome, 'stopReason' | 'failure'> {
  if (error instanceof Interrupted) return { stopReason: 'cancelled' };
  if (error instanceof ModelError) return { stopReason: 'no-progress', failure: error.message };
  throw error;
}

/** A failure within this many solves of a stall is taken for its cause. */
const recentSolves = 30;

/** Runs a driver. If it cannot go on, its best point is the outcome, unless the model failed at the start itself. */
async function descendFrom(start: Float64Array, driver: DriverName, task: Task): Promise<Outcome> {
  task.best = undefined;
  try {
    const outcome = checkedForRunaway(task, await runDriver(driver, task, task.at(start)));
    const { obstacle, solves } = task;
    const blocked = outcome.stopReason === 'no-progress' && obstacle && solves.forward - obstacle.after < recentSolves;
    return blocked ? { ...outcome, obstacle: obstacle.reason } : outcome;
  } catch (error) {
    const point = task.best ?? task.unknownAt(start);
    if (error instanceof ModelError && point.x === start) throw error;
    const weights = task.blocks.map(({ weight }) => weight ?? 0);
    return { ...endingOf(error), point, iterations: 0, history: [point.misfit / 2], weights };
  }
}

function correlationOf(task: Task, outcome: Outcome): number | undefined {
  try {
    return outcome.stopReason === 'cancelled' || outcome.stopReason === 'iteration-limit'
      ? undefined
      : hiddenCorrelation(task, outcome);
  } catch (error) {
    return endingOf(error) && undefined;
  }
}

export async function minimize(problem: TaskProblem, options: TaskOptions): Promise<Minimum> {
  let task = new Task(problem, options);
  const driver = chooseDriver(task);
  const { from, warm, starts = 1 } = options;
  if (from) requireLength('from', from, task.start.length);
  if (!(Number.isInteger(starts) && starts >= 1))
    throw new InputError(`it must be a whole number from 1 up, not ${starts}`, ['method', 'starts']);
  requireSampleable(task);
  const given = from ?? warm;
  const first = task.clamp(given ? task.scales.sought(Float64Array.from(given)) : task.start);
  const early = (window: Task, start: Float64Array): Promise<Outcome> =>
    descendFrom(start, chooseDriver(window), window);
  const descend = async (start: Float64Array): Promise<Outcome> => {
    const windowed = !from && !canStopEarly(driver) && options.maxIterations !== 0;
    const better = windowed ? await inPhaseStart(task, start, early).catch((error) => endingOf(error) && start) : start;
    return descendFrom(better, driver, task);
  };
  let search = await multistart(task, first, descend);
  const correlation = correlationOf(task, search.outcome);
  if (correlation) {
    task = task.withCorrelation(correlation, task.solves);
    search = { ...search, outcome: await descend(first) };
  }
  const minimum = { ...search, task, driver };
  const { outcome } = search;
  if (options.uncertainty === false || outcome.stopReason === 'cancelled' || outcome.failure !== undefined)
    return minimum;
  try {
    return task.heeding(() => {
      const point = task.informative(outcome.point);
      const posterior = new Posterior(
        task,
        point === outcome.point ? outcome : { ...outcome, point, factored: undefined },
      );
      return { ...minimum, spread: spreadOf(task, point, posterior) };
    });
  } catch (error) {
    return cutShort(minimum, error);
  }
}

/** The minimum without error bars, as the end of a fit that a cancellation or a failure has stopped. */
export function cutShort(minimum: Minimum, error: unknown): Minimum {
  return { ...minimum, spread: undefined, outcome: { ...minimum.outcome, ...endingOf(error) } };
}

export interface Judged {
  readonly fit: Fit;
  /** Makes the intervals of what is computed from the parameters. Absent without error bars. */
  readonly intervals?: Intervals;
}

/** In standard errors: the least pulls that widen an interval. */
const leastPulls = { guess: 0.1, functions: 0.3 };

async function errorsOf(
  { task, outcome }: Minimum,
  spread: Spread,
  grids: Float64Array,
): Promise<Pick<Fit, 'warnings'> & { uncertainty: Uncertainty; intervals: Intervals }> {
  const { point, posterior, errors } = spread;
  const bars = new ErrorBars(task, point, posterior);
  const [byGuess, byPriors] = [pullOfGuess(task, point, posterior), pullOfPriors(task, point, posterior)];
  const byFunctions = pullOfFunctions(task, point, posterior);
  const counted = (pull: number, least: number): number => (Math.abs(pull) > least ? Math.abs(pull) : 0);
  const pulls = mapped(
    errors,
    (error, i) => counted(byGuess[i], leastPulls.guess * error) + counted(byFunctions[i], leastPulls.functions * error),
  );
  const intervals = await new Intervals(bars, outcome, errors, { grids, pulls }).find(
    spread,
    outcome.stopReason === 'converged',
  );
  const uncertainty = { ...onPlainScales(task, spread), ...intervals.quoted() };
  const found = noiseWarnings(bars);
  const unclear = identifiabilityWarnings(task, spread);
  const correlated = !task.problem.correlation && found.some(({ code }) => code === 'correlated-residuals');
  return {
    intervals,
    uncertainty: {
      ...uncertainty,
      ...(correlated && { correctedStandardErrors: correctedErrors(task, spread, uncertainty.standardErrors) }),
      ...(task.options.profile && { profileIntervals: await intervals.plainProfiles() }),
    },
    warnings: [
      ...fadingWarnings(task, spread),
      ...unclear,
      ...unobservedWarnings(task, spread),
      ...priorWarnings(task, spread),
      ...confoundingWarnings(task, spread),
      ...found,
      ...nonlinearWarnings(intervals),
      ...pullWarnings(task, 'guess', byGuess, errors),
      ...pullWarnings(task, 'functions', byFunctions, errors),
      ...pullWarnings(task, 'prior', byPriors, errors),
    ],
  };
}

async function assess(minimum: Minimum, margins?: Float64Array): Promise<Judged> {
  const { task, driver, outcome, starts, spread } = minimum;
  const { point, stopReason, iterations, history, blocks, weightCurve } = outcome;
  const errors = spread && (await errorsOf(minimum, spread, margins ?? new Float64Array(point.x.length)));
  const sample = spread && task.options.samples ? await samplePosterior(task, outcome, spread) : undefined;
  let residualSumOfSquares = 0;
  for (let i = 0; i < task.data.length; i++) residualSumOfSquares += (point.prediction[i] - task.data[i]) ** 2;
  const fit: Fit = {
    converged: stopReason === 'converged' || stopReason === 'discrepancy',
    stopReason,
    driver,
    iterations,
    history,
    solves: { ...task.solves },
    parameters: parametersOf(minimum),
    prediction: point.prediction,
    objective: task.objective(point, outcome.weights, blocks),
    residualSumOfSquares,
    weights: spread?.posterior.weights ?? outcome.weights,
    materns: blocks?.some(({ matern }) => matern)
      ? blocks.map(({ length, matern }, j) => {
          const noise = task.knownNoise ? 1 : (spread?.variance ?? point.misfit / task.data.length);
          return length === undefined
            ? undefined
            : { length, sd: matern?.sd ?? Math.sqrt(noise / (2 * outcome.weights[j])) };
        })
      : undefined,
    rule: task.blocks.length === 0 ? undefined : (outcome.rule ?? 'fixed'),
    weightCurve,
    uncertainty: errors?.uncertainty,
    logLikelihood: Number.isNaN(point.misfit)
      ? undefined
      : logLikelihoodOf(task, spread?.point ?? task.informative(point)),
    starts,
    posterior: sample?.posterior,
    warnings: [
      ...convergenceWarnings(outcome),
      // An outlier is the better explanation of a fit that hardly beats a constant.
      ...minimum.warnings.filter(
        ({ code }) => code !== 'poor-fit' || !errors?.intervals.bars.findings?.outliers.length,
      ),
      ...boundWarnings(task, point),
      ...(errors?.warnings ?? []),
      ...(sample?.warnings ?? []),
    ],
  };
  return { fit, intervals: errors?.intervals };
}

/** Adds the warnings, and whatever else says how far a minimum can be trusted. `margins` widen what is sought. */
export function judge(minimum: Minimum, margins?: Float64Array): Promise<Judged> {
  return assess(minimum, margins).catch((error) => assess(cutShort(minimum, error)));
}

/** Fits any `Model` to data, and says how far to trust the answer. */
export async function fit(problem: InverseProblem, options: FitOptions = {}): Promise<Fit> {
  return (await judge(await minimize(problem, options))).fit;
}
