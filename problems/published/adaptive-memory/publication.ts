import { tabulate } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { type MemorySettings, memoryRule } from '../../../src/time/memory-rules.js';
import { Thinning } from '../../../src/time/thinned-history.js';
import { listed, type Publication } from '../publication.js';
import { centerOf, memoryCase } from './cases.js';
import { biasChecks, memoryChecks, noisyChecks, profileChecks, variantChecks } from './checks.js';
import { explicitField } from './method.js';

const families: Readonly<Record<string, readonly MemorySettings[]>> = {
  short: [100, 250, 500, 1400].map((length) => ({ rule: 'short', length })),
  adaptive: [4, 10, 20, 40].map((base) => ({ rule: 'adaptive', base })),
};

/** The paper's Fig. 3, with the work counted in terms, so that it does not depend on the machine. */
async function figure(): Promise<Figure> {
  const release = memoryCase(0.75);
  const { steps } = release;
  const full = centerOf(release, await explicitField(release, 'full'));
  const layers: Layer[] = [];
  for (const [name, rules] of Object.entries(families)) {
    const y: number[] = [];
    for (const rule of rules) y.push(100 * Math.abs(centerOf(release, await explicitField(release, rule)) / full - 1));
    const x = tabulate(rules.length, (k) => new Thinning(memoryRule(rules[k], steps), steps).cost.terms / steps);
    layers.push({ name: `${name} memory`, style: 'joined', x, y, color: layers.length });
  }
  return {
    kind: 'chart',
    title: 'Short and adaptive memory against the full sum, γ = 0.75',
    x: { label: 'mean terms per step (750 in the full sum)' },
    y: { label: 'error at the centre, %', log: true },
    layers,
  };
}

export const publication: Publication = {
  title: 'Explicit fractional diffusion with adaptive memory',
  citation:
    'B. P. Sprouse, C. L. MacDonald and G. A. Silva, "Computational Efficiency of Fractional Diffusion Using Adaptive Time Step Memory"',
  checks: listed(profileChecks, memoryChecks, variantChecks, noisyChecks, biasChecks),
  figure,
};
