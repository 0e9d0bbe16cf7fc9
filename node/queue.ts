import type { RedisOptions } from 'bullmq';
import { planOf } from '../problems/jobs/experiment.js';
import { InputError } from '../src/core/errors.js';
import { version } from '../src/core/version.js';
import { drawCount } from '../src/study/plan.js';
import type { Executor, Reply } from './batch.js';
import { startPool } from './threads.js';
import { decodeProblem, fingerprintOfProblem, type WireProblem } from './wire.js';

const queueName = 'retrodict';
/** A worker that has not been heard from for this long has died, and its batch goes to another. */
const lockMilliseconds = 6000;

/** What travels through Redis: a description with its data, and the draws to run. */
interface QueueJob {
  readonly version: string;
  readonly wire: WireProblem;
  readonly draws: readonly number[];
}

async function loadBullMq(): Promise<typeof import('bullmq')> {
  try {
    // BullMQ loads its Redis client only when it connects.
    await import('ioredis');
    return await import('bullmq');
  } catch (error) {
    if (!/MODULE_NOT_FOUND/.test(String((error as NodeJS.ErrnoException).code))) throw error;
    throw new InputError(
      'a queue needs two optional packages. Install them beside retrodict: npm install bullmq ioredis',
    );
  }
}

/** The settings for an address, and a name for it that holds no credentials. Messages use only that name. */
function connectionOf(address: string): { connection: RedisOptions; name: string } {
  try {
    const url = new URL(address);
    const db = Number(url.pathname.slice(1));
    if (/^rediss?:$/.test(url.protocol) && url.hostname !== '' && Number.isInteger(db)) {
      const [username, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
      const connection = {
        host: url.hostname.replace(/^\[|\]$/g, ''),
        port: Number(url.port || 6379),
        username,
        password,
        db,
        tls: url.protocol === 'rediss:' ? {} : undefined,
      };
      return { connection, name: `${url.hostname}:${connection.port}` };
    }
  } catch {
    // The parser's own message would repeat the address, password and all.
  }
  throw new InputError('the queue must be an address such as redis://host:6379 or rediss://user:password@host:6379/0');
}

/** Fails at once, where BullMQ would go on trying, if Redis is not there or refuses us. */
async function connect(
  address: string,
): Promise<{ bullMq: typeof import('bullmq'); connection: RedisOptions; name: string }> {
  const { connection, name } = connectionOf(address);
  const bullMq = await loadBullMq();
  const probe = new bullMq.Queue(queueName, {
    connection: { ...connection, retryStrategy: () => null, connectTimeout: 5000 },
  });
  let reason = '';
  const note = (error: NodeJS.ErrnoException): void => {
    reason ||= error.code ?? /^[A-Z]{4,}\b/.exec(error.message)?.[0] ?? '';
  };
  probe.on('error', note);
  try {
    await probe.getWaitingCount();
  } catch (error) {
    note(error as Error);
    throw new InputError(
      `cannot use Redis at ${name}: ${/WRONGPASS|NOAUTH/.test(reason) ? 'it refuses the user or password' : reason || 'the connection failed'}`,
    );
  } finally {
    await probe.close().catch(() => {});
  }
  return { bullMq, connection, name };
}

export async function queueExecutor(address: string, wire: WireProblem, onIdle?: () => void): Promise<Executor> {
  const { bullMq, connection } = await connect(address);
  const queue = new bullMq.Queue<QueueJob, Reply>(queueName, { connection });
  const events = new bullMq.QueueEvents(queueName, { connection });
  // Both reconnect by themselves after a break.
  for (const client of [queue, events]) (client as typeof queue).on('error', () => {});
  queue.setMaxListeners(0);
  events.setMaxListeners(0);
  await events.waitUntilReady();
  if ((await queue.getWorkersCount().catch(() => 1)) === 0) onIdle?.();
  const open = new Set<string>();
  return {
    capacity: 256,
    async run(draws) {
      const day = { age: 86_400 };
      const job = await queue.add(
        'draws',
        { version, wire, draws },
        { attempts: 2, removeOnComplete: day, removeOnFail: day },
      );
      open.add(job.id as string);
      const reply = await job.waitUntilFinished(events);
      open.delete(job.id as string);
      await job.remove();
      return reply;
    },
    async close() {
      await Promise.allSettled([...open].map((id) => queue.remove(id)));
      await Promise.allSettled([events.close(), queue.close()]);
    },
  };
}

function refusalOf({ version: theirs, draws }: QueueJob, count: () => number): string | undefined {
  if (theirs !== version)
    return `a worker runs retrodict ${version}, and the study ${theirs}. Their figures could differ, so use one version`;
  const valid =
    Array.isArray(draws) &&
    draws.length > 0 &&
    draws.every((draw) => Number.isInteger(draw) && draw >= 0 && draw < count());
  return valid ? undefined : 'the job names draws that its study does not have';
}

/** Runs batches from the queue until `signal` fires. They run on threads, so that this one can keep its locks alive. */
export async function serveQueue(
  address: string,
  threads: number,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<void> {
  const { bullMq, connection, name } = await connect(address);
  const pool = await startPool(threads);
  const run = async ({ data }: { data: QueueJob }): Promise<Reply> => {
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
  };
  const worker = new bullMq.Worker<QueueJob, Reply>(queueName, run, {
    connection,
    concurrency: threads,
    lockDuration: lockMilliseconds,
    stalledInterval: lockMilliseconds / 2,
    maxStalledCount: 10,
  });
  worker.on('error', (error: NodeJS.ErrnoException) =>
    log(`Trouble with Redis at ${name}${error.code ? ` (${error.code})` : ''}; trying again.`),
  );
  log(`Waiting for studies on ${name}, with ${threads} thread${threads > 1 ? 's' : ''}.`);
  if (!signal.aborted) await new Promise((stopped) => signal.addEventListener('abort', stopped));
  await worker.close();
  await pool.destroy();
}
