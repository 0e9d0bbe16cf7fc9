import type { Figure, Layer } from '../../../src/report/figure.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import type { Publication } from '../publication.js';
import { circles, disc, parabola } from './cases.js';
import { checks } from './checks.js';
import { positionFrom } from './recovery.js';
import { readingsAt, responseTables } from './responses.js';

function markers(name: string, points: readonly Vertex[]): Layer {
  return { name, style: 'points', x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

async function figure(): Promise<Figure> {
  const setting = disc(15);
  const [table] = await responseTables(setting, [parabola.formula]);
  const sources = circles.flat();
  const found = sources.map((source) => positionFrom(setting, readingsAt(setting.mesh, table, source)));
  return {
    kind: 'chart',
    title: 'Case A: 112 sources, located one at a time without noise',
    x: { label: 'x', range: [-1, 1] },
    y: { label: 'y', range: [-1, 1] },
    layers: [
      { ...markers('true', sources), color: 'black' },
      markers('found', found),
      markers('sensors', setting.sensors),
    ],
  };
}

export const publication: Publication = {
  title: 'Position and intensity of a point source from three sensors',
  citation: 'E. Safonov and S. Pyatkov, "On Some Classes of Inverse Problems on Determining the Source Function"',
  checks,
  figure,
};
