import type { Random } from '../../../src/core/random.js';
import { concatenate, gather, linspace, plus, scaled, times } from '../../../src/core/vector.js';
import { interpolate } from '../entry.js';
import { atMost, medianOfDraws, near, type PublishedCheck, reported, within } from '../publication.js';
import { atEveryNode, type Case, measles, measlesCase, measlesErrors, measlesParameters, stateOf } from './cases.js';
import { type Estimate, quasilinearize, quasilinearizeWithHalving } from './method.js';

/** Draws noisy data: at every node (Example 4), or at 65 of them and interpolated to the rest (Example 5). */
export function measlesData(seir: Case, example: 4 | 5): (random: Random) => Float64Array {
  const clean = seir.model.predict(seir.truth);
  const kept = linspace(0, seir.nodes.length - 1, 65).map(Math.round);
  return (random) => {
    const data = plus(clean, 1, times(atEveryNode(seir, measles.sigma), random.normals(clean.length)));
    if (example === 4) return data;
    const knots = gather(seir.nodes, kept);
    return concatenate(
      measles.sigma.map((_, i) => interpolate(knots, gather(stateOf(seir, data, i), kept), seir.nodes)),
    );
  };
}

/** The published runs: Algorithm 1 from the near start, or Algorithm 2 from the far one with the prior `factor` × truth. */
export function publishedFit(seir: Case, data: Float64Array, factor?: number): Promise<Estimate> {
  const start = measlesParameters(factor ? measles.farStart : measles.nearStart);
  const prior = factor ? scaled(seir.truth, factor) : undefined;
  return quasilinearize({ ...seir, data, start }, { damping: 1e-3, tolerance: 1e-5, prior });
}

/** Weights 1/σ² and halving, from the far start and with no prior. */
export function weightedFit(seir: Case, data: Float64Array): Promise<Estimate> {
  const weights = atEveryNode(seir, measles.sigma).map((sigma) => sigma ** -2);
  return quasilinearizeWithHalving({ ...seir, data, weights, start: measlesParameters(measles.farStart) }, 1e-3);
}

function errorsOf({ parameters, converged }: Estimate): number[] {
  return measlesErrors(parameters).map((error) => (converged ? error : Infinity));
}

/** Tables 5 and 6: the relative errors of β, μ, λ and γ. */
const tables: Readonly<Record<4 | 5, readonly { factor?: number; errors: readonly number[] }[]>> = {
  4: [
    { errors: [0.6234, 3.75e-3, 0.4102, 0.4102] },
    { factor: 1.05, errors: [0.06003, 4.156e-3, 0.06003, 0.06003] },
    { factor: 1.1, errors: [0.1206, 4.416e-3, 0.1206, 0.1206] },
  ],
  5: [
    { errors: [0.03995, 5.912e-3, 0.4102, 0.4102] },
    { factor: 1.05, errors: [0.06003, 5.395e-3, 0.06003, 0.06004] },
    { factor: 1.1, errors: [0.1206, 5.386e-3, 0.1206, 0.1206] },
  ],
};

export async function measlesForwardChecks(): Promise<PublishedCheck[]> {
  const seir = await measlesCase();
  const states = seir.model.predict(seir.truth);
  return [203_249_353, 247.32, 558.73, 13_346.23].map((reference, i) =>
    within(`Measles: ${'SEIR'[i]} after 7 months`, stateOf(seir, states, i)[seir.nodes.length - 1], reference, 1e-4),
  );
}

/** The published runs of one example with these places in its table. */
export async function measlesChecks(example: 4 | 5, columns: readonly number[]): Promise<PublishedCheck[]> {
  const seir = await measlesCase();
  const draw = measlesData(seir, example);
  const checks: PublishedCheck[] = [];
  for (const { factor, errors } of columns.map((column) => tables[example][column])) {
    const medians = await medianOfDraws(`Example ${example}`, async (random) =>
      errorsOf(await publishedFit(seir, draw(random), factor)),
    );
    const method = factor ? `Algorithm 2, prior ${factor} × truth` : 'Algorithm 1';
    for (const [i, published] of errors.entries()) {
      const name = `Example ${example}, ${method}: error of ${'βμλγ'[i]}`;
      if (i === 1) checks.push(atMost(name, medians[i], example === 4 ? 0.012 : 0.025, { published }));
      else if (factor) checks.push(near(name, medians[i], published, 2e-4, { published }));
      else checks.push(reported(name, medians[i], { published, note: 'The damping holds this rate at its start.' }));
    }
  }
  return checks;
}

export async function weightedChecks(): Promise<PublishedCheck[]> {
  const seir = await measlesCase();
  const draw = measlesData(seir, 4);
  const medians = await medianOfDraws('Example 4', async (random) => errorsOf(await weightedFit(seir, draw(random))));
  return [0.045, 0.012, 0.03, 0.016].map((limit, i) =>
    atMost(`Example 4, weights 1/σ², halving: error of ${'βμλγ'[i]}`, medians[i], limit),
  );
}
