import { concatenate, linspace, scaled } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { buildModel, type DescribedModel } from '../../jobs/model.js';
import { estimatesOf, interpolate } from '../entry.js';
import { paperSetting } from './cases.js';
import { channelProblem, type Pair, pairOf } from './channel.js';
import type { Estimates } from './index.js';
import type { Integrals } from './method.js';

/** The paper's channel with β and f on even `points`. It predicts E, then F, at levels 1 to M. */
export function describedChannel(cells: number, steps: number, points: number): Promise<DescribedModel> {
  const unknown = { of: 't', prior: 'smoother', points, range: [0, 1] } as const;
  return buildModel(channelProblem(paperSetting(cells, steps), unknown, linspace(0, 1, steps + 1).slice(1)));
}

/** β and f at levels 1 to M, from min ½ Σ (residual/sigma)² + α₁ ∫β″² + α₂ ∫f″², with weights by generalised cross-validation. */
export async function fitPenalized(
  described: DescribedModel,
  data: Integrals,
  noise: Pair,
): Promise<Pair<Float64Array>> {
  const series = data.map((values) => values.subarray(1));
  const sigma = concatenate(series.map((values, c) => scaled(values.map(Math.abs), noise[c] / Math.sqrt(3))));
  const { parameters } = await fit(
    { ...described, data: concatenate(series), sigma },
    { regularization: 'gcv', uncertainty: false, tolerance: 1e-2 },
  );
  const { beta, f } = estimatesOf<Estimates>(described, parameters);
  const t = linspace(0, 1, data[0].length).slice(1);
  return pairOf((c) => interpolate(beta.points.t, [beta, f][c].values, t));
}
