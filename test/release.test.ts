import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { isIdentifier, isSourceFile, isVariableDeclaration } from 'typescript/ast';
import { API, EmitFlags, ModuleKind, SymbolFlags } from 'typescript/sync';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { publishedSlugs, resultReport, solve } from '../index.js';
import { loadProblem, mergeJournals, study } from '../node/index.js';
import { folderWith, retrodict } from './support.js';

const stored = (name) => join('test/stored/format-1', name);
const storedJson = (name) => JSON.parse(readFileSync(stored(name), 'utf8'));

/** The declarations of the exports, and of every type of ours that they mention. */
function publicTypes(entries) {
  using api = new API();
  const program = api.createProgram(entries, { module: ModuleKind.NodeNext, types: [], noLib: true });
  const { checker } = program.getProject();
  const print = (node) => {
    const emitContext = api.printer.createEmitContext();
    emitContext.setEmitFlags(node, EmitFlags.NoComments | EmitFlags.NoNestedComments);
    return api.printer.printNode(node, { emitContext });
  };
  const texts = new Map();
  const add = (symbol) => {
    const own = symbol && symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const node of own?.declarations.map((handle) => handle.resolve()) ?? []) {
      const file = node.getSourceFile();
      const topLevel = isSourceFile(node.parent) || isVariableDeclaration(node);
      if (texts.has(node) || !topLevel || file.fileName.includes('node_modules')) continue;
      texts.set(node, print(node).replace(/^(export |declare )+/, ''));
      const visit = (child) => {
        if (isIdentifier(child)) add(checker.getSymbolAtLocation(child));
        child.forEachChild(visit);
      };
      visit(node);
    }
  };
  const lists = entries.map((entry) => {
    const exported = checker.getExportsOfModule(checker.getSymbolOfSourceFile(entry));
    exported.forEach(add);
    return [entry, ...exported.map(({ name }) => `  ${name}`).sort()].join('\n');
  });
  return `${[...lists, ...[...texts.values()].sort()].join('\n\n')}\n`;
}

/** The declaration file of each entry point that package.json exports. */
function entryPoints() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  return Object.values(exports).flatMap(({ types }) => {
    if (!types?.includes('*')) return types ? [types.slice(2)] : [];
    const names = readdirSync(types.split('*')[0]).sort();
    return names.map((name) => types.slice(2).replace('*', name)).filter((path) => existsSync(path));
  });
}

test('the entry points are the library, its part for Node, and one for each publication', () => {
  const published = publishedSlugs.map((slug) => `dist/problems/published/${slug}/index.d.ts`);
  expect(entryPoints()).toEqual(['dist/index.d.ts', 'dist/node/index.d.ts', ...published.sort()]);
});

test('the public types are those that were released', async () => {
  await expect(publicTypes(entryPoints())).toMatchFileSnapshot('stored/public-types.txt');
});

test('so are the commands and their flags', async () => {
  const commands = [
    'solve',
    'simulate',
    'check',
    'study',
    'merge',
    'worker',
    'reproduce',
    'inspect',
    'playground',
    'init',
    'import',
    'preview',
  ];
  const helps = await Promise.all(commands.map((command) => retrodict('.', 'help', command)));
  const lines = helps.map(({ stdout }) => stdout.match(/^Usage: .*|--[\w-]+( <.*?>)?/gm).join(' '));
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('stored/commands.txt');
});

test('a problem file of format 1 still gives its result, which can still be drawn', async () => {
  const [then, now] = [storedJson('result.json'), await solve(await loadProblem(stored('problem.yaml')))];
  expect(Object.keys(now)).toEqual(expect.arrayContaining(Object.keys(then)));
  expect(Math.abs(now.estimates.k.value - then.estimates.k.value)).toBeLessThan(0.1 * then.estimates.k.standardError);
  expect([...(await resultReport(then)).keys()]).toEqual(expect.arrayContaining(['report.html', 'estimate-q.svg']));
});

test('a journal of format 1 still opens whole, and still belongs to its problem', async () => {
  expect(await mergeJournals([stored('journal.jsonl')])).toMatchObject({
    complete: true,
    cells: storedJson('study.json').cells,
  });
  const journal = join(folderWith(), 'journal.jsonl');
  copyFileSync(stored('journal.jsonl'), journal);
  expect((await study(await loadProblem(stored('problem.yaml')), { journal })).cells).toEqual(
    storedJson('study.json').cells,
  );
});

test('the JSON Schema takes a sound problem, and refuses a misspelt key', () => {
  const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync('dist/problem.schema.json', 'utf8')));
  const text = readFileSync(stored('problem.yaml'), 'utf8');
  expect([text, text.replace('initial', 'intial')].map((one) => validate(parse(one)))).toEqual([true, false]);
});

test('the JSON Schema describes every key', () => {
  const keys = [];
  JSON.parse(readFileSync('dist/problem.schema.json', 'utf8'), (name, value) => {
    if (name === 'properties') keys.push(...Object.entries(value));
    return value;
  });
  expect(keys.length).toBeGreaterThan(150);
  expect(keys.filter(([, { description }]) => !/^[^@]{8,}\.$/.test(description))).toEqual([]);
});

test('the package and the code name one version', async () => {
  expect((await retrodict('.', '--version')).stdout.trim()).toBe(
    JSON.parse(readFileSync('package.json', 'utf8')).version,
  );
});
