import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandPath, folderWith, retrodict } from '../support.js';
import { freePort, start, until } from './support.js';

const problem = JSON.stringify({
  model: { type: 'ode', states: { u: { order: 'alpha', rate: 'r*u*(1 - u)', initial: 0.1 } } },
  unknowns: { alpha: { start: 0.9, min: 0.1, max: 1 }, r: { start: 1 } },
  observations: [{ file: 'times.csv' }],
  truth: { alpha: 0.7, r: 1.5 },
  study: { noise: [0.01, 0.03], repeats: 60 },
});
const prepare = () => folderWith({ 'p.json': problem, 'times.csv': 't\n0.5\n1\n2\n3\n4\n5\n' });
const launch = (cwd, ...args) => start(process.execPath, [commandPath, ...args], cwd);
const studyIn = async (folder, ...flags) =>
  JSON.parse((await retrodict(folder, 'study', 'p.json', '--json', ...flags)).stdout);
let single;
const singleProcess = () => {
  single ??= studyIn(prepare(), '--workers', '1');
  return single;
};

test('two workers on a queue, of which one is killed, give the figures of one process', async () => {
  const expected = await singleProcess();
  const port = await freePort();
  const redis = start(
    'redis-server',
    ['--bind', '127.0.0.1', '--port', port, '--save', '', '--requirepass', 'sesame'],
    folderWith(),
  );
  await redis.says(/Ready to accept/);
  const queue = `redis://:sesame@127.0.0.1:${port}`;
  // The workers' folders are empty: the data reach them in the jobs.
  const workers = [1, 2].map(() => launch(folderWith(), 'worker', '--queue', queue, '--workers', '1'));
  await Promise.all(workers.map((worker) => worker.says(/Waiting/)));
  const run = launch(prepare(), 'study', 'p.json', '--json', '--queue', queue);
  await workers[0].says(/(Ran .*\n){3}/);
  workers[0].child.kill('SIGKILL');
  expect(run.child.exitCode).toBe(null);
  expect(await run.ended).toBe(0);
  expect(JSON.parse(run.heard.stdout)).toEqual(expected);

  const refused = await retrodict(prepare(), 'study', 'p.json', '--queue', queue.replace('sesame', 'barley'));
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('refuses the user or password')]);
  expect(JSON.stringify([refused, run.heard, workers.map(({ heard }) => heard)])).not.toMatch(/sesame|barley/);
});

test('so does a study that is killed and resumed', async () => {
  const folder = prepare();
  const journal = join(folder, 'journal.jsonl');
  const run = launch(folder, 'study', 'p.json', '--workers', '2', '--journal', journal);
  await until(() => existsSync(journal) && readFileSync(journal, 'utf8').split('\n').length > 3);
  run.child.kill('SIGKILL');
  await run.ended;
  expect(JSON.parse((await retrodict(folder, 'merge', journal, '--json')).stdout).complete).toBe(false);
  expect(await studyIn(folder, '--journal', journal)).toEqual(await singleProcess());
});

test('and one that is run in shards', async () => {
  const folder = prepare();
  await Promise.all(
    [1, 2].map((k) => studyIn(folder, '--workers', '1', '--shard', `${k}/2`, '--journal', `${k}.jsonl`)),
  );
  expect(JSON.parse((await retrodict(folder, 'merge', '1.jsonl', '2.jsonl', '--json')).stdout)).toEqual(
    await singleProcess(),
  );
});
