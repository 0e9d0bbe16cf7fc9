import type { Model } from '../../../src/core/model.js';
import { createRandom } from '../../../src/core/random.js';
import { concatenate, filled, indices, norm, subtract, tabulate } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { gamma } from '../../../src/special/elementary.js';
import { type Complex, complexPower, complexProduct, complexSum } from '../../../src/special/laplace.js';
import { buildModel } from '../../jobs/model.js';
import type { Position } from './basin.js';
import type { Moments, Survey } from './method.js';

export interface Placement {
  readonly positions: Position[];
  /** λ_j0, the integral of each history. */
  readonly totals: Float64Array;
  readonly converged: boolean;
  readonly iterations: number;
}

/**
 * For k = 0, v = exp(e^(iβ) w) with w = r(x − iy) about the centre. So the n-th Fourier coefficient of R over β is μ_n/n!, with
 * the power sum μ_n = Σ_j λ_j0 w_jⁿ. This gives weight_n μ_n from the moments, and as a model of the coordinates of `count`
 * sources and then their totals. Real and imaginary parts come by turns.
 */
export async function powerSums(
  { basin, probes }: Survey,
  moments: Float64Array,
  count: number,
  weights: Float64Array,
): Promise<{ model: Model; data: Float64Array }> {
  const [r, angles] = [Math.hypot(...probes[0].direction[0]), moments.length / 2];
  const sums = Array.from(weights, (weight, n) =>
    indices(angles).reduce<Complex>(
      (total, l) => {
        const [re, im] = probes[l].direction[0];
        const term = complexProduct([moments[2 * l], moments[2 * l + 1]], complexPower([re / r, im / r], -n));
        return complexSum(total, (weight * gamma(n + 1)) / angles, term);
      },
      [0, 0],
    ),
  );
  const terms = indices(count).map((j) => {
    const [x, y] = basin.size.map((side, axis) => `(${'xy'[axis]}${j} - ${side / 2})`);
    return `weight*total${j}*(${r}*sqrt(${x}^2 + ${y}^2))^n*cos(n*atan2(${y}, ${x}) + part*pi/2)`;
  });
  const names = [...indices(count).flatMap((j) => [`x${j}`, `y${j}`]), ...indices(count).map((j) => `total${j}`)];
  const data = concatenate(sums);
  const file = {
    n: data.map((_, i) => i >> 1),
    part: data.map((_, i) => i % 2),
    weight: data.map((_, i) => weights[i >> 1]),
  };
  const { model } = await buildModel({
    model: { type: 'curve', formula: terms.join(' + ') },
    unknowns: Object.fromEntries(names.map((name) => [name, { start: 0 }])),
    observations: [{ file, values: data }],
  });
  return { model, data };
}

/**
 * Minimises Σ_l |Σ_j λ_j0 v_l(s_j) − R(v_l)|² over `count` positions in the basin and their totals λ_j0 ≥ 0. By Parseval's
 * identity that is the misfit of μ_n/n!, which has a narrow, curved valley. So ten random starts are fitted to the first few μ_n
 * themselves, and only the best end is taken down the valley. With six sources that takes thousands of steps.
 */
export async function locateSources(survey: Survey, [moments]: Moments, count: number): Promise<Placement> {
  const [{ size }, n] = [survey.basin, 2 * count];
  const random = createRandom('source positions');
  const plain = await powerSums(survey, moments, count, filled(Math.floor(1.5 * count) + 1, 1));
  const weights = tabulate(moments.length / 2, (power) => 1 / gamma(power + 1));
  const { model, data } = await powerSums(survey, moments, count, weights);
  const min = new Float64Array(3 * count);
  const max = min.map((_, i) => (i < n ? size[i % 2] : Infinity));
  const options = { driver: 'gauss-newton', tolerance: 0.1, uncertainty: false } as const;
  const ends: Float64Array[] = [];
  for (let k = 0; k < 10; k++) {
    const start = max.map((limit, i) => (i < n ? limit * random.uniform() : Math.abs(data[0]) / count));
    ends.push((await fit({ ...plain, start, min, max }, { ...options, maxIterations: 5 * count })).parameters);
  }
  const gaps = ends.map((end) => norm(subtract(model.predict(end), data)));
  const problem = { model, data, start: ends[gaps.indexOf(Math.min(...gaps))], min, max };
  const { parameters, converged, iterations } = await fit(problem, { ...options, maxIterations: 5000 });
  const positions = indices(count).map((j): Position => [parameters[2 * j], parameters[2 * j + 1]]);
  return { positions, totals: parameters.slice(n), converged, iterations };
}
