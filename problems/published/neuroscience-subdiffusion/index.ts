/** `retrodict/published/neuroscience-subdiffusion`: what a spine releases into a subdiffusive dendrite, from traces. */

import { InputError } from '../../../src/core/errors.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedEnd, fitReadings, type ReadingOptions, readingRules } from '../readings.js';

/**
 * p_t = D D^(1−γ) p_xx − k (p − p₀) + release(t) δ(x) on (−length, length), with a Riemann-Liouville derivative, no flux
 * through the ends, and p = p₀ at t = 0. The release is the thesis's rate times the width of the spine.
 */
export interface Options extends Omit<ReadingOptions, 'maxIterations'> {
  /** The distance of each reading from the spine. */
  readonly positions: ArrayLike<number>;
  /** γ, in (0, 1]. */
  readonly order: number;
  /** D. */
  readonly diffusivity: number;
  /** k. Default 0. */
  readonly decay?: number;
  /** p₀, the level at rest. Default 0. */
  readonly initial?: number;
  /** The number of even times at which the release is sought. Default 51. */
  readonly points?: number;
  /** The standard deviation of the noise. Default: estimated. */
  readonly sigma?: number;
  /** The factor of the penalty ∫ release′² dt. Default: chosen by the `risk` rule. */
  readonly weight?: number;
  /** Default 40 on each side of the spine. */
  readonly cells?: number;
  /** They must keep DΔt^γ/Δx² below 2^(γ−2). Default: twice as many as that takes, and at least 1000. */
  readonly steps?: number;
}

export type Estimates = Record<'release', RecoveredFunction>;

const mostSteps = 200_000;

/** Tikhonov's method through the thesis's explicit Grünwald-Letnikov scheme, with full memory. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const { maxIterations: _, ...linearRules } = readingRules;
  const given = rule.readOptions(options, {
    ...linearRules,
    positions: rule.numbers(),
    order: rule.number({ above: 0, max: 1 }),
    diffusivity: rule.positive,
    decay: rule.optional(rule.notNegative, 0),
    initial: rule.optional(rule.number(), 0),
    points: rule.optional(rule.integer(2, 2000), 51),
    sigma: rule.optional(rule.positive),
    weight: rule.optional(rule.positive),
    cells: rule.optional(rule.integer(2), 40),
    steps: rule.optional(rule.integer(1, mostSteps)),
  });
  const { positions, order, diffusivity, decay, initial, points, length, cells } = given;
  const end = checkedEnd(given, positions);
  // The sum of the two rates is enough for diffusion and decay together.
  const least = Math.ceil(
    end * (((diffusivity * (cells / length) ** 2) / 2 ** (order - 2)) ** (1 / order) + decay / (2 * order)),
  );
  if (least > mostSteps)
    throw new InputError(`on ${cells} cells the explicit scheme needs over ${mostSteps} steps. Give fewer`, ['cells']);
  const { steps = Math.min(Math.max(2 * least, 1000), mostSteps) } = given;
  if (steps < least)
    throw new InputError(`on ${cells} cells the explicit scheme needs at least ${least}, not ${steps}`, ['steps']);
  const source = `-${decay}*(p - (${initial}))`;
  const p = { diffusivity, memory: 1 - order, source, initial, boundary: { left: { flux: 'release/2' } } };
  const time = { steps, scheme: 'grunwald-letnikov', theta: 0 } as const;
  const model = { type: 'pde', domain: { x: [0, length], cells }, time, states: { p } } as const;
  return fitReadings({ model, unknowns: { release: { of: 't', points } } }, 'p', { x: positions }, given);
}
