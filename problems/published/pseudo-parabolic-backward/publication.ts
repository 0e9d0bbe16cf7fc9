import { createRandom } from '../../../src/core/random.js';
import { linspace, maxAbs, plus } from '../../../src/core/vector.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import type { Figure } from '../../../src/report/figure.js';
import { innerNodes } from '../box.js';
import {
  atMost,
  between,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  near,
  type Publication,
  within,
} from '../publication.js';
import { errors, exactState, manufactured, noisyFinalState } from './cases.js';
import { finalStateMap, type Setting, smoothEstimator, stateModel, tikhonovEstimate } from './method.js';

const sizes: readonly number[] = [50, 100, 200, 400];

/** Table 1: each order with its E∞ of u0 at each size. */
const tableOne: readonly (readonly [number, readonly number[]])[] = [
  [0.1, [5.477e-3, 2.545e-3, 1.224e-3, 5.997e-4]],
  [0.3, [1.371e-2, 6.698e-3, 3.31e-3, 1.645e-3]],
  [0.5, [2.138e-2, 1.055e-2, 5.239e-3, 2.61e-3]],
  [0.7, [2.893e-2, 1.433e-2, 7.124e-3, 3.55e-3]],
  [0.9, [3.695e-2, 1.835e-2, 9.133e-3, 4.552e-3]],
];

/** Table 2: each order with its E2 of u0 at each level of noise, for this λ. */
const noisyWeight = 1e-6;
const tableTwo: readonly (readonly [number, readonly number[]])[] = [
  [0.1, [3.655e-2, 0.109, 0.1815]],
  [0.3, [3.727e-2, 0.1095, 0.1819]],
  [0.5, [3.818e-2, 0.11, 0.1823]],
  [0.7, [3.936e-2, 0.1106, 0.1828]],
  [0.9, [4.12e-2, 0.1115, 0.1835]],
];

/** Each level with the published E∞ at α = 0.5. The noise decides the errors, so all orders share the range of E2. */
const levels = [
  { level: 0.01, published: 7.998e-2, largestLimit: 0.095, low: 0.035, high: 0.046, smoothLimit: 0.02 },
  { level: 0.03, published: 0.2277, largestLimit: 0.27, low: 0.105, high: 0.132, smoothLimit: 0.036 },
  { level: 0.05, published: 0.3753, largestLimit: 0.45, low: 0.175, high: 0.22, smoothLimit: 0.055 },
];

/** The estimate from the exact final state, and E∞ of the final state that it leads to. */
async function fromExactData(setting: Setting): Promise<{ initial: Float64Array; misfit: number }> {
  const map = await finalStateMap(setting);
  const { initial } = tikhonovEstimate(map, exactState(setting, 1), 1e-10);
  return { initial, misfit: errors(setting, plus(map.offset, 1, map.operator.apply(initial)), 1)[0] };
}

/** E∞ over 21 evenly spaced times of the run from `initial`. */
async function trajectoryError(setting: Setting, initial: Float64Array): Promise<number> {
  const times = linspace(0, setting.end, 21);
  const states = (await stateModel(setting, times)).predict(initial);
  const count = initial.length;
  return maxAbs(times.map((t, k) => errors(setting, states.subarray(k * count, (k + 1) * count), t)[0]));
}

