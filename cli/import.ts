/** The command that writes a PEtab problem as an ordinary problem file with its table. */

import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { openProblem } from '../node/load.js';
import { writeFiles } from '../node/write.js';
import { InputError } from '../src/core/errors.js';
import { exitStatus, inform, type OutputFlags, print } from './terminal.js';

/** It replaces no file that differs, since an imported problem is there to be edited. */
export async function importCommand(path: string, { json, out }: OutputFlags & { out: string }): Promise<number> {
  const { imported, paths } = await openProblem(path);
  if (!imported) throw new InputError(`${path} is not a PEtab file, since it has no format_version`);
  for (const note of imported.notes) inform(`note: ${note}`);
  for (const [name, text] of imported.files) {
    const present = await readFile(join(out, name), 'utf8').catch(() => text);
    if (present !== text)
      throw new InputError(`${join(out, name)} is there already, and differs. Move it, or use another folder`);
  }
  await writeFiles(out, imported.files, paths);
  const files = [...imported.files.keys()].map((name) => join(out, name));
  print(json ? `${JSON.stringify({ files })}\n` : `Wrote ${files.join(' and ')}. Next: retrodict solve ${files[0]}\n`);
  return exitStatus.done;
}
