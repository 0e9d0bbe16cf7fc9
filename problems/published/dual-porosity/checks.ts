import { brief } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/core/random.js';
import { filled } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Fit } from '../../../src/inverse/types.js';
import type { Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { solve } from '../../jobs/solve.js';
import {
  atLeast,
  atMost,
  between,
  type Checks,
  medianOfDraws,
  near,
  type PublishedCheck,
  reported,
} from '../publication.js';
import * as paper from './cases.js';
import { errorsOf, experimentOf, noisyData, perturbedTruth, pressureErrors } from './experiment.js';
import { minimize } from './method.js';

const { diffusivityNames, pressureNames, equalOrders, risingOrders, fallingOrders } = paper;
const examples = {
  1: paper.exampleOne(equalOrders),
  '2a': paper.exampleTwo(equalOrders),
  '2b': paper.exampleTwo(fallingOrders),
};

/** The pressures in the middle, against reference values. */
export async function* forwardChecks(): Checks {
  for (const [example, t, references] of [
    [1, 1, [0.05411878, 0.07197045, 0.02286753]],
    ['2a', 1, [0.19813011, 0.12018485, 0.12919738]],
    ['2b', 0.05, [0.63181682, 0.41279268, 0.47727953]],
  ] as const) {
    const observations = pressureNames.map((of) => ({ of, at: { t, x: 0.5 } }));
    const { model, start } = await buildModel({ ...paper.problemOf(examples[example], 'diffusivities'), observations });
    for (const [i, value] of model.predict(start).entries())
      yield near(`Example ${example}: ${pressureNames[i]}(0.5, ${t})`, value, references[i], 1e-7);
  }
}

/** `solve` must say that the joint fit cannot be solved as posed, and must not say so of the three k alone. */
export async function* warningChecks(full: boolean): Checks {
  const data = noisyData(await experimentOf(examples['2a'], 'diffusivities'), createRandom('dual-porosity'));
  const count = async (sought: paper.Sought, size: number, method?: Problem['method']): Promise<number> => {
    const problem = paper.problemOf(examples['2a'], sought, paper.unitGrid(size));
    const observations = problem.observations.map((series, i) => {
      const values = data.slice((i * data.length) / 3, ((i + 1) * data.length) / 3);
      return { ...series, values, sigma: paper.noiseAmplitudes[i] / Math.sqrt(3) };
    });
    const { warnings } = await solve({ ...problem, observations, method });
    return warnings.filter(({ code }) => code === 'not-identifiable').length;
  };
  const name = (what: string): string => `Example 2a, solve for ${what}: not-identifiable warnings`;
  yield atLeast(name('k, η and φ, 20 cells'), await count('everything', 20), 1);
  yield atMost(name('k alone'), await count('diffusivities', 80), 0);
  if (full)
    yield atLeast(
      name('k, η and φ by CG, 80 cells'),
      await count('everything', 80, { driver: 'conjugate-gradient' }),
      1,
    );
}

/** Gauss-Newton for the three k alone, from (1, 1, 1). */
export async function* diffusivityChecks(full: boolean): Checks {
  for (const example of ['2a', '2b'] as const) {
    const experiment = await experimentOf(examples[example], 'diffusivities');
    const fitTo = (data: Float64Array): Promise<Fit> =>
      fit({ ...experiment, data, start: filled(3, 1) }, { driver: 'gauss-newton', uncertainty: false });
    const { parameters, iterations } = await fitTo(experiment.clean);
    const label = `Example ${example}, k alone`;
    yield atMost(`${label}, clean: error`, Math.max(...errorsOf(experiment, diffusivityNames, parameters)), 1e-8);
    yield between(`${label}, clean: iterations`, iterations, 1, 12);
    if (!full || example === '2b') continue;
    const errors = await medianOfDraws(`${label}, noisy`, async (random) =>
      errorsOf(experiment, diffusivityNames, (await fitTo(noisyData(experiment, random))).parameters),
    );
    for (const [i, name] of diffusivityNames.entries())
      yield atMost(`${label}, noisy: error of ${name}`, errors[i], [0.07, 0.13, 0.08][i]);
  }
}

/** The first guess is close to the truth, so an error must be within its limit and also a tenth below that of the guess. */
function improved(name: string, error: number, limit: number, ofGuess: number, published: number): PublishedCheck {
  const note = `The published figure is one draw; this is the median of 20. The first guess has ${brief(ofGuess, 3)}.`;
  return atMost(name, error, Math.min(limit, Number((0.9 * ofGuess).toPrecision(2))), { published, note });
}

/** Example 1 by the paper's iteration: orders, spread of the guess, published RMSE × 1e4, and the limit. */
const cleanRows = [
  [equalOrders, 0.05, [6.72, 14.57, 0.692], 6],
  [risingOrders, 0.05, [13.27, 21.5, 1.7], 6],
  [equalOrders, 0.01, [7.88, 2.81, 8.49], 1.5],
  [risingOrders, 0.01, [16.08, 28.99, 4.84], 1.5],
  [equalOrders, 0.1, [11.82, 59.89, 8.74], 12],
  [risingOrders, 0.1, [36.92, 13.89, 9.29], 12],
] as const;

export async function* cleanChecks(full: boolean, maxIterations?: number): Checks {
  for (const [orders, spread, published, limit] of full ? cleanRows : []) {
    const experiment = await experimentOf(paper.exampleOne(orders), 'everything');
    const { model, clean, metric } = experiment;
    const label = `Example 1, orders ${orders.join(', ')}, guess ± ${spread}`;
    const errors = await medianOfDraws(label, (random) => {
      const guess = perturbedTruth(experiment, spread, random);
      const { x } = minimize(model, clean, guess, { driver: 'minimal-error', metric, tolerance: 1e-4, maxIterations });
      return [x, guess].flatMap((found) => pressureErrors(experiment, found));
    });
    for (const [i, name] of pressureNames.entries())
      yield improved(`${label}: RMSE of ${name} × 1e4`, 1e4 * errors[i], limit, 1e4 * errors[3 + i], published[i]);
  }
}

/** Example 2 by conjugate gradients: the published RMSE × 1e3, and the published largest errors of k, and of η and φ. */
const noisyRows = [
  ['2a', [3.519, 3.282, 18.26], [0.04251, 0.03325, 0.009864], [0.007954, 0.06261, 0.0146, 0.01536, 0.01593, 0.04388]],
  ['2b', [19.84, 8.395, 6.16], [0.1947, 0.08218, 0.1597], []],
] as const;

export async function* noisyChecks(full: boolean, maxIterations?: number): Checks {
  const functions = [...paper.exchangeNames, ...paper.initialNames];
  for (const [example, pressures, diffusivities, functionErrors] of noisyRows.slice(0, full ? 2 : 1)) {
    const experiment = await experimentOf(examples[example], 'everything');
    const { model, metric } = experiment;
    const label = `Example ${example}, CG`;
    const errors = await medianOfDraws(label, (random) => {
      const [data, guess] = [noisyData(experiment, random), perturbedTruth(experiment, 0.15, random)];
      const { x } = minimize(model, data, guess, { driver: 'polak-ribiere', metric, tolerance: 1e-3, maxIterations });
      return [x, guess].flatMap((found) => [
        ...pressureErrors(experiment, found),
        ...errorsOf(experiment, [...diffusivityNames, ...functions], found),
      ]);
    });
    const ofGuess = errors.slice(errors.length / 2);
    for (const [i, name] of pressureNames.entries())
      yield improved(`${label}: RMSE of ${name} × 1e3`, 1e3 * errors[i], 8, 1e3 * ofGuess[i], pressures[i]);
    for (const [i, name] of diffusivityNames.entries())
      yield improved(`${label}: error of ${name}`, errors[3 + i], 0.09, ofGuess[3 + i], diffusivities[i]);
    for (const [i, published] of functionErrors.entries()) {
      const note = `The data do not determine this function. The first guess has ${brief(ofGuess[6 + i], 3)}.`;
      yield reported(`${label}: largest error of ${functions[i]}`, errors[6 + i], { published, note });
    }
  }
}
