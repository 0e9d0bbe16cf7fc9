/** The driver `quasilinearization`, whose steps solve (C + εI) δ = D for the Gram matrix C of the sensitivities. */

import { InputError, requireLength } from '../../core/errors.js';
import { createHeartbeat } from '../../core/progress.js';
import { filled, gather, indices, plus, scaled } from '../../core/vector.js';
import { fromRows, rowOf } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import { diagonalMatrix } from '../../linalg/sparse/matrix.js';
import { LocalModel } from '../linearization/local-model.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import { withPenaltyRows } from './augment.js';
import { backtrack } from './line-search.js';
import type { Outcome } from './outcome.js';

/** The solution of (C + εI) δ = D over the free parameters, found from the sensitivities without forming C. */
export function gramStep(local: LocalModel, damping: number): Float64Array {
  if (damping === 0) return local.step(local.free, local.norms, Infinity);
  const { matrix, free, target } = local;
  const rows = indices(matrix.rows).map((i) => gather(rowOf(matrix, i), free));
  const own = solveLeastSquares(fromRows(rows, free.length), scaled(target, -1), damping, 0);
  const step = new Float64Array(matrix.columns);
  for (const [j, column] of free.entries()) step[column] = own[j];
  return step;
}

async function iterate(task: Task, first: Point, damping: number, whole: boolean): Promise<Outcome> {
  const heartbeat = createHeartbeat('quasilinearization', task.options);
  let point = first;
  const history = [point.misfit / 2];
  let stopReason: StopReason | undefined;
  for (let before = Infinity; !stopReason; ) {
    const local = new LocalModel(task, point);
    const stuck = local.reach >= before && task.negligible(point, local.reach, 1e-4);
    if (task.negligible(point, local.reach) || stuck) stopReason = 'converged';
    else if (await heartbeat(history.length - 1, point.misfit / 2)) stopReason = 'cancelled';
    else if (history.length > (task.options.maxIterations ?? 500)) stopReason = 'iteration-limit';
    if (stopReason) break;
    const target = plus(point.x, 1, gramStep(local, damping));
    const next = whole ? task.tryAt(task.clamp(target)) : backtrack(task, point, target, (trial) => trial.deviance);
    if (next) history.push(next.misfit / 2);
    else stopReason = task.verdictOnStall(point, local.reach);
    [point, before] = [next ?? point, local.reach];
  }
  return { point, stopReason, iterations: history.length - 1, history, weights: [] };
}

/**
 * Quasilinearization after Koleva and Vulkov (Fractal Fract. 8, 196, 2024). The model converges the state by successive
 * linearisation. Its sensitivities P then give C = PᵀP and D = Pᵀ(data − prediction), and the step solves
 *
 *     C δ = D  (plain),    (C + εI) δ = D  (damped),    (C + εI) δ = D + ε(guess − p)  (towards a guess).
 *
 * A step is halved until it stays within the bounds and does not raise the objective. With `whole` it is taken as it is, as
 * published, and only cut off at the bounds.
 */
export async function quasilinearization(task: Task, first: Point, whole: boolean = false): Promise<Outcome> {
  const { damping = 0, guess } = task.options;
  if (!(damping >= 0 && damping < Infinity))
    throw new InputError(`it must be finite and not negative, not ${damping}`, ['damping']);
  if (!guess) return iterate(task, first, damping, whole);
  requireLength('guess', guess, first.x.length);
  const pull = diagonalMatrix(filled(first.x.length, Math.sqrt(damping)));
  return withPenaltyRows(task, first, pull, task.scales.sought(Float64Array.from(guess)), (wider, from) =>
    iterate(wider, from, 0, whole),
  );
}
