import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { typeErrors } from '../compiler.js';
import { folderWith, retrodict } from '../support.js';

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];
const blocksOf = (page, language) =>
  [...readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(
    ([, text]) => text,
  );
const manual = pages.filter((page) => !page.includes('gallery'));
const snippets = (language, from = manual) =>
  from.flatMap((page) => blocksOf(page, language).map((text) => [page, text]));

/** A folder in which `retrodict` is installed. */
function project(files) {
  const folder = folderWith(files);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/retrodict'));
  return folder;
}
const runScript = async (files) =>
  (await promisify(execFile)(process.execPath, ['script.mjs'], { cwd: project(files) })).stdout;

test.each(readdirSync('examples'))('the example %s converges', async (name) => {
  const { status, stderr } = await retrodict('examples', 'solve', name);
  expect([status, stderr]).toEqual([0, expect.not.stringMatching(/not-identifiable|poor-fit/)]);
});

test.each(readdirSync('examples'))('the example %s does not preview as far off', async (name) => {
  const { stdout } = await retrodict('examples', 'preview', name, '--json');
  expect(JSON.parse(stdout).farOff).toBe(false);
});

/** The scripts that a reader can run. Those in TypeScript lose their types. */
const scripts = [
  ...snippets('js', pages),
  ...snippets('ts', pages)
    .filter(([, text]) => text.includes("from 'retrodict"))
    .map(([page, text]) => [page, transformSync(text, { loader: 'ts' }).code]),
];

test.each(scripts)('the script in %s runs', async (_, text) => {
  expect(await runScript({ 'script.mjs': text })).toMatch(/^(?!.*(NaN|undefined|false)).*\d/s);
});

/** The guide to the architecture shows pieces of the source. Each is compiled in surroundings like those it is meant for. */
const pieces = [
  [
    /interface PdeState/,
    (text) => `import type { Formula } from './problems/file/problem.js';
interface StateBase {}
${text}`,
  ],
  [
    /in addEquation/,
    (text) => {
      const [entry, ...statements] = text.split('\n');
      return `import { multiply } from './src/expression/build.js';
import { type Expression, variable } from './src/expression/node.js';
import type { Formula } from './problems/file/problem.js';
declare const given: { decay?: Formula }, name: string, block: number;
declare function coefficient(formula: Formula, key: string): Expression;
const equation = {\n${entry}\n};
function addEquation(this: { integrals: { atNodes(block: number, of: Expression): void } }) {
${statements.join('\n')}}`;
    },
  ],
  [
    /function fixedSteps/,
    (text) => `import { createHeartbeat } from './src/core/progress.js';
import { norm, plus, scaled } from './src/core/vector.js';
import type { Outcome } from './src/inverse/drivers/outcome.js';
import type { Point, Task } from './src/inverse/problem/task.js';
${text}`,
  ],
  [
    /const publication: Publication/,
    (text) => `import { type Problem, solve } from 'retrodict';
import { atMost, type Publication } from './problems/published/publication.js';
import type { Layer } from './src/report/figure.js';
declare const exampleOne: Problem;
declare function curves(): Promise<Layer[]>;
${text}`,
  ],
];

test('every script in the docs compiles as strict TypeScript', () => {
  const programs = snippets('(?:js|ts|javascript|typescript)', pages).map(([page, text]) => {
    const surround = page.endsWith('architecture.md') && pieces.find(([mark]) => mark.test(text))?.[1];
    return [page, surround ? surround(text) : text];
  });
  expect(programs.length).toBeGreaterThan(20);
  expect(typeErrors(programs)).toEqual([]);
});

test.each(snippets('yaml').filter(([, text]) => text.includes('observations:')))(
  'the problem in %s runs, and prints what the page shows',
  async (page, text) => {
    const folder = folderWith({ 'p.yaml': text, 'blood.csv': blocksOf(page, 'csv').join('') });
    symlinkSync(resolve('datasets/heated-block.msh'), join(folder, 'heated-block.msh'));
    const { status, stdout, stderr } = await retrodict(folder, text.includes('study:') ? 'study' : 'solve', 'p.yaml');
    expect(status, stderr).toBe(0);
    expect(stdout).toContain(blocksOf(page, 'text').join(''));
  },
);

test("a script's own model is studied on threads", async () => {
  const output = await runScript({
    'mine.mjs':
      "import { matrixModel } from 'retrodict';\nexport default ({ rows }) => ({ model: matrixModel(Array(rows).fill([1])), start: [0], truth: [1], names: ['c'] });",
    'script.mjs': `import { study } from 'retrodict/node';
const { cells } = await study({ module: './mine.mjs', study: { noise: 0.1, repeats: 1000, vary: { rows: [4, 100] } } }, { workers: 2 });
console.log(JSON.stringify(cells.map((cell) => cell.unknowns.c.spread)));`,
  });
  const [few, many] = JSON.parse(output);
  expect(few).toBeCloseTo(0.1 / Math.sqrt(4), 2);
  expect(many).toBeCloseTo(0.1 / Math.sqrt(100), 3);
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const targets = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([\w./-]+\.\w+)[#)]/g)].map(([, target]) =>
    join(dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
