/** `retrodict/published/time-source-integral`: the time factor of a parabolic source, from a weighted integral. */

import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { type FactorOptions, factorRules, recoverFactor } from '../time-factor.js';
import { shortStep, withSteps } from './method.js';

export interface Options extends FactorOptions {
  /** h = ∫ ω u at the ends of even steps up to `end`, so without t = 0. */
  readonly data: ArrayLike<number>;
  /** It stops after a step that is shorter than this share of the norm of f. Default 1e-6. */
  readonly tolerance?: number;
}

/** Finds f at the middles of the steps by conjugate gradients with the discrete adjoint of the paper's splitting. */
export async function recover(options: Options): Promise<Recovery<{ f: RecoveredFunction }>> {
  const { data, tolerance, ...given } = rule.readOptions(options, {
    data: rule.numbers({ fewest: 2 }),
    ...factorRules(options),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-6),
  });
  return recoverFactor({ ...withSteps(given, data.length), settled: shortStep(0, tolerance) }, data);
}
