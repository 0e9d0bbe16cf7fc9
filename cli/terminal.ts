import { setTimeout as sleep } from 'node:timers/promises';
import type { Warning } from '../src/inverse/types.js';
import { echoMilliseconds, stoppingNotice } from './watch-protocol.js';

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

/** Runs `work`, which must leave this thread free, so that Ctrl-C cancels it. A second Ctrl-C ends the process. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let echoed: Promise<void> | undefined;
  const interrupt = (): void => {
    controller.abort();
    echoed ??= sleep(echoMilliseconds).then(() => {
      process.off('SIGINT', interrupt);
      inform(stoppingNotice);
    });
  };
  process.on('SIGINT', interrupt);
  try {
    return await work(controller.signal);
  } finally {
    await echoed;
    process.off('SIGINT', interrupt);
  }
}
