import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { lstat, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../src/core/errors.js';

function refusal(path: string, error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  const reasons: Record<string, string> = {
    EEXIST: 'a file of that name is in the way',
    ENOTDIR: 'a file is in the way',
    EISDIR: 'a folder of that name is in the way',
    EACCES: 'permission is denied',
    EPERM: 'permission is denied',
    EROFS: 'the disk is read-only',
    ENOENT: 'nothing can be made there',
    ENOSPC: 'the disk is full',
  };
  return code === undefined ? error : new InputError(`cannot write ${path}: ${reasons[code] ?? code}`);
}

function writing<T>(path: string, work: Promise<T>): Promise<T> {
  return work.catch((error) => {
    throw refusal(path, error);
  });
}

/** Makes a folder and those above it. Node's own recursion never ends on a disk that takes no new folders. */
export function makeFolder(folder: string): void {
  const parent = dirname(folder);
  if (parent !== folder && !existsSync(parent)) makeFolder(parent);
  try {
    mkdirSync(folder);
  } catch (error) {
    if (!existsSync(folder) || !statSync(folder).isDirectory()) throw error;
  }
}

function draftOf(folder: string): string {
  return join(folder, `.retrodict-${randomUUID()}.part`);
}

function discard(draft: string): Promise<void> {
  return rm(draft).catch(() => {});
}

/** What makes two paths one file, whatever links lead to it. Undefined if there is none. */
async function identityOf(path: string): Promise<string | undefined> {
  const status = await stat(path, { bigint: true }).catch(() => undefined);
  return status && `${status.dev} ${status.ino}`;
}

/** Those of the `names` in `folder` that belong to one of the `inputs`. */
export async function inputsAmong(
  folder: string,
  names: readonly string[],
  inputs: readonly string[],
): Promise<string[]> {
  const kept = await Promise.all(inputs.map(identityOf));
  const identities = await Promise.all(names.map((name) => identityOf(join(folder, name))));
  return names.filter((_, k) => identities[k] !== undefined && kept.includes(identities[k]));
}

/** Makes the folder, and refuses it unless files of these `names` can be written there without harm to the `inputs`. */
export async function prepareFolder(
  folder: string,
  names: readonly string[],
  inputs: readonly string[],
): Promise<void> {
  const [input] = await inputsAmong(folder, names, inputs);
  if (input !== undefined)
    throw new InputError(
      `${join(folder, input)} is an input of this run and will not be overwritten. Choose another folder for --out`,
    );
  try {
    makeFolder(folder);
  } catch (error) {
    throw refusal(folder, error);
  }
  for (const path of names.map((name) => join(folder, name))) {
    const status = await lstat(path).catch(() => undefined);
    if (status?.isDirectory()) throw refusal(path, { code: 'EISDIR' });
  }
  // Only a trial finds a full disk, or a server that refuses what the permissions allow.
  const trial = draftOf(folder);
  await writing(folder, writeFile(trial, 'trial')).finally(() => discard(trial));
}

/** A long text is encoded so many characters at a time, so that it is never in memory twice. */
const pieceLength = 2 ** 20;

export function* piecesOf(text: string): Generator<string> {
  for (let from = 0, to = 0; from < text.length; from = to) {
    to = from + pieceLength;
    // The two halves of a character stay together.
    if ((text.codePointAt(to - 1) ?? 0) > 0xffff) to++;
    yield text.slice(from, to);
  }
}

/** Each file appears whole. None appears until all are on the disk, or if any would replace one of the `inputs`. */
export async function writeFiles(
  folder: string,
  files: ReadonlyMap<string, string | Uint8Array>,
  inputs: readonly string[] = [],
): Promise<void> {
  await prepareFolder(folder, [...files.keys()], inputs);
  const drafts = [...files].map(([name, content]) => ({ path: join(folder, name), draft: draftOf(folder), content }));
  try {
    for (const { path, draft, content } of drafts)
      await writing(path, writeFile(draft, typeof content === 'string' ? piecesOf(content) : content));
    for (const { path, draft } of drafts) await writing(path, rename(draft, path));
  } catch (error) {
    await Promise.all(drafts.map(({ draft }) => discard(draft)));
    throw error;
  }
}

export async function removeFiles(folder: string, names: readonly string[]): Promise<void> {
  for (const path of names.map((name) => join(folder, name))) await writing(path, rm(path, { force: true }));
}
