/** The evidence of a linearised problem: the chance of its data under the priors, whatever the functions are. */

import { sum } from '../../core/vector.js';
import {
  chooseWeight,
  evidenceCostAt,
  heedingResiduals,
  type PathPoint,
  type RuleContext,
} from '../priors/weight-rules.js';
import type { Linearized } from './linearized.js';
import { pathPoint, spectralPath } from './spectrum.js';

/**
 * The cost at the multiple of the strengths that makes it least, or at the multiple 1 if they are `given`. Costs compare only
 * under one `context`, so that of the first is to be passed on to the others.
 */
export function evidenceCost(
  linearized: Linearized,
  given: boolean = false,
  stated: RuleContext = linearized.context,
): { cost: number; context: RuleContext } {
  const { rank } = linearized.context;
  const own = { ...stated, rank };
  const pick = (path: PathPoint[], under: RuleContext = own): number =>
    given ? 1 : chooseWeight(path, 'evidence', under);
  const spectrum = linearized.spectrum(pick);
  const path = spectralPath(spectrum, rank);
  const context = given ? own : heedingResiduals(path, own);
  const best = pathPoint(spectrum, pick(path, context), rank);
  return { cost: evidenceCostAt(best, context) + 2 * sum(linearized.form.freeLogSizes), context };
}
