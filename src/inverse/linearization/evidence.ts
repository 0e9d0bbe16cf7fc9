/** The evidence of a linearised problem: the chance of its data under the priors, whatever the functions are. */

import { sum } from '../../core/vector.js';
import { lowestWeight, type PathPoint, type RuleContext } from '../priors/weight-rules.js';
import type { Linearized } from './linearized.js';
import { pathPoint, spectralPath } from './spectrum.js';

/** Minus twice its logarithm, but for terms that do not depend on the priors. An unknown noise takes its best level. */
function costOf(
  { weight, misfit, penalty, volume = 0 }: PathPoint,
  { observations, rank, knownNoise }: RuleContext,
): number {
  const total = misfit + weight * penalty;
  return volume + (knownNoise ? total : (observations - rank) * Math.log(total));
}

export function likeliestWeight(path: readonly PathPoint[], context: RuleContext): number {
  return lowestWeight(
    path,
    path.map((point) => costOf(point, context)),
  );
}

/** The cost at the multiple of the strengths that makes it least, or at the multiple 1 if they are `given`. */
export function evidenceCost(linearized: Linearized, given: boolean = false): number {
  const { context, form } = linearized;
  const pick = (path: PathPoint[]): number => (given ? 1 : likeliestWeight(path, context));
  const spectrum = linearized.spectrum(pick);
  const best = pathPoint(spectrum, pick(spectralPath(spectrum, context.rank)), context.rank);
  return costOf(best, context) + 2 * sum(form.freeLogSizes);
}
