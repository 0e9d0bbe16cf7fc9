/** Fits a problem on ever finer grids, until they no longer matter. */

import { ModelError } from '../../src/core/errors.js';
import { Interrupted, interruptible } from '../../src/core/interrupt.js';
import { canStopEarly } from '../../src/inverse/drivers/early-stopping.js';
import { cutShort, type Judged, judge, type Minimum, minimize, parametersOf } from '../../src/inverse/fit.js';
import type { TaskOptions } from '../../src/inverse/problem/task.js';
import type { Warning } from '../../src/inverse/types.js';
import type { Discretization } from '../discrete/discretize.js';
import { coarsest, type Resolution } from '../discrete/grids.js';
import { assumptionWarnings } from '../resolution/assumptions.js';
import { type Axis, axesOf, isAffordable, productsPerRun } from '../resolution/builder.js';
import type { DiscreteProblem } from '../resolution/discrete-problem.js';
import { Refinement } from '../resolution/refinement.js';
import {
  blamingGrids,
  checkResolution,
  coarseFunction,
  featureWarnings,
  type GridEffect,
  gridMargins,
  precisionOf,
  resolutionWarnings,
} from '../resolution/resolution-check.js';
import { errorWeights } from '../resolution/settle.js';
import { blamingInstability, stabilityWarnings } from '../resolution/stability.js';
import type { Data } from '../resolution/synthetic.js';
import { atStart, firstRefinement } from './first-grids.js';
import { lengthsOf, type WarmStart, warmStart } from './warm-start.js';

/** A fit from a good start takes about this many iterations, and its error bars and checks this many more runs. */
const refit = { iterations: 2, checks: 4 };

/** Cells that miss their goal this many times move a number by half a standard error. That is worth so many times the usual work. */
const gross = { excess: 10, work: 3 };
/** From this excess on, a function fits the error of the cells. Its products with the Jacobian then count only what they cost. */
const ruinousExcess = 100;

/** Automatic cells that miss their goal by less than this factor are good enough to settle the length of a prior. */
const soundExcess = 4;

/** One fit, on one set of grids. */
interface Round {
  readonly minimum: Minimum;
  readonly grids: Discretization;
  readonly data: Data;
  readonly effects?: ReadonlyMap<Axis, GridEffect>;
}

export interface Solved extends Judged {
  readonly grids: Discretization;
  readonly data: Data;
  /** For each parameter, how much its interval was widened for the error of the grids. */
  readonly margins: Float64Array;
}

/** How many runs on these grids may be spent on what nobody asked for: some seconds' worth at most. */
export function spareSolves(grids: Discretization): number {
  const { series, hybrid, states } = grids.runs[0].run.scope.description;
  const data = series.reduce((total, { count }) => total + count, 0);
  let solves = Math.min(hybrid ? 3000 / grids.runs.length / Math.max(1, states.size / 2) : 20_000, 5e7 / data);
  while (solves > 1 && !isAffordable(grids, {}, 2 * solves)) solves /= 1.5;
  return solves;
}

function solvesOfNextFit({ task, outcome: { iterations } }: Minimum): number {
  const { forward, tangent, adjoint } = task.solves;
  return (
    refit.checks + ((forward + tangent + adjoint) * Math.min(refit.iterations, iterations)) / Math.max(1, iterations)
  );
}

class Fitting {
  readonly rounds: Round[] = [];
  /** What a small fit has found for the first round. */
  warmed: WarmStart = {};
  /** The lengths of the priors in the last round. */
  private lengths?: TaskOptions['lengths'];
  private from?: Float64Array;
  private restarted = false;

  constructor(
    private readonly discrete: DiscreteProblem,
    readonly refinement: Refinement,
    private readonly dataFor: (resolution: Resolution) => Data,
    private readonly options: TaskOptions,
  ) {}

  async warmUp(): Promise<void> {
    const { discrete, options } = this;
    const { model, resolution } = this.refinement.grids;
    const large = {
      discrete,
      data: () => this.dataFor(resolution),
      predict: (parameters: Float64Array) => interruptible(options.signal, () => model.predict(parameters)),
    };
    const linear = Boolean(model.linear) && !discrete.parameters(0).beliefs.scales;
    this.warmed = await warmStart(large, linear, async (small, data, settings) => {
      const fitting = new Fitting(small, begin(small, options.signal), () => data, { ...options, ...settings });
      return (await fitting.fit()).minimum;
    });
    this.lengths = this.warmed.lengths;
  }

