import { brief } from '../src/core/errors.js';
import type { Progress, RunOptions } from '../src/core/progress.js';
import type { Warning } from '../src/inverse/types.js';

export const exitStatus = { done: 0, fault: 1, badInput: 2, unfinished: 3 } as const;

export interface OutputFlags {
  json?: boolean;
  out?: string;
}

/** Text with its control characters made visible, so that nothing in a file can steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

export function print(text: string): void {
  process.stdout.write(printable(text));
}

/** Writes to standard error, with the user and password of any URL left out. */
export function inform(text: string): void {
  process.stderr.write(`${printable(text).replace(/(:\/\/)\S*@/g, '$1***@')}\n`);
}

export function printWarnings(warnings: readonly Warning[]): void {
  for (const { code, message } of warnings) inform(`warning (${code}): ${message}`);
}

const quietAtFirst = 700;
const betweenUpdates = 100;

/** Runs `work` so that Ctrl-C cancels it. A second Ctrl-C ends the process. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const interrupt = (): void => {
    inform('\nStopping, and keeping what has been found. Press Ctrl-C again to quit at once.');
    controller.abort();
  };
  process.once('SIGINT', interrupt);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', interrupt);
  }
}

/** Runs `work` with a line of progress, if it takes a while and standard error is a terminal. */
export async function withProgress<T>(work: (options: RunOptions) => Promise<T>): Promise<T> {
  const began = performance.now();
  let due = began + quietAtFirst;
  let shown = false;
  const onProgress = ({ stage, iteration, misfit }: Progress): void => {
    if (performance.now() < due) return;
    [due, shown] = [performance.now() + betweenUpdates, true];
    process.stderr.write(
      `\r\x1b[K${stage}: iteration ${iteration}, misfit ${brief(misfit)}, ${Math.round((performance.now() - began) / 1000)} s`,
    );
  };
  try {
    return await interruptibly((signal) => work({ signal, onProgress: process.stderr.isTTY ? onProgress : undefined }));
  } finally {
    if (shown) process.stderr.write('\r\x1b[K');
  }
}
