/** Builds dist/: the library, its types, and the command as a bundle that needs nothing else to start. */
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { buildCommand } from './command.js';
import { buildKernels } from './kernels.js';
import { buildSchema } from './schema.js';
import { writeTypes } from './types.js';

const { dependencies, peerDependencies = {} } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = {
  bundle: true,
  format: 'esm',
  splitting: true,
  target: 'es2025',
  metafile: true,
  legalComments: 'none',
  logLevel: 'warning',
};

/** The examples with their data, for the playground, which fetches nothing. */
function readExamples() {
  const texts = readdirSync('examples')
    .filter((name) => name.endsWith('.yaml'))
    .map((name) => [name.slice(0, -5), readFileSync(`examples/${name}`, 'utf8')]);
  const used = readdirSync('datasets').filter((name) => texts.some(([, text]) => text.includes(`../datasets/${name}`)));
  return {
    problems: Object.fromEntries(texts.map(([name, text]) => [name, text.replaceAll('../datasets/', '')])),
    data: Object.fromEntries(used.map((name) => [name, readFileSync(`datasets/${name}`, 'utf8')])),
  };
}

const publications = readdirSync('problems/published')
  .map((slug) => `problems/published/${slug}/index`)
  .filter((entry) => existsSync(`${entry}.ts`));

await buildKernels();
const jsonSchema = await buildSchema();
rmSync('dist', { recursive: true, force: true });
const builds = await Promise.all([
  // The special functions, `yaml` and `zod` come as hundreds of small files, which are slow to load, so the library takes them in.
  build({
    ...common,
    entryPoints: [
      'index.ts',
      'node/index.ts',
      'node/worker.ts',
      'node/member.ts',
      ...publications.map((entry) => `${entry}.ts`),
    ],
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    platform: 'neutral',
    mainFields: ['module', 'main'],
    external: ['node:*', ...Object.keys({ ...dependencies, ...peerDependencies })],
  }),
  buildCommand(common, ['piscina', ...Object.keys(peerDependencies)]),
  build({
    ...common,
    entryPoints: ['playground/main.ts', 'playground/solver.ts', 'playground/index.html', 'playground/style.css'],
    outdir: 'dist/playground',
    loader: { '.html': 'copy' },
    minify: true,
    external: ['linkedom'],
    define: { bundledExamples: JSON.stringify(readExamples()), bundledSchema: jsonSchema },
  }),
]);
writeFileSync('dist/problem.schema.json', jsonSchema);

/** The licence of every package that went into a bundle. Packages with the same text share one copy of it. */
function notices() {
  const inputs = builds.flat().flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//.exec(path)?.[1] ?? []));
  const byText = new Map();
  for (const folder of [...folders].filter((path) => existsSync(path)).sort()) {
    const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text =
      files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim()).join('\n\n') || `Licence: ${license}`;
    byText.set(text, [...(byText.get(text) ?? []), name]);
  }
  return [...byText].map(([text, names]) => `${names.join(', ')}\n\n${text}\n`).join(`\n${'-'.repeat(80)}\n\n`);
}
// The page holds the examples' data, so their credits and licences go with it.
const credits = ['README', 'NOTICES'].map((name) => readFileSync(`datasets/${name}.md`, 'utf8'));
writeFileSync('dist/playground/THIRD-PARTY-NOTICES.txt', [...credits, notices()].join('\n'));

if (!process.argv.includes('--no-types')) writeTypes(['index', 'node/index', ...publications]);
