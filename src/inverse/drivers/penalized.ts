/** The outer Gauss-Newton loop of the drivers `tikhonov` and `semismooth-newton`. */

import { createHeartbeat } from '../../core/progress.js';
import { dot, subtract } from '../../core/vector.js';
import { isQuadratic, partOf } from '../priors/prior.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import { backtrack, StepLimiter } from './line-search.js';
import type { Outcome } from './outcome.js';
import { SemismoothSteps } from './semismooth.js';

/**
 * Gauss-Newton for problems with penalties. Each iteration solves the linearised problem, weights and bounds included,
 * and then searches along the way to that solution. A linear problem is done when its weights are.
 */
export async function penalizedGaussNewton(task: Task, first: Point, stage: string): Promise<Outcome> {
  const heartbeat = createHeartbeat(stage, task.options);
  const steps = new SemismoothSteps(task);
  const ruled = task.blocks.some((block) => block.weight === undefined);
  // A weight from a rule is itself uncertain by far more than a hundredth of a standard error in the solution.
  const tolerance = ruled ? Math.max(task.tolerance, 0.01) : task.tolerance;
  const limiter = new StepLimiter(task);
  let point = first;
  const history = [point.misfit / 2];
  if (await heartbeat(0, history[0]))
    return { point, stopReason: 'cancelled', iterations: 0, history, weights: task.blocks.map(() => 0) };
  for (let iteration = 1, before = Infinity; ; iteration++) {
    const { target, weights, settled, inexact, weightCurve, factored } = steps.propose(point);
    const { blocks } = steps;
    let stopReason: StopReason | undefined;
    let current = true;
    if (task.linear) {
      if (settled) [point, stopReason] = [task.at(target), inexact ? 'no-progress' : 'converged'];
    } else {
      const step = subtract(target, point.x);
      const image = point.jacobian.apply(step);
      const reach = Math.sqrt(
        blocks.reduce(
          (total, block, j) =>
            total + (isQuadratic(block) ? 2 * weights[j] * block.quadratic.value(partOf(block, step)) : 0),
          dot(image, image),
        ),
      );
      const stuck = reach >= before && task.negligible(point, reach, 1e-4);
      if (settled && (task.negligible(point, reach, tolerance) || stuck)) {
        stopReason = inexact ? 'no-progress' : 'converged';
      } else {
        const next = backtrack(task, point, limiter.shorten(point.x, target), (trial) =>
          task.objective(trial, weights, blocks),
        );
        if (!next && settled) stopReason = task.verdictOnStall(point, reach);
        [point, current, before] = [next ?? point, !next, reach];
      }
    }
    history.push(point.misfit / 2);
    if (!stopReason && (await heartbeat(iteration, point.misfit / 2))) stopReason = 'cancelled';
    if (!stopReason && iteration >= (task.options.maxIterations ?? 100)) stopReason = 'iteration-limit';
    if (!stopReason) continue;
    if (task.linear && !settled) point = task.at(target);
    const rule = ruled ? task.rule : undefined;
    return {
      point,
      stopReason,
      iterations: iteration,
      history,
      weights,
      blocks,
      rule,
      weightCurve,
      factored: current ? factored : undefined,
    };
  }
}
