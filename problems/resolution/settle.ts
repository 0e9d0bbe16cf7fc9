/** Refines automatic grids at fixed parameters, until the prediction is right to a share of its size. */

import { axpy, concatenate, filled, mapped, maxAbs, times } from '../../src/core/vector.js';
import { type Description, splitBySeries } from '../description/description.js';
import type { Discretization } from '../discrete/discretize.js';
import { type Axis, axesOf } from './builder.js';
import type { Refinement } from './refinement.js';

/** By the number of dimensions: the relative accuracy of a simulation, and of a fit to data that show no noise. */
export const accuracyFloors = [1e-7, 1e-5, 1e-4, 1e-3];
/** A series that is fainter than this share of the largest is judged against that share. */
const faintest = 1e-6;

export interface Settled {
  readonly discretization: Discretization;
  /** The prediction, with the changes that finer grids made to it added. */
  readonly prediction: Float64Array;
  /** The largest of those changes, relative to the largest value of its series. */
  readonly error: number;
}

/** For each prediction, one over the size of its series. */
function relativeWeights(description: Description, prediction: Float64Array): Float64Array {
  const overall = maxAbs(prediction);
  const parts = splitBySeries(description, prediction).map((own, k) => {
    const size = description.series[k].observation.transform === 'log' ? 1 : Math.max(maxAbs(own), faintest * overall);
    return filled(own.length, 1 / (size || 1));
  });
  return concatenate(parts);
}

/** The weights of the runs' own predictions, before any logarithm, in Σ |weights · change|. */
export function errorWeights(
  description: Description,
  prediction: Float64Array,
  weights: Float64Array,
  change: Float64Array | undefined,
): Float64Array {
  const slopes = splitBySeries(description, prediction).map((own, k) =>
    mapped(own, (value) => (description.series[k].observation.transform === 'log' ? Math.exp(-value) : 1)),
  );
  return mapped(times(weights, concatenate(slopes)), (weight, i) => ((change?.[i] ?? 1) < 0 ? -weight : weight));
}

/** Stops when halving changes the prediction by less than `tolerance`, or when `solves` runs would cost too much. A `trusted` axis is left as it is. */
export function settle(
  refinement: Refinement,
  parameters: Float64Array,
  tolerance: number,
  solves: number,
  trusted?: Axis,
): Settled {
  const { description } = refinement.grids.runs[0].run.scope;
  const automatic = axesOf(description).filter(({ axis, automatic }) => automatic && axis !== trusted);
  for (;;) {
    const plain = refinement.predict(parameters);
    const weights = relativeWeights(description, plain);
    const errors = new Map(automatic.map(({ axis }) => [axis, refinement.errorAlong(axis, parameters, plain, false)]));
    const excess = new Map<Axis, number>(
      [...errors].map(([axis, error]) => [axis, error ? maxAbs(times(error.change, weights)) / tolerance : 2]),
    );
    const discretization = refinement.grids;
    const weigh = (): Float64Array => errorWeights(description, plain, weights, errors.get('space')?.change);
    if (refinement.refine(excess, parameters, weigh, solves)) continue;
    // The first mesh of a solid is too coarse for its error to fall at the assumed rate, so a guess corrects nothing there.
    const solid = description.axes.length === 3;
    const prediction = [...errors.values()].reduce<Float64Array>(
      (total, error) => (error && !(solid && error.guessed) ? axpy(total, 1, error.change) : total),
      plain.slice(),
    );
    return { discretization, prediction, error: tolerance * Math.max(0, ...excess.values()) };
  }
}
