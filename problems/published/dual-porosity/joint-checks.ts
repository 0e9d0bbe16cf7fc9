import { brief } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/core/random.js';
import type { Method, Problem } from '../../file/problem.js';
import { solve } from '../../jobs/solve.js';
import { atLeast, atMost, medianOfDraws, type PublishedCheck, reported } from '../publication.js';
import {
  diffusivityNames,
  equalOrders,
  exampleOne,
  exampleTwo,
  exchangeNames,
  fallingOrders,
  initialNames,
  noiseAmplitudes,
  pressureNames,
  problemOf,
  type Reservoir,
  risingOrders,
  type Setting,
} from './cases.js';
import { errorsOf, experimentOf, noisyData, perturbedTruth, pressureErrors } from './experiment.js';
import { minimize } from './method.js';

/** The first guess is close to the truth, so an error must be within its limit and also a tenth below that of the guess. */
function improved(name: string, error: number, limit: number, ofGuess: number, published: number): PublishedCheck {
  const note = `The published figure is one draw; this is the median of 20. The first guess has ${brief(ofGuess, 3)}.`;
  return atMost(name, error, Math.min(limit, Number((0.9 * ofGuess).toPrecision(2))), { published, note });
}

/** Example 1 by the paper's iteration: orders, spread of the guess, published RMSE × 1e4, and the limit. */
export const cleanRows = [
  [equalOrders, 0.05, [6.72, 14.57, 0.692], 6],
  [risingOrders, 0.05, [13.27, 21.5, 1.7], 6],
  [equalOrders, 0.01, [7.88, 2.81, 8.49], 1.5],
  [risingOrders, 0.01, [16.08, 28.99, 4.84], 1.5],
  [equalOrders, 0.1, [11.82, 59.89, 8.74], 12],
  [risingOrders, 0.1, [36.92, 13.89, 9.29], 12],
] as const;

export async function cleanChecks(
  [orders, spread, published, limit]: (typeof cleanRows)[number],
  maxIterations?: number,
): Promise<PublishedCheck[]> {
  const experiment = await experimentOf(exampleOne(orders), { sought: 'everything' });
  const { model, clean, metric } = experiment;
  const label = `Example 1, orders ${orders.join(', ')}, guess ± ${spread}`;
  const errors = await medianOfDraws(label, (random) => {
    const guess = perturbedTruth(experiment, spread, random);
    const { x } = minimize(model, clean, guess, { driver: 'minimal-error', metric, tolerance: 1e-4, maxIterations });
    return [x, guess].flatMap((found) => pressureErrors(experiment, found));
  });
  return pressureNames.map((name, i) =>
    improved(`${label}: RMSE of ${name} × 1e4`, 1e4 * errors[i], limit, 1e4 * errors[3 + i], published[i]),
  );
}

/** Example 2: orders, the published RMSE × 1e3, and the published errors of k. */
const noisyRows = {
  '2a': [equalOrders, [3.519, 3.282, 18.26], [0.04251, 0.03325, 0.009864]],
  '2b': [fallingOrders, [19.84, 8.395, 6.16], [0.1947, 0.08218, 0.1597]],
} as const;

/** The published largest errors of the three η and the three φ in Example 2a. */
const functionErrors: readonly number[] = [0.007954, 0.06261, 0.0146, 0.01536, 0.01593, 0.04388];

export async function noisyChecks(example: keyof typeof noisyRows, maxIterations?: number): Promise<PublishedCheck[]> {
  const [orders, pressures, diffusivities] = noisyRows[example];
  const experiment = await experimentOf(exampleTwo(orders), { sought: 'everything' });
  const { model, metric } = experiment;
  const label = `Example ${example}, CG`;
  const functions = [...exchangeNames, ...initialNames];
  const errors = await medianOfDraws(label, (random) => {
    const [data, guess] = [noisyData(experiment, random), perturbedTruth(experiment, 0.15, random)];
    const { x } = minimize(model, data, guess, { driver: 'polak-ribiere', metric, tolerance: 1e-3, maxIterations });
    return [x, guess].flatMap((found) => [
      ...pressureErrors(experiment, found),
      ...errorsOf(experiment, [...diffusivityNames, ...functions], found),
    ]);
  });
  const ofGuess = errors.slice(errors.length / 2);
  const undetermined = (name: string, i: number): PublishedCheck =>
    reported(`${label}: largest error of ${name}`, errors[6 + i], {
      published: functionErrors[i],
      note: `The data do not determine this function. The first guess has ${brief(ofGuess[6 + i], 3)}.`,
    });
  return [
    ...pressureNames.map((name, i) =>
      improved(`${label}: RMSE of ${name} × 1e3`, 1e3 * errors[i], 8, 1e3 * ofGuess[i], pressures[i]),
    ),
    ...diffusivityNames.map((name, i) =>
      improved(`${label}: error of ${name}`, errors[3 + i], 0.09, ofGuess[3 + i], diffusivities[i]),
    ),
    ...(example === '2a' ? functions.map(undetermined) : []),
  ];
}

/** The problem as a user poses it: the paper's noisy readings from 80 cells and steps, and no `method`. */
export async function posedWithData(reservoir: Reservoir, setting: Setting): Promise<Problem> {
  const data = noisyData(await experimentOf(reservoir, { sought: 'diffusivities' }), createRandom('dual-porosity'));
  const problem = problemOf(reservoir, setting);
  const count = data.length / 3;
  return {
    ...problem,
    observations: problem.observations.map((observation, i) => ({
      ...observation,
      values: data.slice(i * count, (i + 1) * count),
      sigma: noiseAmplitudes[i] / Math.sqrt(3),
    })),
  };
}

async function warningCount(setting: Setting, method?: Method): Promise<number> {
  const { warnings } = await solve({ ...(await posedWithData(exampleTwo(equalOrders), setting)), method });
  return warnings.filter(({ code }) => code === 'not-identifiable').length;
}

/** `solve` must say that the joint fit cannot be solved as posed, and must not say so of the three k alone. */
export async function warningChecks(): Promise<PublishedCheck[]> {
  const joint = await warningCount({ sought: 'everything', size: 20 });
  const alone = await warningCount({ sought: 'diffusivities' });
  return [
    atLeast('Example 2a, solve for k, η and φ, 20 cells: not-identifiable warnings', joint, 1),
    atMost('Example 2a, solve for k alone: not-identifiable warnings', alone, 0),
  ];
}

/** The same warning on the paper's grid, with its kind of driver. */
export async function fineWarningCheck(): Promise<PublishedCheck> {
  const count = await warningCount({ sought: 'everything' }, { driver: 'conjugate-gradient' });
  return atLeast('Example 2a, solve for k, η and φ by CG, 80 cells: not-identifiable warnings', count, 1);
}
