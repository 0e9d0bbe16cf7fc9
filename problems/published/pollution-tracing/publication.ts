import { linspace } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import { activeTime, type History } from './basin.js';
import { lake, sourcesOf } from './cases.js';
import { checks } from './checks.js';
import { match } from './errors.js';
import { approximatedHistories, fourierHistories } from './histories.js';
import { exactReadings } from './kernel.js';
import { locateSources } from './locate.js';
import { momentsOf, prepare } from './method.js';

async function figure(): Promise<Figure> {
  const [basin, sources] = [lake(10), sourcesOf(5)];
  const survey = await prepare(basin);
  const readings = exactReadings(basin, sources);
  const moments = momentsOf(survey, readings);
  const { positions } = await locateSources(survey, moments, sources.length);
  const [first] = match(positions, sources).order;
  const times = linspace(0, activeTime(basin), 200);
  const curve = (history: History): Pick<Layer, 'x' | 'y'> => ({
    x: times.map((t) => t / 3600),
    y: times.map(history),
  });
  return chart('The first of five sources, traced from the shore', 'time (hours)', 'emission rate', [
    { name: 'true', style: 'dashed', color: 'black', ...curve(sources[0].history) },
    {
      name: 'inverse Fourier',
      style: 'line',
      color: 0,
      ...curve(fourierHistories(survey, moments, positions, 'zero')[first]),
    },
    {
      name: 'approximation',
      style: 'line',
      color: 1,
      ...curve((await approximatedHistories(basin, readings, positions))[first]),
    },
  ]);
}

export const publication: Publication = {
  title: 'Number, positions and histories of pollution sources',
  citation:
    'L. Qiu, Z. Wang, H. Yu and S. Yu, "Traceability of Water Pollution: An Inversion Scheme Via Dynamic Complex Geometrical Optics Solutions", preprint',
  checks,
  figure,
};
