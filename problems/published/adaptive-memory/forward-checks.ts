import { extent, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import { type MemorySettings, memoryRule } from '../../../src/time/memory-rules.js';
import { atMost, between, near, type PublishedCheck, within } from '../publication.js';
import { centerOf, memoryCase, middleOf, profileCase } from './cases.js';
import { exactField } from './exact.js';
import { explicitField, type HistoryChoice } from './method.js';

/** Reference values: the order, then the centre at the end by the scheme and exact in time. */
const profiles = [
  [0.5, 5.2469058e-2, 5.2499671e-2],
  [0.75, 2.3613616e-2, 2.3670247e-2],
  [0.9, 1.1259915e-2, 1.1303222e-2],
  [1, 5.8765736e-3, 5.905327e-3],
];
const longRuns = [
  [0.5, 3.69265784, 3.69319601],
  [0.75, 0.70003306, 0.70035761],
  [0.9, 0.1744094, 0.17451105],
];

/** Reference values: the terms of the last sum, and the signed error in percent for each order of `longRuns`. */
const rules: readonly (readonly [string, MemorySettings, number, readonly number[]])[] = [
  ['short memory of 100', { rule: 'short', length: 100 }, 101, [-65.3, -68.8, -47.3]],
  ['short memory of 500', { rule: 'short', length: 500 }, 501, [-18.3, -42.3, -35]],
  ['short memory of 1400', { rule: 'short', length: 1400 }, 1401, [-0.167, -2.18, -6.58]],
  ['adaptive memory of base 4', { rule: 'adaptive', base: 4 }, 184, [-9.28, -2.43, -0.468]],
  ['adaptive memory of base 10', { rule: 'adaptive', base: 10 }, 294, [-1.11, -0.353, -0.0901]],
  ['adaptive memory of base 20', { rule: 'adaptive', base: 20 }, 372, [-0.206, -0.0837, -0.0306]],
  ['adaptive memory of base 40', { rule: 'adaptive', base: 40 }, 528, [-0.0387, -0.0213, -0.0102]],
];

export async function profileChecks(orders: readonly number[]): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [order, reference, exactReference] of profiles) {
    if (!orders.includes(order)) continue;
    const release = profileCase(order);
    const { nodes, spacing, diffusivity, end } = release;
    const field = await explicitField(release, 'full');
    const [center, exact] = [centerOf(release, field), centerOf(release, exactField(release))];
    const offset = (i: number): number => (i - middleOf(release)) * spacing;
    const moment = sum(field.map((u, k) => u * (offset(k % nodes) ** 2 + offset(Math.floor(k / nodes)) ** 2)));
    const spread = 50 / 3 + (4 * diffusivity * end ** order) / gamma(1 + order);
    const label = `Fig. 1, order ${order}`;
    checks.push(
      within(`${label}: centre`, center, reference, 1e-6),
      within(`${label}: centre, exact in time`, exact, exactReference, 1e-6),
      within(`${label}: centre against the exact one`, center, exact, 0.006),
      near(`${label}: sum over the nodes`, sum(field), 0.3, 1e-8),
      within(`${label}: mean squared radius`, moment / sum(field), spread, 0.002),
    );
  }
  return checks;
}

/** Rules with more than `mostTerms` terms in their last sum are not run. */
export async function memoryChecks(orders: readonly number[], mostTerms: number = Infinity): Promise<PublishedCheck[]> {
  const { steps } = memoryCase(1);
  const checks = rules.map(([name, settings, terms]) =>
    near(`${name}: terms of the last sum`, memoryRule(settings, steps)(steps - 1).lags.length + 1, terms, 0),
  );
  for (const [k, [order, reference, exactReference]] of longRuns.entries()) {
    if (!orders.includes(order)) continue;
    const release = memoryCase(order);
    const centerWith = async (history: HistoryChoice): Promise<number> =>
      centerOf(release, await explicitField(release, history));
    const [full, exact] = [await centerWith('full'), centerOf(release, exactField(release))];
    const percent = async (history: HistoryChoice): Promise<number> => 100 * ((await centerWith(history)) / full - 1);
    const label = `Fig. 3, order ${order}`;
    checks.push(
      within(`${label}: centre`, full, reference, 1e-6),
      within(`${label}: centre, exact in time`, exact, exactReference, 1e-6),
      within(`${label}: centre against the exact one`, full, exact, 0.001),
    );
    for (const [name, settings, , errors] of rules.filter(([, , terms]) => terms <= mostTerms))
      checks.push(within(`${label}: ${name}, error in %`, await percent(settings), errors[k], 0.02));
    checks.push(
      atMost(`${label}: sum of exponentials, error in %`, Math.abs(await percent('fast')), 1e-3, {
        note: "The library's own sum of exponentials stands in for the plain trapezoid rule of the reference value, under the same limit.",
      }),
    );
  }
  return checks;
}

/** Decay and superdiffusion, which the paper describes and does not run. */
export async function variantChecks(): Promise<PublishedCheck[]> {
  const decaying = { ...memoryCase(0.5), decay: 0.01, end: 500, steps: 500 };
  const errorWith = async (steps: number): Promise<number> => {
    const release = { ...memoryCase(1.5), end: 50, steps };
    return maxAbs(subtract(await explicitField(release, 'full'), exactField(release)));
  };
  const order = Math.log2((await errorWith(200)) / (await errorWith(400)));
  return [
    near('decay 0.01: least value', extent(await explicitField(decaying, 'full'))[0], -0.0258, 5e-5),
    near('decay 0.01: least value, exact in time', extent(exactField(decaying))[0], -0.0257, 5e-5),
    between('order 1.5: order of convergence in time', order, 0.9, 1.1),
  ];
}
