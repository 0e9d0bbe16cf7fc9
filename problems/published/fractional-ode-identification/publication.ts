import { createRandom } from '../../../src/core/random.js';
import type { Figure } from '../../../src/report/figure.js';
import { chart, listed, type Publication } from '../publication.js';
import { measles, measlesCase, noisyData, stateOf } from './cases.js';
import { measlesChecks, publishedFit, weightedFit } from './measles-checks.js';
import { cleanChecks, forwardChecks, noisyChecks } from './sis-checks.js';

/** The recovered population of Example 4, where the fits differ most. */
async function figure(): Promise<Figure> {
  const seir = await measlesCase();
  const data = noisyData(seir, measles.sigma, createRandom('Example 4', 0));
  const x = seir.nodes;
  const recovered = (parameters: Float64Array): Float64Array => stateOf(seir, seir.model.predict(parameters), 3);
  const weighted = await weightedFit(seir, data);
  return chart('Measles: four rates fitted to simulated counts', 'months', 'recovered people, R', [
    { name: 'data', style: 'points', x, y: stateOf(seir, data, 3), color: 0 },
    { name: 'Algorithm 1', style: 'line', x, y: recovered((await publishedFit(seir, data)).parameters), color: 1 },
    { name: 'weights 1/σ², halving', style: 'line', x, y: recovered(weighted.parameters), color: 2 },
    { name: 'truth', style: 'dashed', x, y: recovered(seir.truth), color: 'black' },
  ]);
}

export const publication: Publication = {
  title: 'Rates of fractional epidemic models by quasilinearization',
  citation:
    'M. N. Koleva, L. G. Vulkov, "A Quasilinearization Approach for Identification Control Vectors in Fractional-Order Nonlinear Systems", Fractal and Fractional 8, 196, 2024. DOI 10.3390/fractalfract8040196',
  checks: listed(forwardChecks, cleanChecks, noisyChecks, measlesChecks),
  figure,
};
