import { expect, test } from 'vitest';
import { mittagLeffler, simulate } from '../../../index.js';
import { gamma } from '../../../src/special/elementary.js';
import { schemeOf } from '../../../src/time/schemes.js';
import { buildTimeline, powerPlan } from '../../../src/time/timeline.js';
import { largestGap, orders, range, simulationError } from '../../support.js';

const ode = (state, time, t = [1]) => ({
  model: { type: 'ode', states: { y: state }, time },
  observations: [{ at: { t } }],
});
const errorsOver = (steps, state, time, exact, t) =>
  Promise.all(steps.map((count) => simulationError(ode(state, { ...time, steps: count }, t), exact)));

test.each([
  ['radau', undefined, 4],
  ['dirk', undefined, 32],
  ['gauss', undefined, 8],
  ['newmark', undefined, 32],
  ['theta', 0.5, 32],
  ['theta', 1, 64],
  ['theta', 0, 64],
])('%s (%s) has its declared order on a nonlinear equation', async (scheme, theta, steps) => {
  const exact = ({ t }) => 2 + Math.sin(3 * t);
  const errors = await errorsOver(
    [steps, 2 * steps],
    { rate: '3*cos(3*t) + 0.2*((2 + sin(3*t))^2 - y^2)', initial: 2 },
    { scheme, theta },
    exact,
  );
  expect(orders(errors)[0]).toBeCloseTo(schemeOf(scheme, theta).order(1), 0);
});

test.each([
  ['radau', 5],
  ['gauss', 4],
  ['dirk', 3],
  ['newmark', 2],
  ['grunwald-letnikov', 1],
])('%s has order %d on an oscillator', async (scheme, order) => {
  const errors = await errorsOver(
    [32, 64],
    { order: 2, rate: '-9*y', initial: 1, initialRate: 6 },
    { scheme },
    ({ t }) => Math.cos(3 * t) + 2 * Math.sin(3 * t),
  );
  expect(orders(errors)[0]).toBeCloseTo(order, 0);
});

test.each([0.3, 0.6, 0.9])('L1 and Grünwald-Letnikov have their orders at %d', async (alpha) => {
  const smooth = { order: alpha, rate: `${6 / gamma(4 - alpha)}*t^${3 - alpha} + t^3 - y`, initial: 0 };
  const measured = async (state, time, exact) => orders(await errorsOver([256, 512], state, time, exact))[0];
  expect(
    Math.abs((await measured(smooth, { scheme: 'l1' }, ({ t }) => t ** 3)) - schemeOf('l1').order(alpha)),
  ).toBeLessThan(0.07);
  expect(await measured(smooth, { scheme: 'grunwald-letnikov' }, ({ t }) => t ** 3)).toBeCloseTo(1, 1);
  const layer = [
    { order: alpha, rate: '-y', initial: 1 },
    { scheme: 'l1', grading: (2 - alpha) / alpha },
    ({ t }) => mittagLeffler(alpha, 1, -(t ** alpha)),
  ];
  expect(Math.abs((await measured(...layer)) - (2 - alpha))).toBeLessThan(0.12);
});

test.each([0.1, 0.5, 0.8, 1.4, 1.9])('the default scheme is above second order on D^%d y = −y', async (alpha) => {
  const exact = ({ t }) => mittagLeffler(alpha, 1, -(t ** alpha));
  for (const scheme of [undefined, 'dirk']) {
    const [coarse, fine] = await errorsOver(
      [10, 40],
      { order: alpha, rate: '-y', initial: 1 },
      { scheme },
      exact,
      range(0.1, 1, 10),
    );
    expect(Math.log2(coarse / fine) / 2).toBeGreaterThan(2);
  }
});

test.each([0.25, 0.7])('and on a nonlinear equation whose solution has a t^%d layer', async (alpha) => {
  const state = { order: alpha, rate: `${gamma(1 + alpha)} + (1 + t^${alpha})^2 - y^2`, initial: 1 };
  const [coarse, fine] = await errorsOver([10, 160], state, {}, ({ t }) => 1 + t ** alpha, range(0.1, 1, 10));
  expect(Math.log2(coarse / fine) / 4).toBeGreaterThan(2);
});

