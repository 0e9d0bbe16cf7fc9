import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, normalize } from 'node:path';
import { expect, test } from 'vitest';

/** A file may import from its own row and from those above it. */
const layers = [
  ['src/core'],
  ['src/linalg'],
  ['src/special'],
  ['src/expression'],
  ['src/space'],
  ['src/time'],
  ['src/forward'],
  ['src/inverse'],
  ['src/data', 'src/study', 'src/report'],
  ['adjoints'],
  ['problems/description'],
  ['problems/published'],
  ['problems/output'],
  ['index.'],
  ['node'],
  ['cli', 'playground'],
];
const layerOf = (path) => layers.findIndex((row) => row.some((prefix) => path.startsWith(prefix)));
const files = ['src', 'adjoints', 'problems', 'node', 'cli', 'playground']
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith('.ts'))
  .concat('index.ts');
const imports = files.flatMap((file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:\bfrom |\bimport\(?\s*)'([^']+)'/g)].map(([, name]) => ({
    file,
    name,
    target: name.startsWith('.') ? normalize(join(dirname(file), name)) : undefined,
  })),
);

test('every source file belongs to a layer', () => {
  expect(imports.length).toBeGreaterThan(100);
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

test('imports point only upwards', () => {
  expect(imports.filter(({ file, target }) => target && layerOf(target) > layerOf(file))).toEqual([]);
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
