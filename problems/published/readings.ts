/** What the entry points of the publications on forward schemes share: scattered readings, and a fit to them on given grids. */

import { InputError } from '../../src/core/errors.js';
import { extent, maxAbs, rootMeanSquare, subtract } from '../../src/core/vector.js';
import { fit } from '../../src/inverse/fit.js';
import type { Formula, Problem } from '../file/problem.js';
import { buildModel } from '../jobs/model.js';
import { estimatesOf, type RecoveredFunction, type Recovery } from './entry.js';
import * as rule from './options.js';

export interface ReadingOptions<Position = number> {
  /** The readings of the state. */
  readonly data: ArrayLike<number>;
  /** The time of each reading. The last one ends the run. */
  readonly times: ArrayLike<number>;
  /** The place of each reading: its x, or in the plane its [x, y]. */
  readonly positions: ArrayLike<Position>;
  /** The length of the domain. Default 1. */
  readonly length?: number;
  /** Default 100. */
  readonly maxIterations?: number;
}

/** The options of a search for the order γ and the diffusivity of u. */
export interface OrderOptions<Position = number> extends ReadingOptions<Position> {
  /** The first guesses. The order is sought from 0.05 to 1. */
  readonly start: { readonly order: number; readonly diffusivity: number };
  /** u at t = 0, in the coordinates. */
  readonly initial: Formula;
}

/** The same on a line, with given values at its ends. */
export interface RodOptions extends OrderOptions {
  /** u at x = 0, in t. Default 0. */
  readonly left?: Formula;
  /** u at x = length, in t. Default 0. */
  readonly right?: Formula;
}

export interface Readings {
  readonly data: Float64Array;
  readonly times: Float64Array;
  readonly maxIterations?: number;
  readonly length: number;
  readonly sigma?: number;
  readonly weight?: number;
}

export const readingRules: { [Key in 'data' | 'times' | 'length' | 'maxIterations']: rule.Rule<Readings[Key]> } = {
  data: rule.numbers({ fewest: 4 }),
  times: rule.numbers({ above: 0 }),
  length: rule.optional(rule.positive, 1),
  maxIterations: rule.optional(rule.integer(1), 100),
};

export const orderRule: rule.Rule<number> = rule.number({ min: 0.05, max: 1 });

export const rodRules: typeof readingRules &
  Record<'initial' | 'left' | 'right', rule.Rule<Formula>> & {
    positions: rule.Rule<Float64Array>;
    start: rule.Rule<OrderOptions['start']>;
  } = {
  ...readingRules,
  positions: rule.numbers(),
  start: rule.record({ order: orderRule, diffusivity: rule.positive }),
  initial: rule.formula('x'),
  left: rule.optional(rule.formula('t'), 0),
  right: rule.optional(rule.formula('t'), 0),
};

/** The `order`, and further numbers that are not negative, as unknowns with these starts. */
export function unknownsOf(starts: Readonly<Record<string, number>>): Problem['unknowns'] {
  return Object.fromEntries(
    Object.entries(starts).map(([name, start]) => [
      name,
      { start, ...(name === 'order' ? { min: 0.05, max: 1 } : { min: 0 }) },
    ]),
  );
}

/** Checks that there is a time, and a position inside the domain, for each reading. It returns the last time. */
export function checkedEnd({ data, times, length }: Readings, positions: ArrayLike<unknown>): number {
  rule.requireCount(['times'], times, data.length, 'one for each of data');
  rule.requireCount(['positions'], positions, data.length, 'one for each of data');
  const inside = rule.number({ min: 0, max: length });
  rule.listOf((value, place) => (typeof value === 'number' ? inside : rule.listOf(inside))(value, place))(positions, [
    'positions',
  ]);
  return extent(times)[1];
}

/** Fits the unknowns of a problem to readings of its state `of`, at the given coordinates in space. */
export async function fitReadings<Estimates extends Record<string, number | RecoveredFunction>>(
  problem: Omit<Problem, 'observations'>,
  of: string,
  places: Readonly<Record<string, Float64Array>>,
  { data, times, sigma, weight, maxIterations }: Readings,
): Promise<Recovery<Estimates>> {
  const described = await buildModel({ ...problem, observations: [{ of, file: { t: times, ...places } }] });
  const { parameters, prediction, converged, iterations } = await fit(
    { ...described, data, sigma },
    { maxIterations, regularization: weight, tolerance: 1e-3, uncertainty: false },
  );
  if (iterations === 0 && maxAbs(described.model.linearize(parameters).jacobian.applyTranspose(data)) === 0)
    throw new InputError('the model at these places does not depend on what is sought', ['positions']);
  const misfit = rootMeanSquare(subtract(prediction, data));
  return { estimates: estimatesOf(described, parameters), converged, iterations, misfit };
}
