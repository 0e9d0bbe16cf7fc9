import type { Random } from '../../../src/core/random.js';
import { concatenate, gather, linspace, scaled } from '../../../src/core/vector.js';
import { interpolate } from '../entry.js';
import { atMost, type Checks, medianOfDraws, near, reported, within } from '../publication.js';
import { type Case, measles, measlesCase, measlesParameters, noisyData, stateOf } from './cases.js';
import { type Estimate, quasilinearize, quasilinearizeWithHalving } from './method.js';

/** Noisy data: at every node (Example 4), or at 65 of them and interpolated to the rest (Example 5). */
function measlesData(seir: Case, example: number, random: Random): Float64Array {
  const data = noisyData(seir, measles.sigma, random);
  if (example === 4) return data;
  const kept = linspace(0, seir.nodes.length - 1, 65).map(Math.round);
  const knots = gather(seir.nodes, kept);
  return concatenate(measles.sigma.map((_, i) => interpolate(knots, gather(stateOf(seir, data, i), kept), seir.nodes)));
}

/** The published runs: Algorithm 1 from the near start, or Algorithm 2 from the far one with the prior `factor` × truth. */
export function publishedFit(seir: Case, data: Float64Array, factor?: number): Promise<Estimate> {
  const start = measlesParameters(factor ? measles.farStart : measles.nearStart);
  const prior = factor ? scaled(seir.truth, factor) : undefined;
  return quasilinearize({ ...seir, data, start }, { damping: 1e-3, tolerance: 1e-5, prior });
}

/** Weights 1/σ² and halving, from the far start and with no prior. */
export function weightedFit(seir: Case, data: Float64Array): Promise<Estimate> {
  const weights = concatenate(measles.sigma.map((sigma) => seir.nodes.map(() => sigma ** -2)));
  return quasilinearizeWithHalving({ ...seir, data, weights, start: measlesParameters(measles.farStart) }, 1e-3);
}

/** Tables 5 and 6: the example, the factor of Algorithm 2's prior, and the relative errors of β, μ, λ and γ. */
const tables = [
  [4, undefined, [0.6234, 3.75e-3, 0.4102, 0.4102]],
  [4, 1.05, [0.06003, 4.156e-3, 0.06003, 0.06003]],
  [4, 1.1, [0.1206, 4.416e-3, 0.1206, 0.1206]],
  [5, undefined, [0.03995, 5.912e-3, 0.4102, 0.4102]],
  [5, 1.05, [0.06003, 5.395e-3, 0.06003, 0.06004]],
  [5, 1.1, [0.1206, 5.386e-3, 0.1206, 0.1206]],
] as const;

export async function* measlesChecks(full: boolean): Checks {
  const seir = await measlesCase();
  for (const [i, reference] of [203_249_353, 247.32, 558.73, 13_346.23].entries()) {
    const last = stateOf(seir, seir.data, i)[seir.nodes.length - 1];
    yield within(`Measles: ${'SEIR'[i]} after 7 months`, last, reference, 1e-4);
  }
  const medianErrors = (example: number, method: (data: Float64Array) => Promise<Estimate>): Promise<number[]> =>
    medianOfDraws(`Example ${example}`, async (random) => {
      const { parameters, converged } = await method(measlesData(seir, example, random));
      // The parameters are the rates to the power α.
      const errors = parameters.map((value, i) => Math.abs((value / seir.truth[i]) ** (1 / measles.order) - 1));
      return Array.from(errors, (error) => (converged ? error : Infinity));
    });
  for (const [example, factor, errors] of full ? tables : [tables[1]]) {
    const medians = await medianErrors(example, (data) => publishedFit(seir, data, factor));
    const method = factor ? `Algorithm 2, prior ${factor} × truth` : 'Algorithm 1';
    for (const [i, published] of errors.entries()) {
      const name = `Example ${example}, ${method}: error of ${'βμλγ'[i]}`;
      if (i === 1) yield atMost(name, medians[i], example === 4 ? 0.012 : 0.025, { published });
      else if (factor) yield near(name, medians[i], published, 2e-4, { published });
      else yield reported(name, medians[i], { published, note: 'The damping holds this rate at its start.' });
    }
  }
  if (!full) return;
  const medians = await medianErrors(4, (data) => weightedFit(seir, data));
  for (const [i, limit] of [0.045, 0.012, 0.03, 0.016].entries())
    yield atMost(`Example 4, weights 1/σ², halving: error of ${'βμλγ'[i]}`, medians[i], limit);
}
