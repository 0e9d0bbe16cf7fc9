import { expect, test } from 'vitest';
import { lineCase, squareCase, strengths, windowAt } from '../../../problems/published/time-source-integral/cases.js';
import { recover } from '../../../problems/published/time-source-integral/method.js';
import { type Equation, SplittingModel } from '../../../problems/published/time-source-integral/splitting.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { filled, sum } from '../../../src/core/vector.js';
import { largestGap, orders } from '../../support.js';

/** u = exp(−t) Π sin(π x_i/L_i) with f = 1 + t, in a box with unequal sides and diffusivities. */
const lengths = [1, 2, 0.5];
const mode = (point) => point.reduce((product, x, i) => product * Math.sin((Math.PI * x) / lengths[i]), 1);
const rate = sum(lengths.map((length, i) => 0.1 * (i + 1) * (Math.PI / length) ** 2));
const box: Equation = {
  lengths,
  duration: 0.5,
  diffusivity: [() => 0.1, () => 0.2, () => 0.3],
  absorption: ([x], t) => x + t,
  shape: ([, y]) => 1 + y,
  background: (p, t) => (rate - 1 + p[0] + t) * Math.exp(-t) * mode(p) - (1 + t) * (1 + p[1]),
  initial: mode,
  weight: windowAt([0.3, 1.2, 0.2], 0.07),
};
const responseOf = (model) => ({ operator: model, offset: model.predict(filled(model.rows, 0)), step: model.step });

test.each([
  [[9], lineCase(1, strengths[0]).equation],
  [[7, 10], squareCase(1).equation],
  [[4, 6, 5], box],
])('the adjoint is exact on %j cells', (cells, equation) => {
  const model = new SplittingModel(equation, { cells, steps: 8 });
  expect(dotTest(model).error).toBeLessThan(1e-12);
  expect(taylorTest(model, filled(8, 1)).passed).toBe(true);
});

test('the splitting is of second order in three dimensions', () => {
  const errors = [4, 8].map((n) => {
    const model = new SplittingModel(box, { cells: [n, 2 * n, 1.5 * n], steps: 4 * n });
    const exact = model.nodes.map((point) => Math.exp(-0.5) * mode(point));
    return largestGap(model.run(model.halfSteps.map((t) => 1 + t)).final, exact);
  });
  expect(orders(errors)[0]).toBeCloseTo(2, 0);
});

test('an off-centre window narrower than a cell keeps its unit mass', () => {
  const model = new SplittingModel(box, { cells: [5, 5, 5], steps: 1 });
  const spacing = lengths.map((length) => length / 5);
  expect(sum(model.nodes.map((point) => box.weight(point, spacing))) / 125).toBeCloseTo(1, 12);
});

test('analytic data give the source back, and a true guess removes the bias of a large weight', () => {
  const { equation, strength, firstIntegral } = lineCase(1, strengths[1]);
  const model = new SplittingModel(equation, { cells: [50], steps: 20 });
  const data = model.halfSteps.map((t) => (1 - t - model.step / 2) * firstIntegral);
  const truth = model.halfSteps.map(strength);
  const error = (settings) =>
    largestGap(recover(responseOf(model), data, { tolerance: 1e-10, ...settings }).strength, truth);
  expect(error({ weight: 0 })).toBeLessThan(1e-3);
  expect(error({ weight: 10 })).toBeGreaterThan(0.1);
  expect(error({ weight: 10, guess: truth })).toBeLessThan(1e-3);
  expect(recover(responseOf(model), data, { weight: 0, tolerance: 0, maxIterations: 2 })).toMatchObject({
    iterations: 2,
    converged: false,
  });
});