  /** Fits on the present grids. A linear model is run at its start and its solution alone, so it keeps its steps. */
  async fit(): Promise<Round> {
    const { discrete, refinement, from } = this;
    const { grids } = refinement;
    const data = this.dataFor(grids.resolution);
    const settings = {
      ...discrete.fitOptions(grids.resolution.functions),
      spareSolves: () => spareSolves(refinement.grids),
      gridError: (x: Float64Array, prediction: Float64Array) => refinement.errorOfCells(x, prediction),
      fixedModel: () => kept.model,
      lengths: this.lengths,
      warm: this.warmed.warm,
      ...this.options,
    };
    let kept = grids;
    const first = from ?? discrete.parameters(0).start;
    const controlled = grids.model.linear ? undefined : refinement.control();
    const model = controlled?.model ?? grids.model;
    const problem = discrete.inverseProblem(model, grids.resolution, data);
    const minimum = await minimize(problem, { ...settings, from, starts: from ? 1 : settings.starts }).catch(
      (error) => {
        if (!from && error instanceof ModelError)
          atStart(() => blamingInstability(grids, first, () => model.predict(first)));
        throw error;
      },
    );
    if (controlled) refinement.keepSteps(controlled, parametersOf(minimum));
    kept = refinement.grids;
    const round = { minimum, grids: kept, data };
    if (minimum.outcome.stopReason === 'no-progress' && round.grids !== grids && !this.restarted) {
      // The driver may have stalled where the steps changed. It gets one more run, on those of its best point.
      [this.restarted, this.from] = [true, parametersOf(minimum)];
      this.rounds.push(round);
      return this.fit();
    }
    return round;
  }

  /** Checks the grids of the last fit, and goes to finer ones. False if these will do, or nothing finer is affordable. */
  refine(): boolean {
    const { discrete, refinement, rounds } = this;
    const { minimum, grids } = rounds[rounds.length - 1];
    const [x, { prediction }] = [parametersOf(minimum), minimum.outcome.point];
    this.from = x;
    if (refinement.followFeatures(x)) return true;
    const effects = checkResolution(discrete, refinement, minimum);
    rounds[rounds.length - 1] = { ...rounds[rounds.length - 1], effects };
    if (rounds.length === 1) refinement.forgetStart();

    this.lengths = lengthsOf(minimum, (effects.get('space')?.excess ?? 0) < soundExcess);
    const level = grids.resolution.functions;
    const solves = solvesOfNextFit(minimum);
    const automatic = axesOf(discrete.description).filter((entry) => entry.automatic);
    const excess = new Map(automatic.map(({ axis }) => [axis, effects.get(axis)?.excess ?? 0]));
    const weights = (): Float64Array =>
      errorWeights(discrete.description, prediction, precisionOf(minimum), effects.get('space')?.change);
    const ofCells = excess.get('space') ?? 0;
    const ruined = minimum.task.blocks.length > 0 && ofCells > ruinousExcess;
    const allowance = (ofCells > gross.excess ? gross.work : 1) * (ruined ? productsPerRun(grids) : 1);
    const crowded =
      coarseFunction(discrete, level, minimum)?.space?.refinable &&
      isAffordable(grids, { time: 1 }, (2 * solves) / (ruined ? allowance : 1));
    const moved = crowded ? discrete.parameters(level + 1).transfer(discrete.parameters(level), x) : undefined;
    if (moved && refinement.refineFunctions(moved)) this.from = moved;
    else if (!refinement.refine(excess, x, weights, solves / allowance)) return false;
    // A linear model gets steps for its solution here, since its fit does not choose any.
    if (grids.model.linear) refinement.predict(this.from);
    // Stopping early regularises only from the start itself.
    if (canStopEarly(minimum.driver) && minimum.outcome.rule)
      this.from = discrete.parameters(refinement.grids.resolution.functions).start;
    return true;
  }

