import { filled } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Fit } from '../../../src/inverse/types.js';
import { atMost, between, medianOfDraws, type PublishedCheck } from '../publication.js';
import { diffusivityNames, equalOrders, exampleTwo, fallingOrders } from './cases.js';
import { type Experiment, errorsOf, experimentOf, noisyData } from './experiment.js';

/** Gauss-Newton for the three k alone, from (1, 1, 1). */
export function fitDiffusivities({ model, min }: Experiment, data: Float64Array): Promise<Fit> {
  return fit({ model, data, min, start: filled(3, 1) }, { driver: 'gauss-newton', uncertainty: false });
}

export async function diffusivityChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [label, orders] of [
    ['2a', equalOrders],
    ['2b', fallingOrders],
  ] as const) {
    const experiment = await experimentOf(exampleTwo(orders), { sought: 'diffusivities' });
    const { parameters, iterations } = await fitDiffusivities(experiment, experiment.clean);
    const error = Math.max(...errorsOf(experiment, diffusivityNames, parameters));
    checks.push(
      atMost(`Example ${label}, k alone, clean: error`, error, 1e-8),
      between(`Example ${label}, k alone, clean: iterations`, iterations, 1, 12),
    );
  }
  return checks;
}

export async function noisyDiffusivityChecks(): Promise<PublishedCheck[]> {
  const experiment = await experimentOf(exampleTwo(equalOrders), { sought: 'diffusivities' });
  const label = 'Example 2a, k alone, noisy';
  const errors = await medianOfDraws(label, async (random) => {
    const { parameters } = await fitDiffusivities(experiment, noisyData(experiment, random));
    return errorsOf(experiment, diffusivityNames, parameters);
  });
  return diffusivityNames.map((name, i) => atMost(`${label}: error of ${name}`, errors[i], [0.07, 0.13, 0.08][i]));
}
