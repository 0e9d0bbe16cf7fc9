import { expect, test } from 'vitest';
import { simulate, solve } from '../../../index.js';
import { measure, range, simulationError } from '../../support.js';

const ode = (rate) => ({ type: 'ode', states: { u: { rate, initial: 0 } } });
const hoursOn = (t) => 8 * Math.floor(t / 24) + Math.min(t % 24, 8);
const stairs = (t) => Math.floor(t) * (t - (Math.floor(t) + 1) / 2);

test.each([
  ['mod(t, 24) < 8 ? 1 : 0', 2400, hoursOn],
  ['mod(t, 24) > 0 && mod(t, 24) <= 8', 240, hoursOn],
  ['mod(t, 24) < 0.001 ? 1000 : 0', 230, (t) => Math.ceil(t / 24)],
  ['mod(t, 0.1)', 3, (t) => 0.005 * Math.floor(t / 0.1) + (t - 0.1 * Math.floor(t / 0.1)) ** 2 / 2],
  ['floor(t)', 20, stairs],
  ['-floor(-t)', 20, (t) => stairs(t) + t],
  ['floor(t) >= 5', 20, (t) => Math.max(t - 5, 0)],
  ['mod(floor(t), 2) == 0', 20, (t) => Math.floor(t / 2) + Math.min(t % 2, 1)],
  ['sign(t - 3.3)', 20, (t) => Math.abs(t - 3.3) - 3.3],
])('the rate %s is integrated exactly', async (rate, end, exact) => {
  const observations = [{ at: { t: [0.137 * end, 0.5 * end, 0.71 * end, end] } }];
  expect(await simulationError({ model: ode(rate), observations }, ({ t }) => exact(t))).toBeLessThan(1e-8);
});

test('a mesh runs through the steps of a floor', async () => {
  const u = { capacity: 0, diffusivity: '1 + floor(3*x)', boundary: { left: { value: 0 }, right: { flux: 1 } } };
  const problem = { model: { type: 'pde', domain: { x: [0, 1] }, states: { u } }, observations: [{ at: { x: [1] } }] };
  expect(await simulationError(problem, () => 11 / 18)).toBeLessThan(1e-10);
});

test.each([
  ['k*(mod(t, 24) < 8)', (t) => 3 * hoursOn(t)],
  ['sign(t - 10*k)', (t) => Math.abs(t - 30) - 30],
])('the rate %s is fitted', async (rate, exact) => {
  const observations = [measure({ t: range(1, 100, 20) }, ({ t }) => exact(t), 1e-7)];
  const { estimates } = await solve({ model: ode(rate), unknowns: { k: { start: 2 } }, observations });
  expect(estimates.k.value).toBeCloseTo(3, 4);
});

test('a schedule with too many jumps to follow is refused', async () => {
  const problem = { model: ode('mod(t, 1)'), observations: [{ at: { t: [25_000] } }] };
  await expect(simulate(problem)).rejects.toThrow(/jumps more often than the limit of 20000/);
});

const unknownK = { unknowns: { k: { start: 2 } }, observations: [{ at: { t: [1, 2, 3] }, values: [1, 2, 3] }] };

test.each([
  ['mod(t, k)', /jumps at a place that moves with k/],
  ['floor(t - k)', /jumps at a place that moves with k/],
  ['mod(t, 24) < k', /jumps at a place that moves with k/],
  ['mod(t - k, 24) < 8', /jumps at a place that moves with k/],
  ['k - floor(u)', /jumps at a place that moves with u/],
  ['besselJ(k, t)', /order of besselJ\(\) must be known, and cannot depend on k/],
  ['1i*k', /must be real/],
])('the rate %s is refused', async (rate, message) => {
  await expect(solve({ model: ode(rate), ...unknownK })).rejects.toThrow(message);
});

test('a triangular wave may have an unknown period, since it does not jump', async () => {
  const observations = [measure({ t: range(0.1, 7, 30) }, ({ t }) => Math.abs((t % 3) - 1.5), 1e-7)];
  const model = { type: 'curve', formula: 'abs(mod(t, k) - k/2)' };
  const { estimates } = await solve({ model, unknowns: { k: { start: 2.9 } }, observations });
  expect(estimates.k.value).toBeCloseTo(3, 5);
});

test('a constant may be complex, and may have the name of a function', async () => {
  const { series } = await simulate({
    model: { type: 'curve', formula: 'im(Z)*sign(sign)' },
    constants: { Z: '1/(re + 1i*w)', re: 1, sign: -2 },
    observations: [{ at: { w: [2] } }],
  });
  expect(series[0].values[0]).toBeCloseTo(0.4, 14);
});
