/** `retrodict/published/fractional-schemes`: the order and the diffusivity of subdiffusion, through the implicit L1 scheme. */

import type { Formula } from '../../file/problem.js';
import type { Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedEnd, fitReadings, type RodOptions, rodRules, unknownsOf } from '../readings.js';

/** ᶜD^γ u = K u_xx + F on (0, length), with a Caputo derivative of order 0 < γ ≤ 1 and given values at the ends. */
export interface Options extends RodOptions {
  /** F, in x and t. Default 0. */
  readonly forcing?: Formula;
  /** Step k of N ends at the share (k/N)^grading of the run. (2 − γ)/γ follows the early layer best. Default 3. */
  readonly grading?: number;
  /** Default 80. */
  readonly cells?: number;
  /** Default 400. */
  readonly steps?: number;
}

export type Estimates = Record<'order' | 'diffusivity', number>;

/** Gauss-Newton through the thesis's implicit L1 scheme. Its steps are fixed, since adaptive ones would make the misfit rough. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    ...rodRules,
    forcing: rule.optional(rule.formula('x', 't'), 0),
    grading: rule.optional(rule.number({ min: 1, max: 10 }), 3),
    cells: rule.optional(rule.integer(2), 80),
    steps: rule.optional(rule.integer(1), 400),
  });
  const { positions, start, initial, forcing, left, right, grading, length, cells, steps } = given;
  const end = checkedEnd(given, positions);
  rule.requireSound({ x: [0, length], t: [0, end] }, { initial, forcing, left, right });
  const boundary = { left: { value: left }, right: { value: right } };
  const states = { u: { order: 'order', diffusivity: 'diffusivity', source: forcing, initial, boundary } };
  const time = { steps, grading, scheme: 'l1' } as const;
  const model = { type: 'pde', domain: { x: [0, length], cells }, time, states } as const;
  return fitReadings({ model, unknowns: unknownsOf(start) }, 'u', { x: positions }, given);
}
