/** Holds the observations of all series together to their limit. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { sum } from '../../src/core/vector.js';
import type { Coordinate, Observation } from '../file/problem.js';
import { isList, type Rows } from './rows.js';
import type { Series } from './series.js';

function lengthOf(coordinate: Coordinate): number {
  if (isList(coordinate)) return coordinate.length;
  return typeof coordinate === 'object' && 'count' in coordinate ? coordinate.count : 1;
}

/** The least number of points that an observation makes, which is known before any is made. */
function leastCount({ values, column, at = {} }: Observation, rows: Rows): number {
  const data = values ?? column;
  if (data !== undefined) return isList(data) ? data.length : rows.kept.length;
  return Object.values(at).reduce((product: number, coordinate) => product * lengthOf(coordinate), 1);
}

function requireWithinLimit(total: number): void {
  if (total <= limits.observations) return;
  throw new InputError(`they make at least ${total} points in all, which is over the limit of ${limits.observations}`, [
    'observations',
  ]);
}

/** Reads each series, and stops as soon as the total is known to be too large. */
export function readWithinLimit(
  observations: readonly Observation[],
  rows: readonly Rows[],
  read: (observation: Observation, i: number) => Series,
): Series[] {
  const least = observations.map((observation, i) => leastCount(observation, rows[i]));
  let total = sum(least);
  requireWithinLimit(total);
  return observations.map((observation, i) => {
    const series = read(observation, i);
    total += Math.max(0, series.count - least[i]);
    requireWithinLimit(total);
    return series;
  });
}
