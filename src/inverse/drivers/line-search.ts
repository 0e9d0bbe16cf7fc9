/** Shortens a proposed step until it lowers the objective. */

import { plus, subtract } from '../../core/vector.js';
import type { Point, Task } from '../problem/task.js';

/**
 * The first point, at the whole way to `target` and then at each half of it, at which the model works and `cost` is
 * lower. A rise within round-off passes for the whole step, since near a minimum that is all there is to see.
 */
export function backtrack(
  task: Task,
  point: Point,
  target: Float64Array,
  cost: (point: Point) => number,
): Point | undefined {
  const step = subtract(target, point.x);
  const before = cost(point);
  const blur = 1e-13 * Math.abs(before) + task.blur(point) / 2;
  for (let share = 1; share > 1e-6; share /= 2) {
    const trial = task.tryAt(task.clamp(share === 1 ? target : plus(point.x, share, step)));
    if (trial && cost(trial) < before + (share === 1 ? blur : 0)) return trial;
  }
  return undefined;
}

/**
 * Keeps the plain numbers of a nonlinear model near where it was linearised. A number may change by half its size. It
 * stops short of a bound too. Both limits give way once the number has pulled on them a few times running.
 */
export class StepLimiter {
  private readonly pulls = new Map<number, { sign: number; count: number; allowance: number }>();

  constructor(private readonly task: Task) {}

  /** The point on the way to `target` at which the first number reaches its allowance. */
  shorten(x: Float64Array, target: Float64Array): Float64Array {
    const { numbers, min, max, linear, scales } = this.task;
    let share = 1;
    for (const i of linear ? [] : numbers) {
      const change = target[i] - x[i];
      const sign = Math.sign(change);
      const last = this.pulls.get(i);
      const count = last?.sign === sign ? last.count + 1 : 0;
      const allowance = Math.max(scales.sizeOf(x, i) / 2, count > 2 && last ? 4 * last.allowance : 0);
      const toBound = Math.abs((sign > 0 ? max[i] : min[i]) - x[i]) * (count > 3 ? 1 : 0.7);
      const room = Math.min(allowance || Infinity, toBound);
      this.pulls.delete(i);
      if (Math.abs(change) <= room) continue;
      this.pulls.set(i, { sign, count, allowance });
      share = Math.min(share, room / Math.abs(change));
    }
    return share === 1 ? target : plus(x, share, subtract(target, x));
  }
}
