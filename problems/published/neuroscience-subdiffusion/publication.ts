import { linspace } from '../../../src/core/vector.js';
import type { Layer } from '../../../src/report/figure.js';
import { chart, listed, type Publication } from '../publication.js';
import { calciumAtSpine, dendriteChecks, recoveryChecks } from './dendrite-checks.js';
import { boundChecks, growthChecks, implicitChecks, memoryChecks } from './plate-checks.js';

export const publication: Publication = {
  title: 'Subdiffusion: memory schemes, and IP3 in a dendrite',
  citation:
    'N. Bhattacharya, "Fractional Diffusion: Numerical Methods and Applications in Neuroscience", PhD thesis, University of California, San Diego, 2014',
  checks: listed(boundChecks, growthChecks, memoryChecks, implicitChecks, dendriteChecks, recoveryChecks),
  async figure() {
    const shown = (trace: Float64Array): Float64Array => trace.subarray(300, 801);
    const x = shown(linspace(0, 0.6, 1201));
    const layers: Layer[] = [];
    for (const [name, style, order, input, spacing] of [
      ['γ = 0.7, climbing fibre alone', 'line', 0.7, 'climbing', 1.25],
      ['γ = 0.7, both inputs', 'line', 0.7, 'both', 1.25],
      ['γ = 1, both, same grid', 'dashed', 1, 'both', 1.25],
      ['γ = 1, both, finer grid', 'dashed', 1, 'both', 0.25],
    ] as const) {
      layers.push({ name, style, x, y: shown(await calciumAtSpine(order, input, spacing)), color: layers.length });
    }
    return chart(
      'Calcium in a spine one node wide: the second hump follows the grid',
      'time (s)',
      'calcium (µM)',
      layers,
    );
  },
};
