import { brief, InputError, type Place, unlessModelFails } from '../../../src/core/errors.js';
import { createHeartbeat, type RunOptions } from '../../../src/core/progress.js';
import { concatenate, dot, maxAbs, subtract, tabulate } from '../../../src/core/vector.js';
import type { StopReason, Warning } from '../../../src/inverse/types.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import * as rule from '../options.js';
import { type Channel, type Flow, pairOf, slopeGaps, wallGaps } from './channel.js';

/** E = ∫u and F = ∫B at levels 0 to M. */
export type Integrals = readonly Float64Array[];

/** The flow with β = f = 0, which has the walls' values like any other. */
function uncoupled(channel: Channel): Flow {
  return channel.flow(pairOf(() => new Float64Array(channel.steps)));
}

export const generalDriver = 'Use the general driver, `solve`, starting from examples/mhd-coefficients.yaml';

/** β is found by dividing by [u]. Refuses a [u] that vanishes or changes sign after the start, and warns of a small one. */
export function checkWallSpeeds(channel: Channel, flowRates: Float64Array, place: Place): Warning[] {
  const { cells, length } = channel;
  const times = channel.times.subarray(1);
  const [u] = uncoupled(channel).states;
  const speed = Math.max(maxAbs(u.filter((_, i) => (i % (cells + 1)) % cells === 0)), maxAbs(flowRates) / length);
  const gaps = wallGaps(channel, u);
  const vanishes = (gap: number): boolean => Math.abs(gap) <= 1e-12 * speed;
  const equal = gaps.findIndex((gap) => vanishes(gap) || Math.sign(gap) !== Math.sign(gaps[0]));
  if (equal >= 0) {
    const t = brief(times[equal]);
    const when = vanishes(gaps[equal]) ? `at t = ${t}` : `between t = ${brief(times[equal - 1])} and ${t}`;
    throw new InputError(
      `the wall speeds "left" and "right" are equal ${when}, and this method divides by their difference. ${generalDriver}`,
      place,
    );
  }
  const small = gaps.findIndex((gap) => Math.abs(gap) < 0.05 * speed);
  if (small < 0) return [];
  const message = `At t = ${brief(times[small])} the wall speeds differ by only ${brief(Math.abs(gaps[small]), 2)}, which magnifies every error in the coupling. ${generalDriver}.`;
  return [{ code: 'not-identifiable', message }];
}

export interface FixedPoint extends Flow {
  readonly iterations: number;
  /** The largest change of the states in the last sweep, relative to their largest value. */
  readonly change: number;
  /** `no-progress` says that the states overflowed. The flow is then the last one that did not. */
  readonly stopReason: StopReason;
}

export interface Settings extends RunOptions {
  readonly smoothingDegree?: number;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/**
 * The paper's iteration. It takes β = (F′ − ν_m [B_x])/[u] and f = (ν [u_x] + β [B] − E′)/length at every level, with
 * backward differences of the data, and then solves for u and B over the whole interval. [w] is w at the right wall minus
 * w at the left. The first sweep takes u = B = 0.
 */
export async function iterate(channel: Channel, given: Integrals, options: Settings): Promise<FixedPoint> {
  const { diffusivity, steps, end, length } = channel;
  const { tolerance, maxIterations } = options;
  const degree = rule.optional(rule.integer(1, steps))(options.smoothingDegree, ['smoothingDegree']);
  const data = degree === undefined ? given : pairOf((c) => smoothByPolynomial(channel.times, given[c], degree));
  const heartbeat = createHeartbeat('fixed-point', options);
  const rates = pairOf((c) => tabulate(steps, (k) => ((data[c][k + 1] - data[c][k]) * steps) / end));
  let last: FixedPoint = { ...uncoupled(channel), iterations: 0, change: Infinity, stopReason: 'iteration-limit' };
  const gaps = pairOf((c) => wallGaps(channel, last.states[c]));
  let before = pairOf<Float64Array>((c) => new Float64Array(last.states[c].length));
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const slopes = pairOf((c) => slopeGaps(channel, before[c]));
    const beta = rates[1].map((rate, k) => (rate - diffusivity[1] * slopes[1][k]) / gaps[0][k]);
    const f = rates[0].map((rate, k) => (diffusivity[0] * slopes[0][k] + beta[k] * gaps[1][k] - rate) / length);
    const flow = unlessModelFails(() => channel.flow([beta, f]));
    if (!flow) return { ...last, stopReason: 'no-progress' };
    const moved = Math.max(...flow.states.map((state, c) => maxAbs(subtract(state, before[c]))));
    const change = moved && moved / Math.max(...flow.states.map(maxAbs));
    const residual = subtract(concatenate(flow.integrals), concatenate(data));
    const cancelled = await heartbeat(iterations, dot(residual, residual) / 2);
    const stopReason = change <= tolerance ? 'converged' : cancelled ? 'cancelled' : 'iteration-limit';
    last = { ...flow, iterations, change, stopReason };
    if (stopReason !== 'iteration-limit') break;
    before = flow.states;
  }
  return last;
}

/** The rules for the options that both entry points have. */
export const settingRules = {
  cells: rule.optional(rule.integer(3), 80),
  smoothingDegree: rule.optional(rule.integer(1, 100)),
  tolerance: rule.optional(rule.positive, 1e-7),
  maxIterations: rule.optional(rule.integer(1), 500),
};