async function* exactDataChecks(full: boolean): Checks {
  const misfits: number[] = [];
  for (const [order, row] of tableOne) {
    for (const [k, size] of (full ? sizes : sizes.slice(0, 3)).entries()) {
      const setting = manufactured(order, size);
      const { initial, misfit } = await fromExactData(setting);
      const [largest, mean] = errors(setting, initial, 0);
      const label = `α = ${order}, N = ${size}`;
      misfits.push(misfit);
      yield within(`Table 1, ${label}: E∞ of u0`, largest, row[k], 1e-3, { published: row[k] });
      if (order === 0.5 && size === 100)
        yield within(`Table 1, ${label}: E2 of u0`, mean, 7.46e-3, 1e-3, { published: 7.46e-3 });
      if (size !== 200) continue;
      const note = 'The figure prints no number. The error is largest at t = 0, where Table 1 gives it.';
      yield within(`Figure 2, ${label}: E∞ of u(x, t)`, await trajectoryError(setting, initial), row[k], 1e-3, {
        note,
      });
    }
  }
  yield atMost('Table 1: largest E∞ of the final state', Math.max(...misfits), 1e-9, {
    published: full ? 2.028e-10 : 1.931e-10,
    note: 'The misfit is near λ, so rounding moves its digits.',
  });
  const even = { ...manufactured(0.5, 50), grading: 1 };
  const [largest] = errors(even, (await fromExactData(even)).initial, 0);
  yield within('even steps, α = 0.5, N = 50: E∞ of u0', largest, 1.8315e-2, 1e-3);
}

async function* noisyDataChecks(order: number, row: readonly number[]): Checks {
  const setting = manufactured(order, 100, 2);
  const map = await finalStateMap(setting, true);
  const smoothEstimate = order === 0.5 && (await smoothEstimator(setting));
  const note = 'The published figure is one draw of the noise. This is the median of 20.';
  for (const [k, { level, published, largestLimit, low, high, smoothLimit }] of levels.entries()) {
    const [largest, mean, smooth, surface] = await medianOfDraws('pseudo-parabolic-backward', async (random) => {
      const final = noisyFinalState(setting, level, random);
      const { initial } = tikhonovEstimate(map, final, noisyWeight);
      const own = errors(setting, initial, 0);
      if (!smoothEstimate) return own;
      return [...own, errors(setting, await smoothEstimate(final), 0)[1], await trajectoryError(setting, initial)];
    });
    const label = `α = ${order}, ${100 * level} % noise`;
    yield between(`Table 2, ${label}: E2 of u0`, mean, low, high, { published: row[k], note });
    if (!smoothEstimate) continue;
    yield atMost(`Table 2, ${label}: E∞ of u0`, largest, largestLimit, { published, note });
    yield atMost(`Figure 4, ${label}: E∞ of u(x, t)`, surface, largestLimit);
    yield atMost(`curvature penalty and GCV, ${label}: E2 of u0`, smooth, smoothLimit);
  }
}

async function* checks(full: boolean): Checks {
  yield* exactDataChecks(full);
  // F is symmetric and positive definite, so its singular values are its eigenvalues.
  const { values } = svd(toDense((await finalStateMap(manufactured(0.5, 100))).operator));
  yield near('smallest eigenvalue of F', values[values.length - 1], 0.502842, 1e-5);
  yield near('largest eigenvalue of F', values[0], 0.523344, 1e-5);
  for (const [order, row] of tableTwo) if (full || order === 0.5) yield* noisyDataChecks(order, row);
}

async function figure(): Promise<Figure> {
  const setting = manufactured(0.5, 100, 2);
  const final = noisyFinalState(setting, 0.05, createRandom('pseudo-parabolic-backward', 0));
  const { initial } = tikhonovEstimate(await finalStateMap(setting), final, noisyWeight);
  const smooth = await (await smoothEstimator(setting))(final);
  const { x } = innerNodes(setting);
  return chart('The initial state from a final state with 5 % noise, α = 0.5', 'x', 'u(x, 0)', [
    { name: 'published method', style: 'points', x, y: initial, color: 0 },
    { name: 'curvature penalty and GCV', style: 'line', x, y: smooth, color: 1 },
    { name: 'truth', style: 'dashed', x, y: exactState(setting, 0), color: 'black' },
  ]);
}

export const publication: Publication = {
  title: 'The initial state of a time-fractional pseudo-parabolic equation',
  citation:
    'Arshyn Altybay, "A backward problem for the time-fractional pseudo-parabolic equation with a variable coefficient"',
  checks: listed(checks),
  figure,
};
