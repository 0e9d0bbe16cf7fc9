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

test('long parts are shared like short ones, and the first that fails gives the error', async () => {
  const [first, second] = pair();
  const gather = async (member, compute) => {
    const found = [];
    await member.shareLong(
      3,
      async (part) => Float64Array.of(compute(part)),
      ([value]) => found.push(value),
    );
    return found;
  };
  expect(await gather(first, (part) => 10 * part)).toEqual([0, 10, 20]);
  expect(await gather(second, () => NaN)).toEqual([0, 10, 20]);
  const failing = (part) => {
    if (part > 0) throw new Error(`part ${part}`);
    return 0;
  };
  for (const member of [first, second]) await expect(gather(member, failing)).rejects.toThrow('part 1');
});

const oscillator = {
  model: { type: 'ode', states: { u: { rate: 'v', initial: 1 }, v: { rate: '-w^2*u - c*v - u^3', initial: 0 } } },
  unknowns: { w: { start: 1, min: 0.5, max: 6 }, c: { start: 0.5, min: 0, max: 2 } },
  observations: [{ of: 'u', at: { t: range(0.5, 12, 24) } }],
  truth: { w: 4, c: 0.2 },
  noise: { level: 0.1 },
};
const plume = {
  model: {
    type: 'pde',
    domain: { x: [0, 1], y: [0, 1], cells: 10 },
    states: { u: { diffusivity: 'k', velocity: ['v', 0], source: 1, initial: 0, boundary: { all: { value: 0 } } } },
  },
  unknowns: { k: { start: 0.1, min: 0.02, max: 1 }, v: { start: 4, min: 0, max: 8 } },
  observations: [{ at: { x: [0.3, 0.7], y: 0.5, t: [0.2, 0.5, 1] } }],
  truth: { k: 0.1, v: 3 },
  noise: { level: 0.03 },
};

test.each([
  ['an ODE', oscillator, 16],
  ['a PDE, of whose points only some take the shortcut', plume, 4],
])('threads that share the starts and profiles of %s give the same bits as one', async (_, given, starts) => {
  const problem = { ...given, method: { starts, profile: true } };
  const team = new Leader(problem, 2, true);
  const shared = await solveWith(problem, { team }).finally(() => team.dismiss());
  for (const { value, truth, standardError } of Object.values(shared.estimates))
    expect(Math.abs(value - truth)).toBeLessThan(4 * standardError);
  expect(shared).toEqual(await solve(problem));
});
