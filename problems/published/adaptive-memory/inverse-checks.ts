import { addNoise } from '../../../src/core/noise.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Formula, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { simulate } from '../../jobs/simulate.js';
import { atLeast, atMost, medianOfDraws, near, type PublishedCheck } from '../publication.js';
import { memoryCase } from './cases.js';
import { explicitField, explicitProblem, type HistoryChoice } from './method.js';

const truth = [0.75, 1];

/** The bounds keep the explicit scheme of Fig. 3 stable: αΔt^γ/Δx² ≤ 0.1 < 2^(γ−3). */
const unknowns: Problem['unknowns'] = {
  order: { start: 0.7, min: 0.1, max: 1 },
  diffusivity: { start: 1.2, min: 0.1, max: 10 },
};

/** Three images of a smooth release, by the default scheme and history. */
function imageProblem(cells: number, steps: number, order: Formula, diffusivity: Formula): Problem {
  const pixels = { from: 50, to: 150, count: 11 };
  const initial = '10*exp(-((x - 100)^2 + (y - 100)^2)/1800)';
  return {
    model: {
      type: 'pde',
      domain: { x: [0, 200], y: [0, 200], cells },
      time: { steps },
      states: { u: { diffusivity, memory: `1 - ${order}`, initial, boundary: { all: { value: 0 } } } },
    },
    observations: [{ at: { t: [100, 500, 1500], x: pixels, y: pixels } }],
  };
}

/** The order and the diffusivity from images with 5 % noise, whose data come from grids twice as fine in x, y and t. */
export async function noisyChecks(draws: number): Promise<PublishedCheck[]> {
  const fine = await simulate(imageProblem(40, 24, truth[0], truth[1]));
  const clean = Float64Array.from(fine.series[0].values);
  // The diffusivity's standard error is a fifth of its value, so only a distant start puts the fit to the test.
  const distant = { ...unknowns, diffusivity: { start: 4, min: 0.1, max: 10 } };
  const described = await buildModel({ ...imageProblem(20, 12, 'order', 'diffusivity'), unknowns: distant });
  const [orderError, diffusivityError, misfit] = await medianOfDraws(
    'adaptive-memory',
    async (random) => {
      const { data, sigma } = addNoise(clean, { level: 0.05 }, random);
      const { parameters, prediction, uncertainty } = await fit({ ...described, data, sigma }, {});
      const squares = data.reduce((total, value, i) => total + ((value - prediction[i]) / sigma[i]) ** 2, 0);
      const errors = truth.map((value, k) => Math.abs(parameters[k] - value) / (uncertainty?.standardErrors[k] ?? NaN));
      return [...errors, Math.sqrt(squares / data.length)];
    },
    draws,
  );
  // Without bias, the median of n values of |z| has the mean 0.674 and the deviation 0.79/√n. Three of those are allowed.
  const limit = 0.674 + (3 * 0.79) / Math.sqrt(draws);
  const label = `noisy images from a finer grid, median of ${draws}`;
  return [
    atMost(`${label}: error of the order in standard errors`, orderError, limit),
    atMost(`${label}: error of the diffusivity in standard errors`, diffusivityError, limit),
    near(`${label}: residual over noise`, misfit, 1, 0.1),
  ];
}

/** What a memory rule does to the estimates. The data are the full sum's last field on the same grid, without noise. */
export async function biasChecks(): Promise<PublishedCheck[]> {
  const release = memoryCase(truth[0]);
  const data = await explicitField(release, 'full');
  const estimate = async (history: HistoryChoice): Promise<Float64Array> => {
    const described = await buildModel({ ...explicitProblem(release, history, 'order', 'diffusivity'), unknowns });
    return (await fit({ ...described, data }, { uncertainty: false, maxIterations: 10 })).parameters;
  };
  const pair = async (name: string, history: HistoryChoice, reference: number[]): Promise<PublishedCheck[]> => {
    const found = await estimate(history);
    return ['order', 'diffusivity'].map((what, k) => near(`fit with ${name}: ${what}`, found[k], reference[k], 5e-5));
  };
  const [order] = await estimate({ rule: 'short', length: 300 });
  return [
    ...(await pair('the sum of exponentials', 'fast', truth)),
    ...(await pair('adaptive memory of base 10', { rule: 'adaptive', base: 10 }, [0.7493, 1.0026])),
    atLeast('fit with short memory of 300: error of the order', Math.abs(order - truth[0]), 0.1),
  ];
}
