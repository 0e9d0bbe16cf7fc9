import { expect, test } from 'vitest';
import { fit, lineGrid } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { dot, indices, maxAbs, subtract, tabulate } from '../../../src/core/vector.js';
import { Sketch } from '../../../src/inverse/linearization/sketch.js';
import { Task } from '../../../src/inverse/problem/task.js';
import { GrowingCholesky } from '../../../src/linalg/dense/growing-cholesky.js';
import { Lodged } from '../../../src/linalg/dense/lodged.js';
import { applyDense, applyDenseTranspose, gram, matrixOf } from '../../../src/linalg/dense/matrix.js';
import { withoutKernels } from '../../../src/linalg/kernels/workspace.js';
import { largestGap, range, relativeGap } from '../../support.js';

const step = (x) => (x > 0.3 && x < 0.62 ? 1 : 0);

/** A blur by the kernel decay^|i − j|, applied by two recurrences and read at every `stride`th point. */
function blur(size, decay, stride) {
  const rows = Math.floor(size / stride);
  const smooth = (x) => {
    const y = new Float64Array(size);
    for (let i = 0, sum = 0; i < size; i++) y[i] = sum = decay * sum + x[i];
    for (let i = size - 1, sum = 0; i >= 0; i--) {
      y[i] += decay * sum;
      sum = decay * sum + x[i];
    }
    return y.map((value) => (value * (1 - decay)) / (1 + decay));
  };
  const apply = (x) => smooth(x).filter((_, i) => i % stride === 0 && i < rows * stride);
  const applyTranspose = (y) => smooth(tabulate(size, (i) => (i % stride === 0 ? (y[i / stride] ?? 0) : 0)));
  const jacobian = { rows, columns: size, apply, applyTranspose };
  return { linear: true, predict: apply, linearize: (x) => ({ prediction: apply(x), jacobian }), jacobian };
}

function posed(model, truth, penalty, bounds = {}) {
  const size = model.jacobian.columns;
  const exact = tabulate(size, (i) => truth(i / (size - 1), i));
  const clean = model.predict(exact);
  const sigma = 0.01 * maxAbs(clean);
  const random = createRandom('large rough');
  const data = clean.map((value) => value + sigma * random.normal());
  const grid = lineGrid(range(0, 1, size));
  const limits = Object.fromEntries(Object.entries(bounds).map(([key, value]) => [key, exact.map(() => value)]));
  const problem = { model, data, sigma, start: new Float64Array(size), penalties: [{ grid, ...penalty }], ...limits };
  const slopeAt = (x) => model.jacobian.applyTranspose(subtract(model.predict(x), data)).map((g) => g / sigma ** 2);
  return { problem, exact, grid, slopeAt };
}

// On a line, the running sum of the misfit's gradient is the weight times the direction of the slope.
test.each([
  ['a Gram matrix', 500, 1, 0.97],
  ['few data', 1500, 10, 0.99],
  ['no matrix', 1500, 1, 0.99],
  ['data that fix every value', 500, 1, 0.05],
])('total variation meets its optimality conditions with %s', async (_, size, stride, decay) => {
  const { problem, exact, slopeAt } = posed(blur(size, decay, stride), step, { prior: 'piecewise', weight: 300 });
  const { parameters, converged } = await fit(problem, { uncertainty: false });
  let total = 0;
  const directions = slopeAt(Float64Array.from(parameters)).map((slope) => {
    total += slope;
    return total / 300;
  });
  const rises = subtract(Float64Array.from(parameters.slice(1)), Float64Array.from(parameters.slice(0, -1)));
  const jumps = indices(size - 1).filter((i) => Math.abs(rises[i]) > 1e-4);
  expect(converged).toBe(true);
  expect(maxAbs(directions)).toBeLessThan(1 + 1e-3);
  expect(Math.abs(directions[size - 1])).toBeLessThan(1e-3);
  expect(jumps.length).toBeGreaterThan(1);
  for (const i of jumps) expect(directions[i]).toBeCloseTo(Math.sign(rises[i]), 3);
  expect(relativeGap(parameters, exact)).toBeLessThan(0.15);
});

