import { readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { filesOf } from '../problems/description/tables.js';
import { placed } from '../problems/file/place.js';
import type { Problem } from '../problems/file/problem.js';
import { ProblemText } from '../problems/file/text.js';
import type { Imported } from '../problems/petab/import.js';
import { InputError } from '../src/core/errors.js';
import { limits } from '../src/core/limits.js';
import { decodeText } from '../src/data/decode.js';
import { requireFileSize } from '../src/data/file-size.js';
import type { DataFile } from '../src/data/read.js';

const faults: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission to read it is denied',
};

/** The bytes of a regular file. `name` is how messages call it. */
export function readInputFile(path: string, name: string, limit: number = limits.dataFileBytes): DataFile {
  try {
    const status = statSync(path);
    if (!status.isFile())
      throw new InputError(`cannot read ${name}: it is ${status.isDirectory() ? 'a folder' : 'not a regular file'}`);
    requireFileSize(name, status.size, limit);
    return { name, bytes: readFileSync(path) };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(
      `cannot read ${name}: ${faults[code] ?? code}${name === path ? '' : ` (looked for ${path}; paths are relative to the problem file)`}`,
    );
  }
}

/** A problem file with its data files read. */
export interface OpenedProblem {
  readonly problem: Problem;
  readonly text: string;
  /** The paths of the problem file and of its data files. */
  readonly paths: readonly string[];
  /** For a PEtab file, the ordinary files that it became. */
  readonly imported?: Imported;
  /** Gives an input error the line and column that it concerns. */
  locate(error: unknown): unknown;
}

async function openPetab(content: unknown, path: string): Promise<OpenedProblem> {
  const { importPetab } = await import('../problems/petab/import.js');
  const paths = [resolve(path)];
  const imported = await importPetab(content, path, async (name) => {
    const full = resolve(dirname(path), name.replaceAll('\\', '/'));
    paths.push(full);
    return decodeText(readInputFile(full, name).bytes, name).text;
  });
  const text = imported.files.get(imported.problemName) ?? '';
  const problem = new ProblemText(text, `${path}, as imported`).problem();
  const tables = new Map([...imported.files].map(([name, table]) => [name, { name, bytes: Buffer.from(table) }]));
  for (const { source } of filesOf(problem)) source.file = tables.get(String(source.file));
  const locate = (error: unknown): unknown =>
    error instanceof InputError && error.place.length > 0
      ? new InputError(`${path}, as "retrodict import" writes it: ${error.message}`)
      : error;
  return { problem, text, paths, imported, locate };
}

export async function openProblem(path: string): Promise<OpenedProblem> {
  const { text } = decodeText(readInputFile(path, path, limits.problemFileBytes).bytes, path);
  const source = new ProblemText(text, path);
  const content = source.content();
  if (Object.hasOwn(content ?? {}, 'format_version')) return openPetab(content, path);
  const problem = source.problem(content);
  const files = new Map<string, DataFile>();
  for (const { source: entry, place } of filesOf(problem)) {
    if (typeof entry.file !== 'string') continue;
    const name = entry.file.replaceAll('\\', '/');
    const full = resolve(dirname(path), name);
    try {
      if (/^[a-z]:\//i.test(name) && !isAbsolute(name))
        throw new InputError(`${entry.file} is on a Windows drive. Give its path relative to the problem file`);
      entry.file = files.get(full) ?? readInputFile(full, name);
    } catch (error) {
      throw source.locate(placed(error, [...place, 'file']));
    }
    files.set(full, entry.file as DataFile);
  }
  return { problem, text, paths: [resolve(path), ...files.keys()], locate: (error) => source.locate(error) };
}

/** Reads a problem file or a PEtab file, and the data files that it names, ready for `solve`, `simulate` and `check`. */
export async function loadProblem(path: string): Promise<Problem> {
  return (await openProblem(path)).problem;
}
