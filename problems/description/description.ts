/** A problem with its names checked and its data read, before any grid is chosen. */

import { InputError, type Place } from '../../src/core/errors.js';
import type { Formula, Observation } from '../file/problem.js';
import type { Declarations } from './declarations.js';
import type { Rows } from './rows.js';
import type { Series } from './series.js';

/** A problem with its form checked and its data read. Nothing in it depends on a grid. */
export interface Description extends Declarations {
  readonly series: readonly Series[];
  /** The labels of the groups, or just "". */
  readonly groups: readonly string[];
  readonly start: number;
  readonly end: number;
  /** True for an ODE that the hybrid solver runs. */
  readonly hybrid: boolean;
  /** The length of the implicit step that stands for all time before the start, in spans of the run. */
  readonly settling: number;
  readonly doseTables: ReadonlyMap<unknown, Rows>;
  /** The same model with the predictions as its series. */
  readonly predictions?: Description;
  /** For those, the series that were measured, whose columns give the groups their constants. */
  readonly measured?: readonly Series[];
}

/** A vector with one entry for each datum, cut into its series. */
export function splitBySeries({ series }: Description, values: Float64Array): Float64Array[] {
  let end = 0;
  return series.map(({ count }) => {
    end += count;
    return values.subarray(end - count, end);
  });
}

/** What an observation measures, as written, with its place. */
export function measuredBy(
  { problem: { model }, states }: Declarations,
  observation: Observation,
  place: Place,
): [Formula, Place] {
  if (observation.of !== undefined) return [observation.of, [...place, 'of']];
  if (model.type === 'curve') return [model.formula, ['model', 'formula']];
  if (states.size === 1) return [[...states.keys()][0], place];
  throw new InputError(
    `say which state was measured, with "of". The states are ${[...states.keys()].join(', ')}`,
    place,
  );
}