  /** Makes the last fit the end, for what has happened since. Any other error is thrown on. */
  endWith(error: unknown): void {
    const last = this.rounds.pop();
    if (!last) throw error;
    this.rounds.push({ ...last, minimum: cutShort(last.minimum, error) });
  }
}

function gridWarnings(discrete: DiscreteProblem, { minimum, grids, effects }: Round, margins: Float64Array): Warning[] {
  if (!effects) return [];
  const crowded = coarseFunction(discrete, grids.resolution.functions, minimum);
  const message = `The grid of ${crowded?.label} is too coarse for all that the data show of it. Give it more "points".`;
  return [
    ...resolutionWarnings(discrete, grids, minimum, effects, margins),
    ...(crowded ? [{ code: 'under-resolved' as const, message }] : []),
  ];
}

/** The last fit, judged, with the cost of all. */
async function conclude(discrete: DiscreteProblem, { rounds, refinement, warmed }: Fitting): Promise<Solved> {
  const last = rounds[rounds.length - 1];
  const { minimum, grids, data, effects = new Map() } = last;
  const margins = gridMargins(discrete.parameters(grids.resolution.functions).entries, minimum, effects);
  const { warnings: ofSearch, starts } = rounds[0].minimum;
  const { fit, intervals } = await judge({ ...minimum, warnings: ofSearch, starts }, margins);
  const all = [...(warmed.prelude ? [warmed.prelude] : []), ...rounds.map((one) => one.minimum)];
  const total = (count: (one: Minimum) => number): number => all.reduce((sum, one) => sum + count(one), 0);
  const warnings = [
    ...stabilityWarnings(grids, fit.parameters),
    ...blamingGrids(fit.warnings, minimum, effects),
    ...gridWarnings(discrete, last, margins),
    ...featureWarnings(refinement.unseen, grids),
    ...(fit.converged ? assumptionWarnings(discrete, grids, fit.parameters) : []),
  ];
  const solves = {
    forward: total((one) => one.task.solves.forward),
    tangent: total((one) => one.task.solves.tangent),
    adjoint: total((one) => one.task.solves.adjoint),
  };
  const history = all.flatMap((one, k) => one.outcome.history.slice(k === 0 ? 0 : 1));
  return {
    grids,
    data,
    margins,
    intervals,
    fit: { ...fit, iterations: total((one) => one.outcome.iterations), history, solves, warnings },
  };
}

/** The first grids, or the plainest if a cancellation comes before they are found. */
function begin(discrete: DiscreteProblem, signal: AbortSignal | undefined): Refinement {
  try {
    return interruptible(signal, () => firstRefinement(discrete));
  } catch (error) {
    if (error instanceof Interrupted) return new Refinement(discrete, coarsest, discrete.parameters(0).start);
    throw error;
  }
}

async function fitted(
  discrete: DiscreteProblem,
  dataFor: (resolution: Resolution) => Data,
  options: TaskOptions,
): Promise<Fitting> {
  const fitting = new Fitting(discrete, begin(discrete, options.signal), dataFor, options);
  try {
    await fitting.warmUp();
    for (let more = true; more; ) {
      const round = await fitting.fit();
      const { stopReason, failure, point } = round.minimum.outcome;
      // A fit that was cancelled before its first point has nothing to add to the one before.
      if (Number.isNaN(point.misfit) && fitting.rounds.length > 0) throw new Interrupted();
      fitting.rounds.push(round);
      const cutShort = stopReason === 'cancelled' || stopReason === 'iteration-limit' || failure !== undefined;
      more = !cutShort && interruptible(options.signal, () => fitting.refine());
    }
  } catch (error) {
    fitting.endWith(error);
  }
  return fitting;
}

/** Fits on ever finer grids, until a finer one would not move the estimates. The `options` override the problem's own. */
export async function fitAndRefine(
  discrete: DiscreteProblem,
  dataFor: (resolution: Resolution) => Data,
  options: TaskOptions,
): Promise<Solved> {
  return conclude(discrete, await fitted(discrete, dataFor, options));
}

/** The minimum that `fitAndRefine` would judge. */
export async function lastMinimum(
  discrete: DiscreteProblem,
  dataFor: (resolution: Resolution) => Data,
): Promise<Minimum> {
  const { rounds } = await fitted(discrete, dataFor, {});
  return rounds[rounds.length - 1].minimum;
}
