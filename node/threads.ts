import { pathToFileURL } from 'node:url';
import type { Piscina } from 'piscina';
import type { Executor, StudyJob } from './batch.js';
import { packagePath } from './package-root.js';

/** Threads that stay alive, since each holds what it has prepared. */
export async function startPool(threads: number, job?: StudyJob): Promise<Piscina> {
  const { Piscina } = await import('piscina');
  const filename = pathToFileURL(packagePath('dist', 'node', 'worker.js')).href;
  return new Piscina({ filename, minThreads: threads, maxThreads: threads, workerData: job });
}

export async function threadExecutor(job: StudyJob, threads: number): Promise<Executor> {
  const pool = await startPool(threads, job);
  return { capacity: 2 * threads, run: (draws) => pool.run({ draws }), close: () => pool.destroy() };
}
