import { linspace } from '../../../src/core/vector.js';
import type { Layer } from '../../../src/report/figure.js';
import type { Publication } from '../publication.js';
import { calciumAtSpine, dendriteChecks } from './dendrite-checks.js';
import { boundChecks, growthChecks, implicitChecks, listChecks, memoryChecks } from './plate-checks.js';
import { recoveryChecks } from './pulse-recovery.js';

export const publication: Publication = {
  title: 'Subdiffusion: memory schemes, and IP3 in a dendrite',
  citation:
    'N. Bhattacharya, "Fractional Diffusion: Numerical Methods and Applications in Neuroscience", PhD thesis, University of California, San Diego, 2014',
  async checks({ full }) {
    return [
      ...(await boundChecks()),
      ...listChecks(),
      ...(await growthChecks()),
      ...(await memoryChecks(full)),
      ...(await implicitChecks()),
      ...(await dendriteChecks(full)),
      ...(await recoveryChecks()),
    ];
  },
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
    return {
      kind: 'chart',
      title: 'Calcium in a spine one node wide: the second hump follows the grid',
      x: { label: 'time (s)' },
      y: { label: 'calcium (µM)' },
      layers,
    };
  },
};
