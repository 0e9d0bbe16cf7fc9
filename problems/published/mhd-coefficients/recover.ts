/** The library's `recoverHartmannCoefficients`: the iteration of `recover` for JavaScript functions, with the states returned. */

import { brief, ModelError } from '../../../src/core/errors.js';
import type { RunOptions } from '../../../src/core/progress.js';
import { linspace } from '../../../src/core/vector.js';
import type { StopReason, Warning } from '../../../src/inverse/types.js';
import type { InputDescription } from '../../file/problem.js';
import * as rule from '../options.js';
import { channelOf } from './channel.js';
import { checkWallSpeeds, generalDriver, iterate, settingRules } from './method.js';

/** What is known of the velocity u, or of the magnetic field B. */
export interface HartmannField {
  /** ν for the velocity, ν_m for the magnetic field. */
  viscosity: number;
  /** The value at the wall x = 0. */
  left: number | ((t: number) => number);
  /** The value at the wall x = width. */
  right: number | ((t: number) => number);
  initial: number | ((x: number) => number);
  /** Its integral across the channel at evenly spaced times from 0 to `duration`, both included. These are the time steps too. */
  integrals: ArrayLike<number>;
}

export interface HartmannProblem {
  velocity: HartmannField;
  magneticField: HartmannField;
  duration: number;
  /** The distance between the walls. Default 1. */
  width?: number;
  /** Default 80. */
  cells?: number;
  /** Replaces each series by its least-squares polynomial of this degree. Noisy data need it; the paper takes 7. Default: none. */
  smoothingDegree?: number;
  /** The iteration ends when no state changes by more than this share of the largest. Default 1e-7. */
  tolerance?: number;
  /** Default 500. */
  maxIterations?: number;
}

export interface HartmannResult {
  readonly converged: boolean;
  readonly stopReason: StopReason;
  readonly iterations: number;
  /** The times of the data without t = 0, where the method gives no estimate. */
  readonly times: Float64Array;
  /** β at each time. */
  readonly coupling: Float64Array;
  /** f at each time. */
  readonly pressureGradient: Float64Array;
  readonly positions: Float64Array;
  /** For each time, u at each position. */
  readonly velocity: Float64Array[];
  /** For each time, B at each position. */
  readonly magneticField: Float64Array[];
  readonly warnings: Warning[];
}

/** A number or a function, as a rule that gives its checked values at some points. */
const profile: rule.Rule<(points: Float64Array) => Float64Array> = (given, place) => (points) =>
  points.map((at) => rule.number()(typeof given === 'function' ? given(at) : given, place));

const field = rule.record({
  viscosity: rule.positive,
  left: profile,
  right: profile,
  initial: profile,
  integrals: rule.numbers({ fewest: 2 }),
});

/**
 * u_t − ν u_xx = β(t) B_x − f(t), B_t − ν_m B_xx = β(t) u_x: recovers β and f from ∫u dx and ∫B dx, by the fixed-point
 * iteration of Koleva and Vulkov (2024). It is of first order in time and second in space, and differentiates the data.
 *
 * The two walls must move at different speeds at all times after the start. Equal speeds throw an `InputError`, as does
 * other bad input; `solve` has no such limit. An iteration that overflows throws a `ModelError`.
 */
export async function recoverHartmannCoefficients(
  problem: HartmannProblem,
  options: RunOptions = {},
): Promise<HartmannResult> {
  const given = rule.readOptions(problem, {
    velocity: field,
    magneticField: field,
    duration: rule.positive,
    width: rule.optional(rule.positive, 1),
    ...settingRules,
  });
  const { duration: end, width: length, cells } = given;
  const both = [given.velocity, given.magneticField];
  const data = both.map(({ integrals }) => integrals);
  const steps = data[0].length - 1;
  rule.requireCount(['magneticField', 'integrals'], data[1], steps + 1, 'as many as velocity.integrals');
  const [t, x] = [linspace(0, end, steps + 1), linspace(0, length, cells + 1)];
  const inputs: Record<string, InputDescription> = {};
  // The scheme never reads the walls at t = 0, so the functions need no value there.
  const [initial, left, right] = (['initial', 'left', 'right'] as const).map((key) =>
    both.map((own, c) => {
      inputs[`${key}${c}`] =
        key === 'initial' ? { at: { x }, values: own[key](x) } : { at: { t }, values: own[key](t.with(0, t[1])) };
      return `${key}${c}`;
    }),
  );
  const diffusivity = both.map(({ viscosity }) => viscosity);
  const channel = await channelOf({ diffusivity, initial, left, right, length, end, cells, steps, inputs });
  const warnings = checkWallSpeeds(channel, data[0], ['velocity']);
  const run = await iterate(channel, data, { ...options, ...given });
  const { stopReason, iterations } = run;
  if (stopReason === 'no-progress')
    throw new ModelError(`The fixed-point iteration diverged in sweep ${iterations + 1}. ${generalDriver}`);
  if (stopReason === 'iteration-limit') {
    const message = `The states still changed by ${brief(run.change, 2)} of their size in sweep ${iterations}. ${generalDriver}, or raise maxIterations.`;
    warnings.push({ code: 'not-converged', message });
  }
  const [velocity, magneticField] = run.states.map((state) =>
    Array.from({ length: steps }, (_, k) => state.slice((k + 1) * x.length, (k + 2) * x.length)),
  );
  const [coupling, pressureGradient] = run.coefficients;
  const found = { times: t.slice(1), coupling, pressureGradient, positions: x, velocity, magneticField };
  return { converged: stopReason === 'converged', stopReason, iterations, ...found, warnings };
}
