/** The driver `gauss-newton`: a trust region within bounds, for plain numbers. */

import { unlessModelFails } from '../../core/errors.js';
import { createHeartbeat } from '../../core/progress.js';
import { norm, plus, scaled, subtract, times } from '../../core/vector.js';
import { LocalModel } from '../linearization/local-model.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import type { Outcome } from './outcome.js';

/** How the trust region measures steps: relative to each parameter's size, or by its effect on the data. */
type Metric = 'size' | 'effect';

/** A step stops this far along the way to a bound, where models are often degenerate, unless the last one did too. */
const shortOfBound = 0.95;

function scaleOf(metric: Metric, task: Task, point: Point, local: LocalModel, before?: Float64Array): Float64Array {
  if (metric === 'effect') return local.norms.map((length, i) => Math.max(length, before?.[i] ?? 0));
  const dataSize = Math.max(task.dataSize, Math.sqrt(point.misfit));
  return local.norms.map((length, i) => {
    if (task.scales.isLog(i)) return 1;
    // A parameter that is zero has no size of its own, and takes the change that would move the data by their size.
    if (before?.[i]) return Math.min(before[i], 1 / Math.abs(point.x[i]));
    return point.x[i] === 0 ? length / dataSize : 1 / Math.abs(point.x[i]);
  });
}

/** The trust-region step within the bounds. Parameters that would cross one are held, and the rest solved again. */
function boundedStep(
  task: Task,
  point: Point,
  local: LocalModel,
  scale: Float64Array,
  radius: number,
  pressed: Set<number>,
): Float64Array {
  const { x } = point;
  let columns = local.free;
  const held = new Float64Array(x.length);
  const wasPressed = new Set(pressed);
  pressed.clear();
  for (;;) {
    const target = plus(x, 1, local.step(columns, scale, radius, held));
    const inside = task.clamp(target);
    const share = (i: number): number => (inside[i] - x[i]) / (target[i] - x[i]);
    const crossing = columns.filter((i) => inside[i] !== target[i]).sort((a, b) => share(a) - share(b));
    if (crossing.length === 0)
      return target.map((value, i) => (wasPressed.has(i) && pressed.has(i) ? nearestBound(task, i, value) : inside[i]));
    const [first] = crossing;
    held[first] = (inside[first] - x[first]) * (wasPressed.has(first) ? 1 : shortOfBound);
    pressed.add(first);
    columns = columns.filter((i) => i !== first);
  }
}

function nearestBound({ min, max }: Task, i: number, value: number): number {
  return Math.abs(value - min[i]) < Math.abs(value - max[i]) ? min[i] : max[i];
}

/** In variances of the noise: so many iterations that gain so little, where the linearisation promises little too. */
const creeping = { iterations: 10, gain: 2e-3, promise: 1, tolerance: 1e-4 };

/**
 * Along a flat, bent valley the steps stay short and never reach its end, which the data do not tell from here anyway.
 * That counts as the minimum, unless it was asked for more closely than a discretised model or a likelihood is.
 */
function creeps(task: Task, point: Point, { reach }: LocalModel, deviances: readonly number[]): boolean {
  const earlier = deviances[deviances.length - 1 - creeping.iterations];
  const variance = task.noiseLevel(point) ** 2;
  return (
    task.tolerance >= creeping.tolerance &&
    earlier - point.deviance < creeping.gain * variance &&
    reach ** 2 < creeping.promise * variance
  );
}

type End = Outcome & { fullRank: boolean };

/** A run that is still going after so many iterations may be crawling, and the other metric gets as many to do better. */
const patience = 40;

/** True if the linearisation promises more than the free parameters could gain by fitting noise. */
function isFarFromEnd(task: Task, point: Point, { reach, free }: LocalModel): boolean {
  return reach ** 2 > free.length * task.noiseLevel(point) ** 2;
}

