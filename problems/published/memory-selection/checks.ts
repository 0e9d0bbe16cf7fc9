import { maxAbs, median, norm, subtract } from '../../../src/core/vector.js';
import { solve } from '../../jobs/solve.js';
import { atMost, type PublishedCheck, within } from '../publication.js';
import { coral, randomMemory, runCase, shortMemory } from './cases.js';
import { inverseProblems } from './inverse.js';
import { finalProfile, meanSquaredGap, type Setting } from './method.js';

/** The paper's mean squared errors, by case. */
const printed = {
  full: [4.2569e-8, 2.6898e-9, 1.7036e-9, 6.4782e-8],
  short: [0.0123, 0.0118, 2.6144e-5, 0.0077],
  random: [4.29e-6, 3.51e-6, 7.63e-9],
  long: [8.38e-8, 7.8361e-12, 8.2416e-10],
};
const singleDraw = 'The paper prints one draw, and draws differ a hundredfold.';

function reproduces(name: string, measured: number, published: number): PublishedCheck {
  return within(name, measured, published, 0.01, { published });
}

async function medianOverSeeds(count: number, draw: (seed: number) => Promise<number>): Promise<number> {
  const results: number[] = [];
  for (let seed = 1; seed <= count; seed++) results.push(await draw(seed));
  return median(results);
}

/** The sum of exponentials under both schemes, and with `summed` the sum over all steps beside it. */
export async function wholeMemory(number: number, summed: boolean): Promise<PublishedCheck[]> {
  const published = printed.full[number - 1];
  const fast = await runCase(number);
  const checks = [reproduces(`case ${number}, exponential sum: MSE`, fast.error, published)];
  if (number === 4 || (number === 3 && !summed)) return checks;
  checks.push(
    atMost(`case ${number}, fast L1: MSE`, (await runCase(number, { scheme: 'l1' })).error, 1.02 * published),
  );
  if (!summed) return checks;
  const { error, values } = await runCase(number, { history: 'full' });
  return [
    ...checks,
    reproduces(`case ${number}, full memory: MSE`, error, published),
    atMost(`case ${number}, exponential sum: distance to full memory`, maxAbs(subtract(fast.values, values)), 1e-6),
  ];
}

export async function truncated(number: number): Promise<PublishedCheck> {
  const published = printed.short[number - 1];
  const { error } = await runCase(number, { history: shortMemory, cells: number === 4 ? 10 : 50 });
  if (number < 4) return reproduces(`case ${number}, short memory: MSE`, error, published);
  const note = 'The target is the reference value for h = 0.1. The paper has h = 0.02.';
  return within('case 4, short memory, h = 0.1: MSE', error, 5.78e-3, 0.02, { published, note });
}

export async function randomized(
  number: number,
  cells: number,
  draws: number,
  limit?: number,
): Promise<PublishedCheck> {
  return atMost(
    `case ${number}, random memory, h = ${1 / cells}: median MSE of ${draws} draws`,
    await medianOverSeeds(draws, async (seed) => (await runCase(number, { cells, history: randomMemory(seed) })).error),
    limit ?? printed.short[number - 1] / 20,
    { published: printed.random[number - 1], note: singleDraw },
  );
}

/** Both rules at a hundredth of the cost: ten times the step, and the same memory lengths in time. */
export async function thinnedOnLongSteps(): Promise<PublishedCheck[]> {
  const error = async (history: Setting['history']): Promise<number> =>
    (await runCase(1, { steps: 1000, history })).error;
  const short = await error({ rule: 'short', length: 200 });
  const random = await medianOverSeeds(5, (seed) => error(randomMemory(seed, 10)));
  const note = 'The paper has a tenth of this step.';
  return [
    within('case 1, short memory, Δt = 0.005: MSE', short, printed.short[0], 0.1, {
      published: printed.short[0],
      note,
    }),
    atMost('case 1, random memory, Δt = 0.005: median MSE of 5 draws, below that of short memory', random, short),
  ];
}

export async function longRun(number: number): Promise<PublishedCheck> {
  const { error, exact } = await runCase(number, { order: 0.8, end: 200, steps: number === 3 ? 100_000 : 20_000 });
  const [name, published] = [`case ${number} to t = 200, exponential sum: MSE/‖u‖`, printed.long[number - 1]];
  if (number !== 2) return reproduces(name, error / norm(exact), published);
  const note = 'The printed figure does not follow from Δt = 0.01, the step that reproduces case 1.';
  return atMost(name, error / norm(exact), 3e-11, { published, note });
}

export async function coralPattern(): Promise<PublishedCheck[]> {
  const run = async (history: Setting['history']): Promise<Float64Array> =>
    (await finalProfile(coral, { order: 0.9, end: 20, steps: 2000, cells: 20, history })).values;
  const full = await run('full');
  const gap = async (history: Setting['history']): Promise<number> =>
    meanSquaredGap(await run(history), full) / norm(full);
  const short = await gap({ rule: 'short', length: 200 });
  const random = await gap(randomMemory(1, 20));
  const fast = await gap('fast');
  const note = 'The paper does not give its start. This run has ten times its step, and second-order walls.';
  return [
    atMost('case 5, random memory: MSE/‖v‖, below that of short memory', random, short, { published: 2.837e-5, note }),
    atMost('case 5, exponential sum: MSE/‖v‖, below that of random memory', fast, Math.min(random, 1e-15)),
  ];
}

/** A function is to be found to 10 % and a number to 2 %. A fit that does not converge counts as infinitely wrong. */
export async function recoveries(full: boolean): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [name, problem] of Object.entries(inverseProblems).slice(0, full ? undefined : 1)) {
    const error = await medianOverSeeds(5, async (seed) => {
      const { converged, estimates } = await solve({ ...problem, noise: { ...problem.noise, seed } });
      return converged ? Math.max(...Object.values(estimates).map(({ error }) => error ?? Infinity)) : Infinity;
    });
    const limit = Object.values(problem.unknowns ?? {}).some(({ of }) => of) ? 0.1 : 0.02;
    checks.push(atMost(`${name}, 1 % noise: median error of 5 draws`, error, limit));
  }
  return checks;
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const list: PublishedCheck[] = [];
  for (const number of full ? [1, 2, 3, 4] : [1, 2, 3]) list.push(...(await wholeMemory(number, full)));
  list.push(...(await thinnedOnLongSteps()));
  for (const number of full ? [1, 2, 3] : [1]) list.push(await longRun(number));
  if (full) {
    for (const number of [1, 2, 3, 4]) list.push(await truncated(number));
    list.push(await randomized(1, 10, 20, 3e-4));
    for (const number of [1, 2, 3]) list.push(await randomized(number, 50, 3));
    list.push(...(await coralPattern()));
  }
  return [...list, ...(await recoveries(full))];
}
