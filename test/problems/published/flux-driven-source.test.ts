import { expect, test } from 'vitest';
import { buildModel } from '../../../problems/jobs/model.js';
import { recover } from '../../../problems/published/flux-driven-source/index.js';
import { responseOf } from '../../../problems/published/iterations.js';
import { minimize, searchStep } from '../../../problems/published/time-factor.js';
import { matrixModel } from '../../../src/inverse/problem/matrix-model.js';
import { largestGap, range } from '../../support.js';
import { expectRefusals } from './refusals.js';

const { PI, exp } = Math;

test('for the scalar equation, backward Euler recovers the difference quotients of the data', async () => {
  const times = Float64Array.from({ length: 8 }, (_, n) => (n + 1) / 8);
  const { model } = await buildModel({
    model: {
      type: 'ode',
      states: { u: { rate: 't + 2*f', initial: 0 } },
      time: { steps: 8, scheme: 'backward-euler' },
    },
    unknowns: { f: { of: 't', points: times } },
    observations: [{ at: { t: times } }],
  });
  const data = times.map((t) => exp(t) - 1);
  const found = minimize(responseOf(model, 8, true), data, { maxIterations: 12 }).x;
  expect(
    largestGap(
      found,
      times.map((t) => (8 * (exp(t) - exp(t - 1 / 8)) - t) / 2),
    ),
  ).toBeLessThan(1e-9);
});

test.each([undefined, 'fletcher-reeves', 'steepest-descent'])(
  'the minimiser of the penalised cost is reached (search: %s)',
  (driver) => {
    const search = driver && { firstStep: 0.01, growth: 1.2 };
    const model = matrixModel([
      [1, 0],
      [1, 1],
    ]);
    const settings = { driver, weight: 1, search, maxIterations: 40 };
    const found = minimize(responseOf(model, 2, true), Float64Array.of(1, 3), settings).x;
    // [[3, 1], [1, 2]] f = [4, 3].
    expect(largestGap(found, [1, 1])).toBeLessThan(1e-6);
  },
);

test('the search takes its last success, or no step', () => {
  expect(searchStep((step) => (step - 5) ** 2, 1, 2)).toBe(4);
  expect(searchStep((step) => (step - 0.1) ** 2, 1, 2)).toBe(0);
});

// u = t sin(πx/2) solves u_t + ν (−Δ)^p u = (1 + ν (π/2)^2p t) sin(πx/2) on (0, 2), and ∫ x u = 4t/π.
const options = {
  data: range(0, 3, 9).map((t) => (4 * t) / PI),
  end: 3,
  length: 2,
  cells: 80,
  profile: 'sin(pi*x/2)',
  kernel: 'x',
  diffusivity: 0.5,
};

test.each([{}, { power: 0.6 }, { scheme: 'backward-euler', driver: 'steepest-descent' }])(
  'recover finds the source of an exact solution with %j',
  async (more) => {
    const errorOf = ({ estimates: { f } }) =>
      largestGap(
        f.values,
        f.points.t.map((t) => 1 + 0.5 * (PI / 2) ** (2 * (more.power ?? 1)) * t),
      );
    const found = await recover({ ...options, ...more });
    expect(found.converged).toBe(true);
    expect(errorOf(found)).toBeLessThan(2e-3);
    const start = await recover({ ...options, ...more, maxIterations: 0 });
    expect([errorOf(start) > 1, start.converged]).toEqual([true, false]);
  },
);

test.each([1, 0.6])('recover works in a box with absorption, at the power %s', async (power) => {
  const box = { height: 2, depth: 0.5, cells: 6, absorption: 1, diffusivity: 0.1, power };
  const profile = 'sin(pi*x)*sin(pi*y/2)*sin(2*pi*z)';
  const data = range(0, 1, 5).map((t) => (8 * t) / PI ** 3);
  const { f } = (await recover({ ...box, data, end: 1, profile })).estimates;
  const shares = f.points.t.map((t, n) => f.values[n] / (1 + (1 + 0.1 * (5.25 * PI ** 2) ** power) * t));
  expect(largestGap(shares, [1, 1, 1, 1])).toBeLessThan(0.1);
});

test('recover stops at the noise, says when its search is stuck, and checks its options', async () => {
  expect((await recover({ ...options, sigma: 0.1 })).iterations).toBeLessThan(8);
  expect((await recover({ ...options, search: { firstStep: 1e6, growth: 2 }, maxIterations: 5 })).converged).toBe(
    false,
  );
  await expectRefusals(
    recover,
    options,
    { power: 2 },
    { profile: 0 },
    { kernel: 'y' },
    { diffusivity: 'x - 1' },
    { search: { firstStep: 1, growth: 1 } },
  );
});
