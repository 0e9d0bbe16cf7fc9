import { workerData } from 'piscina';
import type { Problem } from '../problems/file/problem.js';
import { chainsOf } from '../problems/jobs/solve.js';
import type { Chain } from '../src/inverse/sampling/chain.js';
import type { Experiment } from '../src/study/plan.js';
import { experimentFor, type Reply, runBatch, type StudyJob } from './batch.js';

/** The last few studies, each with its clean data and factorisations. */
const experiments = new Map<string, Experiment>();

/** A thread's task. The job comes with the task, or else came when the thread was started. */
export default function work({
  draws,
  job = workerData as StudyJob,
}: {
  draws: number[];
  job?: StudyJob;
}): Promise<Reply> {
  const { fingerprint, plan } = job;
  const experiment = experiments.get(fingerprint) ?? experimentFor(job);
  if (experiments.set(fingerprint, experiment).size > 3) experiments.delete([...experiments.keys()][0]);
  return runBatch(experiment, plan, draws);
}

/** A thread's share of the chains of a sample. */
export function sample({ problem, chains }: { problem: Problem; chains: number[] }): Promise<Chain[]> {
  return chainsOf(problem, chains);
}
