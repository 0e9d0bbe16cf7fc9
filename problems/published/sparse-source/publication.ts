import { createRandom } from '../../../src/core/random.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import { hat, line, perturb, sample } from './cases.js';
import { cubeCheck, lineChecks, squareChecks } from './checks.js';
import { ElasticNet } from './method.js';
import { sourceMap } from './source-map.js';

async function figure(): Promise<Figure> {
  const map = await sourceMap(line(100));
  const net = new ElasticNet(map.matrix);
  const truth = sample(map, hat);
  const x = map.points.map(([position]) => position);
  const found = [1, 2, 5].map((percent): Layer => {
    const { data, noise } = perturb(net.predict(truth), percent / 100, createRandom('sparse-source', percent));
    return { name: `${percent} % noise`, style: 'line', x, y: net.byDiscrepancy(data, noise, 100).source };
  });
  return chart('A source of small support, from the final state (Example 4.1)', 'x', 'source f', [
    { name: 'truth', style: 'dashed', color: 'black', x, y: truth },
    ...found,
  ]);
}

export const publication: Publication = {
  title: 'A sparse source in subdiffusion',
  citation:
    'Z. Ruan, Z. Yang and X. Lu, An inverse source problem with sparsity constraint for the time-fractional diffusion equation, Adv. Appl. Math. Mech. 8 (2016), 1–18',
  checks: async ({ full }) => [...(await lineChecks()), ...(await squareChecks(full)), await cubeCheck()],
  figure,
};
