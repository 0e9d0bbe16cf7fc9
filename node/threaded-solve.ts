/** Solves a problem on several threads, which share the chains of its sample, or else its Jacobians, further starts and profiles. */

import { availableParallelism } from 'node:os';
import type { Problem } from '../problems/file/problem.js';
import type { Result } from '../problems/jobs/result.js';
import { solve, solveWith } from '../problems/jobs/solve.js';
import type { StateOptions } from '../problems/jobs/states.js';
import type { ProblemWith, ResultFor, Unknowns } from '../problems/jobs/typed-solve.js';
import { Interrupted } from '../src/core/interrupt.js';
import type { RunOptions } from '../src/core/progress.js';
import { indices } from '../src/core/vector.js';
import { chainCount } from '../src/inverse/sampling/sample.js';
import { Leader } from './team.js';
import { startPool } from './threads.js';

export interface ThreadOptions extends RunOptions, StateOptions {
  /** The threads to use, this one included. Default: one for each core. */
  workers?: number;
}

const millisecondsBetweenLooks = 50;

/** `solve`, on as many threads as the work repays. The result is the same for any number of them. */
export function solveOnThreads<Given extends Unknowns>(
  problem: ProblemWith<Given>,
  options?: ThreadOptions,
): Promise<ResultFor<Given>>;
export function solveOnThreads<_Given extends Unknowns>(problem: Problem, options?: ThreadOptions): Promise<Result>;
export async function solveOnThreads(problem: Problem, options: ThreadOptions = {}): Promise<Result> {
  const { signal, onProgress, states, workers = availableParallelism() } = options;
  if (!(workers > 1)) return solve(problem, options);
  if (problem?.method?.samples) return solveSharingChains(problem, options, Math.min(workers, chainCount));
  const team = new Leader(problem, workers);
  return solveWith(problem, { signal, onProgress, states, team }).finally(() => team.dismiss());
}

async function solveSharingChains(
  problem: Problem,
  { signal, onProgress, states }: ThreadOptions,
  threads: number,
): Promise<Result> {
  const shares = indices(threads).map((thread) => indices(chainCount).filter((chain) => chain % threads === thread));
  const pool = await startPool(threads - 1);
  // The others begin at once, so that their fits run beside this one. What fails there is done here.
  const elsewhere = new Map<number, unknown>();
  let pending = threads - 1;
  for (const chains of shares.slice(1))
    pool
      .run({ problem, chains }, { name: 'sample' })
      .then(
        (found: unknown[]) => found.map((chain, k) => elsewhere.set(chains[k], chain)),
        () => [],
      )
      .finally(() => pending--);
  const shareChains = async <T>(here: (chain: number) => Promise<T>): Promise<T[]> => {
    const found = elsewhere as Map<number, T>;
    for (const chain of shares[0]) found.set(chain, await here(chain));
    while (pending > 0) {
      if (signal?.aborted) throw new Interrupted();
      await new Promise((resume) => setTimeout(resume, millisecondsBetweenLooks));
    }
    const chains: T[] = [];
    for (const chain of indices(chainCount)) chains.push(found.get(chain) ?? (await here(chain)));
    return chains;
  };
  return solveWith(problem, { signal, onProgress, states, shareChains }).finally(() => pool.destroy());
}
