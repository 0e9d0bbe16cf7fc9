/** Shares one Jacobian between the fits of a linear model to many sets of data. */

import { subtract } from '../../core/vector.js';
import type { Point, SharedLinearization, Task } from '../problem/task.js';
import { isSmall } from './standard-form.js';

/**
 * What fits of one linear model to many data share: its Jacobian, and with that the factorisations that are kept beside
 * it. A fit gives the same bits whether or not another came before it.
 */
export class Reuse implements SharedLinearization {
  private known?: { task: Task; base: Point };

  at(task: Task, x: Float64Array, linearize: (x: Float64Array) => Point): Pick<Point, 'prediction' | 'jacobian'> {
    const before = this.known?.task;
    if (
      !this.known ||
      before?.model !== task.model ||
      !before.precision.every((value, i) => value === task.precision[i])
    ) {
      this.known = { task, base: linearize(task.start) };
      if (isSmall(this.known.base.jacobian)) this.known.base.jacobian.toDense();
    }
    const { prediction, jacobian, x: origin } = this.known.base;
    const change = jacobian.apply(subtract(x, origin));
    return { jacobian, prediction: prediction.map((value, i) => value + change[i] / task.precision[i]) };
  }
}
