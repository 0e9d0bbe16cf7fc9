/** The driver `levenberg-marquardt`. */

import { levenbergMarquardt as minimize } from 'ml-levenberg-marquardt';
import { unlessModelFails } from '../../core/errors.js';
import { createHeartbeat } from '../../core/progress.js';
import { indices, norm, plus, subtract } from '../../core/vector.js';
import { rowOf } from '../../linalg/dense/matrix.js';
import { LocalModel, scaledColumns } from '../linearization/local-model.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import type { Outcome } from './outcome.js';

/**
 * One step of `ml-levenberg-marquardt`. The library's tolerances are absolute and it keeps steps that raise the cost, so
 * it is given a single step of a problem in which the residuals and the columns have unit length, and whose parameters
 * are the scaled step itself. Returns the point that it tried, if the model works there.
 */
function libraryStep(
  task: Task,
  point: Point,
  local: LocalModel,
  scale: Float64Array,
  damping: number,
): Point | undefined {
  const size = norm(point.residual);
  const { free, fullRank } = local;
  // The step depends on JᵀJ and Jᵀr alone, which the local model has in one row for each parameter.
  const jacobian = scaledColumns(fullRank ? local.matrix : point.jacobian.toDense(), free, scale);
  const residual = fullRank ? local.target : point.residual;
  const m = jacobian.rows;
  let tried: Point | undefined;
  const residualsAt = (z: number[]): Float64Array | undefined => {
    if (z.every((entry) => entry === 0)) return residual;
    const step = new Float64Array(point.x.length);
    for (const [j, column] of free.entries()) step[column] = scale[column] > 0 ? (z[j] * size) / scale[column] : 0;
    tried = task.tryAt(task.clamp(plus(point.x, 1, step)));
    return tried?.residual;
  };
  // The library refuses fewer than two data, so one that is always zero comes last.
  minimize(
    { x: indices(m + 1), y: new Array(m + 1).fill(0) },
    (z) => {
      const values = residualsAt(z);
      return (i) => (i === m ? 0 : (values?.[i] ?? NaN) / size);
    },
    {
      initialValues: free.map(() => 0),
      damping,
      maxIterations: 1,
      errorTolerance: 0,
      jacobianFunction: () => (i) => (i === m ? free.map(() => 0) : [...rowOf(jacobian, i)]),
    },
  );
  return tried;
}

/** Levenberg-Marquardt with exact sensitivities. The damping follows Nielsen's rule, and convergence is judged here. */
export async function levenbergMarquardt(task: Task, first: Point): Promise<Outcome> {
  const heartbeat = createHeartbeat('levenberg-marquardt', task.options);
  let point = first;
  let local = new LocalModel(task, point);
  let scale = local.norms;
  let [damping, growth] = [1e-2, 2];
  const history = [point.misfit / 2];
  let stopReason: StopReason | undefined;
  while (!stopReason) {
    if (task.negligible(point, local.reach)) stopReason = 'converged';
    else if (await heartbeat(history.length - 1, point.misfit / 2)) stopReason = 'cancelled';
    else if (history.length > (task.options.maxIterations ?? 2000)) stopReason = 'iteration-limit';
    else if (growth > 2 ** 14) stopReason = task.verdictOnStall(point, local.reach);
    if (stopReason) break;
    const trial = libraryStep(task, point, local, scale, damping);
    const step = subtract(trial?.x ?? point.x, point.x);
    // A step that moves a parameter by many times its size has left the region that the linearisation speaks for.
    const wild = step.some(
      (change, i) =>
        task.scales.sizeOf(point.x, i) > 0 &&
        !task.linear &&
        Math.abs(change) > 10 * task.scales.sizeOf(point.x, i) &&
        scale[i] * task.scales.sizeOf(point.x, i) > 1e-3 * local.reach,
    );
    const next =
      trial && !wild && trial.deviance < point.deviance
        ? unlessModelFails(() => new LocalModel(task, trial))
        : undefined;
    if (trial && next) {
      const ratio = (point.deviance - trial.deviance) / local.predictedFall(step);
      damping = Math.max(1e-15, damping * Math.min(2, Math.max(0.1, 1 - (2 * ratio - 1) ** 3)));
      [point, local, growth] = [trial, next, 2];
      scale = scale.map((length, i) => Math.max(0.5 * length, local.norms[i]));
      history.push(point.misfit / 2);
    } else {
      damping *= growth;
      growth *= 2;
    }
  }
  return { point, stopReason, iterations: history.length - 1, history, weights: [] };
}
