/** The evidence of a linearised problem: the chance of its data under the priors, whatever the functions are. */

import { sum } from '../../core/vector.js';
import { chooseWeight, evidenceCostAt, type PathPoint } from '../priors/weight-rules.js';
import type { Linearized } from './linearized.js';
import { pathPoint, spectralPath } from './spectrum.js';

/** The cost at the multiple of the strengths that makes it least, or at the multiple 1 if they are `given`. */
export function evidenceCost(linearized: Linearized, given: boolean = false): number {
  const { context, form } = linearized;
  const pick = (path: PathPoint[]): number => (given ? 1 : chooseWeight(path, 'evidence', context));
  const spectrum = linearized.spectrum(pick);
  const best = pathPoint(spectrum, pick(spectralPath(spectrum, context.rank)), context.rank);
  return evidenceCostAt(best, context) + 2 * sum(form.freeLogSizes);
}
