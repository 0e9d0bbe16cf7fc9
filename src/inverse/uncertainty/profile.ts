/** Intervals from the profile of the likelihood. */

import { ModelError } from '../../core/errors.js';
import type { Outcome } from '../drivers/outcome.js';
import { type Point, Task } from '../problem/task.js';
import type { Uncertainty } from '../types.js';
import { noiseOf } from './uncertainty.js';

/**
 * Profile-likelihood intervals: the values of each number at which the objective, minimised over all else, has risen by
 * the 95 % threshold. An end is a bound, or infinite, if the objective stays below that.
 */
export async function profileIntervals(
  task: Task,
  outcome: Outcome,
  uncertainty: Uncertainty,
  refit: (task: Task, first: Point) => Promise<Outcome>,
): Promise<[number, number][]> {
  const { point, weights, blocks = task.blocks } = outcome;
  const { variance, factor } = noiseOf(task, point, uncertainty.effectiveParameters);
  const least = task.objective(point, weights, blocks);
  const penalties = blocks.map((block, j) => ({ ...block, weight: weights[j] }));

  const end = async (i: number, sign: number): Promise<number> => {
    const bound = sign < 0 ? task.min[i] : task.max[i];
    const error = uncertainty.standardErrors[i];
    if (!(error < Infinity)) return bound;
    const room = Math.abs(bound - point.x[i]);
    let inside = { distance: 0, height: 0, x: point.x };
    let outside: { distance: number; height: number } | undefined;
    let distance = Math.min(factor * error, room);
    for (let pass = 0; pass < 40 && distance > 0 && !task.options.signal?.aborted; pass++) {
      const value = distance === room ? bound : point.x[i] + sign * distance;
      const [start, min, max, from] = [task.start, task.min, task.max, inside.x].map((vector) => vector.with(i, value));
      const held = new Task(
        { ...task.problem, start, min, max, penalties },
        { signal: task.options.signal, tolerance: 1e-3 },
      );
      let [height, x] = [Infinity, from as Float64Array];
      try {
        const found = await refit(held, held.at(from));
        height =
          Math.sqrt(Math.max(0, (2 * (held.objective(found.point, weights, blocks) - least)) / variance)) / factor;
        x = found.point.x;
      } catch (failure) {
        if (!(failure instanceof ModelError)) throw failure;
      }
      if (Math.abs(height - 1) < 1e-4) return value;
      if (height < 1 && distance === room) return bound;
      if (height < 1) inside = { distance, height, x };
      else outside = { distance, height };
      if (!outside && distance > 1e6 * error) return bound;
      const share =
        outside && outside.height < Infinity && pass % 4 < 3
          ? (1 - inside.height) / (outside.height - inside.height)
          : 0.5;
      distance = outside
        ? inside.distance + share * (outside.distance - inside.distance)
        : Math.min(room, distance * Math.min(4, Math.max(1.1, 1 / height)));
    }
    return outside || distance === 0 ? point.x[i] + sign * distance : bound;
  };

  const intervals: [number, number][] = [];
  for (const i of task.numbers) intervals.push([await end(i, -1), await end(i, 1)]);
  return intervals;
}
