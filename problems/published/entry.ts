/**
 * What the entry points `retrodict/published/SLUG` have in common. Each exports `recover`, and at most one function more.
 * Each takes one object of plain values, checks it, and resolves to a `Recovery`.
 */

import { rootMeanSquare, subtract } from '../../src/core/vector.js';
import { fit } from '../../src/inverse/fit.js';
import type { FitOptions } from '../../src/inverse/types.js';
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

/** Fits a described model to data on its own grids, without error bars. */
export async function fitDescribed<Estimates extends Record<string, number | RecoveredFunction>>(
  problem: DescribedModel & { readonly data: Float64Array; readonly sigma?: number | Float64Array },
  options: FitOptions,
): Promise<Recovery<Estimates>> {
  const { parameters, prediction, converged, iterations } = await fit(problem, { ...options, uncertainty: false });
  const misfit = rootMeanSquare(subtract(prediction, problem.data));
  return { estimates: estimatesOf(problem, parameters), converged, iterations, misfit };
}

/** The broken line through (knots, values), at some points. */
export function interpolate(knots: Float64Array, values: Float64Array, points: Float64Array): Float64Array {
  return applySparse(locateOnLine(knots, points).matrix, values);
}
