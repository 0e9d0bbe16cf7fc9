/** The priors of plain numbers, each as the cost −log p with its slope and a curvature. */

import { InputError, type Place } from '../../core/errors.js';
import type { NumberPrior } from '../types.js';
import { type Cost, distributions } from './distributions.js';

const kinds = ['normal', 'lognormal', 'laplace', 'cauchy'];

export interface PriorTerm {
  readonly index: number;
  /** True if it is a density of the logarithm. */
  readonly ofLogarithm: boolean;
  at(value: number, exact: boolean): Cost;
}

export function priorTermOf(prior: NumberPrior, index: number, place: Place): PriorTerm {
  const entries = Object.entries<readonly number[] | undefined>({ ...prior }).filter(([, pair]) => pair !== undefined);
  const [kind, [centre, scale] = []] = entries[0] ?? [];
  if (entries.length !== 1 || !kinds.includes(kind)) throw new InputError(`give one of ${kinds.join(', ')}`, place);
  if (!(Number.isFinite(centre) && scale > 0 && scale < Infinity))
    throw new InputError('it needs a finite centre and a width above 0', [...place, kind]);
  const at = (value: number, exact: boolean): Cost => {
    if (kind === 'cauchy') return distributions.student(centre, value, scale, 1, exact);
    if (kind !== 'lognormal') return distributions[kind as 'normal' | 'laplace'](centre, value, scale, 0, exact);
    const cost = distributions.normal(centre, Math.log(value), scale, 0, exact);
    return { ...cost, byLocation: cost.byLocation / value, ofLocation: cost.ofLocation / value ** 2 };
  };
  return { index, ofLogarithm: kind === 'lognormal', at };
}