/** `beaten` is asked once, at the end of the patience, if the end is still far. If it says so, the run is given up. */
export async function descend(
  task: Task,
  first: Point,
  metric: Metric,
  mostIterations: number,
  beaten?: (point: Point) => Promise<boolean>,
): Promise<End> {
  const heartbeat = createHeartbeat('gauss-newton', task.options);
  let point = first;
  let local = new LocalModel(task, point);
  let scale = scaleOf(metric, task, point, local);
  let radius = metric === 'size' ? 1 : 100 * (norm(times(scale, point.x)) || Math.sqrt(point.misfit));
  const history = [point.misfit / 2];
  const deviances = [point.deviance];
  const pressed = new Set<number>();
  let stopReason: StopReason | undefined;
  for (let failures = 0; !stopReason; ) {
    if (task.negligible(point, local.reach) || creeps(task, point, local, deviances)) stopReason = 'converged';
    else if (await heartbeat(history.length - 1, point.misfit / 2)) stopReason = 'cancelled';
    else if (history.length > mostIterations) stopReason = 'iteration-limit';
    else if (history.length === patience && failures === 0 && isFarFromEnd(task, point, local))
      stopReason = (await beaten?.(point)) ? 'iteration-limit' : undefined;
    if (stopReason) break;
    const x = boundedStep(task, point, local, scale, task.linear ? Infinity : radius, pressed);
    const step = subtract(x, point.x);
    const length = norm(times(scale, step));
    const predicted = local.predictedFall(step);
    const trial = predicted > 0 ? task.tryAt(x) : undefined;
    // Close to the minimum the fall is lost in the round-off of the misfit, and progress shows in the reach alone.
    const blur = task.blur(point);
    const blurred = trial !== undefined && predicted < blur && trial.deviance < point.deviance + blur;
    const ratio = blurred ? 1 : trial ? (point.deviance - trial.deviance) / predicted : -1;
    const next = trial && ratio > 1e-4 ? unlessModelFails(() => new LocalModel(task, trial)) : undefined;
    const accepted = trial && next && (!blurred || next.reach < 0.99 * local.reach);
    if (!accepted || ratio < 0.25) radius = 0.3 * Math.min(radius, length || radius);
    else if (ratio > 0.7) radius = Math.max(radius, 2.5 * length);
    if (accepted) {
      [point, local, failures] = [trial, next, 0];
      scale = scaleOf(metric, task, point, local, scale);
      history.push(point.misfit / 2);
      deviances.push(point.deviance);
    } else if (++failures > 40 || blurred || (failures > 2 && task.negligible(point, local.reach, 0.02))) {
      stopReason = task.verdictOnStall(point, local.reach);
    }
  }
  return { point, stopReason, iterations: history.length - 1, history, weights: [], fullRank: local.fullRank };
}

/** The further runs, by their metric and by the factor on their start. */
const retries: readonly [Metric, number][] = [
  ['effect', 1],
  ['size', 0.1],
  ['size', 10],
  ['size', 0.01],
];

/**
 * Gauss-Newton in a trust region, within bounds. A run that stalls, or ends on a plateau where some parameter has lost
 * its effect, is repeated with the other way of measuring steps. If that does not converge either, the start may be of
 * the wrong magnitude, and others are tried. The best end is kept.
 */
export async function gaussNewton(task: Task, first: Point): Promise<Outcome> {
  const { maxIterations } = task.options;
  let rival: End | undefined;
  const wins = (other: End | undefined, point: Point): other is End =>
    other?.stopReason === 'converged' && other.fullRank && other.point.deviance < point.deviance;
  const beaten = async (point: Point): Promise<boolean> => {
    rival = await descend(task, first, 'effect', patience);
    return wins(rival, point);
  };
  let kept = await descend(task, first, 'size', maxIterations ?? 500, maxIterations === undefined ? beaten : undefined);
  const iterations = kept.iterations + (rival?.iterations ?? 0);
  kept = { ...(kept.iterations < patience && wins(rival, kept.point) ? rival : kept), iterations };
  for (const [metric, factor] of retries) {
    const sound = kept.stopReason === 'converged' && (kept.fullRank || factor !== 1);
    const budget = maxIterations === undefined ? (factor === 1 ? 500 : 200) : maxIterations - kept.iterations;
    if (sound || kept.stopReason === 'cancelled' || budget <= 0 || task.linear) break;
    const from =
      factor === 1 ? first : task.tryAt(task.clamp(task.scales.sought(scaled(task.scales.plain(first.x), factor))));
    if (!from || !unlessModelFails(() => new LocalModel(task, from))) continue;
    const other = await descend(task, from, metric, budget);
    const margin = other.stopReason === 'converged' && kept.stopReason !== 'converged' ? 1e-9 : -1e-9;
    const best = other.point.deviance < kept.point.deviance + margin * kept.point.misfit ? other : kept;
    kept = {
      ...best,
      iterations: kept.iterations + other.iterations,
      stopReason: other.stopReason === 'cancelled' ? 'cancelled' : best.stopReason,
    };
  }
  return kept;
}
