import { InputError } from '../../../src/core/errors.js';
import { limits } from '../../../src/core/limits.js';
import { concatenate, linspace, tabulate } from '../../../src/core/vector.js';
import type { Formula, Problem, Unknown } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** A value for the velocity u and one for the magnetic field B, or else for β and for f. */
export type Pair<T = number> = readonly [T, T];

export function pairOf<T>(entry: (c: 0 | 1) => T): Pair<T> {
  return [entry(0), entry(1)];
}

/** u_t − ν u_xx = β(t) B_x − f(t) and B_t − ν_m B_xx = β(t) u_x on (0, length). Each list of two is for u and then for B. */
export interface Hartmann {
  readonly end: number;
  /** ν and ν_m. */
  readonly diffusivity: ArrayLike<number>;
  /** The two states at t = 0, in x. */
  readonly initial: readonly Formula[];
  /** Their values at x = 0, in t. */
  readonly left: readonly Formula[];
  /** Their values at x = length, in t. After the start, u must differ between the two walls at all times. */
  readonly right: readonly Formula[];
}

export interface Setting extends Hartmann {
  readonly length: number;
  readonly cells: number;
  readonly steps: number;
  /** The tables that the formulas name. */
  readonly inputs?: Problem['inputs'];
}

/**
 * The paper's scheme, lumped elements and backward Euler, with β and f both sought as `unknown`.
 * It observes E = ∫u and then F = ∫B at the times `t`.
 */
export function channelProblem(setting: Setting, unknown: Unknown, t: Float64Array): Problem {
  const { diffusivity, initial, left, right, length, end, cells, steps, inputs } = setting;
  const [u, B] = ['beta*dx(B) - f', 'beta*dx(u)'].map((source, c) => ({
    diffusivity: diffusivity[c],
    source,
    initial: initial[c],
    boundary: { left: { value: left[c] }, right: { value: right[c] } },
  }));
  return {
    model: {
      type: 'pde',
      domain: { x: [0, length], cells },
      time: { end, steps, scheme: 'backward-euler' },
      states: { u, B },
    },
    inputs,
    unknowns: { beta: unknown, f: unknown },
    observations: ['u', 'B'].map((of) => ({ of, integral: 1, at: { t } })),
  };
}

export interface Flow {
  /** β and f at levels 1 to M. */
  readonly coefficients: Pair<Float64Array>;
  /** E and F at levels 0 to M. */
  readonly integrals: Pair<Float64Array>;
  /** u and B at all nodes, for one level after another from 0 to M. */
  readonly states: Pair<Float64Array>;
}

export interface Channel extends Setting {
  /** Those of levels 0 to M. */
  readonly times: Float64Array;
  flow(coefficients: Pair<Float64Array>): Flow;
}

/** The forward solver, with a value of β and of f for every step. */
export async function channelOf(setting: Setting): Promise<Channel> {
  const { length, end, cells, steps } = setting;
  if (2 * (cells + 2) * (steps + 1) > limits.observations)
    throw new InputError(`${cells} cells at ${steps} times are too many to store. Use fewer of either`, ['cells']);
  const times = linspace(0, end, steps + 1);
  const problem = channelProblem(setting, { of: 't', points: [...times], prior: 'small' }, times);
  const everywhere = ['u', 'B'].map((of) => ({ of, at: { t: times, x: linspace(0, length, cells + 1) } }));
  const { model } = await buildModel({ ...problem, observations: [...problem.observations, ...everywhere] });
  return {
    ...setting,
    times,
    flow(coefficients) {
      // Backward Euler does not read β and f at level 0.
      const values = model.predict(concatenate(coefficients.flatMap((series) => [[0], series])));
      const halves = (both: Float64Array): Pair<Float64Array> =>
        pairOf((c) => both.subarray((c * both.length) / 2, ((c + 1) * both.length) / 2));
      const split = 2 * times.length;
      return { coefficients, integrals: halves(values.subarray(0, split)), states: halves(values.subarray(split)) };
    },
  };
}

/** A state's value at the right wall minus that at the left, at levels 1 to M. */
export function wallGaps({ cells, steps }: Channel, state: Float64Array): Float64Array {
  return tabulate(steps, (k) => state[(k + 1) * (cells + 1) + cells] - state[(k + 1) * (cells + 1)]);
}

/** The same for its slope, by one-sided differences of second order. */
export function slopeGaps({ cells, steps, length }: Channel, z: Float64Array): Float64Array {
  return tabulate(steps, (k) => {
    const [a, b] = [(k + 1) * (cells + 1), (k + 1) * (cells + 1) + cells];
    return ((3 * (z[a] + z[b]) - 4 * (z[a + 1] + z[b - 1]) + z[a + 2] + z[b - 2]) * cells) / (2 * length);
  });
}
