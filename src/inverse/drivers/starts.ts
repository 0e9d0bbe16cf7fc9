/** Spreads starting points over the numbers, and picks those that are worth a whole descent. */

import { ModelError } from '../../core/errors.js';
import { Interrupted } from '../../core/interrupt.js';
import { createHeartbeat } from '../../core/progress.js';
import { createRandom, type Random } from '../../core/random.js';
import { indices } from '../../core/vector.js';
import { inBranches } from '../problem/branches.js';
import type { Point, Task } from '../problem/task.js';
import { descend } from './gauss-newton.js';

/** For each start that is asked for: the candidates that are run once, and those of them that get a few iterations. The best get further ones. */
const screening = { run: 20, advanced: 3, iterations: 6, further: 30 };

/** The solves that one start costs, roughly, with its share of the screening. */
export function solvesPerStart(task: Task): number {
  return screening.run + ((screening.advanced + 1) * screening.iterations + 10) * (task.numbers.length + 1);
}

/** The value at a fraction of the range searched: between two bounds, or else within a factor of ten of the start. */
function valueAt(fraction: number, start: number, min: number, max: number): number {
  if (min > 0 && max < Infinity && max > 100 * min) return min * (max / min) ** fraction;
  if (max - min < Infinity) return min + fraction * (max - min);
  const anchor = Number.isFinite(min) ? min : Number.isFinite(max) ? max : 0;
  if (start !== anchor) return anchor + (start - anchor) * 10 ** (2 * fraction - 1);
  return anchor + (Number.isFinite(min) ? fraction : Number.isFinite(max) ? -fraction : 2 * fraction - 1);
}

/** A Latin hypercube over the numbers, `wide` or within a factor of two of the start. Functions and noise keep theirs. */
function spread(task: Task, count: number, random: Random, wide: boolean): Float64Array[] {
  const [start, min, max] = [task.start, task.min, task.max].map((vector) => task.scales.plain(vector));
  const starts = indices(count).map(() => start.slice());
  for (const i of task.numbers.filter((number) => !task.likelihood?.noiseParameters.has(number))) {
    const keys = starts.map(() => random.uniform());
    const strata = indices(count).sort((a, b) => keys[a] - keys[b]);
    for (const [k, one] of starts.entries()) {
      const fraction = (strata[k] + random.uniform()) / count;
      one[i] =
        wide || start[i] === 0 ? valueAt(fraction, start[i], min[i], max[i]) : start[i] * 2 ** (2 * fraction - 1);
    }
  }
  return starts.map((one) => task.clamp(task.scales.sought(one)));
}

/** A point to start from, with the iterations that have led to it. */
export interface Start {
  readonly x: Float64Array;
  readonly iterations: number;
}

type Candidate = Start & Pick<Point, 'deviance'>;

const lowestFirst = (a: Candidate, b: Candidate): number => a.deviance - b.deviance;

/** Runs the model once at each point. Those at which it fails are left out. */
async function screened(task: Task, points: readonly Float64Array[]): Promise<Candidate[]> {
  const heartbeat = createHeartbeat('screening starts', task.options);
  const tried: Candidate[] = [];
  const batchOf = (k: number): readonly Float64Array[] => points.slice(k * screening.run, (k + 1) * screening.run);
  await inBranches(
    task,
    Math.ceil(points.length / screening.run),
    async (branch, k) => {
      const deviances: number[] = [];
      for (const x of batchOf(k)) {
        if (await heartbeat(k * screening.run + deviances.length, (task.best?.misfit ?? NaN) / 2))
          throw new Interrupted();
        deviances.push(branch.valuesAt(x)?.deviance ?? NaN);
      }
      return deviances;
    },
    (deviances, k) => tried.push(...batchOf(k).map((x, j) => ({ x, iterations: 0, deviance: deviances[j] }))),
  );
  return tried.filter(({ deviance }) => !Number.isNaN(deviance)).sort(lowestFirst);
}

/** Where so many iterations lead from each start, the lowest first. Those at which the model fails are left out. */
async function advanced(task: Task, starts: readonly Start[], most: number): Promise<Candidate[]> {
  const ends: Candidate[] = [];
  await inBranches(
    task,
    starts.length,
    async (branch, k) => {
      try {
        const { point, stopReason, iterations } = await descend(branch, branch.at(starts[k].x), 'size', most);
        if (stopReason === 'cancelled') throw new Interrupted();
        return [point.deviance, starts[k].iterations + iterations, ...point.x];
      } catch (error) {
        if (error instanceof ModelError) return [];
        throw error;
      }
    },
    (end) => end.length > 0 && ends.push({ deviance: end[0], iterations: end[1], x: end.slice(2) }),
  );
  return ends.sort(lowestFirst);
}

/** The first `most` points that are not near an earlier one. */
function apart(task: Task, points: readonly Candidate[], most: number): Start[] {
  const near = (a: Float64Array, b: Float64Array): boolean =>
    a.every((value, i) => Math.abs(value - b[i]) <= 0.01 * task.scales.sizeOf(a, i));
  const kept: Start[] = [];
  for (const point of points) if (kept.length < most && !kept.some(({ x }) => near(point.x, x))) kept.push(point);
  return kept;
}

/** The starts, beside the given one, with which `count` in all are worth trying: `wide` ones, near ones or both. They are seeded. */
export async function furtherStarts(task: Task, count: number, wides: readonly boolean[]): Promise<Start[]> {
  if (count <= 1) return [];
  const random = createRandom('starts', task.options.seed ?? 1);
  const plain = spread(task, count - 1, random, wides[0]).map((x) => ({ x, iterations: 0 }));
  // Before its functions are fitted, the misfit of a candidate says nothing.
  if (task.blocks.length > 0 || task.linear) return plain;
  const promising: Start[] = [];
  for (const wide of wides) {
    const tried = await screened(task, spread(task, (screening.run * count) / wides.length, random, wide));
    promising.push(...tried.slice(0, Math.ceil((screening.advanced * count) / wides.length)));
  }
  const best = apart(
    task,
    await advanced(task, [...plain, ...promising], screening.iterations),
    Math.max(3, count / 2),
  );
  // Most of each descent is made here too, where threads can share it, and the driver has only to finish.
  return advanced(task, best, screening.further);
}
