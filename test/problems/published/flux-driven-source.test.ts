import { expect, test } from 'vitest';
import { flowModel } from '../../../problems/published/flux-driven-source/cases.js';
import { iterates, searchStep } from '../../../problems/published/flux-driven-source/method.js';
import { matrixModel } from '../../../src/inverse/problem/matrix-model.js';
import { largestGap } from '../../support.js';

const { PI, exp } = Math;

test.each([undefined, 0.6])(
  'a source is recovered from the flow rate of an exact solution (power %s)',
  async (power) => {
    // u = t sin(πx) solves u_t + ν (−Δ)^p u = (1 + ν π^2p t) sin(πx), and ∫ x u = t/π.
    const channel = {
      dimension: 1,
      forcing: 0,
      profile: 'sin(pi*x)',
      kernel: 'x',
      diffusivity: 0.5,
      cells: 80,
      end: 2,
    };
    const { model, times } = await flowModel({ ...channel, power });
    const found = iterates(
      model,
      times.map((t) => t / PI),
      12,
    )[12];
    expect(
      largestGap(
        found,
        times.map((t) => 1 + 0.5 * PI ** (2 * (power ?? 1)) * t),
      ),
    ).toBeLessThan(2e-3);
  },
);

test('for the scalar equation, backward Euler recovers the difference quotients of the data', async () => {
  const { model, times } = await flowModel({ dimension: 0, forcing: 't', profile: 2, scheme: 'backward-euler' });
  const found = iterates(
    model,
    times.map((t) => exp(t) - 1),
    12,
  )[12];
  expect(
    largestGap(
      found,
      times.map((t) => (8 * (exp(t) - exp(t - 1 / 8)) - t) / 2),
    ),
  ).toBeLessThan(1e-9);
});

test.each([undefined, 'conjugate', 'steepest'])(
  'the minimiser of the penalised cost is reached (search: %s)',
  (direction) => {
    const search = direction && { direction, firstStep: 0.01, growth: 1.2 };
    const found = iterates(
      matrixModel([
        [1, 0],
        [1, 1],
      ]),
      Float64Array.of(1, 3),
      40,
      { weight: 1, search },
    )[40];
    // [[3, 1], [1, 2]] f = [4, 3].
    expect(largestGap(found, [1, 1])).toBeLessThan(1e-6);
  },
);

test('the search takes its last success, or no step', () => {
  const search = { direction: 'steepest', firstStep: 1, growth: 2 };
  expect(searchStep((step) => (step - 5) ** 2, search)).toBe(4);
  expect(searchStep((step) => (step - 0.1) ** 2, search)).toBe(0);
});
