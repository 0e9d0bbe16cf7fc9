import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { packagePath } from '../node/package-root.js';
import { writeFiles } from '../node/write.js';
import { InputError } from '../src/core/errors.js';
import { quote, suggest } from '../src/core/suggest.js';
import { alignColumns } from '../src/report/digits.js';
import { exitStatus, type OutputFlags, print } from './terminal.js';

interface Example {
  name: string;
  title: string;
  /** The heading under which it is listed. */
  group: string;
  text: string;
}

/** The examples outside the gallery, by the field of those who would start from them. */
const fields: Record<string, readonly string[]> = {
  'Heat and diffusion': ['boundary-flux', 'initial-state', 'point-source'],
  'Climate and oceans': ['co2-curve', 'co2-source', 'ocean-mixing'],
  'Medicine and biology': ['brain-diffusion', 'epidemic'],
  'Materials and chemistry': ['concrete-curing', 'polymer-coil'],
  'Electrical engineering': ['antenna-resonance'],
};
const otherFields = 'Other fields';
const gallery = 'Gallery of published problems, with simulated data';

const fieldOf = (name: string): string =>
  Object.keys(fields).find((field) => fields[field].includes(name)) ?? otherFields;

async function readExamples(): Promise<Example[]> {
  const files = (await readdir(packagePath('examples'))).filter((file) => file.endsWith('.yaml')).sort();
  const pages = await readdir(packagePath('docs', 'gallery'));
  return Promise.all(
    files.map(async (file) => {
      const text = await readFile(packagePath('examples', file), 'utf8');
      const name = file.slice(0, -5);
      const title = /^title: ["']?(.*?)["']?$/m.exec(text)?.[1] ?? '';
      return { name, title, group: pages.includes(`${name}.md`) ? gallery : fieldOf(name), text };
    }),
  );
}

/** The examples under their headings, with the gallery last. */
function listing(examples: readonly Example[]): string {
  return [...Object.keys(fields), otherFields, gallery]
    .flatMap((heading) => {
      const rows = examples.filter(({ group }) => group === heading).map(({ name, title }) => [`  ${name}`, title]);
      return rows.length > 0 ? [`${heading}\n${alignColumns(rows)}`] : [];
    })
    .join('\n\n');
}

/** Lists the examples, or copies one and its data into the current folder. It replaces no file. */
export async function initCommand(wanted: string | undefined, { json }: OutputFlags): Promise<number> {
  const examples = await readExamples();
  if (wanted === undefined) {
    const listed = examples.map(({ name, title, group }) => ({ name, title, group }));
    print(
      json
        ? `${JSON.stringify({ examples: listed })}\n`
        : `${listing(examples)}\n\nCopy one here with: retrodict init NAME\n`,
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
