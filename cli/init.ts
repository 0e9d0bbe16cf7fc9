import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../node/package-root.js';
import { writeFiles } from '../node/write.js';
import { InputError } from '../src/core/errors.js';
import { quote, suggest } from '../src/core/suggest.js';
import { alignColumns } from '../src/report/digits.js';
import { exitStatus, type OutputFlags, print } from './terminal.js';

async function readExamples(): Promise<{ name: string; title: string; text: string }[]> {
  const files = (await readdir(packagePath('examples'))).filter((file) => file.endsWith('.yaml')).sort();
  return Promise.all(
    files.map(async (file) => {
      const text = await readFile(packagePath('examples', file), 'utf8');
      return { name: file.slice(0, -5), title: /^title: ["']?(.*?)["']?$/m.exec(text)?.[1] ?? '', text };
    }),
  );
}

/** Lists the examples, or copies one and its data into the current folder. It replaces no file. */
export async function initCommand(wanted: string | undefined, { json }: OutputFlags): Promise<number> {
  const examples = await readExamples();
  if (wanted === undefined) {
    const listed = examples.map(({ name, title }) => ({ name, title }));
    print(
      json
        ? `${JSON.stringify({ examples: listed })}\n`
        : `${alignColumns(listed.map(({ name, title }) => [name, title]))}\n\nCopy one here with: retrodict init NAME\n`,
    );
    return exitStatus.done;
  }
  const example = examples.find(({ name }) => name === wanted.replace(/\.yaml$/, ''));
  if (!example)
    throw new InputError(
      `there is no example ${quote(wanted)}. ${suggest(
        wanted,
        examples.map(({ name }) => name),
        'examples',
      )}`,
    );
  const dataPath = /\.\.\/datasets\/([\w.-]+\w)/g;
  const files = new Map([[`${example.name}.yaml`, Buffer.from(example.text.replace(dataPath, '$1'))]]);
  for (const [, name] of example.text.matchAll(dataPath))
    files.set(name, await readFile(packagePath('datasets', name)));
  for (const [name, bytes] of files) {
    const present = await readFile(join('.', name)).catch(() => undefined);
    if (present && !present.equals(bytes))
      throw new InputError(`${name} is here already, and differs from the example's. Move it, or use an empty folder`);
  }
  await writeFiles('.', files);
  const names = [...files.keys()];
  print(
    json
      ? `${JSON.stringify({ files: names })}\n`
      : `Wrote ${names.join(' and ')}. Next: retrodict solve ${names[0]}\n`,
  );
  return exitStatus.done;
}
