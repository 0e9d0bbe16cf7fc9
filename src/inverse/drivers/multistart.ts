/** Runs a driver from several starting points, and keeps the best end. */

import { brief, ModelError } from '../../core/errors.js';
import { createRandom } from '../../core/random.js';
import { indices, norm, subtract } from '../../core/vector.js';
import type { Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import type { Outcome } from './outcome.js';

/** The value at a fraction of the range searched: between two bounds, or else within a factor of ten of the start. */
function valueAt(fraction: number, start: number, min: number, max: number): number {
  if (min > 0 && max < Infinity && max > 100 * min) return min * (max / min) ** fraction;
  if (max - min < Infinity) return min + fraction * (max - min);
  const anchor = Number.isFinite(min) ? min : Number.isFinite(max) ? max : 0;
  if (start !== anchor) return anchor + (start - anchor) * 10 ** (2 * fraction - 1);
  return anchor + (Number.isFinite(min) ? fraction : Number.isFinite(max) ? -fraction : 2 * fraction - 1);
}

/** A seeded Latin hypercube over the numbers. Functions keep their start. */
export function spreadStarts(task: Task, count: number): Float64Array[] {
  const random = createRandom('starts', task.options.seed ?? 1);
  const starts = indices(count).map(() => task.start.slice());
  for (const i of task.numbers) {
    const keys = starts.map(() => random.uniform());
    const strata = indices(count).sort((a, b) => keys[a] - keys[b]);
    for (const [k, start] of starts.entries())
      start[i] = valueAt((strata[k] + random.uniform()) / count, task.start[i], task.min[i], task.max[i]);
  }
  return starts;
}

/** Runs a driver from every start, keeps the lowest end, and warns of another that the data cannot rule out. */
export async function multistart(
  task: Task,
  starts: readonly Float64Array[],
  run: (start: Float64Array) => Promise<Outcome>,
): Promise<{ outcome: Outcome; warnings: Warning[] }> {
  const ends: Outcome[] = [];
  let failure: ModelError | undefined;
  for (const start of starts) {
    try {
      ends.push(await run(start));
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      failure ??= error;
    }
    if (ends.at(-1)?.stopReason === 'cancelled') break;
  }
  if (ends.length === 0) throw failure;
  const cancelled = ends[ends.length - 1].stopReason === 'cancelled';
  if (ends.length > 1 && Number.isNaN(ends[ends.length - 1].point.misfit)) ends.pop();
  // Ends are compared under one set of weights, those of the closest fit.
  const { weights, blocks } = ends.reduce((a, b) => (b.point.misfit < a.point.misfit ? b : a));
  const cost = (end: Outcome): number =>
    2 * task.objective(end.point, weights, blocks) * (end.stopReason === 'converged' ? 1 : 1 + 1e-9);
  const [best, ...others] = ends.toSorted((a, b) => cost(a) - cost(b));
  const noise = (task.knownNoise ? 1 : task.noiseLevel(best.point)) + 1e6 * task.roundOff;
  const rivals = cancelled || best.failure !== undefined ? [] : others;
  const rival = rivals.find(
    (end) =>
      end.stopReason === 'converged' &&
      cost(end) - cost(best) < 4 * noise ** 2 &&
      norm(best.point.jacobian.apply(subtract(end.point.x, best.point.x))) > 5 * noise,
  );
  const values = task.numbers.slice(0, 12).map((i) => `${task.nameOf(i)} = ${brief(rival?.point.x[i] ?? 0)}`);
  const message = `Another minimum fits the data about as well: ${values.join(', ')}. The intervals cover only the one reported. Use bounds to say which is meant.`;
  return {
    outcome: cancelled ? { ...best, stopReason: 'cancelled' } : best,
    warnings: rival ? [{ code: 'several-minima', message }] : [],
  };
}
