/** Tunes the JavaScript engine for a command. The library leaves the engine of its host alone. */

import { setFlagsFromString } from 'node:v8';

/** The flags are those of the engine of Node 26, where their effect was measured. */
const tunable = process.versions.v8.startsWith('14.');

/**
 * Most functions of a solve run for a few milliseconds. The engine's slow optimising compiler would take longer over them than
 * it saves, so only the quick one is used until `optimizeFully`. Its code must go on counting calls, to be replaced then.
 *
 * Once a flag is set the engine takes no recorded bytecode, not even Node's own. So the modules for threads and the clock are loaded first.
 */
export function optimizeLightly(): void {
  if (!tunable) return;
  performance.now();
  for (const name of ['node:os', 'node:worker_threads']) process.getBuiltinModule(name);
  setFlagsFromString('--force-emit-interrupt-budget-checks');
  setFlagsFromString('--no-turbofan');
}

export function optimizeFully(): void {
  if (tunable) setFlagsFromString('--turbofan');
}
