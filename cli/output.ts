import { type OpenedProblem, openProblem } from '../node/load.js';
import { inform } from './terminal.js';

/** Runs a command on a problem file. Its errors get their line and column, and a folder that cannot be used fails first. */
export async function onProblem(
  path: string,
  out: string | undefined,
  names: string[],
  work: (opened: OpenedProblem) => Promise<number>,
): Promise<number> {
  const opened = await openProblem(path);
  for (const note of opened.imported?.notes ?? []) inform(`note: ${note}`);
  if (out !== undefined) await (await import('../node/write.js')).prepareFolder(out, names, opened.paths);
  try {
    return await work(opened);
  } catch (error) {
    throw opened.locate(error);
  }
}

export async function save(
  folder: string,
  files: ReadonlyMap<string, string>,
  inputs: readonly string[],
): Promise<void> {
  const { replaceOutput } = await import('../node/output-folder.js');
  const removed = await replaceOutput(folder, files, inputs);
  if (removed > 0) inform(`Removed ${removed} file${removed > 1 ? 's' : ''} that an earlier run wrote to ${folder}.`);
  inform(`Wrote ${files.size} files to ${folder}${files.has('report.html') ? '; open report.html there' : ''}.`);
}
