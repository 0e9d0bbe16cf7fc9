/** A worker's side of the queue: it runs the batches of any study. */

import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Piscina } from 'piscina';
import { planOf } from '../problems/jobs/experiment.js';
import { InputError } from '../src/core/errors.js';
import { version } from '../src/core/version.js';
import { drawCount } from '../src/study/plan.js';
import type { Reply } from './batch.js';
import { type QueueJob, queueName } from './queue.js';
import { farewellMilliseconds, RedisLink, succeedsWithin } from './redis.js';
import { startPool } from './threads.js';
import { decodeProblem, fingerprintOfProblem } from './wire.js';

/** A worker that has not been heard from for this long has died, and its batch goes to another. */
const lockMilliseconds = 6000;

function refusalOf({ version: theirs, draws }: QueueJob, count: () => number): string | undefined {
  if (theirs !== version)
    return `a worker runs retrodict ${version}, and the study ${theirs}. Their figures could differ, so use one version`;
  const valid =
    Array.isArray(draws) &&
    draws.length > 0 &&
    draws.every((draw) => Number.isInteger(draw) && draw >= 0 && draw < count());
  return valid ? undefined : 'the job names draws that its study does not have';
}

async function runJob(data: QueueJob, pool: Piscina, log: (line: string) => void): Promise<Reply> {
  try {
    const problem = decodeProblem(data.wire);
    const plan = planOf(problem);
    const refusal = refusalOf(data, () => drawCount(plan));
    if (refusal) return { refusal, place: [] };
    const reply = await pool.run({
      draws: data.draws,
      job: { problem, plan, fingerprint: fingerprintOfProblem(data.wire) },
    });
    log(`Ran ${data.draws.length} draws from draw ${data.draws[0]} on.`);
    return reply;
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.reason, place: error.place };
    throw error;
  }
}

/** Runs batches from the queue until `signal` fires. They run on threads, so that this one can keep its locks alive. */
export async function serveQueue(
  address: string,
  threads: number,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const link = await RedisLink.open(address, log, signal);
  if (!link) return;
  const pool = await startPool(threads);
  const worker = new link.bullMq.Worker<QueueJob, Reply>(queueName, ({ data }) => runJob(data, pool, log), {
    connection: link.client,
    concurrency: threads,
    lockDuration: lockMilliseconds,
    stalledInterval: lockMilliseconds / 2,
    maxStalledCount: 10,
    runRetryDelay: farewellMilliseconds,
  });
  worker.on('error', (error) => {
    const line = link.describe(error);
    if (line !== undefined && !signal.aborted) log(line);
  });
  log(`Waiting for studies on ${link.name}, with ${threads} thread${threads > 1 ? 's' : ''}.`);
  if (!signal.aborted) await once(signal, 'abort');
  // A short batch is finished. A long one goes to another worker, and the link closes first so that it is no failure.
  await worker.pause(true);
  await sleep(farewellMilliseconds);
  await succeedsWithin(farewellMilliseconds, worker.close(true));
  link.close();
  await pool.destroy();
}
