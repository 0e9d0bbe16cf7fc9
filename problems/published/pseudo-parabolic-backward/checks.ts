import { dotTest } from '../../../src/core/checks.js';
import { linspace, maxAbs, plus } from '../../../src/core/vector.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import { atMost, between, medianOfDraws, near, type PublishedCheck, within } from '../publication.js';
import { errors, exactState, manufactured, noisyFinalState, noisySetting, noisyWeight } from './cases.js';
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

interface NoisyRow {
  readonly level: number;
  /** E∞ and E2 of u0 in Table 2, at α = 0.5. */
  readonly published: readonly [number, number];
  readonly largestLimit: number;
  readonly meanRange: readonly [number, number];
  readonly smoothLimit: number;
}

const tableTwo: readonly NoisyRow[] = [
  { level: 0.01, published: [7.998e-2, 3.818e-2], largestLimit: 0.095, meanRange: [0.035, 0.046], smoothLimit: 0.02 },
  { level: 0.03, published: [0.2277, 0.11], largestLimit: 0.27, meanRange: [0.105, 0.132], smoothLimit: 0.036 },
  { level: 0.05, published: [0.3753, 0.1823], largestLimit: 0.45, meanRange: [0.175, 0.22], smoothLimit: 0.055 },
];

/** The rest of Table 2: each order with its E2 of u0 at each level. */
const otherOrders: readonly (readonly [number, readonly number[]])[] = [
  [0.1, [3.655e-2, 0.109, 0.1815]],
  [0.3, [3.727e-2, 0.1095, 0.1819]],
  [0.7, [3.936e-2, 0.1106, 0.1828]],
  [0.9, [4.12e-2, 0.1115, 0.1835]],
];

const oneDraw: string = 'The published figure is one draw of the noise. This is the median of 20.';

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

export async function exactDataChecks(full: boolean): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  const misfits: number[] = [];
  for (const [order, row] of tableOne) {
    for (const [k, size] of sizes.entries()) {
      if (size === 400 && !full) continue;
      const setting = manufactured(order, size);
      const { initial, misfit } = await fromExactData(setting);
      const [largest, mean] = errors(setting, initial, 0);
      const label = `α = ${order}, N = ${size}`;
      misfits.push(misfit);
      checks.push(within(`Table 1, ${label}: E∞ of u0`, largest, row[k], 1e-3, { published: row[k] }));
      if (order === 0.5 && size === 100)
        checks.push(within(`Table 1, ${label}: E2 of u0`, mean, 7.46e-3, 1e-3, { published: 7.46e-3 }));
      if (size === 200) {
        const note = 'The figure prints no number. The error is largest at t = 0, where Table 1 gives it.';
        checks.push(
          within(`Figure 2, ${label}: E∞ of u(x, t)`, await trajectoryError(setting, initial), row[k], 1e-3, { note }),
        );
      }
    }
  }
  const even = { ...manufactured(0.5, 50), grading: 1 };
  return [
    ...checks,
    atMost('Table 1: largest E∞ of the final state', Math.max(...misfits), 1e-9, {
      published: full ? 2.028e-10 : 1.931e-10,
      note: 'The misfit is near λ, so rounding moves its digits.',
    }),
    within(
      'even steps, α = 0.5, N = 50: E∞ of u0',
      errors(even, (await fromExactData(even)).initial, 0)[0],
      1.8315e-2,
      1e-3,
    ),
  ];
}

export async function operatorChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [k, reference] of [1.1244e-2, 5.5212e-3, 2.7347e-3].entries()) {
    const setting = manufactured(0.5, sizes[k]);
    const final = (await stateModel(setting)).predict(exactState(setting, 0));
    checks.push(within(`forward run, N = ${sizes[k]}: E∞ at T`, errors(setting, final, 1)[0], reference, 1e-3));
  }
  const setting = manufactured(0.5, 100);
  const map = await finalStateMap(setting, true);
  // F is symmetric and positive definite, so its singular values are its eigenvalues.
  const { values } = svd(toDense(map.operator));
  const [iterations] = await medianOfDraws('pseudo-parabolic-backward', (random) => [
    tikhonovEstimate(map, noisyFinalState(setting, 0.01, random), noisyWeight, 1e-10).iterations,
  ]);
  return [
    ...checks,
    atMost('adjoint, N = 50: dot test', dotTest((await finalStateMap(manufactured(0.5, 50))).operator).error, 1e-10),
    near('smallest eigenvalue of F', values[values.length - 1], 0.502842, 1e-5),
    near('largest eigenvalue of F', values[0], 0.523344, 1e-5),
    between('conjugate gradient steps to 1e-10, 1 % noise', iterations, 1, 8),
  ];
}

export async function noisyDataChecks(): Promise<PublishedCheck[]> {
  const setting = noisySetting();
  const smoothEstimate = await smoothEstimator(setting);
  const map = await finalStateMap(setting, true);
  const checks: PublishedCheck[] = [];
  for (const { level, published, largestLimit, meanRange, smoothLimit } of tableTwo) {
    const [largest, mean, smooth, surface] = await medianOfDraws('pseudo-parabolic-backward', async (random) => {
      const final = noisyFinalState(setting, level, random);
      const { initial } = tikhonovEstimate(map, final, noisyWeight);
      return [
        ...errors(setting, initial, 0),
        errors(setting, await smoothEstimate(final), 0)[1],
        await trajectoryError(setting, initial),
      ];
    });
    const label = `α = 0.5, ${100 * level} % noise`;
    checks.push(
      between(`Table 2, ${label}: E2 of u0`, mean, ...meanRange, { published: published[1], note: oneDraw }),
      atMost(`Table 2, ${label}: E∞ of u0`, largest, largestLimit, { published: published[0], note: oneDraw }),
      atMost(`Figure 4, ${label}: E∞ of u(x, t)`, surface, largestLimit),
      atMost(`curvature penalty and GCV, ${label}: E2 of u0`, smooth, smoothLimit),
    );
  }
  return checks;
}

/** The noise decides these errors and the order hardly matters, so they are held to the ranges for α = 0.5. */
export async function otherOrderChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [order, row] of otherOrders) {
    const setting = manufactured(order, 100, 2);
    const map = await finalStateMap(setting, true);
    for (const [k, { level, meanRange }] of tableTwo.entries()) {
      const [, mean] = await medianOfDraws('pseudo-parabolic-backward', (random) =>
        errors(setting, tikhonovEstimate(map, noisyFinalState(setting, level, random), noisyWeight).initial, 0),
      );
      const name = `Table 2, α = ${order}, ${100 * level} % noise: E2 of u0`;
      checks.push(between(name, mean, ...meanRange, { published: row[k], note: oneDraw }));
    }
  }
  return checks;
}
