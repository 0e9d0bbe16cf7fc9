import type { Model } from '../../../src/core/model.js';
import { createRandom } from '../../../src/core/random.js';
import { norm, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { applyDenseTranspose, denseMatrix, denseOperator, fromRows } from '../../../src/linalg/dense/matrix.js';
import { type Complex, complexPower, complexProduct, complexSum } from '../../../src/special/laplace.js';
import type { Position } from './basin.js';
import { type Moments, momentTerms, type Survey } from './method.js';
import { type Placement, place, positionsOf } from './separable.js';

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

/** The `powerSums` from the coordinates of `count` sources followed by their totals. */
export function powerSumModel(size: Position, r: number, count: number, highest: number): Model {
  const linearize: Model['linearize'] = (p) => {
    const columns = 3 * count;
    const prediction = new Float64Array(2 * highest + 2);
    const jacobian = denseMatrix(prediction.length, columns);
    for (let j = 0; j < count; j++) {
      const [a, b, total] = [r * (p[2 * j] - size[0] / 2), -r * (p[2 * j + 1] - size[1] / 2), p[2 * count + j]];
      for (let n = 0, re = 1, im = 0, lastRe = 0, lastIm = 0; n <= highest; n++) {
        const row = 2 * n * columns;
        prediction[2 * n] += total * re;
        prediction[2 * n + 1] += total * im;
        jacobian.data[row + 2 * j] = n * r * total * lastRe;
        jacobian.data[row + 2 * j + 1] = jacobian.data[row + columns + 2 * j] = n * r * total * lastIm;
        jacobian.data[row + columns + 2 * j + 1] = -n * r * total * lastRe;
        jacobian.data[row + 2 * count + j] = lastRe = re;
        jacobian.data[row + columns + 2 * count + j] = lastIm = im;
        re = a * lastRe - b * lastIm;
        im = a * lastIm + b * lastRe;
      }
    }
    return { prediction, jacobian: denseOperator(jacobian) };
  };
  return { linearize, predict: (p) => linearize(p).prediction };
}

/**
 * Minimises Σ_l |Σ_j λ_j0 v_l(s_j) − R(v_l)|² over `count` positions in the basin and their totals λ_j0 ≥ 0. This misfit
 * weights μ_n by 1/n!, which makes a narrow, curved valley. So ten random starts are fitted to the unweighted μ_n, and
 * only the best end is taken down the valley. It stays where it is if that makes a total negative.
 */
export async function locateSources(survey: Survey, [data]: Moments, count: number): Promise<Placement> {
  const { size } = survey.basin;
  const random = createRandom('source positions');
  const terms = momentTerms(survey, 0);
  const highest = Math.floor(1.5 * count);
  const model = powerSumModel(size, Math.hypot(...survey.probes[0].direction[0]), count, highest);
  const sums = powerSums(survey, data, highest);
  const min = new Float64Array(3 * count);
  const max = min.map((_, i) => (i < 2 * count ? size[i % 2] : Infinity));
  const ends: Placement[] = [];
  for (let k = 0; k < 10; k++) {
    const start = max.map((limit, i) => (i < 2 * count ? limit * random.uniform() : Math.abs(sums[0]) / count));
    const { parameters, iterations } = await fit(
      { model, data: sums, start, min, max },
      { driver: 'gauss-newton', maxIterations: 5 * count, tolerance: 0.1, uncertainty: false },
    );
    const [positions, totals] = [positionsOf(parameters.subarray(0, 2 * count)), parameters.subarray(2 * count)];
    const prediction = applyDenseTranspose(fromRows(positions.map((s) => terms.at(s).data)), totals);
    ends.push({
      positions,
      coefficients: Array.from(totals, (total) => Float64Array.of(total)),
      residual: norm(subtract(prediction, data)) / Math.sqrt(data.length),
      converged: false,
      iterations,
    });
  }
  const best = ends.reduce((a, b) => (b.residual < a.residual ? b : a));
  const polished = await place(terms, data, best.positions, size, 200);
  return polished.coefficients.every(([total]) => total > 0) ? polished : best;
}
