/** Warns of an explicit scheme that runs past its bound. */

import { brief, ModelError } from '../../src/core/errors.js';
import { gather } from '../../src/core/vector.js';
import { stabilityOf } from '../../src/forward/stability.js';
import type { Warning } from '../../src/inverse/types.js';
import type { Discretization } from '../discrete/discretize.js';

/** A warning, with the longest stable step, if an explicit scheme runs past its bound. */
export function stabilityWarnings({ runs }: Discretization, parameters: Float64Array): Warning[] {
  for (const { evolution, columns } of runs) {
    const bound = evolution && stabilityOf(evolution, gather(parameters, columns));
    if (!evolution || !bound || bound.longest <= bound.stable * (1 + 1e-9)) continue;
    const { start, end } = evolution.spec.plan;
    const message =
      `The explicit scheme is unstable with steps of ${brief(bound.longest)}. The largest stable step is ${brief(bound.stable, 6)}: ` +
      `take at least ${brief(Math.ceil((end - start) / bound.stable), 9)} steps, or leave the scheme out.`;
    return [{ code: 'unstable-scheme', message }];
  }
  return [];
}

/** Runs `work`. If the model fails in it and its scheme is unstable, the error says so. */
export function blamingInstability<T>(grids: Discretization, parameters: Float64Array, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const [warning] = error instanceof ModelError ? stabilityWarnings(grids, parameters) : [];
    throw warning ? new ModelError(`${(error as Error).message}. ${warning.message.slice(0, -1)}`) : error;
  }
}
