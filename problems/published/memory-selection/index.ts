/** `retrodict/published/memory-selection`: the order and the diffusivity of a reaction-diffusion equation, under each memory. */

import { InputError } from '../../../src/core/errors.js';
import { limits } from '../../../src/core/limits.js';
import { linspace } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import type { Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedEnd, fitReadings, type RodOptions, rodRules, unknownsOf } from '../readings.js';
import { semiImplicit } from './method.js';

/** D^γ u = d u_xx + F(u, x, t) on (0, length), with a Caputo derivative of order 0 < γ ≤ 1 and given values at the ends. */
export interface Options extends RodOptions {
  /** F, in u, x and t. It takes u from the step before. Default 0. */
  readonly forcing?: Formula;
  /**
   * The default, `full`, remembers every step. With the paper's settings, `short` keeps the newest fifth of the steps, and
   * `random` a share of each hundredth of them that falls with the decay rate 3. Both bias the estimates.
   */
  readonly memory?: 'full' | 'short' | 'random';
  /** The seed of `random`, whose choice is the same for the whole fit. Default 1. */
  readonly seed?: number;
  /** Default 50. */
  readonly cells?: number;
  /** Default 1000. */
  readonly steps?: number;
}

export type Estimates = Record<'order' | 'diffusivity', number>;

/** Gauss-Newton through the paper's semi-implicit Grünwald-Letnikov scheme, which is of first order in time. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    ...rodRules,
    forcing: rule.optional(rule.formula('u', 'x', 't'), 0),
    memory: rule.optional(rule.oneOf('full', 'short', 'random'), 'full'),
    seed: rule.optional(rule.integer(0, 2 ** 32), 1),
    cells: rule.optional(rule.integer(2), 50),
    steps: rule.optional(rule.integer(1), 1000),
  });
  const { positions, start, initial, forcing, left, right, memory, seed, length, cells, steps } = given;
  const end = checkedEnd(given, positions);
  if (memory !== 'full') rule.integer(1, limits.thinnedSteps)(steps, ['steps']);
  rule.requireSound({ x: [0, length], t: [0, end] }, { initial, left, right });
  const x = linspace(0, length, cells + 1).subarray(1, cells);
  rule.valuesOf(['forcing'], forcing, {
    x,
    u: rule.valuesOf(['initial'], initial, { x }),
    t: x.map(() => end / steps),
  });
  // The sum of exponentials is the full sum to round-off, in linear time.
  const history = (
    {
      full: 'fast',
      short: { rule: 'short', length: Math.ceil(steps / 5) },
      random: { rule: 'random', block: Math.ceil(steps / 100), decay: 3, seed },
    } as const
  )[memory];
  const boundary = { left: { value: left }, right: { value: right } };
  const states = { u: { order: 'order', diffusivity: 'diffusivity', source: forcing, initial, boundary } };
  const model = semiImplicit({ type: 'pde', domain: { x: [0, length], cells }, states }, { end, steps, history });
  const problem = { model, unknowns: unknownsOf(start) };
  return fitReadings<Estimates>(problem, 'u', { x: positions }, given).catch((error: unknown) => {
    throw error instanceof InputError && error.place.at(-1) === 'history'
      ? new InputError(error.reason, ['memory'])
      : error;
  });
}
