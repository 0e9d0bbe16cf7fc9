/** `retrodict/published/memory-selection`: the order and the diffusivity of a reaction-diffusion equation, under each memory. */

import { InputError } from '../../../src/core/errors.js';
import { limits } from '../../../src/core/limits.js';
import { linspace } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import type { Recovery } from '../entry.js';
import { checkedEnd, fitReadings, readingRules } from '../fractional-schemes/readings.js';
import * as rule from '../options.js';
import { previous } from './method.js';

/** D^γ u = d u_xx + F(u, x, t) on (0, length), with a Caputo derivative of order 0 < γ ≤ 1 and given values at the ends. */
export interface Options {
  /** The readings of u. */
  readonly data: ArrayLike<number>;
  /** The time of each reading. The last one ends the run. */
  readonly times: ArrayLike<number>;
  /** The x of each reading. */
  readonly positions: ArrayLike<number>;
  /** The first guess of γ, which is sought from 0.05 to 1, and of d. */
  readonly start: { readonly order: number; readonly diffusivity: number };
  /** u at t = 0, in x. */
  readonly initial: Formula;
  /** F, in u, x and t. It takes u from the step before. Default 0. */
  readonly forcing?: Formula;
  /** u at x = 0, in t. Default 0. */
  readonly left?: Formula;
  /** u at x = length, in t. Default 0. */
  readonly right?: Formula;
  /**
   * The default, `full`, remembers every step. With the paper's settings, `short` keeps the newest fifth of the steps, and
   * `random` a share of each hundredth of them that falls with the decay rate 3. Both bias the estimates.
   */
  readonly memory?: 'full' | 'short' | 'random';
  /** The seed of `random`, whose choice is the same for the whole fit. Default 1. */
  readonly seed?: number;
  /** Default 1. */
  readonly length?: number;
  /** Default 50. */
  readonly cells?: number;
  /** Default 1000. */
  readonly steps?: number;
  /** Default 100. */
  readonly maxIterations?: number;
}

export type Estimates = Record<'order' | 'diffusivity', number>;

/** Gauss-Newton through the paper's semi-implicit Grünwald-Letnikov scheme, which is of first order in time. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    ...readingRules,
    positions: rule.numbers(),
    start: rule.record({ order: rule.number({ min: 0.05, max: 1 }), diffusivity: rule.positive }),
    initial: rule.formula('x'),
    forcing: rule.optional(rule.formula('u', 'x', 't'), 0),
    left: rule.optional(rule.formula('t'), 0),
    right: rule.optional(rule.formula('t'), 0),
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
  const source = `${forcing}`.replace(/\bu\b/g, previous('u'));
  const boundary = { left: { value: left }, right: { value: right } };
  return fitReadings<Estimates>(
    {
      model: {
        type: 'pde',
        domain: { x: [0, length], cells },
        time: { steps, history, scheme: 'grunwald-letnikov' },
        states: { u: { order: 'order', diffusivity: 'diffusivity', source, initial, boundary } },
      },
      constants: { step: end / steps },
      unknowns: { order: { start: start.order, min: 0.05, max: 1 }, diffusivity: { start: start.diffusivity, min: 0 } },
    },
    'u',
    { x: positions },
    given,
  ).catch((error: unknown) => {
    throw error instanceof InputError && error.place.at(-1) === 'history'
      ? new InputError(error.reason, ['memory'])
      : error;
  });
}
