import type { Figure } from '../../../src/report/figure.js';
import type { Publication } from '../publication.js';
import { parabola } from './cases.js';
import { checks } from './checks.js';
import { finerData, recoveryOn } from './recovery.js';

async function figure(): Promise<Figure> {
  const { times, byAsymptotics, byFit } = await recoveryOn(15);
  const [data] = await finerData([[0.3, 0.4]]);
  return {
    kind: 'chart',
    title: 'A source at (0.3, 0.4), from noiseless data of a finer grid',
    x: { label: 't' },
    y: { label: 'intensity N' },
    layers: [
      { name: 'asymptotics, then Duhamel', style: 'line', x: times, y: byAsymptotics(data).intensity },
      { name: 'polynomial fit', style: 'line', x: times, y: (await byFit(data, 4)).intensity },
      { name: 'truth', style: 'dashed', color: 'black', x: times, y: times.map(parabola.at) },
    ],
  };
}

export const publication: Publication = {
  title: 'Position and intensity of a point source from three sensors',
  citation: 'E. Safonov and S. Pyatkov, "On Some Classes of Inverse Problems on Determining the Source Function"',
  checks,
  figure,
};
