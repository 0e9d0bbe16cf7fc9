/** Runs a driver from several starting points, asked or unasked, and keeps the best end. */

import { brief, ModelError } from '../../core/errors.js';
import { Interrupted } from '../../core/interrupt.js';
import { dot, indices, norm, plus, subtract, sum } from '../../core/vector.js';
import { fisherTail } from '../../special/student.js';
import { LocalModel } from '../linearization/local-model.js';
import type { Point, Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import type { Outcome } from './outcome.js';
import { furtherStarts, type Start, solvesPerStart } from './starts.js';

/** A fit that leaves this share of the variance of the data hardly beats a constant. */
const weakShare = 0.3;
/** A fit whose squares are this many times those of the stated noise is far off it. */
const farOff = 4;
const mostUnasked = 20;

export interface Search {
  readonly outcome: Outcome;
  readonly warnings: Warning[];
  /** The number of starts, if there were several. */
  readonly starts?: number;
}

/** The weighted squares of the data about the fit, and about the best constant of each series, with their freedoms. */
function squaresOf(
  task: Task,
  { prediction, residual, weighting }: Point,
): { fit: number; constant: number; left: number; all: number } {
  const { data, precision } = task;
  const parts = task.problem.parts ?? [{ rows: indices(data.length) }];
  let [fit, constant] = [0, 0];
  for (const { rows } of parts) {
    let [total, mean] = [0, 0];
    for (let k = 0; k < rows.length; k++) {
      const i = rows[k];
      // Under a likelihood a datum may count for less than its scale says, as an outlier or a censored reading does.
      const own = residual[i] / (data[i] - prediction[i]);
      const weight = weighting ? Math.min(weighting.scales[i] ** -2, own ** 2 || Infinity) : precision[i] ** 2;
      const gap = data[i] - mean;
      total += weight;
      mean += (weight / total) * gap;
      constant += weight * gap * (data[i] - mean);
      fit += weight * (data[i] - prediction[i]) ** 2;
    }
  }
  return { fit, constant, left: data.length - task.numbers.length, all: data.length - parts.length };
}

/** Why the end of a descent looks like a false minimum: it is `weak` and hardly beats a constant, or is `far` off the stated noise. */
function doubtAbout(task: Task, { point, stopReason, failure }: Outcome): 'weak' | 'far' | undefined {
  const ended = (stopReason === 'converged' || stopReason === 'no-progress') && failure === undefined;
  if (!ended || task.model.linear || task.blocks.length > 0 || task.options.guess) return undefined;
  const { fit, constant, left, all } = squaresOf(task, point);
  const stated = task.knownNoise && !task.likelihood;
  if (left < 1 || (stated && fisherTail(point.misfit / left, left, Infinity) > 1e-3)) return undefined;
  if (fit / left > (weakShare * constant) / all) return 'weak';
  return stated && point.misfit > farOff * left ? 'far' : undefined;
}

/** True if a model without the error of its grid would, to first order, come near the stated noise from this minimum. */
function isGridsFault(task: Task, point: Point): boolean {
  return task.heeding(() => {
    const error = task.options.gridError?.(task.plain(point.x), point.prediction);
    if (!error) return false;
    const residual = plus(point.residual, 1, point.jacobian.weigh(error));
    const misfit = dot(residual, residual) - new LocalModel(task, { ...point, residual }).reach ** 2;
    return misfit <= farOff * (task.data.length - task.numbers.length);
  });
}

function valuesOf(task: Task, { x }: Point): string {
  return task.numbers
    .slice(0, 12)
    .map((i) => `${task.nameOf(i)} = ${brief(task.scales.plainOf(x[i], i))}`)
    .join(', ');
}

/** The lowest end, with a warning of another that the data cannot rule out, and of one that the given start fell into. */
function bestOf(task: Task, all: readonly Outcome[], unasked: boolean): Omit<Search, 'starts'> {
  const cancelled = all[all.length - 1].stopReason === 'cancelled';
  const ends = all.filter((end, k) => k === 0 || !Number.isNaN(end.point.misfit));
  // Ends are compared under one set of weights, those of the closest fit.
  const { weights, blocks } = ends.reduce((a, b) => (b.point.deviance < a.point.deviance ? b : a));
  const cost = ({ point, stopReason }: Outcome): number =>
    2 * task.objective(point, weights, blocks) + (stopReason === 'converged' ? 0 : 1e-9 * point.misfit);
  const [lowest] = ends.toSorted((a, b) => cost(a) - cost(b));
  const noise = (task.knownNoise ? 1 : task.noiseLevel(lowest.point)) + 1e6 * task.roundOff;
  // Of ends that are equally good, such as a wave and the same with both signs turned, the nearest to the start is meant.
  const distance = ({ point: { x } }: Outcome): number =>
    sum(task.numbers.map((i) => Math.abs(x[i] - task.start[i]) / (task.scales.sizeOf(task.start, i) || 1)));
  const best = ends
    .filter((end) => end.stopReason === lowest.stopReason && cost(end) - cost(lowest) <= 1e-3 * noise ** 2)
    .reduce((a, b) => (distance(b) < distance(a) ? b : a), lowest);
  const replaced = unasked && cost(ends[0]) - cost(best) > 4 * noise ** 2;
  if (cancelled || best.failure !== undefined)
    return { outcome: cancelled ? { ...best, stopReason: 'cancelled' } : best, warnings: [] };
  const rival = ends.find(
    (end) =>
      end.stopReason === 'converged' &&
      cost(end) - cost(best) < 4 * noise ** 2 &&
      norm(best.point.jacobian.apply(subtract(end.point.x, best.point.x))) > 5 * noise &&
      (!unasked ||
        replaced ||
        norm(best.point.jacobian.weigh(subtract(end.point.prediction, best.point.prediction))) > noise),
  );
  const messages = [
    replaced &&
      `The start led to a worse minimum (${valuesOf(task, ends[0].point)}), so further starts were tried, and these values are the best of them. To search more widely, give bounds and method: {starts: 100}.`,
    rival &&
      `Another minimum fits the data about as well: ${valuesOf(task, rival.point)}. The intervals cover only the one reported. Use bounds to say which is meant.`,
  ];
  return {
    outcome: best,
    warnings: messages.flatMap((message) => (message ? { code: 'several-minima', message } : [])),
  };
}

function noBetterThanConstant(task: Task, { point }: Outcome): Warning[] {
  const { fit, constant, left, all } = squaresOf(task, point);
  const gained = Math.max(1, all - left);
  if (
    left < 8 ||
    fit < 0.5 * constant ||
    (fit < 0.85 * constant && fisherTail((constant - fit) / gained / (fit / left), gained, left) < 1e-3)
  )
    return [];
  const message =
    'The fit is hardly better than a constant. Either the data hold little but noise, or this is a false minimum. Start nearer the answer, or give bounds and method: {starts: 100}.';
  return [{ code: 'poor-fit', message }];
}

/** Descends from `first`, and from more starts if they are asked for or the first end is suspect. */
export async function multistart(
  task: Task,
  first: Float64Array,
  run: (start: Float64Array) => Promise<Outcome>,
): Promise<Search> {
  const ends: Outcome[] = [];
  let failure: ModelError | undefined;
  const cancelled = (): boolean => ends.at(-1)?.stopReason === 'cancelled';
  const tryFrom = async ({ x, iterations }: Start): Promise<void> => {
    try {
      const end = await run(x);
      ends.push({ ...end, iterations: iterations + end.iterations });
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      failure ??= error;
    }
  };
  await tryFrom({ x: first, iterations: 0 });
  const { starts: asked = 1, from, uncertainty } = task.options;
  const doubt = asked === 1 && !from && uncertainty !== false && ends.length > 0 && doubtAbout(task, ends[0]);
  const suspect = Boolean(doubt);
  let starts = suspect ? Math.min(mostUnasked, Math.floor(task.spareSolves / solvesPerStart(task))) : asked;
  try {
    if (doubt === 'far' && starts > 1 && isGridsFault(task, ends[0].point)) starts = 1;
    // A better minimum near the start is more likely the one that is meant than an equal one far off, such as an alias.
    for (const wides of suspect ? [[false], [true]] : [[true, false]]) {
      if (cancelled() || (suspect && ends.some((end) => end.stopReason === 'converged' && !doubtAbout(task, end))))
        break;
      for (const start of await furtherStarts(task, suspect ? Math.ceil(starts / 2) : starts, wides))
        if (!cancelled()) await tryFrom(start);
    }
  } catch (error) {
    if (!(error instanceof Interrupted) || ends.length === 0) throw error;
    ends.push({ ...ends[0], stopReason: 'cancelled' });
  }
  if (ends.length === 0) throw failure;
  const { outcome, warnings } = ends.length > 1 ? bestOf(task, ends, suspect) : { outcome: ends[0], warnings: [] };
  if ((suspect || asked > 1) && doubtAbout(task, outcome)) warnings.push(...noBetterThanConstant(task, outcome));
  return { outcome, warnings, starts: starts > 1 ? starts : undefined };
}
