/** Follows the profile of the likelihood along a number, at enough points to draw it. */

import { unitVector } from '../../src/core/vector.js';
import type { Judged } from '../../src/inverse/fit.js';
import type { Point } from '../../src/inverse/problem/task.js';
import { Profiles, parameterMeasure } from '../../src/inverse/uncertainty/profile.js';
import type { Entry } from '../discrete/parameters.js';
import type { Profile } from './result.js';

/** The points on each side, as shares of the way to the end of the interval. Those beyond it go on until the limit is well passed. */
const shares = [0.15, 0.3, 0.5, 0.75, 1, 1.25, 1.6, 2.2];
const wellPassed = 1.1;
/** An interval without an end is followed for this many of its linear half-widths. */
const openReach = 8;
const mostProfiles = { unasked: 6, asked: 12 };

/** The profiles one by one, those that gave an interval first. `goOn` is asked before each point. */
export async function* profilesOf(
  entries: readonly Entry[],
  { fit, intervals }: Judged,
  goOn: () => boolean,
): AsyncGenerator<[string, Profile]> {
  if (!intervals || !fit.uncertainty || fit.stopReason !== 'converged') return;
  const { bars, all } = intervals;
  const { task, point, variance } = bars;
  const asked = task.options.profile;
  // With a penalty or a guess the objective is no likelihood. A linear model has parabolas, which say nothing new.
  if (task.blocks.length > 0 || task.options.guess || (task.linear && !asked)) return;
  const { stopReason, iterations, history, weights } = fit;
  const profiles = new Profiles(
    bars,
    { point, stopReason, iterations, history, weights },
    asked ? Infinity : task.spareSolves,
  );
  const objective = (at: Pick<Point, 'x' | 'deviance'>): number => (2 * task.objective(at, weights)) / variance;
  const slopes = task.scales.slopes(point.x);
  const bent = ({ offset }: Entry): number => Number(all[offset].kind === 'profile');
  const chosen = entries
    .toSorted((a, b) => bent(b) - bent(a))
    .slice(0, asked ? mostProfiles.asked : mostProfiles.unasked);
  for (const { label, offset: i } of chosen) {
    const error = fit.uncertainty.standardErrors[i] / slopes[i];
    const { half } = intervals.along(unitVector(point.x.length, i));
    if (!(error > 0 && half < Infinity)) continue;
    const [found, threshold] = [new Map([[point.x[i], 0]]), (half / error) ** 2];
    for (const [side, sign] of [-1, 1].entries()) {
      const reach = Math.abs(all[i].ends[side] - point.x[i]);
      for (const share of reach > 0 ? shares : []) {
        if (!goOn()) return;
        // With no accuracy asked for, the search for an end stops at its first point, which is at this distance.
        const distance = share * (reach < Infinity ? reach : openReach * half);
        const { x } = await profiles.end(parameterMeasure(i), sign, distance, 1, Infinity);
        const there = x && task.valuesAt(x);
        if (!x || !there) break;
        const rise = objective({ x, deviance: there.deviance }) - objective(point);
        found.set(x[i], rise);
        if (share > 1 && rise > wellPassed * threshold) break;
      }
    }
    const sorted = [...found].sort(([a], [b]) => a - b);
    const values = sorted.map(([value]) => task.plainOf(value, i));
    if (values.length > 2) yield [label, { values, rises: sorted.map(([, rise]) => rise), threshold }];
  }
}
