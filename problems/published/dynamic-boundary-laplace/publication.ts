import { createRandom } from '../../../src/core/random.js';
import { indices, sum } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import {
  atMost,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  type Publication,
  reported,
  within,
} from '../publication.js';
import { type Case, cosineCase, cubicCase, exactFlux, finalErrors, perturbed, points, sourceOf } from './cases.js';
import { greenMethod } from './method.js';

const quantities = ['u', 'g', 'left side'];

/** Table 1, for τ = 0.01, 0.005, ...: the errors of u and, for m = 1, of g. */
const firstTable = [
  {
    harmonics: 1,
    share: 0.005,
    errors: [
      [6.8956e-4, 4.3177e-4, 2.1914e-4, 1.1003e-4, 5.5081e-5, 2.7551e-5, 1.3777e-5, 6.8888e-6],
      [1.336e-4, 2.4273e-5, 3.4441e-6, 5.0705e-7, 8.1055e-8, 1.4465e-8, 2.8862e-9, 6.2998e-10],
    ],
  },
  {
    harmonics: 3,
    share: 0.05,
    errors: [[4.3634e-4, 3.4898e-4, 1.9202e-4, 1.0576e-4, 5.4102e-5, 2.7232e-5, 1.3642e-5, 6.8247e-6]],
  },
];

/** The three finest steps need `full`. */
async function* exactStartChecks(full: boolean): Checks {
  const note = 'Each level starts from the exact answer. No other start that was tried gives this table.';
  for (const halvings of indices(full ? 8 : 5)) {
    const flux = exactFlux(cosineCase, 100 * 2 ** halvings);
    for (const { harmonics, share, errors } of firstTable) {
      // Both exact functions are multiples of cos x, the first of the basis.
      const others = indices(2 * harmonics).fill(0);
      const start = (t: number): Float64Array =>
        Float64Array.of(cosineCase.u(0, 0, t), ...others, sourceOf(cosineCase, 0, t), ...others);
      const found = finalErrors(cosineCase, greenMethod({ ...cosineCase.layer, harmonics }, flux, start));
      for (const [j, { [halvings]: published }] of errors.entries()) {
        const name = `Table 1, m = ${harmonics}, ${flux.length} steps: error of ${quantities[j]}`;
        yield within(name, found[j], published, share, { published, note });
      }
    }
  }
}

/** A row with three errors seeks the left side too. */
const noisyRows: readonly {
  exact: Case;
  harmonics: number;
  noise: number;
  published: number[];
  /** Null where the zero start is as good as the method. */
  limits: (number | null)[];
  /** The published mean number of CG steps. */
  steps?: number;
}[] = [
  { exact: cosineCase, harmonics: 2, noise: 0.02, published: [2.05e-3, 9.2e-3], limits: [3e-3, 1.2e-2] },
  { exact: cosineCase, harmonics: 3, noise: 0.02, published: [4.01e-3, 2.32e-2], limits: [7e-3, 2.4e-2] },
  { exact: cosineCase, harmonics: 1, noise: 0.2, published: [4.41e-3, 7.34e-3], limits: [1.1e-2, 3e-2] },
  { exact: cubicCase, harmonics: 10, noise: 0.2, published: [4.32e-2, 0.191], limits: [4.4e-2, 0.19], steps: 40.8 },
  { exact: cubicCase, harmonics: 20, noise: 0.2, published: [2.77e-2, 0.142], limits: [6e-2, 0.32], steps: 51 },
  { exact: cosineCase, harmonics: 3, noise: 0.2, published: [0.214, 0.625, 0.219], limits: [0.07, null, 0.1] },
  { exact: cubicCase, harmonics: 10, noise: 0.2, published: [0.178, 0.169, 0.251], limits: [0.18, 0.17, null] },
];

/** The rows with more than 50 coefficients need `full`. */
async function* zeroStartChecks(full: boolean): Checks {
  const note = 'The publication gives one noise draw and no start vector. This is the median of 20 draws from zero.';
  for (const { exact, harmonics, noise, published, limits, steps } of noisyRows) {
    if (!full && limits.length * (2 * harmonics + 1) > 50) continue;
    const leftUnknown = limits.length === 3;
    const label = `${leftUnknown ? 'IP2' : 'IP1'}, ${exact.name}, m = ${harmonics}, noise ${noise}`;
    const [layer, flux] = [{ ...exact.layer, harmonics, ...(leftUnknown && { left: null }) }, exactFlux(exact)];
    const [taken, ...errors] = await medianOfDraws(label, (random) => {
      const levels = greenMethod(layer, perturbed(flux, noise, random));
      return [sum(levels.map((level) => level.iterations)) / levels.length, ...finalErrors(exact, levels)];
    });
    for (const [j, limit] of limits.entries()) {
      const [name, remarks] = [`${label}: error of ${quantities[j]}`, { published: published[j], note }];
      const unjudged = { ...remarks, note: `${note} Zero itself is about as close, or closer.` };
      yield limit === null ? reported(name, errors[j], unjudged) : atMost(name, errors[j], limit, remarks);
    }
    if (steps) yield within(`${label}: mean CG steps`, taken, steps, 0.1, { published: steps });
  }
}

async function* checks(full: boolean): Checks {
  yield* exactStartChecks(full);
  yield* zeroStartChecks(full);
}

async function figure(): Promise<Figure> {
  const flux = perturbed(exactFlux(cubicCase), 0.02, createRandom('dynamic boundary figure'));
  const found = [10, 20].map((harmonics, color): Layer => {
    const { source } = greenMethod({ ...cubicCase.layer, harmonics }, flux)[flux.length - 1];
    return { name: `Green's identity, m = ${harmonics}`, style: 'line', color, x: points, y: points.map(source) };
  });
  return chart('The source of TP2 at t = 1, with noise 0.02 on the flux', 'x', 'g(x, 1)', [
    { name: 'exact', style: 'dashed', color: 'black', x: points, y: points.map((x) => sourceOf(cubicCase, x, 1)) },
    ...found,
  ]);
}

export const publication: Publication = {
  title: "Source in a dynamical boundary condition of Laplace's equation",
  citation:
    'M. N. Koleva, L. G. Vulkov, "Numerical Reconstruction of the Source in Dynamical Boundary Condition of ' +
    'Laplace\'s Equation", Axioms 13 (2024) 64, doi:10.3390/axioms13010064',
  checks: listed(checks),
  figure,
};
