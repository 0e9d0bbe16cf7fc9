/**
 * Chooses steps by running the equations under error control. Each step of a given timeline is halved as often as the error
 * test, Newton's method or a singular matrix asks. So few lengths occur, and a linear system shares its factors between them.
 */

import { brief } from '../core/errors.js';
import { type Timeline, timeTolerance } from '../time/timeline.js';
import { type Evolution, giveDoses, handOver, type Setup } from './evolution.js';
import { ForwardSweep, StepFailure } from './forward-sweep.js';
import { Integration } from './integration.js';
import { type ErrorTest, StepErrors } from './step-error.js';

export interface StepChoiceOptions {
  readonly test: ErrorTest;
  /** Each state's largest size in an earlier run, or zeros. */
  readonly sizes: readonly number[];
  /** Beyond this many steps only a failure shortens one, and beyond twice as many the run fails. */
  readonly mostSteps: number;
}

/** A step that needs more iterations is too long. The runs that take it later allow more, which leaves them a margin. */
const mostNewtonSteps = 14;
/** The next step aims at this share of the allowed error. */
const safety = 0.9;
/** After a failure, this many steps are taken before a longer one is tried. */
const stepsAfterFailure = 3;
/** The most halvings of a step, so that its ends are whole multiples of its length in double precision. */
const deepest = 50;
/** The choice needs no more of a fractional history than this accuracy, down to this share of the span. */
const roughHistory = { tolerance: 1e-7, shortest: 1e-14 };

/** A forward sweep whose every step is number 1 of a timeline of two, which is written anew for each. */
class Pilot {
  readonly sweep: ForwardSweep;
  readonly errors: StepErrors;
  private readonly timeline: Integration['timeline'];

  constructor(evolution: Evolution, setup: Setup, test: ErrorTest) {
    const { stepper, parameters, delays } = setup.integration;
    const span = evolution.spec.plan.end - evolution.spec.plan.start;
    const lengths = Float64Array.of(span, roughHistory.shortest * span);
    this.timeline = { times: new Float64Array(3), lengths, sides: new Float64Array(2), jumpIndices: [] };
    const history = { history: 'fast', tolerance: roughHistory.tolerance } as const;
    const integration = new Integration(stepper, parameters, this.timeline, [], history, delays);
    this.sweep = new ForwardSweep(integration, false, mostNewtonSteps);
    this.errors = new StepErrors(test, stepper.scheme);
    handOver(evolution.solveInitial(setup).forward.unknowns[0], this.sweep);
  }

  /** Solves and measures a step, or returns its failure. */
  attempt(from: number, to: number, length: number, side: number, afterJump: boolean): StepFailure | undefined {
    const { times, lengths, sides } = this.timeline;
    [times[1], times[2], lengths[1], sides[1]] = [from, to, length, side];
    try {
      this.sweep.solve(1);
    } catch (failure) {
      if (failure instanceof StepFailure) return failure;
      throw failure;
    }
    this.errors.measure(1, this.sweep, afterJump);
    return undefined;
  }

  accept(): void {
    this.errors.accept(this.sweep);
    this.sweep.finish(1);
    this.timeline.lengths[0] = this.timeline.lengths[1];
  }
}

/** The shortest step that can begin at a time. One that is closer to a jump would be merged with it. */
function shortestAt(time: number, { times, jumpIndices }: Pick<Timeline, 'times' | 'jumpIndices'>): number {
  const tolerance = timeTolerance(times[0], times[times.length - 1]);
  const nearJump = jumpIndices.some((n) => n > 0 && Math.abs(times[n] - time) < 8 * tolerance);
  return nearJump ? 4 * tolerance : 2 ** 10 * Number.EPSILON * Math.abs(time);
}

/** The ends of the steps. If a step fails however short it is, the solution itself ends there, and that is thrown. */
export function chooseSteps(evolution: Evolution, parameters: Float64Array, options: StepChoiceOptions): number[] {
  const setup = evolution.at(parameters);
  const { timeline, steps } = setup.integration;
  const { times, lengths, sides } = timeline;
  const jumps = new Set([0, ...timeline.jumpIndices]);
  const pilot = new Pilot(evolution, setup, options.test);
  const { errors } = pilot;
  const ends: number[] = [];
  let wanted = Infinity;
  let held = 0;
  for (let n = 0; n < steps; n++) {
    giveDoses(setup, n, pilot.sweep);
    const timeAt = (share: number): number =>
      share === 1 ? times[n + 1] : times[n] + share * (times[n + 1] - times[n]);
    for (let done = 0; done < 1; ) {
      const shortest = Math.max(shortestAt(timeAt(done), timeline), 2 ** -deepest * lengths[n]);
      let share = 1;
      while (done % share !== 0 || (share * lengths[n] > wanted && share * lengths[n] >= 2 * shortest)) share /= 2;
      const length = share * lengths[n];
      const failure = pilot.attempt(timeAt(done), timeAt(done + share), length, sides[n], done === 0 && jumps.has(n));
      if (failure && length < 2 * shortest) throw failure;
      if (failure) {
        [wanted, held] = [length / 2, stepsAfterFailure];
        continue;
      }
      const ratio = ends.length < options.mostSteps ? errors.ratio(errors.steps, options.sizes) : 0;
      const fitting = length * (safety / ratio) ** (1 / errors.degree);
      if (ratio > 1 && length >= 2 * shortest) {
        wanted = Math.max(fitting, length / 8);
        continue;
      }
      pilot.accept();
      done += share;
      ends.push(timeAt(done));
      if (held-- <= 0) wanted = Math.max(length, Math.min(fitting, Math.max(wanted, 2 * length)));
      if (ends.length > 2 * options.mostSteps + steps)
        throw new StepFailure(
          `the solution changes too fast to follow in ${ends.length} steps, at t = ${brief(timeAt(done), 6)}`,
        );
    }
  }
  return ends;
}
