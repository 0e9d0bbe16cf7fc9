/** The drivers that run a classical gradient iteration. Without weights they regularise by stopping early. */

import { InputError } from '../../core/errors.js';
import { createHeartbeat } from '../../core/progress.js';
import { axpy, dot, indices, norm, subtract } from '../../core/vector.js';
import { LocalModel } from '../linearization/local-model.js';
import { partOf } from '../priors/prior.js';
import { type Point, Task } from '../problem/task.js';
import type { DescentName, StopReason } from '../types.js';
import { penaltyRows, withPenaltyRows } from './augment.js';
import { type Descent, descentSteps, partAt } from './descent-steps.js';
import { requireEarlyStop, withSettledNumbers } from './early-stopping.js';
import { backtrack } from './line-search.js';
import { sobolev } from './nonlinear-cg.js';
import type { Outcome } from './outcome.js';
import { penalizedGaussNewton } from './penalized.js';

/** These methods are slow by nature, so they are allowed more iterations, and a minimum counts as found sooner. */
const mostIterations = { any: 10_000, cheap: 50_000 };
const tolerance = 1e-3;
/** A model is cheap if this many solves may be spent on it unasked. */
const cheapSolves = 5000;
/** A step is short by chance, or because the method crawls. So the distance that is left is measured, once in so many steps. */
const measuredEvery = 10;
/** The iteration stops at this multiple of the norm of the noise: the τ of the discrepancy principle. */
const discrepancyFactor = 1.05;

/**
 * The inner product of the unknowns: for a function that of its prior, which is L² for `small`. Each function and each
 * number is scaled by the length of its own first step, so that no unit matters.
 */
function innerProductOf(posed: Task, task: Task): Pick<Descent<Point>, 'blocks' | 'gradientOf'> {
  const smoothers = posed.blocks.map((block) => sobolev(block, () => false));
  const blocks = [
    ...posed.blocks.map(({ offset, size }) => indices(size).map((i) => offset + i)),
    ...posed.numbers.map((i) => [i]),
  ];
  const factors = blocks.map(() => Number(blocks.length === 1));
  return {
    blocks,
    gradientOf(derivative, { x, jacobian }) {
      const free = task.movable(x, derivative);
      const smooth = partAt(derivative, free);
      for (const [j, block] of posed.blocks.entries()) smoothers[j](partOf(block, smooth));
      const gradient = partAt(smooth, free);
      return blocks.reduce<Float64Array>((total, own, j) => {
        const part = partAt(gradient, own);
        factors[j] ||= dot(derivative, part) / norm(jacobian.apply(part)) ** 2 || 0;
        return axpy(total, factors[j], part);
      }, new Float64Array(x.length));
    },
  };
}

/** `task` is `posed` with any penalties as further residuals. With a `goal`, it stops once the misfit is that small. */
async function iterate(name: DescentName, posed: Task, task: Task, first: Point, goal?: number): Promise<Outcome> {
  const heartbeat = createHeartbeat(name, task.options);
  // The minimal-error step lowers the error of the unknowns, and may raise the misfit on the way.
  const uphill = name === 'minimal-error' && goal !== undefined;
  const next = (x: Float64Array, from: Point): Point | undefined =>
    (uphill && task.tryAt(task.clamp(x))) || backtrack(task, from, task.clamp(x), (trial) => trial.deviance);
  const reachAt = (point: Point): number => new LocalModel(task, point).reach;
  const cheap = (task.options.spareSolves?.() ?? 0) >= cheapSolves;
  const most = task.options.maxIterations ?? (cheap ? mostIterations.cheap : mostIterations.any);
  const history: number[] = [];
  let [point, stopReason] = [first, undefined as StopReason | undefined];
  for (const now of descentSteps(name, first, { ...innerProductOf(posed, task), next })) {
    const k = history.push(now.misfit / 2) - 1;
    const short =
      k % measuredEvery === 0 && task.negligible(now, norm(subtract(now.residual, point.residual)), tolerance);
    point = now;
    if (goal !== undefined && now.misfit <= goal) stopReason = 'discrepancy';
    else if (goal === undefined && short && task.negligible(now, reachAt(now), task.options.tolerance ?? tolerance))
      stopReason = 'converged';
    else if (await heartbeat(k, now.misfit / 2)) stopReason = 'cancelled';
    else if (k >= most) stopReason = 'iteration-limit';
    if (stopReason) break;
  }
  return {
    point,
    stopReason: stopReason ?? (goal === undefined ? task.verdictOnStall(point, reachAt(point)) : 'no-progress'),
    iterations: history.length - 1,
    history,
    weights: posed.blocks.map(() => 0),
    rule: goal === undefined ? undefined : 'discrepancy',
  };
}

export async function descend(name: DescentName, task: Task, first: Point): Promise<Outcome> {
  if (!requireEarlyStop(name, task)) {
    if (task.blocks.length === 0) return iterate(name, task, task, first);
    const weights = task.blocks.map(({ weight = 0 }) => weight);
    const rows = penaltyRows(task.blocks, weights, first.x.length);
    const run = (wider: Task, from: Point): Promise<Outcome> => iterate(name, task, wider, from);
    return { ...(await withPenaltyRows(task, first, rows, task.start, run)), weights };
  }
  const until = (misfit: number, own: Task, from: Point): Promise<Outcome> =>
    iterate(name, own, own, from, discrepancyFactor ** 2 * misfit);
  const { regularization } = task.options;
  const byNoise = task.knownNoise && (regularization ?? 'discrepancy') === 'discrepancy';
  if (task.numbers.some((i) => task.min[i] < task.max[i])) {
    if (regularization !== undefined && !byNoise)
      throw new InputError(`with numbers beside a function, ${name} takes no rule. Leave it out, or give a weight`, [
        'method',
        'regularization',
      ]);
    return withSettledNumbers(task, first, (held, from, misfit) =>
      until(byNoise ? Math.max(misfit, first.residual.length) : misfit, held, from),
    );
  }
  if (byNoise) return until(first.residual.length, task, first);
  // Any other rule names the misfit to stop at: that of its own Tikhonov solution. Those solves are not the method's.
  const apart = new Task(task.problem, { ...task.options, maxIterations: undefined, reuse: undefined });
  const ruled = await penalizedGaussNewton(apart, apart.at(first.x), 'tikhonov');
  if (ruled.stopReason === 'cancelled') return { ...ruled, factored: undefined };
  return { ...(await until(ruled.point.misfit, task, first)), rule: ruled.rule };
}
