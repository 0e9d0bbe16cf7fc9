import { createRandom } from '../../../src/core/random.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import { noisyCases, paperIteration, paperSetting, perturb, trueFlow } from './cases.js';
import { channelOf, type Pair } from './channel.js';
import { adjointCheck, forwardChecks, matchingCheck, noisyChecks, penalizedChecks, tableChecks } from './checks.js';
import { describedChannel, fitPenalized } from './tikhonov.js';

async function figure(): Promise<Figure> {
  const { name, truth, noise } = noisyCases[2];
  const channel = await channelOf(paperSetting(320, 320));
  const exact = trueFlow(channel, truth);
  const data = perturb(exact.integrals, noise, createRandom(name, 0));
  const { coefficients } = await paperIteration(channel, data, 7);
  const penalized = await fitPenalized(await describedChannel(40, 320, 21), data, noise);
  const x = channel.times.subarray(1);
  const curves = (label: string, style: Layer['style'], color: Layer['color'], both: Pair<Float64Array>): Layer[] =>
    both.map((y, c) => ({ name: c === 0 ? label : undefined, style, color, x, y }));
  return chart('β (from 1.5) and f (from −1), with 1 % and 3 % noise on the integrals', 't', 'β, f', [
    ...curves('true', 'dashed', 'black', exact.coefficients),
    ...curves('fixed point, degree-7 smoothing', 'line', 0, coefficients),
    ...curves('Tikhonov', 'line', 1, penalized),
  ]);
}

export const publication: Publication = {
  title: 'Coupling coefficient and pressure gradient in Hartmann flow',
  citation:
    'M. N. Koleva, L. G. Vulkov, "A Galerkin Finite Element Method for the Reconstruction of a Time-Dependent Convection Coefficient and Source in a 1D Model of Magnetohydrodynamics", Applied Sciences 14 (2024) 5949, doi:10.3390/app14135949',
  checks: async ({ full }) => [
    ...(await forwardChecks()),
    await matchingCheck(),
    ...(await tableChecks(full)),
    ...(await noisyChecks(full)),
    ...(full ? await penalizedChecks() : []),
    await adjointCheck(),
  ],
  figure,
};
