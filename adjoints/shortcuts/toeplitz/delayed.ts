/** Finds the parameters whose effects are copies of each other, shifted in time. */

import { findInterval, indices } from '../../../src/core/vector.js';
import type { Integration } from '../../../src/forward/integration.js';
import { timeTolerance } from '../../../src/time/timeline.js';

/** The parameters `first` up to `first + count`, each of which acts `period` steps after the one before. */
export interface Delayed {
  readonly first: number;
  readonly count: number;
  readonly period: number;
  /** The step in which the first of them begins to act. */
  readonly onset: number;
}

const leastDelayed = 12;

/** The longest run of last knots that lie on step ends, with the steps between them repeating. */
function repeatingKnots(
  knots: Float64Array,
  offset: number,
  { timeline: { times, lengths }, steps }: Integration,
): Delayed | undefined {
  const tolerance = timeTolerance(times[0], times[steps]);
  const levelOf = (time: number): number => {
    const n = findInterval(times, time + tolerance);
    return Math.abs(times[n + 1] - time) <= tolerance ? n + 1 : Math.abs(times[n] - time) <= tolerance ? n : NaN;
  };
  const last = knots.length - 1;
  const period = steps - levelOf(knots[last - 1]);
  if (levelOf(knots[last]) !== steps || !(period > 0)) return undefined;
  let k = last - 1;
  const repeats = (onset: number): boolean =>
    indices(period).every((i) => lengths[onset + i] === lengths[onset + period + i]);
  while (k > 0 && levelOf(knots[k - 1]) === steps - (last - k + 1) * period && repeats(steps - (last - k + 1) * period))
    k--;
  return { first: offset + k + 1, count: last - k, period, onset: steps - (last - k) * period };
}

/** The functions of time alone that enter only as loads of a fixed shape. */
export function delayedParameters(integration: Integration): Delayed[] {
  const functions = new Map<number, Float64Array | undefined>();
  for (const { slot, steady } of integration.terms.flatMap((term) => term.partials('parameters').entries)) {
    const { input, argument } = slot;
    if (input.kind !== 'field' || input.values instanceof Float64Array) continue;
    const plain = steady && !input.stencil && argument?.input.kind === 'time';
    functions.set(
      input.values.offset,
      plain && (functions.get(input.values.offset) || !functions.has(input.values.offset))
        ? input.axis?.knots
        : undefined,
    );
  }
  return [...functions]
    .flatMap(([offset, knots]) => (knots && repeatingKnots(knots, offset, integration)) ?? [])
    .filter(({ count }) => count >= leastDelayed);
}
