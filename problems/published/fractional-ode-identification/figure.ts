import { createRandom } from '../../../src/core/random.js';
import type { Figure } from '../../../src/report/figure.js';
import { measlesCase, stateOf } from './cases.js';
import { measlesData, publishedFit, weightedFit } from './measles-checks.js';

/** The recovered population of Example 4, where the fits differ most. */
export async function figure(): Promise<Figure> {
  const seir = await measlesCase();
  const data = measlesData(seir, 4)(createRandom('Example 4', 0));
  const x = seir.nodes;
  const recovered = (parameters: Float64Array): Float64Array => stateOf(seir, seir.model.predict(parameters), 3);
  const weighted = await weightedFit(seir, data);
  return {
    kind: 'chart',
    title: 'Measles: four rates fitted to simulated counts',
    x: { label: 'months' },
    y: { label: 'recovered people, R' },
    layers: [
      { name: 'data', style: 'points', x, y: stateOf(seir, data, 3), color: 0 },
      { name: 'Algorithm 1', style: 'line', x, y: recovered((await publishedFit(seir, data)).parameters), color: 1 },
      { name: 'weights 1/σ², halving', style: 'line', x, y: recovered(weighted.parameters), color: 2 },
      { name: 'truth', style: 'dashed', x, y: recovered(seir.truth), color: 'black' },
    ],
  };
}
