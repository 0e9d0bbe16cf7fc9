import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { oneLongRun, start } from '../processes.js';
import { commandPath, folderWith } from '../support.js';

const terminal = 'data:text/javascript,process.stderr.isTTY=true';
const onTerminal = (cwd, ...args) => start(process.execPath, ['--import', terminal, ...args], cwd);

const endless = {
  model: { type: 'ode', time: { steps: 30_000 }, states: { u: { rate: '-k*u', initial: 2 } } },
  unknowns: { k: { start: 0.5, min: 0 } },
  observations: [{ at: { t: [0.5, 1, 1.5, 2] }, values: [1.22, 0.73, 0.45, 0.27] }],
  method: { starts: 10_000 },
};
const folderOf = (problem) => folderWith({ 'p.json': JSON.stringify(problem) });

test('Ctrl-C writes the best point so far', async () => {
  const folder = folderOf(endless);
  const run = onTerminal(folder, commandPath, 'solve', 'p.json', '--out', 'out');
  await run.says(/iteration \d+, misfit .*, \d+ s/);
  run.child.kill('SIGINT');
  expect(await run.ended).toBe(3);
  expect(run.heard.stderr).toContain('Stopping');
  expect(JSON.parse(readFileSync(join(folder, 'out/result.json'), 'utf8'))).toMatchObject({
    converged: false,
    stopReason: 'cancelled',
    estimates: { k: { value: expect.any(Number) } },
  });
});

/** Runs a job that never lets the event loop turn, under the command's watch. */
function runWatched(slowToStart, job) {
  const contents = `import { stoppably } from './cli/watch.ts';
    await stoppably('busy', ${slowToStart}, async ({ signal }) => { ${job} });
    console.log('returned');`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    write: false,
    platform: 'node',
    format: 'esm',
  });
  return onTerminal('.', '--input-type=module', '--eval', outputFiles[0].text);
}

test('a job that never pauses shows progress, and sees Ctrl-C in its signal', async () => {
  const run = runWatched(false, 'while (!signal.aborted);');
  await run.says(/busy, \d+ s/);
  run.child.kill('SIGINT');
  expect([await run.ended, run.heard.stdout]).toEqual([0, 'returned\n']);
});

test('the second Ctrl-C ends a job that heeds nothing', async () => {
  const run = runWatched(true, 'for (;;);');
  await run.says(/busy, \d+ s/);
  run.child.kill('SIGINT');
  await run.says(/Press Ctrl-C again/);
  run.child.kill('SIGINT');
  await run.ended;
  expect(run.child.signalCode).toBe('SIGINT');
});

test.each([
  ['simulate', /simulating, \d+ s/],
  ['check', /checking, \d+ s/],
])('%s shows its time within one long run, and Ctrl-C ends it', async (command, progress) => {
  const run = onTerminal(folderOf(oneLongRun), commandPath, command, 'p.json');
  await run.says(progress);
  run.child.kill('SIGINT');
  await run.ended;
  expect(run.child.signalCode).toBe('SIGINT');
});

test('a study on one worker stops within one long run', async () => {
  const run = onTerminal(folderOf(oneLongRun), commandPath, 'study', 'p.json', '--workers', '1', '--json');
  await run.says(/0 of 2 draws in [1-9]/);
  run.child.kill('SIGINT');
  expect(await run.ended).toBe(3);
  expect(JSON.parse(run.heard.stdout).complete).toBe(false);
});
