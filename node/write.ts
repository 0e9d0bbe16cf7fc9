import { mkdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../src/core/errors.js';

function refusal(path: string, error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    EEXIST: 'a file of that name is in the way',
    ENOTDIR: 'a file is in the way',
    EISDIR: 'a folder of that name is in the way',
    EACCES: 'permission is denied',
    ENOSPC: 'the disk is full',
  };
  return code === undefined ? error : new InputError(`cannot write ${path}: ${reasons[code] ?? code}`);
}

export async function makeFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw refusal(folder, error);
  });
}

/** What makes two paths one file, whatever links lead to it. Undefined if there is none. */
export async function identityOf(path: string): Promise<string | undefined> {
  const status = await stat(path, { bigint: true }).catch(() => undefined);
  return status && `${status.dev} ${status.ino}`;
}

/** Refuses names in `folder` that belong to one of the `inputs`. */
export async function protectInputs(folder: string, names: Iterable<string>, inputs: readonly string[]): Promise<void> {
  const kept = await Promise.all(inputs.map(identityOf));
  for (const name of names) {
    const identity = await identityOf(join(folder, name));
    if (identity && kept.includes(identity))
      throw new InputError(
        `${join(folder, name)} is an input of this run and will not be overwritten. Choose another folder for --out`,
      );
  }
}

/** Each file appears whole or not at all, and nothing is written if any would replace one of the `inputs`. */
export async function writeFiles(
  folder: string,
  files: ReadonlyMap<string, string | Uint8Array>,
  inputs: readonly string[] = [],
): Promise<void> {
  await protectInputs(folder, files.keys(), inputs);
  await makeFolder(folder);
  for (const [name, content] of files) {
    const draft = join(folder, `.${name}.${process.pid}.part`);
    try {
      await writeFile(draft, content);
      await rename(draft, join(folder, name));
    } catch (error) {
      await rm(draft, { force: true });
      throw refusal(join(folder, name), error);
    }
  }
}