test.each([0.05, 0.5, 0.999, 1, 1.001, 1.5, 2])(
  'automatic steps reach 1e-7 at order %d, from early times to late',
  async (alpha) => {
    const exact = ({ t }) =>
      mittagLeffler(alpha, 1, -2 * t ** alpha) + (alpha > 1 ? 0.5 * t * mittagLeffler(alpha, 2, -2 * t ** alpha) : 0);
    const problem = ode({ order: alpha, rate: '-2*y', initial: 1, initialRate: 0.5 }, {}, [0, 1e-4, 0.01, 0.3, 1, 7]);
    expect(await simulationError(problem, exact)).toBeLessThan(1e-7);
  },
);

test.each([
  ['l1', 0.1, 1],
  ['l1', 0.6, 3],
  ['grunwald-letnikov', 0.4, 1],
  ['grunwald-letnikov', 1.7, 1],
  ['radau', 0.3, undefined],
  ['radau', 1.95, 2],
  ['dirk', 0.8, undefined],
])('fast history agrees with the full sum: %s, order %d, grading %s', async (scheme, order, grading) => {
  const run = async (history) => {
    const u = { order, diffusivity: 1, source: 'sin(5*t) - u^3', initial: 'x' };
    const model = {
      type: 'pde',
      domain: { x: [0, 1], cells: 3 },
      time: { scheme, grading, history, steps: 200 },
      states: { u },
    };
    return (await simulate({ model, observations: [{ at: { x: 0.2, t: range(0.1, 4, 20) } }] })).series[0].values;
  };
  const gap = largestGap(await run('fast'), await run('full'));
  expect(gap).toBeGreaterThan(0);
  expect(gap).toBeLessThan(1e-8);
});

test.each([[{ scheme: 'l1', steps: 1 }], [{ scheme: 'l1', steps: 7 }], [{ scheme: 'l1', steps: 500 }], [{}]])(
  'the Caputo derivative of t is right despite the singular kernel: %j',
  async (time) => {
    const states = { f: { rate: 1, initial: 0 }, d: { capacity: 0, rate: 'caputo(0.9, f) - d' } };
    const { series } = await simulate({
      model: { type: 'ode', states, time },
      observations: [{ of: 'd', at: { t: 0.6 } }],
    });
    expect(series[0].values[0]).toBeCloseTo(0.99879061, 7);
  },
);

test('100 steps of 0.01 end at exactly 1, and a solution of zero is no error', async () => {
  const { times, lengths } = buildTimeline(powerPlan(0, 1, 100));
  expect([times.length, times[100], new Set(lengths).size]).toEqual([101, 1, 1]);
  expect((await simulate(ode({ rate: '-y^2', initial: 0 }, { steps: 100 }))).series[0].values).toEqual([0]);
});

test('steps end at jumps, so a pulse and a dose cost no accuracy', async () => {
  const state = { rate: '(t > 0.31 && t < 0.77) - y', initial: 0, doses: [{ t: 1.13, amount: 2 }] };
  const rise = (t) => (t > 0 ? -Math.expm1(-t) : 0);
  const exact = ({ t }) => rise(t - 0.31) - rise(t - 0.77) + (t >= 1.13 ? 2 * Math.exp(1.13 - t) : 0);
  expect(await simulationError(ode(state, { steps: 40 }, [0.5, 1, 1.13, 2]), exact)).toBeLessThan(1e-9);
});

test("Robertson's stiff kinetics reach the reference values", async () => {
  const states = {
    a: { rate: '-0.04*a + 1e4*b*c', initial: 1 },
    b: { rate: '0.04*a - 1e4*b*c - 3e7*b^2', initial: 0 },
    c: { rate: '3e7*b^2', initial: 0 },
  };
  const { series } = await simulate({
    model: { type: 'ode', states },
    observations: ['a', 'b'].map((of) => ({ of, at: { t: 40 } })),
  });
  expect(series[0].values[0]).toBeCloseTo(0.7158270687, 7);
  expect(series[1].values[0] / 9.185534765e-6).toBeCloseTo(1, 6);
});
