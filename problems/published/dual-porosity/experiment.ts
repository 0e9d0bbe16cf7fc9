import type { Random } from '../../../src/core/random.js';
import { maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import { buildModel, type DescribedModel, type UnknownLayout } from '../../jobs/model.js';
import { noiseAmplitudes, problemOf, type Reservoir, type Sought } from './cases.js';
import { metricOf } from './method.js';

/** A reservoir's model, whose `start` is the truth, with its clean data from the same scheme, as in the paper. */
export interface Experiment extends DescribedModel {
  readonly clean: Float64Array;
  readonly metric: Float64Array;
}

export async function experimentOf(reservoir: Reservoir, sought: Sought): Promise<Experiment> {
  const described = await buildModel(problemOf(reservoir, sought));
  return { ...described, metric: metricOf(described), clean: described.model.predict(described.start) };
}

/** A view of the values of one unknown that enter the scheme: not η at t = 0, nor φ at the two ends. */
export function activePart({ offset, size, points }: UnknownLayout, vector: Float64Array): Float64Array {
  return vector.subarray(offset + (points ? 1 : 0), offset + size - (points?.x ? 1 : 0));
}

/** The coordinates of a function's `activePart`. */
export function activePoints(layout: UnknownLayout): Float64Array {
  return activePart({ ...layout, offset: 0 }, Object.values(layout.points ?? {})[0]);
}

/** The paper's first guess: the truth plus uniform noise on ±`spread`, each function then fitted by a quintic. */
export function perturbedTruth({ start, unknowns }: Experiment, spread: number, random: Random): Float64Array {
  const guess = start.slice();
  for (const layout of Object.values(unknowns)) {
    const part = activePart(layout, guess);
    const rough = part.map((value) => value + spread * (2 * random.uniform() - 1));
    part.set(layout.points ? smoothByPolynomial(activePoints(layout), rough, 5) : rough);
  }
  return guess;
}

/** The data with the noise of Example 2. */
export function noisyData({ clean }: Experiment, random: Random): Float64Array {
  return clean.map(
    (value, j) => value + noiseAmplitudes[Math.floor((3 * j) / clean.length)] * (2 * random.uniform() - 1),
  );
}

/** For each pressure, the root mean square of its difference from the clean data. */
export function pressureErrors({ model, clean }: Experiment, parameters: Float64Array): number[] {
  const gap = subtract(model.predict(parameters), clean);
  const count = gap.length / 3;
  return [0, 1, 2].map((i) => rootMeanSquare(gap.subarray(i * count, (i + 1) * count)));
}

/** The largest error of each named unknown. */
export function errorsOf({ start, unknowns }: Experiment, names: readonly string[], found: Float64Array): number[] {
  return names.map((name) => maxAbs(activePart(unknowns[name], subtract(found, start))));
}
