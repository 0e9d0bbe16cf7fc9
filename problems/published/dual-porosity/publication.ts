import { createRandom } from '../../../src/core/random.js';
import { subtract } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { listed, type Publication } from '../publication.js';
import { equalOrders, exampleTwo, exchangeNames } from './cases.js';
import { cleanChecks, diffusivityChecks, forwardChecks, noisyChecks, warningChecks } from './checks.js';
import { activePart, activePoints, experimentOf, noisyData, perturbedTruth } from './experiment.js';
import { minimize } from './method.js';

/** The errors of the exchange rates before and after the joint fit of Example 2a. */
async function figure(): Promise<Figure> {
  const experiment = await experimentOf(exampleTwo(equalOrders), 'everything');
  const { model, metric, start, unknowns } = experiment;
  const random = createRandom('dual-porosity');
  const [data, guess] = [noisyData(experiment, random), perturbedTruth(experiment, 0.15, random)];
  const { x: parameters } = minimize(model, data, guess, { driver: 'polak-ribiere', metric, tolerance: 1e-3 });
  const layers = exchangeNames.flatMap((name, color): Layer[] => {
    const x = activePoints(unknowns[name]);
    const error = (found: Float64Array): Float64Array => activePart(unknowns[name], subtract(found, start));
    return [
      { name, style: 'line', x, y: error(parameters), color },
      { style: 'dashed', x, y: error(guess), color },
    ];
  });
  return {
    kind: 'chart',
    title: 'Exchange rates: fit (solid), first guess (dashed)',
    x: { label: 't' },
    y: { label: 'estimate − truth' },
    layers,
    guides: [{ y: 0 }, { x: 0.825, label: 'last reading' }],
  };
}

export const publication: Publication = {
  title: 'Coefficients and initial data of a time-fractional system in porous media',
  citation:
    'M. N. Koleva, L. G. Vulkov, "Parameters Estimation in a Time-Fractional Parabolic System of Porous Media", Fractal and Fractional 7, 443, 2023. DOI 10.3390/fractalfract7060443',
  checks: listed(forwardChecks, warningChecks, diffusivityChecks, noisyChecks, cleanChecks),
  figure,
};
