/** Runs fits that do not depend on each other, such as further starts and the two ends of a profile, so that threads can share them. */

import { concatenate } from '../../core/vector.js';
import { Task } from './task.js';

const kinds = ['forward', 'tangent', 'adjoint'] as const;

/**
 * Hands `use` the numbers that `work` finds in each of `count` branches, in order. A branch is a task of its own, whose model
 * remembers only what came before the first of them. So it has the same bits on any thread. Its solves count as the task's.
 */
export async function inBranches(
  task: Task,
  count: number,
  work: (branch: Task, k: number) => Promise<ArrayLike<number>>,
  use: (values: Float64Array, k: number) => void,
): Promise<void> {
  const { problem, options, solves } = task;
  const compute = async (k: number): Promise<Float64Array> => {
    const model = problem.model.fork?.() ?? problem.model;
    const branch = new Task({ ...problem, model }, { ...options, team: undefined, reuse: undefined });
    const values = await work(branch, k);
    return concatenate([kinds.map((kind) => branch.solves[kind]), values]);
  };
  const take = (values: Float64Array, k: number): void => {
    for (const [j, kind] of kinds.entries()) solves[kind] += values[j];
    use(values.subarray(kinds.length), k);
  };
  if (options.team && count > 1) return options.team.shareLong(count, compute, take, options.signal);
  for (let k = 0; k < count; k++) take(await compute(k), k);
}
