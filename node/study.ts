import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Problem, StudySettings } from '../problems/file/problem.js';
import { planOf } from '../problems/jobs/experiment.js';
import { InputError } from '../src/core/errors.js';
import { indices } from '../src/core/vector.js';
import { drawCount, makePlan, type StudyPlan, taskOf } from '../src/study/plan.js';
import { type StudyResult, summarizeStudy } from '../src/study/statistics.js';
import { type Executor, experimentFor, runBatch, type StudyJob, unwrap } from './batch.js';
import { Journal, Ledger, readJournal } from './journal.js';
import { readInputFile } from './load.js';
import type { QueueListeners } from './queue.js';
import { threadExecutor } from './threads.js';
import { encodeProblem, fingerprintOf, fingerprintOfProblem } from './wire.js';

/** A study of one's own `Model`. The module's default export is a `ModelStudy`, or a function of a variant that gives one. */
export interface ModuleStudy {
  module: string | URL;
  study: StudySettings;
}

export interface StudyOptions {
  /** Threads. With 1 the draws run on the calling thread. Default: one for each core. */
  workers?: number;
  /** A file in which each draw is recorded, and from which the study resumes. */
  journal?: string;
  /** Runs only share `index` of `count`, counted from 1. */
  shard?: { index: number; count: number };
  /** Runs only this draw of each cell, counted from 0. */
  repeat?: number;
  /** The address of a Redis server, through which `retrodict worker` processes get the draws. */
  queue?: string;
  /** Stops the study. The figures of the draws so far come back, marked as not complete. */
  signal?: AbortSignal;
  /** `waiting` says that no worker is on the queue yet. A `notice` says in a sentence that Redis is lost, or is back. */
  onProgress?: (progress: { done: number; total: number; waiting?: boolean; notice?: string }) => void;
}

/** Where the draws run if there is only one worker. On a thread of their own they can be stopped at any moment. */
type LoneWorker = 'calling thread' | 'own thread';

/** A batch should take about this long: enough to hide its overhead, and little to lose in a kill. */
const batchMilliseconds = 250;

async function jobOf(source: Problem | ModuleStudy): Promise<StudyJob> {
  if (!(typeof source === 'object' && source !== null && 'module' in source)) {
    return { problem: source, plan: planOf(source), fingerprint: fingerprintOfProblem(encodeProblem(source)) };
  }
  const path = String(source.module).startsWith('file:')
    ? fileURLToPath(source.module)
    : resolve(String(source.module));
  const { bytes } = readInputFile(path, path);
  // The settings are checked as those of a problem. The variants are the module's to understand.
  const { vary, ...settings } = source.study ?? {};
  const checked = planOf({ model: { type: 'curve', formula: 0 }, observations: [{}], truth: {}, study: settings });
  const plan = makePlan(checked.levels, checked.repeats, checked.seed, vary);
  return {
    module: pathToFileURL(path).href,
    plan,
    fingerprint: fingerprintOf(Buffer.from(bytes).toString('base64'), plan),
  };
}

/**
 * A journal numbers its draws by its own count of repeats. If the problem leaves that count to a default, which may have been
 * another when the journal was begun, the study goes on with the journal's.
 */
function asBegun(job: StudyJob, journal: string | undefined): StudyJob {
  if (!('problem' in job) || job.problem.study?.repeats !== undefined) return job;
  const begun = journal !== undefined && existsSync(journal) ? readJournal(journal)?.ledger : undefined;
  if (begun?.fingerprint !== job.fingerprint || begun.plan.repeats === job.plan.repeats) return job;
  const problem = { ...job.problem, study: { ...job.problem.study, repeats: begun.plan.repeats } };
  return { ...job, problem, plan: planOf(problem) };
}

function drawsOf(plan: StudyPlan, { shard = { index: 1, count: 1 }, repeat }: StudyOptions): number[] {
  const { index, count } = shard;
  if (!(Number.isInteger(index) && Number.isInteger(count) && index >= 1 && index <= count))
    throw new InputError(`there is no shard ${index}/${count}. Shards are counted from 1`);
  if (repeat !== undefined && !(Number.isInteger(repeat) && repeat >= 0 && repeat < plan.repeats))
    throw new InputError(`there is no repeat ${repeat}. The ${plan.repeats} repeats are counted from 0`);
  return indices(drawCount(plan)).filter(
    (draw) => draw % count === index - 1 && (repeat === undefined || draw % plan.repeats === repeat),
  );
}

