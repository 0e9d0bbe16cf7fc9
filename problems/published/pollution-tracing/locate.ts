import type { Linearization, Model } from '../../../src/core/model.js';
import { createRandom } from '../../../src/core/random.js';
import { concatenate, filled, indices, norm, scaled, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Fit } from '../../../src/inverse/types.js';
import { applyDense, columnOf, denseOperator, fromRows, toDense, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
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
 * μ_n = Σ_j λ_j0 w_jⁿ for n up to `highest`, where w = r(x − iy) about the centre. For k = 0, v = exp(e^(iβ) w), so μ_n is
 * n! times the n-th Fourier coefficient of R over β.
 */
function powerSums({ probes }: Survey, data: Float64Array, highest: number): Float64Array {
  const sums = new Float64Array(2 * highest + 2);
  const count = data.length / 2;
  for (let n = 0, factorial = 1; n <= highest; factorial *= ++n) {
    let total: Complex = [0, 0];
    for (let l = 0; l < count; l++) {
      const [re, im] = probes[l].direction[0];
      const turn = complexPower([re / Math.hypot(re, im), im / Math.hypot(re, im)], -n);
      total = complexSum(total, factorial / count, complexProduct([data[2 * l], data[2 * l + 1]], turn));
    }
    sums.set(total, 2 * n);
  }
  return sums;
}

/**
 * Σ_j λ_j0 m_j e^(iφ_j) as a curve, with its real and imaginary parts by turns for each row of `columns`. `polar` gives m and φ
 * from a source's offsets from the centre. The parameters are the coordinates of `count` sources, and then their totals.
 */
async function sumModel(
  size: Position,
  count: number,
  columns: Record<string, number[]>,
  polar: (x: string, y: string) => [modulus: string, angle: string],
): Promise<Model> {
  const terms = indices(count).map((j) => {
    const [modulus, angle] = polar(`(x${j} - ${size[0] / 2})`, `(y${j} - ${size[1] / 2})`);
    return `total${j}*${modulus}*cos(${angle} - part*pi/2)`;
  });
  const names = [...indices(count).flatMap((j) => [`x${j}`, `y${j}`]), ...indices(count).map((j) => `total${j}`)];
  const doubled = Object.entries(columns).map(([name, values]) => [name, values.flatMap((value) => [value, value])]);
  const part = Object.values(columns)[0].flatMap(() => [0, 1]);
  const { model } = await buildModel({
    model: { type: 'curve', formula: terms.join(' + ') },
    unknowns: Object.fromEntries(names.map((name) => [name, { start: 0 }])),
    observations: [{ file: { ...Object.fromEntries(doubled), part }, values: part }],
  });
  return model;
}

/** The `powerSums` of `count` sources. */
export function powerSumModel({ basin, probes }: Survey, count: number, highest: number): Promise<Model> {
  const r = Math.hypot(...probes[0].direction[0]);
  const columns = { n: indices(highest + 1) };
  return sumModel(basin.size, count, columns, (x, y) => [`(${r}*sqrt(${x}^2 + ${y}^2))^n`, `-n*atan2(${y}, ${x})`]);
}

/** Their moments at k = 0. */
export function momentModel({ basin, probes }: Survey, count: number): Promise<Model> {
  const directions = probes.filter(({ frequency }) => frequency === 0).map(({ direction }) => direction.flat());
  const [a, b, c, d] = indices(4).map((k) => directions.map((rho) => rho[k]));
  return sumModel(basin.size, count, { a, b, c, d }, (x, y) => [`exp(a*${x} + c*${y})`, `b*${x} + d*${y}`]);
}

/**
 * s ↦ A(s) A(s)⁺ data, where A takes the totals to the moments: variable projection, with the Jacobian (I − AA⁺) ∂A/∂s A⁺ data
 * of Kaufman (BIT 15, 1975). That gives the exact gradient of the misfit against these data.
 */
export function project(model: Model, data: Float64Array, s: Float64Array): Linearization & { totals: Float64Array } {
  const count = s.length / 2;
  const whole = toDense(model.linearize(concatenate([s, filled(count, 1)])).jacobian);
  const matrix = transpose(fromRows(indices(count).map((j) => columnOf(whole, s.length + j))));
  const totals = solveLeastSquares(matrix, data, 0, 1e-7);
  const slopes = indices(s.length).map((i) => {
    const slope = scaled(columnOf(whole, i), totals[i >> 1]);
    return subtract(slope, applyDense(matrix, solveLeastSquares(matrix, slope, 0, 1e-7)));
  });
  return { totals, prediction: applyDense(matrix, totals), jacobian: denseOperator(transpose(fromRows(slopes))) };
}

/**
 * Minimises Σ_l |Σ_j λ_j0 v_l(s_j) − R(v_l)|² over `count` positions in the basin and their totals λ_j0 ≥ 0. This misfit
 * weights μ_n by 1/n!, which makes a narrow, curved valley. So ten random starts are fitted to the unweighted μ_n, and
 * only the best end is taken down the valley. It stays where it is if that makes a total negative.
 */
export async function locateSources(survey: Survey, [data]: Moments, count: number): Promise<Placement> {
  const [{ size }, n, highest] = [survey.basin, 2 * count, Math.floor(1.5 * count)];
  const random = createRandom('source positions');
  const [moments, model] = [await momentModel(survey, count), await powerSumModel(survey, count, highest)];
  const sums = powerSums(survey, data, highest);
  const min = new Float64Array(3 * count);
  const max = min.map((_, i) => (i < n ? size[i % 2] : Infinity));
  const options = { driver: 'gauss-newton', tolerance: 0.1, uncertainty: false } as const;
  const ends: (Fit & { gap: number })[] = [];
  for (let k = 0; k < 10; k++) {
    const start = max.map((limit, i) => (i < n ? limit * random.uniform() : Math.abs(sums[0]) / count));
    const end = await fit({ model, data: sums, start, min, max }, { ...options, maxIterations: 5 * count });
    ends.push({ ...end, converged: false, gap: norm(subtract(moments.predict(end.parameters), data)) });
  }
  const best = ends.reduce((a, b) => (b.gap < a.gap ? b : a));
  const projected: Model = {
    linearize: (s) => project(moments, data, s),
    predict: (s) => project(moments, data, s).prediction,
  };
  const polished = await fit(
    { model: projected, data, start: best.parameters.slice(0, n), min: min.slice(0, n), max: max.slice(0, n) },
    { ...options, maxIterations: 200 },
  );
  const { totals } = project(moments, data, polished.parameters);
  const usable = totals.every((total) => total > 0);
  const { parameters, converged, iterations } = usable ? polished : best;
  const positions = indices(count).map((j): Position => [parameters[2 * j], parameters[2 * j + 1]]);
  return { positions, totals: usable ? totals : parameters.slice(n), converged, iterations };
}
