import type { Problem } from '../problems/file/problem.js';
import { experimentOf } from '../problems/jobs/experiment.js';
import { InputError, ModelError, type Place } from '../src/core/errors.js';
import { modelExperiment } from '../src/study/model-experiment.js';
import { type DrawRecord, type Experiment, type Reference, type StudyPlan, taskOf } from '../src/study/plan.js';

/** A study as plain data. `module` is a file URL, and is only ever given to this machine's own threads. */
export type StudyJob = { readonly fingerprint: string; readonly plan: StudyPlan } & (
  | { readonly problem: Problem }
  | { readonly module: string }
);

/** The records of some draws of one variant. */
export interface Batch {
  readonly variant: number;
  readonly references: Record<string, Reference>;
  readonly records: DrawRecord[];
}

/** A batch, or the reason why the study cannot run, in a form that survives the way from a thread or a machine. */
export type Reply = Batch | { readonly refusal: string; readonly place?: Place };

/** Runs batches somewhere: here, on threads, or on other machines. */
export interface Executor {
  /** How many batches may be under way at once. */
  readonly capacity: number;
  run(draws: readonly number[]): Promise<Reply>;
  close(): Promise<void>;
}

export function unwrap(reply: Reply): Batch {
  if (!('refusal' in reply)) return reply;
  throw reply.place ? new InputError(reply.refusal, reply.place) : new ModelError(reply.refusal);
}

export function experimentFor(job: StudyJob): Experiment {
  if ('problem' in job) return experimentOf(job.problem, job.plan);
  return modelExperiment(async (variant) => {
    const { default: given } = await import(job.module);
    return typeof given === 'function' ? given(variant) : given;
  }, job.plan);
}

export async function runBatch(experiment: Experiment, plan: StudyPlan, draws: readonly number[]): Promise<Reply> {
  try {
    const { variant } = taskOf(plan, draws[0]);
    const records: DrawRecord[] = [];
    for (const draw of draws) records.push({ draw, ...(await experiment.run(taskOf(plan, draw))) });
    return { variant, references: await experiment.references(variant), records };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.reason, place: error.place };
    if (error instanceof ModelError) return { refusal: error.message };
    throw error;
  }
}
