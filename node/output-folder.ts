/**
 * Replaces the output of an earlier run in a folder. A record there lists what was written, with a digest of each file,
 * so that a file which the user has added or changed is never removed. Journals are never listed.
 */

import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inputsAmong, piecesOf, prepareFolder, removeFiles, writeFiles } from './write.js';

const recordName = '.retrodict-files.json';

function digestOf(content: string | Uint8Array): string {
  const hash = createHash('sha256');
  for (const piece of typeof content === 'string' ? piecesOf(content) : [content]) hash.update(piece);
  return hash.digest('hex');
}

function recordOf(files: ReadonlyMap<string, string>): string {
  const sha256 = Object.fromEntries([...files].map(([name, content]) => [name, digestOf(content)]));
  return `${JSON.stringify({ format: 1, sha256 }, null, 2)}\n`;
}

/** Those of the files that are `present` which are as the record says. A damaged record vouches for none. */
async function recordedFiles(folder: string, present: readonly string[]): Promise<string[]> {
  const record: { sha256?: Record<string, unknown> } | undefined = await readFile(join(folder, recordName), 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  const unchanged: string[] = [];
  for (const name of present) {
    const digest = record?.sha256?.[name];
    const bytes = typeof digest === 'string' && (await readFile(join(folder, name)).catch(() => undefined));
    if (bytes && digestOf(bytes) === digest) unchanged.push(name);
  }
  return unchanged;
}

/** Only regular files in the folder itself count, whatever a record may name. */
async function earlierOutput(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const present = entries.filter((entry) => entry.isFile()).map(({ name }) => name);
  if (present.includes(recordName)) return recordedFiles(folder, present);
  return present.includes('report.html')
    ? (await import('./unrecorded-output.js')).unrecordedFiles(folder, present)
    : [];
}

/** Writes `files`, and removes the rest of the last run's output but for any of the `inputs`. Counts those removed. */
export async function replaceOutput(
  folder: string,
  files: ReadonlyMap<string, string>,
  inputs: readonly string[],
): Promise<number> {
  await prepareFolder(folder, [...files.keys()], inputs);
  const earlier = (await earlierOutput(folder)).filter((name) => !files.has(name));
  const needed = await inputsAmong(folder, earlier, inputs);
  const stale = earlier.filter((name) => !needed.includes(name));
  // They go first, since on some disks a new name that differs only in its case is the same file.
  await removeFiles(folder, stale);
  await writeFiles(folder, new Map([[recordName, recordOf(files)], ...files]), inputs);
  return stale.length;
}
