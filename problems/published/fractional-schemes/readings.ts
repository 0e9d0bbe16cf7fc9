/** What the entry points of the publications on forward schemes share: scattered readings, and a fit to them on given grids. */

import { InputError } from '../../../src/core/errors.js';
import { extent, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';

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
  const estimates = Object.entries(described.unknowns).map(([name, { offset, size, points }]) => [
    name,
    points ? { points, values: parameters.slice(offset, offset + size) } : parameters[offset],
  ]);
  const misfit = rootMeanSquare(subtract(prediction, data));
  return { estimates: Object.fromEntries(estimates), converged, iterations, misfit };
}
