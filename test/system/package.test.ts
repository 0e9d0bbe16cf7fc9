import { execFile } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { workbook } from '../src/data/workbook.js';
import { folderWith } from '../support.js';

const run = async (cwd, command, ...args) =>
  (
    await promisify(execFile)(command, args, { cwd }).catch((error) =>
      Promise.reject(new Error(`${error.message}\n${error.stdout}`)),
    )
  ).stdout;
const tool = (name) => resolve('node_modules/.bin', name);

const script = `import { isFunctionEstimate, type Problem, solve } from 'retrodict';
import { study } from 'retrodict/node';

const problem: Problem = {
  model: { type: 'ode', states: { u: { rate: '-k*u', initial: 2 } } },
  unknowns: { k: { start: 1 } },
  observations: [{ at: { t: [1, 2, 3] } }],
  truth: { k: 0.5 },
  study: { noise: 0.01, repeats: 4 },
};
const { k } = (await solve(problem)).estimates;
const { cells } = await study(problem, { workers: 2 });
console.log(isFunctionEstimate(k) ? '' : k.value.toFixed(4), cells[0].draws);
`;

const published = `import { mittagLeffler } from 'retrodict';
import { recover } from 'retrodict/published/adaptive-memory';

const times = [0.25, 0.5, 1, 1.5, 2];
const { estimates } = await recover({
  data: times.map((t) => mittagLeffler(0.6, 1, -0.04 * Math.PI ** 2 * t ** 0.6)),
  times,
  positions: times.map(() => [0.5, 0.5]),
  initial: 'sin(pi*x)*sin(pi*y)',
  start: { order: 0.9, diffusivity: 0.05 },
  cells: 10,
});
console.log(estimates.order.toFixed(1));
`;

/** An insulated plate that is heated evenly, so that it is at s*t everywhere. */
const plate = `model:
  type: pde
  domain: {mesh: {file: plate.msh}}
  states: {u: {diffusivity: 1, source: s, initial: 0}}
unknowns: {s: {start: 1}}
observations: [{at: {x: 2, y: 0.5, t: [1, 2, 3]}, values: [2.1, 3.9, 6]}]
`;

const line = `model: {type: curve, formula: a*x}
unknowns: {a: {start: 1}}
observations: [{file: line.xlsx, column: y}]
method: {driver: levenberg-marquardt}
`;
/** Makes the command draw its progress bar. */
const terminal = 'data:text/javascript,process.stderr.isTTY=true';

test('the tarball passes publint, and works in an empty folder', async () => {
  const folder = folderWith({ 'package.json': '{"type": "module"}', 'script.ts': script, 'published.ts': published });
  await run('.', 'npm', 'pack', '--pack-destination', folder);
  const tarball = join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz')),
  );
  await run('.', tool('publint'), 'run', tarball, '--strict');
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', tarball);

  const retrodict = (...args) => run(folder, join(folder, 'node_modules/.bin/retrodict'), ...args);
  await retrodict('init', 'epidemic');
  expect(await retrodict('solve', 'epidemic.yaml', '--out', 'out')).toContain('Converged');
  expect(
    JSON.parse(await retrodict('study', 'epidemic.yaml', '--workers', '2', '--repeat', '0', '--json')).cells,
  ).toHaveLength(3);
  await expect(retrodict('worker', '--queue', 'redis://127.0.0.1:1')).rejects.toThrow(/npm install bullmq ioredis/);

  // Each of these loads a part of the command that nothing above has.
  expect(readFileSync(join(folder, 'out/report.html'), 'utf8')).toContain('<svg');
  writeFileSync(
    join(folder, 'line.xlsx'),
    workbook({
      run: [
        ['x', 'y'],
        [1, 2.1],
        [2, 3.9],
        [3, 6],
      ],
    }),
  );
  writeFileSync(join(folder, 'line.yaml'), line);
  expect(JSON.parse(await retrodict('inspect', 'line.xlsx', '--json')).rows).toBe(3);
  expect(JSON.parse(await retrodict('solve', 'line.yaml', '--json')).estimates.a.value).toBeCloseTo(27.9 / 14, 6);
  expect(JSON.parse(await retrodict('check', 'line.yaml', '--json')).passed).toBe(true);
  expect(await retrodict('preview', 'line.yaml', '--out', 'previewed')).toContain('The start is');
  writeFileSync(join(folder, 'plate.yaml'), plate);
  copyFileSync('test/src/space/gmsh/meshes/plate-41-binary.msh', join(folder, 'plate.msh'));
  expect(JSON.parse(await retrodict('solve', 'plate.yaml', '--json')).estimates.s.value).toBeCloseTo(27.9 / 14, 3);
  await retrodict('simulate', 'epidemic.yaml', '--out', 'simulated');
  await run(
    folder,
    process.execPath,
    '--import',
    terminal,
    'node_modules/.bin/retrodict',
    'study',
    'line.yaml',
    '--journal',
    'journal.jsonl',
  );
  await retrodict('merge', 'journal.jsonl', '--out', 'merged');
  await retrodict('reproduce', 'adaptive-memory', '--out', 'reproduced');
  for (const out of ['previewed', 'simulated', 'merged', 'reproduced'])
    expect(readFileSync(join(folder, out, 'report.html'), 'utf8')).toContain('<svg');
  await retrodict('playground', '--out', 'page');
  expect(readdirSync(join(folder, 'page'))).toContain('index.html');
  expect(readFileSync(join(folder, 'page/THIRD-PARTY-NOTICES.txt'), 'utf8')).toContain('@codemirror/lang-yaml');

  await run(folder, tool('tsc'), '--strict', '--module', 'nodenext', '--target', 'es2022', 'script.ts', 'published.ts');
  expect(await run(folder, process.execPath, 'published.js')).toBe('0.6\n');
  expect(await run(folder, process.execPath, 'script.js')).toBe('0.5000 4\n');
});
