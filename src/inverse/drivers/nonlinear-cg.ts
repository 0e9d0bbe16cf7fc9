/** Conjugate gradients for a model that is not linear. */

import { InputError } from '../../core/errors.js';
import { createHeartbeat } from '../../core/progress.js';
import { axpy, concatenate, norm, plus, scaled, subtract } from '../../core/vector.js';
import { applyDense, columnNorms, fromRows, transpose } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import { applySparse, applySparseTranspose, buildSparse, forEachEntry } from '../../linalg/sparse/matrix.js';
import { factorSparse } from '../../linalg/sparse/multifrontal.js';
import { scaledColumns } from '../linearization/local-model.js';
import { type Block, partOf, priorOrders, widthOf } from '../priors/prior.js';
import { insignificant, meetsDiscrepancy } from '../priors/weight-rules.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import { penaltyRows } from './augment.js';
import { backtrack, StepLimiter } from './line-search.js';
import type { Outcome } from './outcome.js';

/** Up to this many numbers each get a step length of their own. More share one. */
const mostSeparateNumbers = 12;
/** Progress is judged over this many iterations, since a single one can be short by chance. */
const patience = 10;

/** The Sobolev gradient: (P + M/width^2q)⁻¹ g, for a penalty P of order q and the mass M, with `held` values left out. */
export function sobolev(block: Block, held: (i: number) => boolean): (gradient: Float64Array) => void {
  const { grid, size, quadratic } = block;
  const factor = widthOf(grid) ** (-2 * priorOrders[block.prior]);
  const factors = factorSparse(
    buildSparse(size, size, (add) => {
      forEachEntry(quadratic.matrix, (i, j, value) => add(i, j, i !== j && (held(i) || held(j)) ? 0 : value));
      for (let i = 0; i < size; i++) add(i, i, factor * grid.weights[i]);
    }),
  );
  return (gradient) => factors.solve(gradient, 1);
}

/** One preconditioned descent direction for each block of unknowns. */
class Directions {
  private smoothers: ((gradient: Float64Array) => void)[] = [];
  private lastFree = '';

  constructor(private readonly task: Task) {}

  /** `restarted` says that the set of parameters held at their bounds has changed. */
  of(x: Float64Array, gradient: Float64Array): { directions: Float64Array[]; restarted: boolean } {
    const { task } = this;
    const free = new Set(task.movable(x, gradient));
    const key = free.size === x.length ? 'all' : [...free].join();
    const restarted = key !== this.lastFree;
    if (restarted) this.smoothers = task.blocks.map((block) => sobolev(block, (i) => !free.has(block.offset + i)));
    this.lastFree = key;
    const only = (keep: (i: number) => boolean): Float64Array =>
      gradient.map((g, i) => (keep(i) && free.has(i) ? -g : 0));
    const directions = task.blocks.map((block, j) => {
      const direction = only((i) => i >= block.offset && i < block.offset + block.size);
      this.smoothers[j](partOf(block, direction));
      return direction;
    });
    const numbers = new Set(task.numbers);
    if (numbers.size > mostSeparateNumbers) directions.push(only((i) => numbers.has(i)));
    else directions.push(...task.numbers.map((number) => only((i) => i === number)));
    return { directions, restarted };
  }
}

/**
 * Nonlinear conjugate gradients. Each block's direction, and the previous step, get their lengths from their sensitivity
 * solves, by minimising the linearised objective over all of them. For one block of a linear problem that is exactly CG.
 * Without sigma, a misfit that is known to be `reachable` stands in for that of the noise.
 */
export async function nonlinearConjugateGradient(
  task: Task,
  first: Point,
  early: boolean,
  reachable?: number,
): Promise<Outcome> {
  const { regularization } = task.options;
  if (early && typeof regularization === 'string' && (regularization !== 'discrepancy' || !task.knownNoise)) {
    const reason =
      'with bounds or a nonlinear model, conjugate-gradient can only stop by the discrepancy, which needs sigma';
    throw new InputError(`${reason}. Leave the rule out, give a weight, or use the driver tikhonov`, [
      'method',
      'regularization',
    ]);
  }
  const heartbeat = createHeartbeat('conjugate-gradient', task.options);
  const weights = task.blocks.map((block) => block.weight ?? 0);
  const rows = penaltyRows(task.blocks, weights, first.x.length);
  const search = new Directions(task);
  const limiter = new StepLimiter(task);
  const m = first.residual.length;
  let point = first;
  let previous: Float64Array | undefined;
  const history = [point.misfit / 2];
  const reaches: number[] = [];
  let stopReason: StopReason | undefined;
  while (!stopReason) {
    const k = history.length - 1;
    // Judged by the mean fall over the last iterations; without sigma, against the noise that the residuals suggest.
    const fall = k < patience ? Infinity : (2 * (history[k - patience] - history[k])) / patience;
    const enough = task.knownNoise
      ? meetsDiscrepancy(point.misfit, point.misfit + fall, m)
      : reachable
        ? meetsDiscrepancy(point.misfit * (m / reachable), (point.misfit + 20 * fall) * (m / reachable), m)
        : fall < (0.15 * insignificant * point.misfit) / m;
    if (early && enough) stopReason = 'discrepancy';
    else if (await heartbeat(k, point.misfit / 2)) stopReason = 'cancelled';
    else if (k >= (task.options.maxIterations ?? 1000)) stopReason = 'iteration-limit';
    if (stopReason) break;

    const { x, jacobian } = point;
    const penalty = applySparse(rows, subtract(x, task.start));
    const gradient = axpy(applySparseTranspose(rows, penalty), 1, jacobian.applyTranspose(point.residual));
    const { directions, restarted } = search.of(x, gradient);
    const span = [...directions, ...(previous && !restarted ? [previous] : [])].filter(
      (direction) => norm(direction) > 0,
    );
    const images = transpose(
      fromRows(
        span.map((d) => concatenate([jacobian.apply(d), applySparse(rows, d)])),
        m + rows.rows,
      ),
    );
    const norms = columnNorms(images);
    const unit = scaledColumns(images, [...span.keys()], norms);
    const lengths = solveLeastSquares(unit, scaled(concatenate([point.residual, penalty]), -1), 0, 1e-10);
    const step = span.reduce(
      (total, d, j) => axpy(total, norms[j] > 0 ? lengths[j] / norms[j] : 0, d),
      new Float64Array(x.length),
    );
    const reach = norm(applyDense(unit, lengths));
    reaches.push(reach);
    const whole = task.blocks.length === 0 && task.numbers.length <= mostSeparateNumbers;
    if (
      task.negligible(point, reach, 0) ||
      task.negligible(
        point,
        Math.max(...reaches.slice(whole ? -1 : -patience)),
        whole ? task.tolerance : 0.1 * task.tolerance,
      )
    ) {
      stopReason = 'converged';
      break;
    }
    const next = backtrack(task, point, limiter.shorten(x, task.clamp(plus(x, 1, step))), (trial) =>
      task.objective(trial, weights),
    );
    if (!next && !previous) stopReason = task.verdictOnStall(point, reach);
    previous = next && subtract(next.x, x);
    point = next ?? point;
    history.push(point.misfit / 2);
  }
  return {
    point,
    stopReason,
    iterations: history.length - 1,
    history,
    weights,
    rule: early ? 'discrepancy' : undefined,
  };
}
