import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  closeSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandPath, folderWith, retrodict } from '../support.js';

const record = '.retrodict-files.json';
const line = `model: {type: curve, formula: a*x}
unknowns: {a: {start: 1}}
observations: [{at: {x: [1, 2, 3, 4, 5]}, values: [2.1, 3.9, 6, 8.2, 9.9]}]
study: {repeats: 4}
`;
const source = `model: {type: ode, states: {u: {rate: q - k*u, initial: 1}}}
unknowns: {q: {of: t, points: 6}, k: {start: 1}}
observations: [{at: {t: {from: 0.1, to: 1, count: 12}}}]
truth: {q: t, k: 1}
noise: {level: 0.01}
study: {repeats: 2}
`;
const prepare = (more = {}) => folderWith({ 'line.yaml': line, 'source.yaml': source, ...more });
const listing = (folder, out) => readdirSync(join(folder, out)).sort();

test.each([
  [0, line],
  [3, `${line.replace('a*x', 'x^a')}method: {maxIterations: 1}\n`],
])('with nobody reading, solve writes its files and exits with %i', async (status, problem) => {
  const cwd = prepare({ 'p.yaml': problem });
  // The command starts only when its input ends, which is after both pipes have closed.
  const wait = 'data:text/javascript,await process.stdin.toArray()';
  const child = spawn(process.execPath, ['--import', wait, commandPath, 'solve', 'p.yaml', '--out', 'out'], { cwd });
  await Promise.all(
    [child.stdout, child.stderr].map((pipe) => new Promise((done) => pipe.destroy().on('close', done))),
  );
  child.stdin.end();
  expect(await new Promise((done) => child.on('close', done))).toBe(status);
  expect(listing(cwd, 'out')).toEqual(expect.arrayContaining(['result.json', 'fit.csv', 'report.html']));
});

test.runIf(existsSync('/dev/full'))('a result that cannot be printed is no success, and is still saved', () => {
  const cwd = prepare();
  const full = openSync('/dev/full', 'w');
  const args = [commandPath, 'solve', 'line.yaml', '--out', 'out'];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([status, String(stderr)]).toEqual([1, expect.stringContaining('cannot write to standard output')]);
  expect(listing(cwd, 'out')).toContain('report.html');
});

test.each([
  ['solve', 'line.yaml'],
  ['simulate', 'source.yaml', '--json'],
  ['study', 'line.yaml'],
  ['merge', 'journal.jsonl'],
  ['reproduce', 'adaptive-memory'],
])('%s refuses a folder that it cannot write before it runs', (...args) => {
  const cwd = prepare();
  copyFileSync('test/stored/format-1/journal.jsonl', join(cwd, 'journal.jsonl'));
  mkdirSync(join(cwd, 'locked'), { mode: 0o555 });
  mkdirSync(join(cwd, 'blocked/report.html'), { recursive: true });
  // Permissions do not bind the superuser, so another user runs a copy of the command.
  chmodSync(cwd, 0o755);
  cpSync('dist/bin', join(cwd, 'bin'), { recursive: true });
  const options = { cwd, encoding: 'utf8', uid: process.getuid() || 65_534 };
  for (const [out, reason] of [
    ['locked', 'permission is denied'],
    ['blocked', 'a folder of that name is in the way'],
  ]) {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['bin/retrodict.js', ...args, '--out', out],
      options,
    );
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(reason)]);
  }
});

test.runIf(existsSync('/proc'))('a disk that takes no new folders is refused', async () => {
  for (const flag of ['--out', '--journal']) {
    const { status, stderr } = await retrodict(prepare(), 'study', 'line.yaml', flag, '/proc/retrodict/out');
    expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot .*\/proc\/retrodict\/out/)]);
  }
});

const earlierRuns = [
  ['solve', 'source.yaml'],
  ['simulate', 'source.yaml'],
  ['study', 'source.yaml'],
  ['reproduce', 'adaptive-memory'],
];

/** Release 0.1.0 wrote the same files, and no record. */
test.each(earlierRuns.flatMap((args) => ['with', 'without'].map((kind) => [args[0], kind, args])))(
  'what %s wrote %s a record goes, and nothing else',
  async (command, kind, args) => {
    const folder = prepare();
    await Promise.all([
      retrodict(folder, ...args, '--out', 'out'),
      retrodict(folder, 'solve', 'line.yaml', '--out', 'new'),
    ]);
    const out = (name) => join(folder, 'out', name);
    if (kind === 'without') {
      rmSync(out(record));
      const report = readFileSync(out('report.html'), 'utf8');
      writeFileSync(out('report.html'), report.replace(/, version \d+\.\d+\.\d+/, ', version 0.1.0'));
    }
    copyFileSync(out(listing(folder, 'out').find((name) => name.endsWith('.svg'))), out('estimate-copy.svg'));
    writeFileSync(out('notes.txt'), 'mine');
    await retrodict(folder, 'solve', 'line.yaml', '--out', 'out');
    const kept = ['estimate-copy.svg', 'notes.txt', ...(command === 'study' ? ['journal.jsonl'] : [])];
    expect(listing(folder, 'out')).toEqual([...listing(folder, 'new'), ...kept].sort());
  },
);

test('a file that was changed stays, and so does one that the run reads', async () => {
  const folder = prepare({
    'p.yaml': `${line.replace(/\[\{at.*/, '[{file: out/observations.csv, column: value, at: {x: t}}]')}`,
  });
  await retrodict(folder, 'simulate', 'source.yaml', '--out', 'out');
  appendFileSync(join(folder, 'out/simulation.json'), ' ');
  expect((await retrodict(folder, 'solve', 'p.yaml', '--out', 'out')).status).toBe(0);
  expect(listing(folder, 'out')).toEqual(expect.arrayContaining(['observations.csv', 'simulation.json']));
});

test('a record cannot reach outside its folder, and a damaged one removes nothing', async () => {
  const folder = prepare({ 'mine.txt': '' });
  const empty = createHash('sha256').digest('hex');
  mkdirSync(join(folder, 'out'));
  for (const text of [JSON.stringify({ sha256: { '../mine.txt': empty } }), '{"sha256', 'null']) {
    writeFileSync(join(folder, 'out', record), text);
    const { status, stderr } = await retrodict(folder, 'solve', 'line.yaml', '--out', 'out');
    expect([status, stderr.includes('Removed'), existsSync(join(folder, 'mine.txt'))]).toEqual([0, false, true]);
  }
});
