import { createRandom } from '../../../src/core/random.js';
import type { Figure } from '../../../src/report/figure.js';
import { exactState, noisyFinalState, noisySetting, noisyWeight } from './cases.js';
import { finalStateMap, interiorNodes, smoothEstimator, tikhonovEstimate } from './method.js';

export async function figure(): Promise<Figure> {
  const setting = noisySetting();
  const map = await finalStateMap(setting, true);
  const final = noisyFinalState(setting, 0.05, createRandom('pseudo-parabolic-backward', 0));
  const x = interiorNodes(setting);
  return {
    kind: 'chart',
    title: 'The initial state from a final state with 5 % noise, α = 0.5',
    x: { label: 'x' },
    y: { label: 'u(x, 0)' },
    layers: [
      { name: 'published method', style: 'points', x, y: tikhonovEstimate(map, final, noisyWeight).initial, color: 0 },
      {
        name: 'curvature penalty and GCV',
        style: 'line',
        x,
        y: await (await smoothEstimator(setting))(final),
        color: 1,
      },
      { name: 'truth', style: 'dashed', x, y: exactState(setting, 0), color: 'black' },
    ],
  };
}
