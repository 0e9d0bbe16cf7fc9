/** Tunes the JavaScript engine for a command. The library leaves the engine of its host alone. */

import { setFlagsFromString } from 'node:v8';
import 'node:worker_threads';

/** The flags are those of the engine of Node 20 and 21, where their effect was measured. */
const tunable = process.versions.v8.startsWith('11.');
/** The bytecode that a function may run before it is optimised. The engine's own figure is 67,584. */
const budget = 500_000;

/**
 * Most functions of a solve run for a few milliseconds, and optimising them all would keep a second core busy for longer than
 * that. A job that `mayBeSmall` also keeps to the memory that it has touched, until `letHeapGrow`.
 *
 * Once a flag is set the engine takes no recorded bytecode, not even Node's own. So the threads' module and the clock are loaded first.
 */
export function tuneEngine(mayBeSmall: boolean): void {
  if (!tunable) return;
  performance.now();
  setFlagsFromString(`--interrupt-budget=${budget}`);
  if (mayBeSmall) setFlagsFromString('--semi-space-growth-factor=1');
}

export function letHeapGrow(): void {
  if (tunable) setFlagsFromString('--semi-space-growth-factor=2');
}
