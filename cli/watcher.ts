/**
 * The thread that hears Ctrl-C and shows progress while the main thread computes without a pause. Node gives signals to
 * the event loop of the main thread alone, but on any thread Ctrl-C breaks a script that runs with `breakOnSigint`. Once
 * no such script is running, Ctrl-C ends the process.
 */
import { writeSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { brief } from '../src/core/errors.js';
import type { Progress } from '../src/core/progress.js';
import { clearLine, echoMilliseconds, flags, stoppingNotice, type WatchOrders } from './watch-protocol.js';

const quietAtFirst = 700;
const betweenUpdates = 100;
const standardError = 2;

const { shared, stoppable, activity, began } = workerData as WatchOrders;

function sleep(milliseconds: number): void {
  Atomics.wait(shared, flags.idle, 0, milliseconds);
}

/** This thread's `process.stderr` would wait for the main thread. */
function write(text: string): void {
  try {
    writeSync(standardError, text);
  } catch {
    // The reader has gone or is behind, which must not stop the watch.
  }
}

function latestReport(): Progress | undefined {
  const next = (): Progress | undefined => receiveMessageOnPort(parentPort as MessagePort)?.message;
  let latest: Progress | undefined;
  for (let report = next(); report; report = next()) latest = report;
  return latest;
}

/** Goes on until Ctrl-C, or until the main thread ends this one. */
function watch(): void {
  if (activity === undefined) sleep(Infinity);
  for (let text = activity; ; sleep(betweenUpdates)) {
    const report = latestReport();
    if (report) text = `${report.stage}: iteration ${report.iteration}, misfit ${brief(report.misfit)}`;
    const elapsed = Date.now() - began;
    if (elapsed < quietAtFirst) continue;
    Atomics.store(shared, flags.drawn, 1);
    write(`${clearLine}${text}, ${Math.round(elapsed / 1000)} s`);
  }
}

function untilCtrlC(work: () => void): void {
  try {
    runInNewContext('work()', { work }, { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
  }
}

/** The inner script takes the first Ctrl-C, and the outer one its echo. */
function watchUntilStopped(): void {
  untilCtrlC(() => {
    untilCtrlC(watch);
    Atomics.store(shared, flags.interrupted, 1);
    sleep(echoMilliseconds);
  });
  Atomics.store(shared, flags.interrupted, 1);
  write(`${stoppingNotice}\n`);
}

if (stoppable) watchUntilStopped();
else watch();
