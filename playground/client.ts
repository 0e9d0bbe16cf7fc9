/** The page's side of a worker. */

import type { Progress } from '../src/core/progress.js';
import type { Answer, Message, Request } from './messages.js';

/** A solve gets this long to stop between two iterations, keeping its best point. Then its worker is ended. */
const patienceMilliseconds = 1500;

/** A worker that takes one request at a time. */
export class SolverClient {
  private worker?: Worker;
  private finish?: (answer: Answer | undefined) => void;
  private queue: Promise<unknown> = Promise.resolve();

  /** Resolves to undefined if the worker had to be ended. */
  ask(request: Request, onProgress?: (progress: Progress) => void): Promise<Answer | undefined> {
    const answer = this.queue.then(
      () =>
        new Promise<Answer | undefined>((resolve) => {
          this.finish = (value) => {
            this.finish = undefined;
            resolve(value);
          };
          this.worker ??= new Worker(new URL('./solver.js', import.meta.url), { type: 'module' });
          this.worker.onmessage = ({ data }: MessageEvent<Message>) =>
            data.kind === 'progress' ? onProgress?.(data) : this.finish?.(data);
          this.worker.onerror = () =>
            this.end({ kind: 'fault', message: 'The solver stopped. It may have run out of memory.' });
          this.worker.postMessage(request);
        }),
    );
    this.queue = answer;
    return answer;
  }

  private end(answer?: Answer): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.finish?.(answer);
  }

  /** Ends the request that is running, if there is one, without waiting for it. */
  abandon(): void {
    if (this.finish) this.end();
  }

  cancel(): void {
    const { finish } = this;
    this.worker?.postMessage({ kind: 'cancel' } satisfies Request);
    setTimeout(() => finish && this.finish === finish && this.end(), patienceMilliseconds);
  }
}