async function executorOf(
  job: StudyJob,
  draws: number,
  { queue, workers = availableParallelism(), signal }: StudyOptions,
  lone: LoneWorker,
  listeners: QueueListeners,
): Promise<Executor | undefined> {
  if (draws === 0) return undefined;
  if (queue !== undefined) {
    if (!('problem' in job))
      throw new InputError('a queue carries descriptions and never code, so a module runs on threads or in shards');
    return (await import('./queue.js')).queueExecutor(queue, encodeProblem(job.problem), listeners, signal);
  }
  if (!(Number.isInteger(workers) && workers >= 1 && workers <= 1024))
    throw new InputError(`workers must be a whole number from 1 to 1024, not ${workers}`);
  const threads = Math.min(workers, draws);
  if (threads > 1 || lone === 'own thread') return threadExecutor(job, threads);
  const experiment = experimentFor(job);
  const run: Executor['run'] = async (batch) => {
    await new Promise(setImmediate);
    return runBatch(experiment, job.plan, batch);
  };
  return { capacity: 1, run, close: async () => {} };
}

/** Hands out the draws in order, in batches of one variant whose size follows the time that a draw takes. */
async function dispatch(
  executor: Executor,
  pending: readonly number[],
  ledger: Ledger,
  signal: AbortSignal | undefined,
  onBatch: (draws: number) => void,
): Promise<void> {
  const { plan } = ledger;
  // A queue holds many batches at once, so their waiting time says nothing of their cost.
  const least = executor.capacity > 100 ? Math.ceil(pending.length / 2000) : 1;
  let [next, size, over] = [0, least, false];
  const lane = async (): Promise<void> => {
    while (next < pending.length && !over) {
      const { variant } = taskOf(plan, pending[next]);
      const most = Math.max(least, Math.min(size, Math.ceil((pending.length - next) / (2 * executor.capacity))));
      const draws = pending.slice(next, next + most).filter((draw) => taskOf(plan, draw).variant === variant);
      next += draws.length;
      const began = performance.now();
      const batch = unwrap(await executor.run(draws));
      if (over) return;
      size = Math.min(4 * size, Math.ceil((batchMilliseconds * draws.length) / (performance.now() - began)));
      ledger.add(batch);
      onBatch(draws.length);
    }
  };
  const { promise: cancelled, resolve: stop } = Promise.withResolvers<void>();
  const cancel = (): void => {
    over = true;
    stop();
  };
  signal?.addEventListener('abort', cancel);
  try {
    if (!signal?.aborted) await Promise.race([Promise.all(indices(executor.capacity).map(lane)), cancelled]);
  } finally {
    over = true;
    signal?.removeEventListener('abort', cancel);
  }
}

/**
 * Repeats a fit over noise draws, or, for a problem without `truth`, over resampled residuals. The figures are the same
 * on any number of workers, machines or shards.
 */
export function study(source: Problem | ModuleStudy, options: StudyOptions = {}): Promise<StudyResult> {
  return runStudy(source, options, 'calling thread');
}

export async function runStudy(
  source: Problem | ModuleStudy,
  options: StudyOptions,
  lone: LoneWorker,
): Promise<StudyResult> {
  const job = asBegun(await jobOf(source), options.journal);
  const { plan, fingerprint } = job;
  const draws = drawsOf(plan, options);
  const ledger =
    options.journal === undefined ? new Ledger(fingerprint, plan) : new Journal(options.journal, fingerprint, plan);
  try {
    const pending = draws.filter((draw) => !ledger.records.has(draw));
    const progress = { done: draws.length - pending.length, total: draws.length };
    options.onProgress?.({ ...progress });
    const executor = await executorOf(job, pending.length, options, lone, {
      onIdle: () => options.onProgress?.({ ...progress, waiting: true }),
      onNotice: (notice) => options.onProgress?.({ ...progress, notice }),
    });
    const count = (finished: number): void => {
      progress.done += finished;
      options.onProgress?.({ ...progress });
    };
    if (executor) await dispatch(executor, pending, ledger, options.signal, count).finally(() => executor.close());
  } finally {
    if (ledger instanceof Journal) ledger.close();
  }
  const wanted = new Set(draws);
  return summarizeStudy(
    plan,
    ledger.references,
    new Map([...ledger.records].filter(([draw]) => options.repeat === undefined || wanted.has(draw))),
  );
}

/** The figures of one study from the journals of its shards. */
export async function mergeJournals(paths: readonly string[]): Promise<StudyResult> {
  let all: Ledger | undefined;
  for (const path of paths) {
    const ledger = readJournal(path)?.ledger;
    if (!ledger) throw new InputError(`the journal ${path} is empty`);
    all ??= ledger;
    if (ledger.fingerprint !== all.fingerprint)
      throw new InputError(`${path} and ${paths[0]} are journals of different studies`);
    if (ledger.plan.repeats !== all.plan.repeats)
      throw new InputError(
        `${path} has ${ledger.plan.repeats} repeats and ${paths[0]} has ${all.plan.repeats}. Run the shards with one version of retrodict`,
      );
    Object.assign(all.references, ledger.references);
    for (const [draw, record] of ledger.records) all.records.set(draw, record);
  }
  if (!all) throw new InputError('there are no journals to merge');
  return summarizeStudy(all.plan, all.references, all.records);
}
