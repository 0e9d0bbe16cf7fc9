/** The stability bounds of the explicit schemes, and what happens on either side of them. */

import { ModelError } from '../../../src/core/errors.js';
import { extent, indices, linspace, maxAbs, subtract } from '../../../src/core/vector.js';
import { atLeast, between, type Checks, near, within } from '../publication.js';
import { cable, sine, sineMode } from './cases.js';
import { type Equation, profiles, type SchemeName, spacingOf, stabilityBound } from './schemes.js';

/** The least S = Δt^γ/Δx² at which one of the last 10 steps changes U by over `jump`, sought about `guess`. */
async function onset(
  scheme: SchemeName,
  equation: Equation,
  cells: number,
  jump: number,
  guess: number,
  steps: number = 1000,
): Promise<number> {
  const grows = async (ratio: number): Promise<boolean> => {
    const step = (ratio * spacingOf(equation, cells) ** 2) ** (1 / equation.order);
    const times = indices(11).map((k) => (steps - 10 + k) * step);
    try {
      const levels = await profiles(scheme, equation, { cells, steps, end: steps * step }, times);
      return levels.slice(1).some((level, k) => maxAbs(subtract(level, levels[k])) > jump);
    } catch (error) {
      if (error instanceof ModelError) return true;
      throw error;
    }
  };
  let [low, high] = [0.95 * guess, (1 + 100 / steps) * guess];
  for (let pass = 0; pass < 8; pass++) {
    const middle = (low + high) / 2;
    if (await grows(middle)) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

async function* boundChecks(full: boolean): Checks {
  for (const [order, reference] of [
    [0.25, 0.343694],
    [0.5, 0.428902],
    [0.75, 0.487327],
    [1.25, 0.687388],
    [1.5, 0.857805],
    [1.75, 0.974654],
  ]) {
    const equation = sine(order);
    for (const scheme of ['yuste-acedo', order < 1 ? 'l1' : 'l2'] as const) {
      const name = `${scheme}, order ${order}`;
      const bound = await stabilityBound(scheme, equation, 20);
      yield near(`${name}: stability bound`, bound, scheme === 'yuste-acedo' ? 2 ** (order - 2) : reference, 1e-6);
      if (!full && order % 1 !== 0.5) continue;
      const onGrid = bound / Math.sin((19 * Math.PI) / 40) ** 2;
      yield between(`${name}: onset / bound`, (await onset(scheme, equation, 20, 1, onGrid)) / onGrid, 1, 1.05);
    }
  }
  if (!full) return;
  // Round-off needs time to grow, so a shorter run seems stable further beyond the bound.
  const onsets: number[] = [];
  for (const steps of [100, 200, 1000]) onsets.push(await onset('yuste-acedo', sine(0.5), 20, 1, 2 ** -1.5, steps));
  yield atLeast('yuste-acedo, order 0.5: onset in 100 steps / onset in 200', onsets[0] / onsets[1], 1);
  yield atLeast('yuste-acedo, order 0.5: onset in 200 steps / onset in 1000', onsets[1] / onsets[2], 1);
}

async function* growthChecks(): Checks {
  for (const [scheme, order, long, steps, short, reference] of [
    ['yuste-acedo', 0.5, 1e-4, 250, 1e-5, 2.597e-4],
    ['l1', 0.5, 2e-4, 120, 1e-4, 4.995e-4],
    ['yuste-acedo', 1.5, 0.07, 250, 0.06, 3.21e-7],
    ['l2', 1.5, 0.08, 200, 0.07, 2.23e-7],
  ] as const) {
    const error = async (step: number, count: number): Promise<number> => {
      const [values] = await profiles(scheme, sine(order), { cells: 20, steps: count, end: step * count });
      return maxAbs(subtract(values, linspace(0, Math.PI, 21).map(sineMode(order)(step * count))));
    };
    yield atLeast(`${scheme}, order ${order}, step ${long}: unstable error`, await error(long, 2 * steps), 1);
    yield within(`${scheme}, order ${order}, step ${short}: stable error`, await error(short, 2000), reference, 0.02);
  }
}

async function* cableChecks(full: boolean): Checks {
  const range = async (end: number): Promise<[number, number]> =>
    extent((await profiles('yuste-acedo', cable(0.5, 0.5), { cells: 50, steps: 100, end }))[0]);
  const [stable, unstable] = [await range(1e-3), await range(1.3e-3)];
  yield near('cable, step 1e-5: least value', stable[0], 0, 1e-12);
  yield within('cable, step 1e-5: greatest value', stable[1], 2.20873, 1e-3);
  yield within('cable, step 1.3e-5: least value', unstable[0], -5.2405, 1e-3);
  yield within('cable, step 1.3e-5: greatest value', unstable[1], 8.2935, 1e-3);
  const pairs = [
    [0.5, 0.5],
    [0.5, 0.1],
    [0.75, 0.25],
    [1, 0.25],
    [0.25, 1],
  ];
  for (const [order, leakOrder] of full ? pairs : pairs.slice(0, 1)) {
    const name = `cable, orders ${order} and ${leakOrder}`;
    const equation = cable(order, leakOrder);
    // S× = (2^γ₂ − Δt^γ₂)/2^(2 + γ₂ − γ₁), where Δt is the step that S stands for.
    const formula = (ratio: number): number =>
      (2 ** leakOrder - (ratio * 0.05 ** 2) ** (leakOrder / order)) / 2 ** (2 + leakOrder - order);
    const bound = await stabilityBound('yuste-acedo', equation, 100);
    yield near(`${name}: stability bound`, bound, formula(bound), 1e-6);
    const found = await onset('yuste-acedo', equation, 100, 10, bound);
    yield between(`${name}: onset / bound`, found / formula(found), 1, 1.01);
  }
}

export async function* stabilityChecks(full: boolean): Checks {
  yield* boundChecks(full);
  yield* growthChecks();
  yield* cableChecks(full);
}