test('a weight that is chosen on projected data finds a step, within a bound', async () => {
  const { problem, exact } = posed(blur(1400, 0.99, 2), step, { prior: 'piecewise' }, { max: 1 });
  const { parameters, converged } = await fit(problem, { uncertainty: false });
  expect([converged, Math.max(...parameters) <= 1]).toEqual([true, true]);
  expect(relativeGap(parameters, exact)).toBeLessThan(0.08);
});

test.each([{}, { min: 0, max: 0.3 }])(
  'spikes among 3,000 values meet their optimality conditions (%o)',
  async (bounds) => {
    const spikes = (_, i) => ({ 700: 1, 1400: -0.5, 2100: 0.6 })[i] ?? 0;
    const penalty = { prior: 'sparse', weight: 3e6, ridge: 0.01 };
    const { problem, grid, slopeAt } = posed(blur(3000, 0.98, 1), spikes, penalty, bounds);
    const { parameters, converged, solves } = await fit(problem, { uncertainty: false });
    const gaps = slopeAt(Float64Array.from(parameters)).map((slope, i) => {
      const value = parameters[i];
      const pull = -slope / (3e6 * grid.weights[i]) - 0.02 * value;
      if (value === 0) return Math.max(0, (bounds.max ? pull : Math.abs(pull)) - 1);
      return value === bounds.max ? Math.min(0, pull - 1) : pull - Math.sign(value);
    });
    expect(converged).toBe(true);
    expect(maxAbs(gaps)).toBeLessThan(1e-6);
    expect([700, 2100].map((i) => parameters[i] > 0.1)).toEqual([true, true]);
    expect(solves.tangent).toBeLessThan(3000);
  },
);

test('a sketch holds orthonormal parts of the data, and stops at the rank', () => {
  const model = blur(200, 0.9, 10);
  const { blocks } = new Task(posed(model, step, { prior: 'smooth' }).problem, {});
  const sketch = new Sketch(model.jacobian, blocks, []);
  const x = createRandom('x').normals(200);
  const image = model.predict(x);
  const parts = Float64Array.from(sketch.rows(50), (row) => dot(row, x));
  expect(parts.length).toBe(20);
  expect(largestGap(sketch.project(image, 20), parts)).toBeLessThan(1e-12);
  expect(dot(parts, parts) / dot(image, image)).toBeCloseTo(1, 12);
  expect(maxAbs(sketch.remainder(20))).toBeLessThan(1e-24);
});

const random = createRandom('matrices');
const wide = matrixOf(61, 83, () => random.normal());
const positive = gram(wide);

test('a growing Cholesky factor solves with whatever rows it holds', () => {
  const factor = new GrowingCholesky();
  const held = [];
  for (let i = 0; i < 61; i++) {
    held.push(i);
    factor.append(Float64Array.from(held, (j) => positive.data[i * 61 + j]));
    if (i % 3 < 2) continue;
    const place = (7 * i) % held.length;
    held.splice(place, 1);
    factor.remove(place);
  }
  const x = random.normals(held.length);
  const part = matrixOf(held.length, held.length, (i, j) => positive.data[held[i] * 61 + held[j]]);
  expect(largestGap(factor.solve(applyDense(part, x)), x)).toBeLessThan(1e-11);
});

test.each([(work) => work(), withoutKernels])(
  'a lodged matrix multiplies and solves, with the kernels or without',
  (run) =>
    run(() => {
      const [x, y] = [random.normals(83), random.normals(61).map((entry) => Math.max(0, entry))];
      const [lodged, square] = [Lodged.of(wide), Lodged.of(positive)];
      expect(largestGap(lodged.apply(x), applyDense(wide, x))).toBeLessThan(1e-12);
      expect(largestGap(lodged.applyTranspose(y), applyDenseTranspose(wide, y))).toBeLessThan(1e-12);
      expect(square.factor()).toBe(true);
      expect(largestGap(square.solve(applyDense(positive, y)), y)).toBeLessThan(1e-10);
    }),
);
