import { brief, InputError, ModelError, type Place } from '../../../src/core/errors.js';
import { limits } from '../../../src/core/limits.js';
import type { RunOptions } from '../../../src/core/progress.js';
import { maxAbs, tabulate } from '../../../src/core/vector.js';
import type { StopReason, Warning } from '../../../src/inverse/types.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import { Channel, type Field } from './channel.js';
import { iterate } from './method.js';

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

const generalDriver = 'Use the general driver, `solve`, starting from examples/mhd-coefficients.yaml';

function checked(value: unknown, place: Place, wanted: string, accept: (value: number) => boolean): number {
  if (typeof value === 'number' && Number.isFinite(value) && accept(value)) return value;
  throw new InputError(`it must be ${wanted}, but is ${typeof value === 'string' ? `"${value}"` : value}`, place);
}

function positive(value: unknown, ...place: Place): number {
  return checked(value, place, 'a positive number', (x) => x > 0);
}

function whole(value: unknown, name: string, low: number, high: number): number {
  const wanted = `a whole number from ${low} to ${high}`;
  return checked(value, [name], wanted, (x) => Number.isInteger(x) && x >= low && x <= high);
}

function checkField(problem: HartmannProblem, name: 'velocity' | 'magneticField'): Field & { data: Float64Array } {
  const field = problem?.[name];
  if (!field) throw new InputError('it is missing. Give {viscosity, left, right, initial, integrals}', [name]);
  const profile =
    (key: 'left' | 'right' | 'initial', variable: string) =>
    (at: number): number => {
      const given = field[key];
      const value = typeof given === 'function' ? given(at) : given;
      if (Number.isFinite(value)) return value;
      return checked(value, [name, key], `a finite number at ${variable} = ${brief(at)}`, Number.isFinite);
    };
  const { integrals } = field;
  if (!(integrals?.length >= 2)) throw new InputError('it must list at least 2 values', [name, 'integrals']);
  return {
    viscosity: positive(field.viscosity, name, 'viscosity'),
    left: profile('left', 't'),
    right: profile('right', 't'),
    initial: profile('initial', 'x'),
    data: tabulate(integrals.length, (n) =>
      checked(integrals[n], [name, 'integrals', n], 'a finite number', Number.isFinite),
    ),
  };
}

/** β is found by dividing by g_u. Refuses a g_u that vanishes or changes sign after the start, and warns of a small one. */
function checkWallSpeeds(channel: Channel, data: Float64Array): Warning[] {
  const times = channel.times.subarray(1);
  const { left, right } = channel.fields[0];
  const speed = Math.max(maxAbs(times.map(left)), maxAbs(times.map(right)), maxAbs(data) / channel.width);
  const gaps = times.map((_, k) => channel.wallGaps(k + 1)[0]);
  const vanishes = (gap: number): boolean => Math.abs(gap) <= 1e-12 * speed;
  const equal = gaps.findIndex((gap) => vanishes(gap) || Math.sign(gap) !== Math.sign(gaps[0]));
  if (equal >= 0) {
    const t = brief(times[equal]);
    const when = vanishes(gaps[equal]) ? `at t = ${t}` : `between t = ${brief(times[equal - 1])} and ${t}`;
    throw new InputError(
      `the wall speeds "left" and "right" are equal ${when}, and this method divides by their difference. ${generalDriver}`,
      ['velocity'],
    );
  }
  const small = gaps.findIndex((gap) => Math.abs(gap) < 0.05 * speed);
  if (small < 0) return [];
  const message = `At t = ${brief(times[small])} the wall speeds differ by only ${brief(Math.abs(gaps[small]), 2)}, which magnifies every error in the coupling. ${generalDriver}.`;
  return [{ code: 'not-identifiable', message }];
}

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
  const [u, B] = [checkField(problem, 'velocity'), checkField(problem, 'magneticField')];
  const { duration, width = 1, cells = 80, smoothingDegree, tolerance = 1e-7, maxIterations = 500 } = problem;
  const steps = u.data.length - 1;
  if (B.data.length !== u.data.length) {
    const reason = `it has ${B.data.length} values, but velocity.integrals has ${u.data.length}`;
    throw new InputError(reason, ['magneticField', 'integrals']);
  }
  whole(cells, 'cells', 3, limits.cells);
  whole(maxIterations, 'maxIterations', 1, 1_000_000);
  positive(tolerance, 'tolerance');
  if (smoothingDegree !== undefined) whole(smoothingDegree, 'smoothingDegree', 1, Math.min(steps, 100));
  if (steps > limits.steps || 32 * (cells + 1) * steps > limits.memoryMebibytes * 2 ** 20)
    throw new InputError(`${cells} cells at ${steps} times are too many to store. Use fewer of either`);
  const channel = new Channel([u, B], cells, steps, positive(duration, 'duration'), positive(width, 'width'));
  const warnings = checkWallSpeeds(channel, u.data);
  const smooth = (data: Float64Array): Float64Array =>
    smoothingDegree === undefined ? data : smoothByPolynomial(channel.times, data, smoothingDegree);
  const run = iterate(channel, [smooth(u.data), smooth(B.data)], tolerance, maxIterations, options);
  const { levels, changes, stopReason } = await run.catch((error: unknown) => {
    if (!(error instanceof ModelError)) throw error;
    throw new ModelError(`The fixed-point iteration diverged: ${error.message}. ${generalDriver}`);
  });
  if (stopReason === 'iteration-limit') {
    const message = `The states still changed by ${brief(changes[changes.length - 1], 2)} of their size in sweep ${changes.length}. ${generalDriver}, or raise maxIterations.`;
    warnings.push({ code: 'not-converged', message });
  }
  const field = (c: number): Float64Array[] => levels.map(({ state }) => tabulate(cells + 1, (i) => state[2 * i + c]));
  return {
    converged: stopReason === 'converged',
    stopReason,
    iterations: changes.length,
    times: channel.times.slice(1),
    coupling: Float64Array.from(levels, (level) => level.coupling),
    pressureGradient: Float64Array.from(levels, (level) => level.pressureGradient),
    positions: channel.positions,
    velocity: field(0),
    magneticField: field(1),
    warnings,
  };
}
