import { maxAbs, median, norm, subtract } from '../../../src/core/vector.js';
import type { Observation, PdeState, Problem } from '../../file/problem.js';
import { solve } from '../../jobs/solve.js';
import { atMost, type Checks, type PublishedCheck, within } from '../publication.js';
import { meanSquaredGap, randomMemory, runCase, runCoral } from './cases.js';

/** The paper's mean squared errors, by case. */
const printed = {
  full: [4.2569e-8, 2.6898e-9, 1.7036e-9, 6.4782e-8],
  short: [0.0123, 0.0118, 2.6144e-5, 0.0077],
  random: [4.29e-6, 3.51e-6, 7.63e-9],
  long: [8.38e-8, 7.8361e-12, 8.2416e-10],
};

function reproduces(name: string, measured: number, published: number): PublishedCheck {
  return within(name, measured, published, 0.01, { published });
}

async function medianOverSeeds(count: number, draw: (seed: number) => Promise<number>): Promise<number> {
  const results: number[] = [];
  for (let seed = 1; seed <= count; seed++) results.push(await draw(seed));
  return median(results);
}

/** The sum of exponentials under both schemes, and with `full` the sum over all steps beside it. */
export async function* wholeMemory(full: boolean): Checks {
  for (const number of full ? [1, 2, 3, 4] : [1, 2, 3]) {
    const [name, published] = [`case ${number}`, printed.full[number - 1]];
    const fast = await runCase(number);
    yield reproduces(`${name}, exponential sum: MSE`, fast.error, published);
    if (number > (full ? 3 : 2)) continue;
    yield atMost(`${name}, fast L1: MSE`, (await runCase(number, { scheme: 'l1' })).error, 1.02 * published);
    if (!full) continue;
    const { error, values } = await runCase(number, { history: 'full' });
    yield reproduces(`${name}, full memory: MSE`, error, published);
    yield atMost(`${name}, exponential sum: distance to full memory`, maxAbs(subtract(fast.values, values)), 1e-6);
  }
}

/** Both rules at a hundredth of the cost: ten times the step, and the same memory lengths in time. */
export async function* thinnedOnLongSteps(): Checks {
  const { error } = await runCase(1, { steps: 1000, history: { rule: 'short', length: 200 } });
  const remarks = { published: printed.short[0], note: 'The paper has a tenth of this step.' };
  yield within('case 1, short memory, Δt = 0.005: MSE', error, printed.short[0], 0.1, remarks);
  const draw = async (seed: number): Promise<number> =>
    (await runCase(1, { steps: 1000, history: randomMemory(seed, 10) })).error;
  const name = 'case 1, random memory, Δt = 0.005: median MSE of 5 draws, below that of short memory';
  yield atMost(name, await medianOverSeeds(5, draw), error);
}

export async function* longRuns(full: boolean): Checks {
  for (const number of full ? [1, 2, 3] : [1]) {
    const { error, exact } = await runCase(number, { order: 0.8, end: 200, steps: number === 3 ? 100_000 : 20_000 });
    const [name, published] = [`case ${number} to t = 200, exponential sum: MSE/‖u‖`, printed.long[number - 1]];
    const note = 'The printed figure does not follow from Δt = 0.01, the step that reproduces case 1.';
    if (number === 2) yield atMost(name, error / norm(exact), 3e-11, { published, note });
    else yield reproduces(name, error / norm(exact), published);
  }
}

/** Short and random memory on the paper's steps. */
export async function* thinned(full: boolean): Checks {
  if (!full) return;
  for (const [k, published] of printed.short.entries()) {
    const { error } = await runCase(k + 1, { history: { rule: 'short', length: 2000 }, cells: k < 3 ? 50 : 10 });
    const note = 'The target is the reference value for h = 0.1. The paper has h = 0.02.';
    if (k < 3) yield reproduces(`case ${k + 1}, short memory: MSE`, error, published);
    else yield within('case 4, short memory, h = 0.1: MSE', error, 5.78e-3, 0.02, { published, note });
  }
  for (const [number, cells, draws, limit = printed.short[number - 1] / 20] of [
    [1, 10, 20, 3e-4],
    [1, 50, 3],
    [2, 50, 3],
    [3, 50, 3],
  ]) {
    const draw = async (seed: number): Promise<number> =>
      (await runCase(number, { cells, history: randomMemory(seed) })).error;
    const name = `case ${number}, random memory, h = ${1 / cells}: median MSE of ${draws} draws`;
    const note = 'The paper prints one draw, and draws differ a hundredfold.';
    yield atMost(name, await medianOverSeeds(draws, draw), limit, { published: printed.random[number - 1], note });
  }
  const whole = await runCoral('full');
  const gaps: number[] = [];
  for (const history of [{ rule: 'short', length: 200 }, randomMemory(1, 20), 'fast'] as const)
    gaps.push(meanSquaredGap(await runCoral(history), whole) / norm(whole));
  const [short, random, fast] = gaps;
  const note = 'The paper does not give its start. This run has ten times its step, and second-order walls.';
  yield atMost('case 5, random memory: MSE/‖v‖, below that of short memory', random, short, {
    published: 2.837e-5,
    note,
  });
  yield atMost('case 5, exponential sum: MSE/‖v‖, below that of random memory', fast, Math.min(random, 1e-15));
}

const [x, t] = [
  { from: 0.02, to: 0.98, count: 49 },
  { from: 0.02, to: 1, count: 50 },
];

/** Functions in the paper's equation, which the paper only solves forwards: where f stands, its variable, its truth, the data. */
const inverseProblems: readonly (readonly [string, PdeState, string, string, Observation['at']])[] = [
  ['source f(x) from the final state', { source: 'f*(1 + t)^2' }, 'x', '1 + 2*exp(-20*(x - 0.4)^2)', { t: 1, x }],
  ['source p(t) from one sensor', { source: 'f*10*x^2*(1 - x)' }, 't', '1 + sin(2*pi*t)', { t, x: 0.6 }],
  ['initial state g(x) from a later one', { initial: 'f' }, 'x', '10*x^2*(1 - x)', { t: 0.1, x }],
];

/** The data come from grids four times as fine. A fit that does not converge counts as infinitely wrong. */
export async function* recoveries(full: boolean): Checks {
  for (const [name, state, of, truth, at] of inverseProblems.slice(0, full ? undefined : 1)) {
    const u = { order: 0.9, diffusivity: 0.1, initial: 0, boundary: { all: { value: 0 } }, ...state };
    const problem: Problem = {
      model: { type: 'pde', domain: { x: [0, 1], cells: 40 }, time: { steps: 40 }, states: { u } },
      unknowns: { f: { of } },
      observations: [{ at }],
      method: { driver: 'conjugate-gradient', uncertainty: false },
    };
    const error = await medianOverSeeds(5, async (seed) => {
      const { converged, estimates } = await solve({ ...problem, truth: { f: truth }, noise: { level: 0.01, seed } });
      return converged ? (estimates.f.error ?? Infinity) : Infinity;
    });
    yield atMost(`${name}, 1 % noise: median error of 5 draws`, error, 0.1);
  }
}
