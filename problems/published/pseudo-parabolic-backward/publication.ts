import { createRandom } from '../../../src/core/random.js';
import type { Figure } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import { exactState, noisyFinalState, noisySetting, noisyWeight } from './cases.js';
import { exactDataChecks, noisyDataChecks, operatorChecks, otherOrderChecks } from './checks.js';
import { finalStateMap, interiorNodes, smoothEstimator, tikhonovEstimate } from './method.js';

async function figure(): Promise<Figure> {
  const setting = noisySetting();
  const map = await finalStateMap(setting, true);
  const final = noisyFinalState(setting, 0.05, createRandom('pseudo-parabolic-backward', 0));
  const x = interiorNodes(setting);
  return chart('The initial state from a final state with 5 % noise, α = 0.5', 'x', 'u(x, 0)', [
    { name: 'published method', style: 'points', x, y: tikhonovEstimate(map, final, noisyWeight).initial, color: 0 },
    {
      name: 'curvature penalty and GCV',
      style: 'line',
      x,
      y: await (await smoothEstimator(setting))(final),
      color: 1,
    },
    { name: 'truth', style: 'dashed', x, y: exactState(setting, 0), color: 'black' },
  ]);
}

export const publication: Publication = {
  title: 'The initial state of a time-fractional pseudo-parabolic equation',
  citation:
    'Arshyn Altybay, "A backward problem for the time-fractional pseudo-parabolic equation with a variable coefficient"',
  checks: async ({ full }) => [
    ...(await exactDataChecks(full)),
    ...(await operatorChecks()),
    ...(await noisyDataChecks()),
    ...(full ? await otherOrderChecks() : []),
  ],
  figure,
};
