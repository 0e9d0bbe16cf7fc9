/** `retrodict/published/nonlinear-subdiffusion`: the order and the two exponents of degenerate subdiffusion. */

import type { Formula } from '../../file/problem.js';
import type { Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedEnd, fitReadings, orderRule, type ReadingOptions, readingRules, unknownsOf } from '../readings.js';
import { laggedScheme } from './method.js';

/** D^α u = (u^m u_x)_x + f on (0, length), with the inflow −u^m u_x = u^q at x = 0, and u = 0 at the far end. */
export interface Options extends ReadingOptions {
  /** The first guess of α, which is sought from 0.05 to 1, and of m and q. */
  readonly start: { readonly order: number; readonly m: number; readonly q: number };
  /** u at t = 0, in x. It is not negative. */
  readonly initial: Formula;
  /** f, in x and t. Default 0. */
  readonly forcing?: Formula;
  /** Default 200. */
  readonly cells?: number;
  /** Default 400. The front crosses one cell a step at most, so more cells need more steps. */
  readonly steps?: number;
}

export type Estimates = Record<'order' | 'm' | 'q', number>;

/** Gauss-Newton through the paper's L1 scheme with lagged coefficients, which is of first order in time and in space. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    ...readingRules,
    positions: rule.numbers(),
    start: rule.record({ order: orderRule, m: rule.positive, q: rule.positive }),
    initial: rule.formula('x'),
    forcing: rule.optional(rule.formula('x', 't'), 0),
    cells: rule.optional(rule.integer(2), 200),
    steps: rule.optional(rule.integer(1), 400),
  });
  const { positions, start, initial, forcing, length } = given;
  const end = checkedEnd(given, positions);
  rule.requireSound({ x: [0, length], t: [0, end] }, { initial, forcing }, { initial: { min: 0 } });
  const setting = { order: 'order', exponent: 'm', inflow: 'abs(u)^q', source: `${forcing}`, initial, length, end };
  const problem = { model: laggedScheme(setting, given), unknowns: unknownsOf(start) };
  return fitReadings(problem, 'u', { x: positions }, given);
}
