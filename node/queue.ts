/** A study's side of the queue: it sends batches through Redis, and sends again those that Redis has lost. */

import { randomUUID } from 'node:crypto';
import type { Queue, QueueEvents } from 'bullmq';
import { version } from '../src/core/version.js';
import type { Executor, Reply } from './batch.js';
import { farewellMilliseconds, RedisLink, succeedsWithin } from './redis.js';
import type { WireProblem } from './wire.js';

export const queueName = 'retrodict';
const betweenAudits = 2000;
/** What a study that was killed leaves in Redis goes after a day. */
const keptFor = { age: 86_400 };

/** What travels through Redis: a description with its data, and the draws to run. */
export interface QueueJob {
  readonly version: string;
  readonly wire: WireProblem;
  readonly draws: readonly number[];
}

export interface QueueListeners {
  /** No worker is on the queue yet. */
  onIdle(): void;
  onNotice(line: string): void;
}

interface OpenBatch {
  readonly draws: readonly number[];
  resolve(reply: Reply): void;
  reject(error: Error): void;
}

class QueueExecutor implements Executor {
  readonly capacity = 256;
  private readonly queue: Queue<QueueJob, Reply>;
  private readonly events: QueueEvents;
  private readonly open = new Map<string, OpenBatch>();
  private nextAudit?: NodeJS.Timeout;
  private lastTrouble?: string;
  private closed = false;

  constructor(
    private readonly link: RedisLink,
    private readonly wire: WireProblem,
    private readonly listeners: QueueListeners,
  ) {
    this.queue = new link.bullMq.Queue<QueueJob, Reply>(queueName, { connection: link.client });
    this.events = new link.bullMq.QueueEvents(queueName, { connection: link.client });
    this.queue.on('error', (error) => this.trouble(error));
    this.events.on('error', (error) => this.trouble(error));
    this.events.on('completed', ({ jobId, returnvalue }) => this.take(jobId)?.resolve(returnvalue as unknown as Reply));
    this.events.on('failed', ({ jobId, failedReason }) => this.take(jobId)?.reject(new Error(failedReason)));
    this.queue.getWorkersCount().then(
      (count) => count === 0 && !this.closed && listeners.onIdle(),
      // Some hosted servers do not list their clients.
      () => {},
    );
    this.auditLater();
  }

  /** The batch's name is ours, since Redis counts from 1 again when it restarts empty. */
  run(draws: readonly number[]): Promise<Reply> {
    const id = randomUUID();
    return new Promise((resolve, reject) => {
      this.open.set(id, { draws, resolve, reject });
      this.send(id, draws).catch((error) => this.trouble(error));
    });
  }

  /** Redis ignores a batch whose name it holds already. */
  private async send(jobId: string, draws: readonly number[]): Promise<void> {
    const options = { jobId, attempts: 2, removeOnComplete: keptFor, removeOnFail: keptFor };
    await this.queue.add('draws', { version, wire: this.wire, draws }, options);
  }

  /** A batch that has ended, if it is ours and this is the first news of its end. */
  private take(id: string): OpenBatch | undefined {
    const batch = this.open.get(id);
    if (this.open.delete(id)) this.queue.remove(id).catch((error) => this.trouble(error));
    return batch;
  }

  /** Whatever failed is made good by the next audit. */
  private trouble(error: unknown): void {
    const line = this.link.describe(error);
    if (this.closed || line === undefined || line === this.lastTrouble) return;
    this.lastTrouble = line;
    this.listeners.onNotice(line);
  }

  private auditLater(): void {
    this.nextAudit = setTimeout(async () => {
      await this.audit().catch((error) => this.trouble(error));
      if (!this.closed) this.auditLater();
    }, betweenAudits);
  }

  /** Asks after every open batch, since a break can lose both batches and the news of their ends. */
  private async audit(): Promise<void> {
    const resent = await Promise.all([...this.open.keys()].map((id) => this.recover(id)));
    const count = resent.filter(Boolean).length;
    if (count > 0 && !this.closed)
      this.listeners.onNotice(`Sent ${count} batch${count > 1 ? 'es' : ''} again, which Redis had lost.`);
  }

  /** True if the batch had to be sent again. */
  private async recover(id: string): Promise<boolean> {
    const state = await this.queue.getJobState(id);
    const batch = this.open.get(id);
    if (!batch || this.closed) return false;
    if (state === 'unknown') await this.send(id, batch.draws);
    const job = state === 'completed' || state === 'failed' ? await this.queue.getJob(id) : undefined;
    if (job?.returnvalue) this.take(id)?.resolve(job.returnvalue);
    else if (job && state === 'failed') this.take(id)?.reject(new Error(job.failedReason));
    return state === 'unknown';
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.nextAudit);
    const withdrawn = Promise.allSettled([...this.open.keys()].map((id) => this.queue.remove(id)));
    if (this.link.state === 'up') await succeedsWithin(farewellMilliseconds, withdrawn);
    await succeedsWithin(farewellMilliseconds, Promise.allSettled([this.events.close(), this.queue.close()]));
    this.link.close();
  }
}

/** Undefined if `signal` fires before Redis has answered. */
export async function queueExecutor(
  address: string,
  wire: WireProblem,
  listeners: QueueListeners,
  signal: AbortSignal | undefined,
): Promise<Executor | undefined> {
  const link = await RedisLink.open(address, listeners.onNotice, signal);
  return link && new QueueExecutor(link, wire, listeners);
}
