import { plus, subtract } from '../core/vector.js';
import type { Point, Task } from './task.js';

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
  const blur = 1e-13 * before + 4 * task.roundOff * Math.sqrt(point.misfit);
  for (let share = 1; share > 1e-6; share /= 2) {
    const trial = task.tryAt(task.clamp(share === 1 ? target : plus(point.x, share, step)));
    if (trial && cost(trial) < before + (share === 1 ? blur : 0)) return trial;
  }
  return undefined;
}
