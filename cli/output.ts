import { type OpenedProblem, openProblem } from '../node/load.js';
import { makeFolder, protectInputs, writeFiles } from '../node/write.js';
import { inform } from './terminal.js';

/** Runs a command on a problem file. Its errors get their line and column, and a folder that cannot be used fails first. */
export async function onProblem(
  path: string,
  out: string | undefined,
  names: string[],
  work: (opened: OpenedProblem) => Promise<number>,
): Promise<number> {
  const opened = await openProblem(path);
  if (out !== undefined) {
    await protectInputs(out, names, opened.paths);
    await makeFolder(out);
  }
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
  await writeFiles(folder, files, inputs);
  inform(`Wrote ${files.size} files to ${folder}${files.has('report.html') ? '; open report.html there' : ''}.`);
}
