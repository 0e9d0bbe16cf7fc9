/**
 * What the entry points `retrodict/published/SLUG` have in common. Each exports `recover`, and at most one function more.
 * Each takes one object of plain values, checks it, and resolves to a `Recovery`.
 */

import { applySparse } from '../../src/linalg/sparse/matrix.js';
import { locateOnLine } from '../../src/space/locate.js';
import type { DescribedModel } from '../jobs/model.js';

/** A recovered function, linear between its points. */
export interface RecoveredFunction {
  /** For each of its variables, the coordinate of each value. */
  readonly points: Readonly<Record<string, Float64Array>>;
  readonly values: Float64Array;
}

export interface Recovery<Estimates extends Record<string, number | RecoveredFunction>> {
  /** What was recovered, by the names that the gallery page uses. A publication's method gives no error bars. */
  readonly estimates: Estimates;
  /** False if the method ran out of iterations, or diverged. */
  readonly converged: boolean;
  /** 0 for a direct method. */
  readonly iterations: number;
  /** The root mean square of model − data at the estimates. */
  readonly misfit: number;
}

/** The parameters of a described model, by the names of its unknowns. */
export function estimatesOf<Estimates>({ unknowns }: DescribedModel, parameters: Float64Array): Estimates {
  const entries = Object.entries(unknowns).map(([name, { offset, size, points }]) => [
    name,
    points ? { points, values: parameters.slice(offset, offset + size) } : parameters[offset],
  ]);
  return Object.fromEntries(entries);
}

/** The broken line through (knots, values), at some points. */
export function interpolate(knots: Float64Array, values: Float64Array, points: Float64Array): Float64Array {
  return applySparse(locateOnLine(knots, points).matrix, values);
}
