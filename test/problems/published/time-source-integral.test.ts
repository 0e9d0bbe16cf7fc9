import { expect, test } from 'vitest';
import { innerNodes } from '../../../problems/published/box.js';
import { factorModel } from '../../../problems/published/time-factor.js';
import { recover } from '../../../problems/published/time-source-integral/index.js';
import { largestGap, orders, range } from '../../support.js';
import { expectRefusals } from './refusals.js';

const { PI, exp, sin } = Math;

test('the splitting is of second order in three dimensions', async () => {
  // u = exp(−t) Π sin(π x_i/L_i), in a box with unequal sides and diffusivities.
  const mode = 'sin(pi*x)*sin(pi*y/2)*sin(2*pi*z)';
  const box = {
    height: 2,
    depth: 0.5,
    end: 0.5,
    diffusivity: [0.1, 0.2, 0.3],
    absorption: 'x + t',
    profile: 1,
    forcing: `(1.35*pi^2 - 1 + x + t)*exp(-t)*${mode}`,
    initial: mode,
    kernel: 1,
  };
  const errorOn = async (cells) => {
    const equation = { ...box, cells, steps: 4 * cells, scheme: 'splitting' };
    const { x, y, z } = innerNodes(equation);
    const model = await factorModel(equation, { file: { x, y, z }, at: { t: 0.5 } });
    const exact = x.map((_, k) => exp(-0.5) * sin(PI * x[k]) * sin((PI * y[k]) / 2) * sin(2 * PI * z[k]));
    return largestGap(model.predict(new Float64Array(4 * cells)), exact);
  };
  const errors = [await errorOn(4), await errorOn(8)];
  expect(orders(errors)[0]).toBeCloseTo(2, 0);
});

// u = t sin(πx/2) on (0, 2), and on a rectangle that times sin πy.
const times = range(0.1, 1.5, 15);
const line = {
  data: times.map((t) => (4 * t) / PI),
  end: 1.5,
  length: 2,
  profile: 'sin(pi*x/2)',
  diffusivity: 0.5,
  absorption: 1,
};
const plate = {
  ...line,
  // Crank-Nicolson steps are exact for a solution that is linear in t. The splitting is not, so it takes shorter ones.
  data: range(0.025, 0.375, 15).map((t) => (8 * t) / PI ** 2),
  end: 0.375,
  height: 1,
  profile: 'sin(pi*x/2)*sin(pi*y)',
  diffusivity: [0.5, 0.1],
};
const errorOf = ({ estimates: { f } }, rate) =>
  largestGap(
    f.values,
    f.points.t.map((t) => 1 + rate * t),
  );

test.each([
  [1, line, 1 + PI ** 2 / 8],
  [2, plate, 1 + PI ** 2 / 8 + 0.1 * PI ** 2],
])('recover finds the source of an exact solution in %i dimensions', async (_, options, rate) => {
  const found = await recover(options);
  expect(found.converged).toBe(true);
  expect(errorOf(found, rate)).toBeLessThan(0.01);
  const start = await recover({ ...options, maxIterations: 0 });
  expect([errorOf(start, rate) > 1, start.converged]).toEqual([true, false]);
});

test('a true start removes the bias of a large weight, and the options are checked', async () => {
  const rate = 1 + PI ** 2 / 8;
  expect(errorOf(await recover({ ...line, weight: 10 }), rate)).toBeGreaterThan(0.1);
  expect(errorOf(await recover({ ...line, weight: 10, start: `1 + ${rate}*t` }), rate)).toBeLessThan(1e-3);
  await expectRefusals(
    recover,
    line,
    { diffusivity: [1, 1] },
    { diffusivity: -1 },
    { kernel: 't' },
    { profile: 0 },
    { profile: 'sin(pi*x)' },
    { weight: -1 },
    { depth: 1 },
  );
});
