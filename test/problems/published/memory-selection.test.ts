import { expect, test } from 'vitest';
import { randomMemory, runCase } from '../../../problems/published/memory-selection/cases.js';
import { type Case, finalProfile } from '../../../problems/published/memory-selection/method.js';
import { largestGap, orders } from '../../support.js';

test.each(['full', 'fast', { rule: 'short', length: 3 }] as const)(
  'the reaction is taken one step back, and the time is not: %j',
  async (history) => {
    const uniform: Case = {
      dimensions: 1,
      measured: 'u',
      states: (previous) => ({ u: { order: 'order', diffusivity: 1, source: `t - ${previous('u')}^2`, initial: 1 } }),
    };
    const { values } = await finalProfile(uniform, { order: 0.5, end: 0.5, steps: 2, cells: 4, history });
    // Two steps by hand, with Δt^γ = 1/2 and g_1 = −1/2.
    const first = 1 + (0.25 - 1) / 2;
    expect(values[2]).toBeCloseTo(1 + (first - 1) / 2 + (0.5 - first ** 2) / 2, 7);
  },
);

test.each([1, 2, 3, 4])('case %i converges to its exact solution at first order', async (number) => {
  const errors: number[] = [];
  for (const steps of [10, 20]) errors.push(Math.sqrt((await runCase(number, { end: 1, steps, cells: 16 })).error));
  expect(orders(errors)[0]).toBeCloseTo(1, 0);
});

test('random memory is fixed by its seed', async () => {
  const run = async (seed: number) =>
    (await runCase(1, { steps: 100, cells: 8, history: randomMemory(seed, 10) })).values;
  expect(await run(1)).toEqual(await run(1));
  expect(largestGap(await run(1), await run(2))).toBeGreaterThan(1e-6);
});
