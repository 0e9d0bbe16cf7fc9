/** Draws from the posterior of a fit in several seeded chains, and says how well they have mixed. */

import { brief, InputError } from '../../core/errors.js';
import { Interrupted } from '../../core/interrupt.js';
import { createHeartbeat } from '../../core/progress.js';
import { createRandom } from '../../core/random.js';
import { indices, sum, tabulate } from '../../core/vector.js';
import type { Outcome } from '../drivers/outcome.js';
import { isQuadratic } from '../priors/prior.js';
import type { Task } from '../problem/task.js';
import type { PosteriorSample, Warning } from '../types.js';
import { listOf } from '../uncertainty/identifiability.js';
import type { Spread } from '../uncertainty/uncertainty.js';
import type { Chain } from './chain.js';
import { type Density, densityOfFunctions, densityOfNumbers } from './density.js';
import { summaryOf } from './diagnostics.js';
import { NoUTurn } from './nuts.js';
import { Rotation } from './rotation.js';

export const chainCount = 4;
const leastSamples = 40;
/** All draws together may hold this many values. */
const mostValues = 5e7;
/** Chains have mixed well enough with no larger R-hat, no smaller effective size and no larger share of divergences. */
const wanted = { rHat: 1.05, effectiveSize: 100, divergences: 0.01 };

export function requireSampleable({ options: { samples, uncertainty, guess }, blocks, start }: Task): void {
  if (samples === undefined) return;
  const kinked = blocks.find((block) => !isQuadratic(block));
  const reason = [
    !(Number.isInteger(samples) && samples >= leastSamples) &&
      `it must be a whole number from ${leastSamples} up, not ${samples}`,
    samples * start.length > mostValues &&
      `${samples} draws of ${start.length} values are over the limit of ${mostValues} in all`,
    uncertainty === false && 'draws start from the error bars, so leave out "uncertainty: false"',
    guess && 'a "guess" is no prior. Give each number a prior such as {normal: [mean, sd]} in its place',
    kinked && `there are no draws under the ${kinked.prior} prior of ${kinked.name}. Use its band, or a smooth prior`,
  ].find((one) => typeof one === 'string');
  if (reason) throw new InputError(reason, ['method', 'samples']);
}

/** One chain, whose draws depend on the seed and on its number alone. */
export async function runChain(task: Task, outcome: Outcome, spread: Spread, chain: number): Promise<Chain> {
  const random = createRandom('chain', task.options.seed ?? 1, chain);
  const own = task.withModel(task.options.fixedModel?.() ?? task.model);
  let density: Density;
  let sampler: NoUTurn | Rotation;
  if (task.blocks.length === 0) {
    const numbers = densityOfNumbers(own, outcome, spread);
    [density, sampler] = [numbers, new NoUTurn(numbers.potential, numbers.centre, numbers.covariance, random)];
  } else {
    const functions = densityOfFunctions(own, outcome, spread);
    [density, sampler] = [functions, new Rotation(functions.potential, functions.active, random)];
  }
  const heartbeat = createHeartbeat(`chain ${chain + 1}`, task.options);
  const draws: Float64Array[] = [];
  const pause = async (): Promise<void> => {
    if (await heartbeat(draws.length, outcome.point.misfit / 2)) throw new Interrupted();
  };
  for (const _ of sampler.warmUp()) await pause();
  while (draws.length * chainCount < (task.options.samples ?? 0)) {
    draws.push(task.plain(density.place(sampler.advance())));
    await pause();
  }
  return { draws, divergences: sampler.divergences };
}

function mixingWarnings(task: Task, { draws, summaries }: PosteriorSample, divergences: number): Warning[] {
  const stuck = (i: number): boolean => summaries[i].sd === 0 && task.min[i] < task.max[i];
  const poor = indices(summaries.length).filter(
    (i) => stuck(i) || !(summaries[i].rHat <= wanted.rHat && summaries[i].effectiveSize >= wanted.effectiveSize),
  );
  const worst = poor.reduce((most, i) => Math.max(most, summaries[i].rHat), 1);
  const fewest = poor.reduce((least, i) => Math.min(least, stuck(i) ? 1 : summaries[i].effectiveSize), Infinity);
  const faults = [
    poor.length > 0 &&
      `The chains mixed poorly for ${listOf([...new Set(poor.map((i) => task.nameOf(i)))])}: R-hat is up to ${worst.toFixed(2)}, and the effective size down to ${brief(fewest, 2)}.`,
    divergences > wanted.divergences * draws.length && `${divergences} of ${draws.length} trajectories broke down.`,
  ].filter((fault) => fault);
  const message = `${faults.join(' ')} Do not rely on these draws. Ask for more samples, use scale: log in place of a bound at 0, or give priors to what the data leave open.`;
  return faults.length > 0 ? [{ code: 'poor-mixing', message }] : [];
}

/** A cancellation loses the draws, and leaves the fit as it is. */
export async function samplePosterior(
  task: Task,
  outcome: Outcome,
  spread: Spread,
): Promise<{ posterior?: PosteriorSample; warnings: Warning[] }> {
  const none = (message: string): { warnings: Warning[] } => ({ warnings: [{ code: 'poor-mixing', message }] });
  if (!(spread.variance > 0 && spread.variance < Infinity))
    return none('There are no draws, since the data do not show the size of their noise. Give sigma.');
  const here = (chain: number): Promise<Chain> => runChain(task, outcome, spread, chain);
  const chains: Chain[] = [];
  try {
    if (task.options.shareChains) chains.push(...(await task.options.shareChains(here)));
    while (chains.length < chainCount) chains.push(await here(chains.length));
  } catch (error) {
    if (error instanceof Interrupted) return none('There are no draws, since the sampling was cancelled.');
    throw error;
  }
  const draws = chains.flatMap((chain) => chain.draws);
  const summaries = indices(task.start.length).map((i) =>
    summaryOf(
      tabulate(draws.length, (k) => draws[k][i]),
      chainCount,
    ),
  );
  const posterior = { draws, chains: chainCount, summaries };
  return { posterior, warnings: mixingWarnings(task, posterior, sum(chains.map(({ divergences }) => divergences))) };
}
