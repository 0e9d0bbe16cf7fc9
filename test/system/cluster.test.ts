import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, test } from 'vitest';
import { freePort, oneLongRun, start, until } from '../processes.js';
import { commandPath, folderWith, retrodict } from '../support.js';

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

async function startRedis(port, ...more) {
  const redis = start('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', ...more], folderWith());
  await redis.says(/Ready to accept/);
  return redis;
}

async function untilBatches(queue, state, count) {
  const observer = new Redis(queue);
  await until(async () => (await observer.llen(`bull:retrodict:${state}`)) === count);
  await observer.quit();
}

/** A Redis server, and a study whose batches wait there for a worker. */
async function waitingStudy() {
  const port = await freePort();
  const redis = await startRedis(port);
  const queue = `redis://127.0.0.1:${port}`;
  const run = launch(prepare(), 'study', 'p.json', '--json', '--queue', queue);
  await untilBatches(queue, 'wait', 120);
  // Workers on another database never see this study's batches.
  const startWorker = (db = 0) => launch(folderWith(), 'worker', '--queue', `${queue}/${db}`, '--workers', '1');
  return { port, redis, run, startWorker };
}

test('batches that Redis loses in a restart are sent again, and the figures are the same', async () => {
  const expected = await singleProcess();
  const { port, redis, run, startWorker } = await waitingStudy();
  // The study is held, so that it cannot end before Redis does.
  run.child.kill('SIGSTOP');
  const worker = startWorker();
  await worker.says(/(Ran .*\n){3}/);
  redis.child.kill('SIGKILL');
  await redis.ended;
  run.child.kill('SIGCONT');
  await Promise.all([run.says(/does not answer/), worker.says(/does not answer/)]);
  await startRedis(port);
  expect(await run.ended).toBe(0);
  expect(JSON.parse(run.heard.stdout)).toEqual(expected);
  expect(run.heard.stderr).toMatch(/does not answer.*is back.*Sent \d+ batches again/s);
  expect(worker.heard.stderr).toMatch(/does not answer.*is back.*Ran/s);
  worker.child.kill('SIGINT');
  expect(await worker.ended).toBe(0);
});

test.each([
  ['down', 'SIGKILL'],
  ['frozen', 'SIGSTOP'],
])('while Redis is %s, a study and a worker say so once, and obey Ctrl-C', async (_, signal) => {
  const { redis, run, startWorker } = await waitingStudy();
  const worker = startWorker(1);
  await worker.says(/Waiting for studies/);
  redis.child.kill(signal);
  for (const one of [run, worker]) {
    await one.says(/does not answer/);
    one.child.kill('SIGINT');
  }
  expect(await Promise.all([run.ended, worker.ended])).toEqual([3, 0]);
  expect(JSON.parse(run.heard.stdout).complete).toBe(false);
  for (const { heard } of [run, worker]) expect(heard.stderr.match(/Redis/g), heard.stderr).toHaveLength(1);
});

test('Ctrl-C stops a worker within a batch that would take hours', async () => {
  const port = await freePort();
  await startRedis(port);
  const queue = `redis://127.0.0.1:${port}`;
  const worker = launch(folderWith(), 'worker', '--queue', queue, '--workers', '1');
  const run = launch(folderWith({ 'p.json': JSON.stringify(oneLongRun) }), 'study', 'p.json', '--queue', queue);
  await untilBatches(queue, 'active', 1);
  for (const { child } of [worker, run]) child.kill('SIGINT');
  expect(await Promise.all([worker.ended, run.ended])).toEqual([0, 3]);
});

test('a Redis that is frozen from the start is refused', async () => {
  const port = await freePort();
  (await startRedis(port)).child.kill('SIGSTOP');
  const { status, stderr } = await retrodict(folderWith(), 'worker', '--queue', `redis://127.0.0.1:${port}`);
  expect([status, stderr]).toEqual([2, expect.stringContaining('it does not answer')]);
});

test('two workers on a queue, of which one is killed, give the figures of one process', async () => {
  const expected = await singleProcess();
  const port = await freePort();
  await startRedis(port, '--requirepass', 'sesame');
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
