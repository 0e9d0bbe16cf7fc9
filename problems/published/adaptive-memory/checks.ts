import { addNoise } from '../../../src/core/noise.js';
import { dot, extent, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { gamma } from '../../../src/special/elementary.js';
import { type MemorySettings, memoryRule } from '../../../src/time/memory-rules.js';
import { buildModel } from '../../jobs/model.js';
import { simulate } from '../../jobs/simulate.js';
import { atLeast, atMost, between, type Checks, medianOfDraws, near, within } from '../publication.js';
import { centerOf, fieldOf, memoryCase, profileCase } from './cases.js';
import { exactField } from './exact.js';
import { recover } from './index.js';
import { explicitField, explicitProblem, type HistoryChoice } from './method.js';

/** Each row has the order, and the reference value of the centre at the end. */
export async function* profileChecks(full: boolean): Checks {
  for (const [order, reference] of [
    [0.5, 5.2469058e-2],
    [0.75, 2.3613616e-2],
    [0.9, 1.1259915e-2],
    [1, 5.8765736e-3],
  ]) {
    if (!full && order !== 0.75 && order !== 1) continue;
    const release = profileCase(order);
    const field = await explicitField(release, 'full');
    const [center, exact] = [centerOf(release, field), centerOf(release, exactField(release))];
    const spread = 50 / 3 + (4 * release.diffusivity * release.end ** order) / gamma(1 + order);
    const label = `Fig. 1, order ${order}`;
    yield within(`${label}: centre`, center, reference, 1e-6);
    yield within(`${label}: centre against the exact one`, center, exact, 0.006);
    yield near(`${label}: sum over the nodes`, sum(field), 0.3, 1e-8);
    yield within(
      `${label}: mean squared radius`,
      dot(field, fieldOf(release, 'x^2 + y^2')) / sum(field),
      spread,
      0.002,
    );
  }
}

/** Reference values: the terms of the last sum, and the signed error in percent at the orders 0.5, 0.75 and 0.9. */
const rules: readonly (readonly [string, MemorySettings, number, readonly number[]])[] = [
  ['short memory of 100', { rule: 'short', length: 100 }, 101, [-65.3, -68.8, -47.3]],
  ['short memory of 500', { rule: 'short', length: 500 }, 501, [-18.3, -42.3, -35]],
  ['short memory of 1400', { rule: 'short', length: 1400 }, 1401, [-0.167, -2.18, -6.58]],
  ['adaptive memory of base 4', { rule: 'adaptive', base: 4 }, 184, [-9.28, -2.43, -0.468]],
  ['adaptive memory of base 10', { rule: 'adaptive', base: 10 }, 294, [-1.11, -0.353, -0.0901]],
  ['adaptive memory of base 20', { rule: 'adaptive', base: 20 }, 372, [-0.206, -0.0837, -0.0306]],
  ['adaptive memory of base 40', { rule: 'adaptive', base: 40 }, 528, [-0.0387, -0.0213, -0.0102]],
];

export async function* memoryChecks(full: boolean): Checks {
  const { steps } = memoryCase(1);
  for (const [name, settings, terms] of rules)
    yield near(`${name}: terms of the last sum`, memoryRule(settings, steps)(steps - 1).lags.length + 1, terms, 0);
  for (const [k, order] of [0.5, 0.75, 0.9].entries()) {
    if (!full && order !== 0.75) continue;
    const release = memoryCase(order);
    const whole = centerOf(release, await explicitField(release, 'full'));
    const percent = async (history: HistoryChoice): Promise<number> =>
      100 * (centerOf(release, await explicitField(release, history)) / whole - 1);
    const label = `Fig. 3, order ${order}`;
    yield within(`${label}: centre`, whole, [3.69265784, 0.70003306, 0.1744094][k], 1e-6);
    yield within(`${label}: centre against the exact one`, whole, centerOf(release, exactField(release)), 0.001);
    for (const [name, settings, terms, errors] of rules)
      if (full || terms <= 300) yield within(`${label}: ${name}, error in %`, await percent(settings), errors[k], 0.02);
    yield atMost(`${label}: sum of exponentials, error in %`, Math.abs(await percent('fast')), 1e-3);
  }
}

/** Decay and superdiffusion, which the paper describes and does not run. */
export async function* variantChecks(): Checks {
  const decaying = { ...memoryCase(0.5), decay: 0.01, end: 500, steps: 500 };
  const errorWith = async (steps: number): Promise<number> => {
    const release = { ...memoryCase(1.5), end: 50, steps };
    return maxAbs(subtract(await explicitField(release, 'full'), exactField(release)));
  };
  const order = Math.log2((await errorWith(200)) / (await errorWith(400)));
  yield near('decay 0.01: least value', extent(await explicitField(decaying, 'full'))[0], -0.0258, 5e-5);
  yield near('decay 0.01: least value, exact in time', extent(exactField(decaying))[0], -0.0257, 5e-5);
  yield between('order 1.5: order of convergence in time', order, 0.9, 1.1);
}

/** The order 0.75 and the diffusivity 1 from three images with 5 % noise, made by an implicit scheme on a finer mesh. */
export async function* noisyChecks(full: boolean): Checks {
  const [draws, pixels] = [full ? 20 : 3, { from: 50, to: 150, count: 11 }];
  const initial = '10*exp(-((x - 100)^2 + (y - 100)^2)/1800)';
  const states = { u: { diffusivity: 1, memory: 0.25, initial, boundary: { all: { value: 0 } } } };
  const { series } = await simulate({
    model: { type: 'pde', domain: { x: [0, 200], y: [0, 200], cells: 40 }, time: { steps: 24 }, states },
    observations: [{ at: { t: [100, 500, 1500], x: pixels, y: pixels } }],
  });
  const [{ at, values }] = series;
  const known = { times: at.t, positions: at.x.map((x, i) => [x, at.y[i]]), initial, length: 200, steps: 300 };
  const [order, diffusivity, residual] = await medianOfDraws(
    'adaptive-memory',
    async (random) => {
      const { data, sigma } = addNoise(Float64Array.from(values), { level: 0.05 }, random);
      const { estimates, misfit } = await recover({ ...known, data, start: { order: 0.6, diffusivity: 4 } });
      return [Math.abs(estimates.order - 0.75), Math.abs(estimates.diffusivity - 1), misfit / sigma[0]];
    },
    draws,
  );
  // Without bias, the median of n values of |z| has the mean 0.674 and the deviation 0.79/√n. Three of those are allowed.
  const limit = 0.674 + (3 * 0.79) / Math.sqrt(draws);
  const label = `noisy images from a finer grid, median of ${draws}`;
  yield atMost(`${label}: error of the order in standard errors of 0.024`, order / 0.024, limit);
  yield atMost(`${label}: error of the diffusivity in standard errors of 0.167`, diffusivity / 0.167, limit);
  yield near(`${label}: residual over noise`, residual, 1, 0.1);
}

/** What a memory rule does to the estimates. The data are the full sum's last field on the same grid, without noise. */
export async function* biasChecks(full: boolean): Checks {
  if (!full) return;
  const release = memoryCase(0.75);
  const data = await explicitField(release, 'full');
  // The bounds keep the scheme stable: αΔt^γ/Δx² ≤ 0.1 < 2^(γ−3).
  const unknowns = { order: { start: 0.7, min: 0.1, max: 1 }, diffusivity: { start: 1.2, min: 0.1, max: 10 } };
  const estimate = async (history: HistoryChoice): Promise<Float64Array> => {
    const described = await buildModel({ ...explicitProblem(release, history, 'order', 'diffusivity'), unknowns });
    return (await fit({ ...described, data }, { uncertainty: false, maxIterations: 10 })).parameters;
  };
  const [order, diffusivity] = await estimate({ rule: 'adaptive', base: 10 });
  yield near('fit with adaptive memory of base 10: order', order, 0.7493, 5e-5);
  yield near('fit with adaptive memory of base 10: diffusivity', diffusivity, 1.0026, 5e-5);
  const [biased] = await estimate({ rule: 'short', length: 300 });
  yield atLeast('fit with short memory of 300: error of the order', Math.abs(biased - release.order), 0.1);
}
