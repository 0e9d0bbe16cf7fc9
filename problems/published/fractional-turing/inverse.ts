import { ModelError } from '../../../src/core/errors.js';
import { maxAbs } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Problem, TimeSettings } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { simulate } from '../../jobs/simulate.js';
import { medianOfDraws } from '../publication.js';
import { coral, coralModel } from './cases.js';
import { steadyState } from './dispersion.js';

export interface Resolution extends TimeSettings {
  /** A multiple of 40, so that the sensors and the edge of the spot lie on nodes. */
  readonly cells: number;
}

export const unknownNames = ['order', 'reaction', 'deposition', 'diffusivity'] as const;

/** The four coefficients from four early snapshots of v in the right half of a spot, whose initial state is known. */
export function snapshotProblem({ cells, ...time }: Resolution): Problem {
  const { u, v } = steadyState(coral);
  return {
    model: coralModel({ length: 2, cells, dimensions: 1 }, time),
    constants: { u0: u },
    inputs: { v0: { at: { x: [0, 0.35, 0.4, 2] }, values: [1.05 * v, 1.05 * v, 0, 0] } },
    unknowns: {
      order: { start: 0.93 * coral.order, min: 0.1, max: 1 },
      reaction: { start: 1.05 * coral.reaction, min: 0 },
      deposition: { start: 0.95 * coral.deposition, min: 0 },
      diffusivity: { start: 1.2 * coral.diffusivity, min: 0 },
    },
    observations: [{ of: 'v', at: { t: [0.25, 0.5, 0.75, 1], x: { from: 0, to: 2, count: 41 } } }],
    truth: { ...coral },
  };
}

/** The median relative error of each coefficient over the draws, with Gaussian noise of 1 % of the largest datum. */
export async function recoveryErrors(ofData: Resolution, ofFit: Resolution, draws: number): Promise<number[]> {
  const clean = Float64Array.from((await simulate(snapshotProblem(ofData))).series[0].values);
  const sigma = 0.01 * maxAbs(clean);
  const described = await buildModel(snapshotProblem(ofFit));
  return medianOfDraws(
    'fractional-turing',
    async (random) => {
      const data = clean.map((value) => value + sigma * random.normal());
      const found = await fit({ ...described, data, sigma }, { uncertainty: false, tolerance: 0.01 });
      if (!found.converged) throw new ModelError(`a fit to the snapshots stopped with ${found.stopReason}`);
      return unknownNames.map((name) => Math.abs(found.parameters[described.unknowns[name].offset] / coral[name] - 1));
    },
    draws,
  );
}
