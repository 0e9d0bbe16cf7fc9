import { concatenate, findInterval, linspace, scaled } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { buildModel, type DescribedModel } from '../../jobs/model.js';
import { type Case, paperSetting } from './cases.js';
import { channelProblem, type Pair } from './channel.js';
import type { Integrals } from './method.js';

/** The paper's channel with β and f on even `points`. It predicts E, then F, at levels 1 to M. */
export function describedChannel(cells: number, steps: number, points: number): Promise<DescribedModel> {
  const unknown = { of: 't', prior: 'smoother', points, range: [0, 1] } as const;
  return buildModel(channelProblem(paperSetting(cells, steps), unknown, linspace(0, 1, steps + 1).slice(1)));
}

/** min ½ Σ (residual/sigma)² + α₁ ∫β″² + α₂ ∫f″² on the raw data, with weights by generalised cross-validation. */
export async function fitPenalized(described: DescribedModel, data: Integrals, noise: Pair): Promise<Case['at']> {
  const series = data.map((values) => values.subarray(1));
  const sigma = concatenate(series.map((values, c) => scaled(values.map(Math.abs), noise[c] / Math.sqrt(3))));
  const { parameters } = await fit(
    { ...described, data: concatenate(series), sigma },
    { regularization: 'gcv', uncertainty: false, tolerance: 1e-2 },
  );
  const { beta, f } = described.unknowns;
  const knots = linspace(0, 1, beta.size);
  return (t) => {
    const k = findInterval(knots, t);
    const share = (t - knots[k]) / (knots[k + 1] - knots[k]);
    const value = (offset: number): number => (1 - share) * parameters[offset + k] + share * parameters[offset + k + 1];
    return [value(beta.offset), value(f.offset)];
  };
}
