/**
 * Ctrl-C and progress for jobs that compute on the main thread, which then runs neither timers nor signal handlers. The
 * thread of watcher.ts does both. Starting it costs a sixth of a small solve, so a small solve does without.
 */

import { Worker } from 'node:worker_threads';
import { packagePath } from '../node/package-root.js';
import type { Progress, RunOptions } from '../src/core/progress.js';
import { optimizeFully } from './engine.js';
import { inform } from './terminal.js';
import { clearLine, flags, type WatchOrders } from './watch-protocol.js';

/** A job that is still running after this long is no small one. Until then, Ctrl-C ends the process. */
const smallJobMilliseconds = 500;
/** After this long it repays the best code that the engine can make. */
const longJobMilliseconds = 1500;

class Watch {
  private readonly shared = new Int32Array(
    new SharedArrayBuffer(Object.keys(flags).length * Int32Array.BYTES_PER_ELEMENT),
  );
  private readonly began = performance.now();
  private long = false;
  private thread?: Worker;
  private ended?: Promise<unknown>;

  constructor(private readonly orders: Pick<WatchOrders, 'stoppable' | 'activity'>) {}

  start(): void {
    const workerData: WatchOrders = { ...this.orders, shared: this.shared, began: performance.timeOrigin };
    const thread = new Worker(packagePath('dist', 'bin', 'watcher.js'), { workerData, execArgv: [] });
    thread.on('error', ({ message }) => inform(`This run could not be watched for Ctrl-C or progress: ${message}`));
    this.ended = new Promise((done) => thread.once('exit', done));
    this.thread = thread;
  }

  private keepTime(): void {
    if (this.long) return;
    const elapsed = performance.now() - this.began;
    if (!this.thread && elapsed > smallJobMilliseconds) this.start();
    this.long = elapsed > longJobMilliseconds;
    if (this.long) optimizeFully();
  }

  private has(flag: keyof typeof flags): boolean {
    return Atomics.load(this.shared, flags[flag]) !== 0;
  }

  /** The engine reads this at every step, and nothing else of an `AbortSignal`. */
  get aborted(): boolean {
    this.keepTime();
    return this.has('interrupted');
  }

  report(progress: Progress): void {
    this.keepTime();
    this.thread?.postMessage(progress);
  }

  clear(): void {
    if (this.has('drawn')) process.stderr.write(clearLine);
  }

  /** After Ctrl-C the thread ends by itself, once it has said so. */
  async stop(): Promise<void> {
    await (this.has('interrupted') ? this.ended : this.thread?.terminate());
    this.clear();
  }
}

/**
 * Runs a job that Ctrl-C cancels, with a line of progress on a terminal. A second Ctrl-C ends the process. A job that is
 * `slowToStart` may not look at its signal for a while, and so is watched from the beginning.
 */
export async function stoppably<T>(
  activity: string,
  slowToStart: boolean,
  work: (options: RunOptions) => Promise<T>,
): Promise<T> {
  const shown = process.stderr.isTTY;
  const watch = new Watch({ stoppable: true, activity: shown ? activity : undefined });
  if (slowToStart) watch.start();
  const signal: Pick<AbortSignal, 'aborted'> = watch;
  const onProgress = shown ? (progress: Progress): void => watch.report(progress) : undefined;
  try {
    return await work({ signal: signal as AbortSignal, onProgress });
  } finally {
    await watch.stop();
  }
}

/** Runs a job that Ctrl-C simply ends, with its time so far on a terminal. The job calls `clear` before it prints. */
export async function withClock<T>(activity: string, work: (clear: () => void) => Promise<T>): Promise<T> {
  const watch = new Watch({ stoppable: false, activity });
  if (process.stderr.isTTY) watch.start();
  try {
    return await work(() => watch.clear());
  } finally {
    await watch.stop();
  }
}
