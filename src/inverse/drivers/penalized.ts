/** The outer Gauss-Newton loop of the drivers `tikhonov` and `semismooth-newton`. */

import { createHeartbeat } from '../../core/progress.js';
import { axpy, dot, norm, subtract } from '../../core/vector.js';
import { applySparse } from '../../linalg/sparse/matrix.js';
import { covarianceTimes } from '../linearization/covariance.js';
import { type Block, isQuadratic, partOf } from '../priors/prior.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import { backtrack, StepLimiter } from './line-search.js';
import type { Outcome } from './outcome.js';
import { SemismoothSteps } from './semismooth.js';
import { type Proposal, trustedFalls } from './tikhonov.js';

/** A step must bring this share of the fall in the misfit that it promises. */
const keptPromise = 0.75;

/**
 * The boldest step that the model bears out, with its point. The others have larger weights, and so keep to the smooth
 * changes that the data fix best. Numbers far from their solution are left to the search along the step.
 */
function trusted(task: Task, point: Point, boldest: Proposal): { proposal: Proposal; trial?: Point } {
  if (task.linear || task.likelihood || !boldest.modest) return { proposal: boldest };
  let proposal = boldest;
  for (const fall of [...trustedFalls.slice(1), 1]) {
    const promised = point.misfit - (proposal.misfit ?? point.misfit);
    const calm = task.numbers.every(
      (i) => Math.abs(proposal.target[i] - point.x[i]) <= task.scales.sizeOf(point.x, i) / 2,
    );
    if (!calm || promised < (1 - trustedFalls[trustedFalls.length - 1]) * point.misfit) break;
    const modest = fall < 1 ? proposal.modest?.(fall) : undefined;
    if (!modest && fall < 1) continue;
    const trial = task.tryAt(task.clamp(proposal.target));
    if (trial && point.misfit - trial.misfit >= keptPromise * promised) return { proposal, trial };
    proposal = modest ?? proposal;
  }
  return { proposal };
}

/** The reach of the step that would follow `next`, by the factorisation of the step before it. That costs one adjoint solve. */
function nextReach(task: Task, next: Point, proposal: Proposal, blocks: readonly Block[]): number {
  const { factored, weights, tilt } = proposal;
  if (!factored || task.likelihood || !(proposal.settled || proposal.ruled)) return Infinity;
  const gradient = next.jacobian.applyTranspose(next.residual);
  if (tilt) axpy(gradient, 1, tilt);
  const d = subtract(next.x, task.start);
  for (const [j, block] of blocks.entries())
    axpy(partOf(block, gradient), 2 * weights[j], applySparse(block.quadratic.matrix, partOf(block, d)));
  const { linearized, multiple } = factored;
  // A number that had no effect before the step may have one now.
  const { rank, unseen, freeSpectrum } = linearized.form;
  if (rank + unseen.length < freeSpectrum.values.length) return Infinity;
  const free = task.freePart(next.x, gradient);
  return Math.sqrt(
    Math.abs(dot(free, covarianceTimes(linearized.form, linearized.solvedFor(multiple), multiple, free))),
  );
}

/**
 * Gauss-Newton for problems with penalties. Each iteration solves the linearised problem, weights and bounds included,
 * and then searches along the way to that solution. A linear problem is done when its weights are.
 */
export async function penalizedGaussNewton(task: Task, first: Point, stage: string): Promise<Outcome> {
  const heartbeat = createHeartbeat(stage, task.options);
  const steps = new SemismoothSteps(task);
  const ruled = task.blocks.some((block) => block.weight === undefined);
  // A weight from a rule is itself uncertain by far more than a tenth of a standard error in the solution.
  const tolerance = ruled ? Math.max(task.tolerance, 0.1) : task.tolerance;
  const limiter = new StepLimiter(task);
  let point = first;
  const history = [point.misfit / 2];
  if (await heartbeat(0, history[0]))
    return { point, stopReason: 'cancelled', iterations: 0, history, weights: task.blocks.map(() => 0) };
  for (let iteration = 1, before = Infinity; ; iteration++) {
    const { proposal, trial } = task.heeding(() => trusted(task, point, steps.propose(point)));
    const { target, weights, settled, inexact, weightCurve, factored, tilt } = proposal;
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
        const cost = (one: Point): number =>
          task.objective(one, weights, blocks) + (tilt ? dot(tilt, subtract(one.x, point.x)) : 0);
        const next =
          trial && cost(trial) < cost(point) ? trial : backtrack(task, point, limiter.shorten(point.x, target), cost);
        steps.learn(next ? norm(subtract(next.x, point.x)) / norm(step) : 0);
        if (!next && settled) stopReason = task.verdictOnStall(point, reach);
        // After a step that leaves nothing to do, the Jacobian from before it serves the error bars too.
        const arrived =
          next && ruled && !inexact && task.negligible(next, nextReach(task, next, proposal, blocks), tolerance);
        if (arrived) [point, stopReason] = [{ ...next, jacobian: point.jacobian }, 'converged'];
        else [point, current, before] = [next ?? point, !next, reach];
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
