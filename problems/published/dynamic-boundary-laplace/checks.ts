import { sum } from '../../../src/core/vector.js';
import { atMost, medianOfDraws, type PublishedCheck, reported, within } from '../publication.js';
import {
  type Case,
  cosineCase,
  cubicCase,
  exactFlux,
  finalErrors,
  modalSettings,
  perturbed,
  sampling,
} from './cases.js';
import { greenMethod } from './method.js';
import { modalMethod } from './modal.js';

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

/** The five coarsest steps, or with `slow` the three finest. */
export function exactStartChecks(slow: boolean): PublishedCheck[] {
  const note = 'Each level starts from the exact answer. No other start that was tried gives this table.';
  return (slow ? [5, 6, 7] : [0, 1, 2, 3, 4]).flatMap((halvings) => {
    const grid = { ...sampling, steps: 100 * 2 ** halvings };
    const flux = exactFlux(cosineCase, grid);
    return firstTable.flatMap(({ harmonics, share, errors }) => {
      const size = 2 * harmonics + 1;
      // Both exact functions are multiples of cos x, the first of the basis.
      const start = (t: number): Float64Array => {
        const coefficients = new Float64Array(2 * size);
        coefficients[0] = cosineCase.trace(0, t);
        coefficients[size] = cosineCase.source(0, t);
        return coefficients;
      };
      const found = finalErrors(cosineCase, greenMethod(cosineCase, { ...grid, harmonics, start })(flux));
      return errors.map(({ [halvings]: published }, j) => {
        const name = `Table 1, m = ${harmonics}, ${grid.steps} steps: error of ${quantities[j]}`;
        return within(name, found[j], published, share, { published, note });
      });
    });
  });
}

/** A row with three errors seeks the left side too. `iterations` is the published mean number of CG steps. */
const noisyRows: readonly {
  exact: Case;
  harmonics: number;
  noise: number;
  published: number[];
  /** Null where the zero start is as good as the method. */
  limits: (number | null)[];
  iterations?: number;
}[] = [
  { exact: cosineCase, harmonics: 2, noise: 0.02, published: [2.05e-3, 9.2e-3], limits: [3e-3, 1.2e-2] },
  { exact: cosineCase, harmonics: 3, noise: 0.02, published: [4.01e-3, 2.32e-2], limits: [7e-3, 2.4e-2] },
  { exact: cosineCase, harmonics: 1, noise: 0.2, published: [4.41e-3, 7.34e-3], limits: [1.1e-2, 3e-2] },
  {
    exact: cubicCase,
    harmonics: 10,
    noise: 0.2,
    published: [4.32e-2, 0.191],
    limits: [4.4e-2, 0.19],
    iterations: 40.8,
  },
  { exact: cubicCase, harmonics: 20, noise: 0.2, published: [2.77e-2, 0.142], limits: [6e-2, 0.32], iterations: 51 },
  { exact: cosineCase, harmonics: 3, noise: 0.2, published: [0.214, 0.625, 0.219], limits: [0.07, null, 0.1] },
  { exact: cubicCase, harmonics: 10, noise: 0.2, published: [0.178, 0.169, 0.251], limits: [0.18, 0.17, null] },
];

/** The rows with up to 50 coefficients, or with `slow` the others. */
export async function zeroStartChecks(slow: boolean): Promise<PublishedCheck[]> {
  const note = 'The publication gives one noise draw and no start vector. This is the median of 20 draws from zero.';
  const checks: PublishedCheck[] = [];
  for (const { exact, harmonics, noise, published, limits, iterations } of noisyRows) {
    const leftUnknown = limits.length === 3;
    const large = limits.length * (2 * harmonics + 1) > 50;
    if (large !== slow) continue;
    const label = `${leftUnknown ? 'IP2' : 'IP1'}, ${exact.name}, m = ${harmonics}, noise ${noise}`;
    const reconstruct = greenMethod(exact, { ...sampling, harmonics, leftUnknown });
    const flux = exactFlux(exact);
    const [steps, ...errors] = await medianOfDraws(label, (random) => {
      const levels = reconstruct(perturbed(flux, noise, random));
      return [sum(levels.map((level) => level.iterations)) / levels.length, ...finalErrors(exact, levels)];
    });
    for (const [j, limit] of limits.entries()) {
      const [name, remarks] = [`${label}: error of ${quantities[j]}`, { published: published[j], note }];
      const unjudged = { ...remarks, note: `${note} Zero itself is about as close, or closer.` };
      checks.push(limit === null ? reported(name, errors[j], unjudged) : atMost(name, errors[j], limit, remarks));
    }
    if (iterations) checks.push(within(`${label}: mean CG steps`, steps, iterations, 0.1, { published: iterations }));
  }
  return checks;
}

/** The noise that is assumed of an exact flux: about the error of Simpson's rule in its moments. */
const quadratureError = 1e-6;

const modalRows = [
  {
    exact: cosineCase,
    rows: [
      { noise: 0, limits: [8e-4, 3.5e-3] },
      { noise: 0.02, limits: [5e-3, 1e-2] },
    ],
  },
  {
    exact: cubicCase,
    rows: [
      { noise: 0, limits: [4.5e-3, 1.2e-2] },
      { noise: 0.02, limits: [1.2e-2, 4e-2] },
      { noise: 0.2, limits: [5e-2, 0.125] },
    ],
  },
];

export async function modalChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const { exact, rows } of modalRows) {
    const reconstruct = await modalMethod(exact, modalSettings(exact));
    const flux = exactFlux(exact);
    for (const { noise, limits } of rows) {
      const label = `Modal Tikhonov, ${exact.name}, noise ${noise}`;
      const errors = await medianOfDraws(
        label,
        async (random) =>
          finalErrors(exact, [
            await reconstruct(perturbed(flux, noise, random), noise / Math.sqrt(3) || quadratureError),
          ]),
        noise > 0 ? 20 : 1,
      );
      checks.push(...errors.map((error, j) => atMost(`${label}: error of ${quantities[j]}`, error, limits[j])));
    }
  }
  return checks;
}
