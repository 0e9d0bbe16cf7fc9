/** `retrodict/published/mhd-coefficients`: the coupling coefficient and the pressure gradient of Hartmann flow. */

import { concatenate, linspace, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { channelOf, type Hartmann } from './channel.js';
import { checkWallSpeeds, iterate, settingRules } from './method.js';

export interface Options extends Hartmann {
  /** ∫u dx and ∫B dx, each at evenly spaced times from 0 to `end`, both included. These are the time steps too. */
  readonly data: readonly ArrayLike<number>[];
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
    data: rule.series(two, 3),
    end: rule.positive,
    diffusivity: rule.numbers({ ...two, above: 0 }),
    initial: rule.listOf(rule.formula('x'), two),
    left: rule.listOf(rule.formula('t'), two),
    right: rule.listOf(rule.formula('t'), two),
    length: rule.optional(rule.positive, 1),
    ...settingRules,
  });
  const { data, end, length, cells } = given;
  const [t, x] = [linspace(0, end, data[0].length).slice(1), linspace(0, length, cells + 1)];
  for (const key of ['initial', 'left', 'right'] as const)
    for (const c of [0, 1]) rule.valuesOf([key, c], given[key][c], key === 'initial' ? { x } : { t });

  const channel = await channelOf({ ...given, steps: t.length });
  checkWallSpeeds(channel, data[0], ['right', 0]);
  const run = await iterate(channel, data, given);
  const [beta, f] = run.coefficients.map((values) => ({ points: { t }, values }));
  const misfit = rootMeanSquare(subtract(concatenate(run.integrals), concatenate(data)));
  return { estimates: { beta, f }, converged: run.stopReason === 'converged', iterations: run.iterations, misfit };
}
