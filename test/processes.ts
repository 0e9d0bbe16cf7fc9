import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A process that is killed when the test ends. `says` resolves once its output has matched a pattern. */
export function start(command, args, cwd?) {
  const child = spawn(command, args, { cwd });
  onTestFinished(() => {
    child.kill('SIGKILL');
  });
  const heard = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (chunk) => {
      heard[name] += chunk;
    });
  const ended = new Promise((done, failed) => child.on('close', done).on('error', failed));
  const says = (pattern) =>
    until(() => {
      const match = pattern.exec(heard.stdout + heard.stderr);
      if (!match && (child.exitCode ?? child.signalCode) !== null)
        throw new Error(`${command} ended with: ${heard.stdout}${heard.stderr}`);
      return match;
    });
  return { child, heard, ended, says };
}

export async function until(condition) {
  for (;;) {
    const value = await condition();
    if (value) return value;
    await new Promise((resume) => setTimeout(resume, 10));
  }
}

export async function freePort() {
  const server = createServer();
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

/** One forward run of this takes hours. */
export const oneLongRun = {
  model: {
    type: 'pde',
    domain: { x: [0, 1], cells: 40_000 },
    time: { steps: 500_000 },
    states: { u: { diffusivity: 'k*(1 + u^2)', initial: 'x' } },
  },
  unknowns: { k: { start: 1 } },
  observations: [{ at: { x: 0.2, t: [0.5, 1] } }],
  truth: { k: 0.5 },
  study: { noise: 0.01, repeats: 2 },
};
