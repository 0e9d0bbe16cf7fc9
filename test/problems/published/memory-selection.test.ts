import { expect, test } from 'vitest';
import { randomMemory, runCase } from '../../../problems/published/memory-selection/cases.js';
import { recover } from '../../../problems/published/memory-selection/index.js';
import { semiImplicit } from '../../../problems/published/memory-selection/method.js';
import { observe } from '../../../problems/published/stepper.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, orders } from '../../support.js';

test.each(['full', 'fast', { rule: 'short', length: 3 }] as const)(
  'the reaction is taken one step back, and the time is not: %j',
  async (history) => {
    const states = { u: { order: 0.5, diffusivity: 1, source: 't - u^2', initial: 1 } };
    const [[value]] = await observe({
      model: semiImplicit({ type: 'pde', domain: { x: [0, 1], cells: 4 }, states }, { end: 0.5, steps: 2, history }),
      observations: [{ at: { t: 0.5, x: 0.5 } }],
    });
    // Two steps by hand, with Δt^γ = 1/2 and g_1 = −1/2.
    const first = 1 + (0.25 - 1) / 2;
    expect(value).toBeCloseTo(1 + (first - 1) / 2 + (0.5 - first ** 2) / 2, 7);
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

/** u = E_γ(−(dπ² + 1) t^γ) sin πx, for γ = 0.6, d = 0.2 and the reaction −u. */
const times = Array.from({ length: 20 }, (_, k) => (k + 1) / 10);
const options = {
  data: times.map((t) => mittagLeffler(0.6, 1, -(0.2 * Math.PI ** 2 + 1) * t ** 0.6)),
  times,
  positions: times.map(() => 0.5),
  initial: 'sin(pi*x)',
  forcing: '-u',
  start: { order: 0.9, diffusivity: 0.5 },
  cells: 20,
};

test('the entry point recovers the order and the diffusivity, and short memory biases them', async () => {
  const { estimates, converged } = await recover(options);
  expect(converged).toBe(true);
  expect(Math.abs(estimates.order - 0.6)).toBeLessThan(0.01);
  expect(Math.abs(estimates.diffusivity - 0.2)).toBeLessThan(0.005);
  const [short, random] = await Promise.all(
    (['short', 'random'] as const).map((memory) => recover({ ...options, memory, steps: 400 })),
  );
  expect(Math.abs(random.estimates.order - 0.6)).toBeLessThan(0.03);
  expect(Math.abs(short.estimates.order - 0.6)).toBeGreaterThan(0.03);
});

test.each([
  ['memory', { memory: 'long' }],
  ['memory', { memory: 'short', left: 't > 0.3333 ? 1 : 0' }],
  ['forcing', { forcing: 'log(u - 2)' }],
  ['steps', { memory: 'short', steps: 30_000 }],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
