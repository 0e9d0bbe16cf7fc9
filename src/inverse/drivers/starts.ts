/** Spreads starting points over the numbers, and picks those that are worth a whole descent. */

import { ModelError } from '../../core/errors.js';
import { Interrupted } from '../../core/interrupt.js';
import { createHeartbeat } from '../../core/progress.js';
import { createRandom, type Random } from '../../core/random.js';
import { indices } from '../../core/vector.js';
import type { Point, Task } from '../problem/task.js';
import { descend } from './gauss-newton.js';

/** For each start that is asked for: the candidates that are run once, and those of them that get a few iterations. */
const screening = { run: 20, advanced: 3, iterations: 6 };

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

async function advanced(task: Task, start: Float64Array): Promise<Point | undefined> {
  try {
    return (await descend(task, task.at(start), 'size', screening.iterations)).point;
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}

/** The starts, beside the given one, with which `count` in all are worth trying: `wide` ones, near ones or both. They are seeded. */
export async function furtherStarts(task: Task, count: number, wides: readonly boolean[]): Promise<Float64Array[]> {
  if (count <= 1) return [];
  const random = createRandom('starts', task.options.seed ?? 1);
  const plain = spread(task, count - 1, random, wides[0]);
  // Before its functions are fitted, the misfit of a candidate says nothing.
  if (task.blocks.length > 0 || task.linear) return plain;
  const heartbeat = createHeartbeat('screening starts', task.options);
  const promising: Float64Array[] = [];
  for (const wide of wides) {
    const tried: Pick<Point, 'x' | 'deviance'>[] = [];
    for (const x of spread(task, (screening.run * count) / wides.length, random, wide)) {
      if (await heartbeat(tried.length, (task.best?.misfit ?? NaN) / 2)) throw new Interrupted();
      const values = task.valuesAt(x);
      if (values) tried.push({ x, deviance: values.deviance });
    }
    tried.sort((a, b) => a.deviance - b.deviance);
    promising.push(...tried.slice(0, Math.ceil((screening.advanced * count) / wides.length)).map(({ x }) => x));
  }
  const points: Pick<Point, 'x' | 'deviance'>[] = [];
  for (const start of [...plain, ...promising]) {
    const point = await advanced(task, start);
    if (point) points.push({ x: point.x, deviance: point.deviance });
  }
  points.sort((a, b) => a.deviance - b.deviance);
  const near = (a: Float64Array, b: Float64Array): boolean =>
    a.every((value, i) => Math.abs(value - b[i]) <= 0.01 * task.scales.sizeOf(a, i));
  const kept: Float64Array[] = [];
  for (const { x } of points)
    if (kept.length < Math.max(3, count / 2) && !kept.some((other) => near(x, other))) kept.push(x);
  return kept;
}
