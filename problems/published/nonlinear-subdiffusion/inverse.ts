import { addNoise } from '../../../src/core/noise.js';
import { concatenate, linspace, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Observation, PdeModel, Problem } from '../../file/problem.js';
import { buildModel, type DescribedModel } from '../../jobs/model.js';
import { simulate } from '../../jobs/simulate.js';
import { medianOfDraws, slopeGap } from '../publication.js';
import { type Case, paperCase, paperGrid } from './cases.js';
import { laggedScheme } from './method.js';

/** The paper's case with α, m and q left open. */
export const openCase: Case = { ...paperCase, order: 'alpha', exponent: 'm', inflow: 'abs(u)^q' };
export const truth: Float64Array = Float64Array.of(0.5, 2, 1);

const sensors: Observation[] = [0, 0.5].map((x) => ({ at: { x, t: linspace(0.02, 1, 50) } }));
const unknowns: Problem['unknowns'] = {
  alpha: { start: 0.7, min: 0.05, max: 1 },
  m: { start: 1.5, min: 0 },
  q: { start: 0.7, min: 0 },
};

/** What two sensors, at x = 0 and 0.5, read at 50 times. */
export async function tracesOf(model: PdeModel): Promise<Float64Array> {
  const { series } = await simulate({ model, observations: sensors });
  return concatenate(series.map(({ values }) => values));
}

/** The map from (α, m, q) to the traces, for a scheme of `openCase`. */
export function traceModel(model: PdeModel): Promise<DescribedModel> {
  return buildModel({ model, unknowns, observations: sensors });
}

/** The absolute errors of α, m and q after a fit of relative residuals. They are NaN if it does not converge. */
export async function fitErrors(described: DescribedModel, data: Float64Array): Promise<number[]> {
  const sigma = data.map((value) => 0.01 * value);
  const { parameters, converged } = await fit(
    { ...described, data, sigma },
    { driver: 'gauss-newton', tolerance: 1e-3, uncertainty: false },
  );
  return [...subtract(parameters, truth)].map((error) => (converged ? Math.abs(error) : NaN));
}

/** Their medians over draws of 1 % relative noise. */
export async function medianErrors(model: PdeModel, clean: Float64Array): Promise<number[]> {
  const described = await traceModel(model);
  return medianOfDraws('nonlinear-subdiffusion', (random) =>
    fitErrors(described, addNoise(clean, { level: 0.01, kind: 'multiplicative' }, random).data),
  );
}

/**
 * J = ½‖u(T)‖² of the paper's scheme, along a change of α, m, q and the initial state: the relative gap between its
 * slope by the adjoint and by central differences of order eight.
 */
export async function adjointGap(): Promise<number> {
  const { model, start } = await buildModel({
    model: laggedScheme({ ...openCase, initial: `factor*${paperCase.initial}` }, paperGrid),
    unknowns: { alpha: { start: 0.5 }, m: { start: 2 }, q: { start: 1 }, factor: { of: 'x', start: 1, points: 101 } },
    observations: [{ at: { t: 1, x: linspace(0, 5, 101) } }],
  });
  const direction = start.map((value, i) => value * Math.cos(i));
  return slopeGap(model, start, direction, 1e-3);
}
