/** `retrodict/published/mhd-coefficients`: the coupling coefficient and the pressure gradient of Hartmann flow. */

import { concatenate, linspace, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { channelOf, pairOf } from './channel.js';
import { checkWallSpeeds, iterate, settingRules } from './method.js';

/** u_t − ν u_xx = β(t) B_x − f(t) and B_t − ν_m B_xx = β(t) u_x on (0, length). Each list of two is for u and then for B. */
export interface Options {
  /** ∫u dx and ∫B dx, each at evenly spaced times from 0 to `end`, both included. These are the time steps too. */
  readonly data: readonly ArrayLike<number>[];
  readonly end: number;
  /** ν and ν_m. */
  readonly diffusivity: ArrayLike<number>;
  /** The two states at t = 0, in x. */
  readonly initial: readonly Formula[];
  /** Their values at x = 0, in t. */
  readonly left: readonly Formula[];
  /** Their values at x = length, in t. After the start, u must differ between the two walls at all times. */
  readonly right: readonly Formula[];
  /** Default 1. */
  readonly length?: number;
  /** Default 80. */
  readonly cells?: number;
  /** Replaces each series by its least-squares polynomial of this degree. Noisy data need it; the paper takes 7. Default: none. */
  readonly smoothingDegree?: number;
  /** It stops when no state changes by more than this share of the largest. Default 1e-7. */
  readonly tolerance?: number;
  /** Default 500. */
  readonly maxIterations?: number;
}

/** At the times of the data, but for t = 0. */
export type Estimates = Record<'beta' | 'f', RecoveredFunction>;

/** The paper's fixed-point iteration. It differentiates the data, and is of first order in time and of second in space. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const two = { length: 2 };
  const given = rule.readOptions(options, {
    data: rule.listOf(rule.numbers({ fewest: 3 }), two),
    end: rule.positive,
    diffusivity: rule.numbers({ ...two, above: 0 }),
    initial: rule.listOf(rule.formula('x'), two),
    left: rule.listOf(rule.formula('t'), two),
    right: rule.listOf(rule.formula('t'), two),
    length: rule.optional(rule.positive, 1),
    ...settingRules,
  });
  const { end, length, cells } = given;
  const data = pairOf((c) => given.data[c]);
  const steps = data[0].length - 1;
  rule.requireCount(['data', 1], data[1], steps + 1, 'as many as data[0]');
  const t = linspace(0, end, steps + 1).slice(1);
  const fields = pairOf((c) => {
    const [initial, left, right] = [given.initial[c], given.left[c], given.right[c]];
    rule.valuesOf(['initial', c], initial, { x: linspace(0, length, cells + 1) });
    rule.valuesOf(['left', c], left, { t });
    rule.valuesOf(['right', c], right, { t });
    return { viscosity: given.diffusivity[c], initial, left, right };
  });

  const channel = await channelOf({ fields, length, end, cells, steps });
  checkWallSpeeds(channel, data[0], ['right', 0]);
  const run = await iterate(channel, data, given);
  const [beta, f] = run.coefficients.map((values) => ({ points: { t }, values }));
  return {
    estimates: { beta, f },
    converged: run.stopReason === 'converged',
    iterations: run.iterations,
    misfit: rootMeanSquare(subtract(concatenate(run.integrals), concatenate(data))),
  };
}
