import { createRandom } from '../../../src/core/random.js';
import { linspace } from '../../../src/core/vector.js';
import type { Publication } from '../publication.js';
import { cubicCase, exactFlux, modalSettings, perturbed, sampling } from './cases.js';
import { exactStartChecks, modalChecks, zeroStartChecks } from './checks.js';
import { greenMethod } from './method.js';
import { modalMethod } from './modal.js';

export const publication: Publication = {
  title: "Source in a dynamical boundary condition of Laplace's equation",
  citation:
    'M. N. Koleva, L. G. Vulkov, "Numerical Reconstruction of the Source in Dynamical Boundary Condition of ' +
    'Laplace\'s Equation", Axioms 13 (2024) 64, doi:10.3390/axioms13010064',
  checks: async ({ full }) => [
    ...exactStartChecks(false),
    ...(await zeroStartChecks(false)),
    ...(await modalChecks()),
    ...(full ? [...exactStartChecks(true), ...(await zeroStartChecks(true))] : []),
  ],
  async figure() {
    const noise = 0.02;
    const flux = perturbed(exactFlux(cubicCase), noise, createRandom('dynamic boundary figure'));
    const green = greenMethod(cubicCase, { ...sampling, harmonics: 10 })(flux);
    const modal = await (await modalMethod(cubicCase, modalSettings(cubicCase)))(flux, noise / Math.sqrt(3));
    const x = linspace(0, 1, 101);
    return {
      kind: 'chart',
      title: `The source of TP2 at t = 1, with noise ${noise} on the flux`,
      x: { label: 'x' },
      y: { label: 'g(x, 1)' },
      layers: [
        { name: 'exact', style: 'dashed', color: 'black', x, y: x.map((at) => cubicCase.source(at, 1)) },
        { name: 'modal Tikhonov', style: 'line', color: 0, x, y: x.map(modal.source) },
        { name: "Green's identity, m = 10", style: 'line', color: 1, x, y: x.map(green[green.length - 1].source) },
      ],
    };
  },
};
