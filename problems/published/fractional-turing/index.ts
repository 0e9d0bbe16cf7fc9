/** `retrodict/published/fractional-turing`: the order and the rates of a coral-growth system, from its early patterns. */

import type { Formula } from '../../file/problem.js';
import type { Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedEnd, fitReadings, orderRule, type ReadingOptions, readingRules, unknownsOf } from '../readings.js';
import { coralModel } from './cases.js';

/** D^γ u = u_xx + 1 − u − α² u v² and D^γ v = d v_xx − λ v + α² u v² on (0, length), with no flux through the ends. */
export interface Options extends ReadingOptions {
  /** The readings of v. Late ones say little of γ, and make the misfit non-convex. */
  readonly data: ArrayLike<number>;
  /** The first guess of γ, which is sought from 0.05 to 1, and of α, λ and d. */
  readonly start: Readonly<Estimates>;
  /** u and v at t = 0, in x. */
  readonly initial: readonly Formula[];
  /** Default 160. */
  readonly cells?: number;
  /** Default 400. */
  readonly steps?: number;
}

export type Estimates = Record<'order' | 'reaction' | 'deposition' | 'diffusivity', number>;

/** Gauss-Newton through the paper's implicit Grünwald-Letnikov scheme, whose steps are solved by Newton's method. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    ...readingRules,
    positions: rule.numbers(),
    start: rule.record({
      order: orderRule,
      reaction: rule.positive,
      deposition: rule.positive,
      diffusivity: rule.positive,
    }),
    initial: rule.listOf(rule.formula('x'), { length: 2 }),
    cells: rule.optional(rule.integer(2), 160),
    steps: rule.optional(rule.integer(1), 400),
  });
  const { positions, start, initial, length, cells, steps } = given;
  checkedEnd(given, positions);
  rule.requireSound({ x: [0, length] }, { initial }, { initial: { min: 0 } });
  const model = coralModel({ length, cells, dimensions: 1 }, { scheme: 'grunwald-letnikov', steps }, initial);
  return fitReadings({ model, unknowns: unknownsOf(start) }, 'v', { x: positions }, given);
}
