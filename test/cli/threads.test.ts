import { MessageChannel } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { solve } from '../../index.js';
import { Leader, Member } from '../../node/team.js';
import { solveWith } from '../../problems/jobs/solve.js';
import { inParts, withTeam } from '../../src/core/team.js';
import { range } from '../support.js';

/** Two members in this one thread. Whoever comes to a piece first claims all its parts. */
function pair() {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const counters = new Int32Array(new SharedArrayBuffer(8));
  return [port1, port2].map((port) => new Member({ counters, ports: [port], firstShared: 0 }));
}

function collect(team, compute) {
  const found = [];
  withTeam(team, () =>
    inParts(
      3,
      (part) => Float64Array.of(compute(part)),
      ([value], part) => found.push([part, value]),
    ),
  );
  return found;
}

test('a member takes the parts that another has computed, in order', () => {
  const [first, second] = pair();
  const own = collect(first, (part) => 10 * part);
  expect(own).toEqual([0, 1, 2].map((part) => [part, 10 * part]));
  expect(collect(second, () => NaN)).toEqual(own);
  expect(collect(second, (part) => -part - 1)).toEqual(collect(first, () => NaN));
});

test('parts from a thread that has gone another way are not used', () => {
  const [first, second] = pair();
  first.witness(1);
  second.witness(1 + 1e-12);
  collect(first, () => 1);
  expect(collect(second, () => 2).map(([, value]) => value)).toEqual([2, 2, 2]);
});

test('every member meets the error of the first part that fails', () => {
  const failing = (part) => {
    if (part > 0) throw new Error(`part ${part}`);
    return 0;
  };
  for (const member of pair()) expect(() => collect(member, failing)).toThrow('part 1');
});

test.each([
  ['groups', { group: 'shot', sources: [0.3, 0.7] }],
  ['blocks of one Jacobian', { sources: [0.3] }],
])('threads that share %s give the same bits as one', async (_, { group, sources }) => {
  const rows = sources.flatMap((sx, shot) =>
    range(0.1, 0.9, 9).flatMap((x) => range(0.1, 0.9, 9).map((y) => ({ shot, x, y, sx }))),
  );
  const file = Object.fromEntries(['shot', 'x', 'y', 'sx'].map((name) => [name, rows.map((row) => row[name])]));
  const problem = {
    group,
    model: {
      type: 'pde',
      domain: { x: [0, 1], y: [0, 1], cells: 20 },
      time: { steps: 12 },
      states: { u: { diffusivity: 'exp(m)/10', velocity: [0.2, 0], source: group ? 'x > sx' : 1, initial: 0 } },
    },
    unknowns: { m: { of: ['x', 'y'] } },
    observations: [{ file, at: { t: 1 } }],
    truth: { m: 'x*y' },
    noise: { level: 0.002 },
  };
  problem.model.states.u.boundary = { all: { value: 0 } };
  const team = new Leader(problem, 3, true);
  const shared = await solveWith(problem, { team }).finally(() => team.dismiss());
  expect(shared.converged).toBe(true);
  expect(shared).toEqual(await solve(problem));
});

test('a leader whose threads cannot start does all the parts itself', async () => {
  const team = new Leader({ unsendable: () => {} }, 2, true);
  expect(collect(team, (part) => part * part).map(([, value]) => value)).toEqual([0, 1, 4]);
  await team.dismiss();
});
