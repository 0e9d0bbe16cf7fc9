import { brief, ModelError } from '../../../src/core/errors.js';
import type { VariableSteps } from './variable-steps.js';

/** Steps are chosen so that one step and two half steps differ by about `tolerance` at most, in the units of u. */
export interface StepControl {
  readonly tolerance: number;
  /** `trial-and-error` doubles and halves the step. The default, `predictive`, scales it by a power law. */
  readonly rule?: 'trial-and-error' | 'predictive';
  /** Where the first search begins. Default: a hundredth of the run. */
  readonly firstStep?: number;
  /** For `predictive`: the power of the step that the difference is taken to follow. Default 1.5. */
  readonly exponent?: number;
  /** For `predictive`: the share of each predicted change that is made, in (0, 1]. Default 0.5. */
  readonly relaxation?: number;
}

/** The length of the next step, from the time and the values at the nodes. */
export type StepRule = (t: number, values: Float64Array) => number;

export interface Level {
  readonly time: number;
  /** Before any injection at this time. */
  readonly values: Float64Array;
  /** The steps that were tried on the way here, in order. */
  readonly trials: readonly { readonly length: number; readonly mismatch: number }[];
  /** True if the predictive search did not settle, so that trial and error finished it. */
  readonly stalled: boolean;
}

type Mismatch = (length: number) => number;

export const mostPredictions: number = 200;
const shortestStep = 1e-290;

/** The longest of the steps start · 2^k whose mismatch is within the tolerance. */
function trialAndError(mismatch: Mismatch, start: number, longest: number, tolerance: number): number {
  let h = start;
  if (mismatch(h) <= tolerance) {
    while (h < longest && mismatch(Math.min(2 * h, longest)) < tolerance) h = Math.min(2 * h, longest);
    return h;
  }
  for (h /= 2; h > shortestStep; h /= 2) if (mismatch(h) <= tolerance) return h;
  throw new ModelError(`no step is short enough for the tolerance ${brief(tolerance)}. Raise it, or smooth the data`);
}

/** h ← h (1 − ω + ω (τ/𝓔)^(1/θ)) until τ/2 ≤ 𝓔 ≤ 2τ. Undefined if that does not settle. */
function predict(mismatch: Mismatch, start: number, longest: number, control: StepControl): number | undefined {
  const { tolerance, exponent = 1.5, relaxation = 0.5 } = control;
  for (let pass = 0, h = start; pass < mostPredictions && h > shortestStep; pass++) {
    const ratio = tolerance / mismatch(h);
    if (ratio >= 0.5 && (ratio <= 2 || h === longest)) return h;
    h = Math.min(longest, h * (1 - relaxation + relaxation * ratio ** (1 / exponent)));
  }
  return undefined;
}

/** The levels after t = 0. Steps land on each of `stops`, which increase, and the last of those ends the run. */
export function* levelsOf(
  scheme: VariableSteps,
  control: StepControl | StepRule,
  stops: readonly number[],
): Generator<Level> {
  let length = (typeof control === 'object' && control.firstStep) || stops[stops.length - 1] / 100;
  for (const stop of stops) {
    while (scheme.time < stop) {
      const longest = stop - scheme.time;
      const trials: Level['trials'][number][] = [];
      const mismatch: Mismatch = (h) => {
        trials.push({ length: h, mismatch: scheme.mismatch(h) });
        return trials[trials.length - 1].mismatch;
      };
      let stalled = false;
      if (typeof control === 'function') length = control(scheme.time, scheme.state.slice());
      else {
        const start = Math.min(length, longest);
        const predictive = control.rule !== 'trial-and-error';
        const predicted = predictive ? predict(mismatch, start, longest, control) : undefined;
        stalled = predictive && predicted === undefined;
        length = predicted ?? trialAndError(mismatch, start, longest, control.tolerance);
      }
      // Round-off in the sum of the steps must not leave a sliver before a stop.
      const lands = length >= longest * (1 - 1e-9);
      const time = lands ? stop : scheme.time + length;
      yield { time, values: scheme.advance(lands ? longest : length, time), trials, stalled };
    }
  }
}
