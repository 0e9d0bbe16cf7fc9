/** Lets a cancellation end work that never pauses, such as one long run of a model. */

/** Thrown out of the work that a cancellation has ended. */
export class Interrupted extends Error {
  override readonly name: string = 'Interrupted';
}

let watched: AbortSignal | undefined;

/** Runs `work` so that `checkInterrupt` inside it heeds the signal. Another thread may set `aborted` meanwhile. */
export function interruptible<T>(signal: AbortSignal | undefined, work: () => T): T {
  const outer = watched;
  watched = signal ?? outer;
  try {
    return work();
  } finally {
    watched = outer;
  }
}

/** For this many milliseconds after a cancellation is first seen, work may still come to its own end. */
const grace = 400;
const firstSeen = new WeakMap<AbortSignal, number>();

export function checkInterrupt(): void {
  if (!watched?.aborted) return;
  const seen = firstSeen.get(watched) ?? performance.now();
  firstSeen.set(watched, seen);
  if (performance.now() - seen > grace) throw new Interrupted('the run was cancelled');
}
