import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, normalize } from 'node:path';
import { expect, test } from 'vitest';

/** A file may import from its own folder and from the rows above it. Folders in one row know nothing of each other. */
const layers = [
  ['src/core/'],
  ['src/linalg/kernels/'],
  ['src/linalg/dense/'],
  ['src/linalg/sparse/'],
  ['src/special/'],
  ['src/expression/'],
  ['src/space/'],
  ['src/time/'],
  ['src/forward/', 'src/hybrid/'],
  ['src/inverse/types.ts'],
  ['src/inverse/priors/', 'src/inverse/likelihood/'],
  ['src/inverse/problem/'],
  ['src/inverse/linearization/'],
  ['src/inverse/drivers/'],
  ['src/inverse/uncertainty/'],
  ['src/inverse/sampling/'],
  ['src/inverse/fit.ts'],
  ['src/data/', 'src/report/'],
  ['src/study/'],
  ['adjoints/'],
  ['adjoints/shortcuts/compiled/', 'adjoints/shortcuts/toeplitz/', 'adjoints/shortcuts/krylov/'],
  ['problems/file/'],
  ['problems/description/'],
  ['problems/discrete/'],
  ['problems/resolution/'],
  ['problems/jobs/'],
  ['problems/published/', 'problems/petab/'],
  ['problems/output/'],
  ['index.ts'],
  ['node/'],
  ['cli/', 'playground/'],
];
const folderOf = (path) => layers.flat().findLast((prefix) => path.startsWith(prefix));
const layerOf = (path) => layers.findIndex((row) => row.includes(folderOf(path)));
const files = ['src', 'adjoints', 'problems', 'node', 'cli', 'playground']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.ts'))
  .concat('index.ts');
const imports = files.flatMap((file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:\bfrom |\bimport\(?\s*)'([^']+)'/g)].map(([, name]) => ({
    file,
    name,
    target: name.startsWith('.') ? normalize(join(dirname(file), name.replace(/(\.js)?$/, '.ts'))) : undefined,
  })),
);

test('every source file belongs to a layer', () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

test('imports point only upwards', () => {
  expect(
    imports.filter(
      ({ file, target }) => target && folderOf(target) !== folderOf(file) && layerOf(target) >= layerOf(file),
    ),
  ).toEqual([]);
});

test('no files import each other in a circle, not even for types', () => {
  const circles = [];
  const done = new Set();
  const walk = (file, path) => {
    if (path.includes(file)) return circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (done.has(file)) return;
    for (const one of imports) if (one.file === file && one.target) walk(one.target, [...path, file]);
    done.add(file);
  };
  for (const file of files) walk(file, []);
  expect(circles).toEqual([]);
});

test('each file of the engine opens with a comment on its job', () => {
  const engine =
    /^(src\/(linalg|expression|space|time|forward|hybrid|inverse)|adjoints|problems\/(?!published|output))/;
  const opens = (file) =>
    /^\/\*\*.*?\*\/\n(\n|import )/s.exec(readFileSync(file, 'utf8'))?.[0].split('*/').length === 2;
  expect(files.filter((file) => engine.test(file) && !opens(file))).toEqual([]);
});

test('only node/ and cli/ use Node', () => {
  const portable = (file) => !/^(node|cli)\//.test(file);
  expect(
    imports.filter(({ file, name, target }) => portable(file) && (isBuiltin(name) || (target && !portable(target)))),
  ).toEqual([]);
  expect(files.filter((file) => portable(file) && /\b(process\.\w|Buffer\b)/.test(readFileSync(file, 'utf8')))).toEqual(
    [],
  );
});

test('the drivers see no mesh and no stepper', () => {
  const hidden = /^src\/(forward|time|space\/(?!function-grid))/;
  expect(imports.filter(({ file, target }) => file.startsWith('src/inverse') && hidden.test(target ?? ''))).toEqual([]);
});
