import { expect, test } from 'vitest';
import { check } from '../../index.js';
import { createRandom } from '../../src/core/random.js';
import { indices, maxAbs, plus, scaled, subtract, unitVector } from '../../src/core/vector.js';
import { applyDense, toDense } from '../../src/linalg/dense/matrix.js';
import { largestGap, modelOf, range, relativeGap } from '../support.js';
import { generateProblem } from './generated.js';

const cases = (counts) => counts.flatMap((count, dimension) => indices(count).map((seed) => [dimension, seed]));

test.each(cases([60, 50, 24]))(
  'generated problem in %d dimensions, seed %d: dot-product and Taylor tests',
  async (dimension, seed) => {
    const { dotTest, taylorTest } = await check(generateProblem(seed, dimension));
    expect(dotTest.error).toBeLessThan(1e-11);
    expect(taylorTest.order).toBeGreaterThan(1.9);
  },
);

test.each(cases([25, 15, 5]))(
  'generated problem in %d dimensions, seed %d: each unknown against central differences',
  async (dimension, seed) => {
    const { model, start, discrete } = await modelOf(generateProblem(100 + seed, dimension));
    const { prediction, jacobian } = model.linearize(start);
    // The whole matrix of a function of x and y would take hundreds of solves.
    const matrix = dimension < 2 ? toDense(jacobian) : undefined;
    for (const { offset, size, label } of discrete.parameters(0).entries) {
      const direction = unitVector(start.length, offset + Math.floor(size / 2));
      const slope = scaled(
        subtract(model.predict(plus(start, 1e-5, direction)), model.predict(plus(start, -1e-5, direction))),
        5e4,
      );
      expect(largestGap(matrix ? applyDense(matrix, direction) : jacobian.apply(direction), slope), label).toBeLessThan(
        1e-5 * maxAbs(slope) + 1e-6 * maxAbs(prediction),
      );
    }
  },
);

const memoryProblem = (memory) => ({
  model: {
    type: 'pde',
    domain: { x: [0, 1], cells: 20 },
    time: { steps: 600 },
    states: {
      u: {
        order: 'alpha',
        diffusivity: 'k*(1 + u^2)',
        source: 't > lag',
        initial: 'sin(pi*x)',
        boundary: { all: { value: 0 } },
      },
    },
  },
  unknowns: { alpha: { start: 0.7 }, k: { start: 0.3 }, lag: { start: 0.4321 } },
  observations: [{ at: { x: 0.37, t: range(0.1, 1, 10) } }],
  method: { memory },
});

test('checkpoints give the stored gradient, whatever was asked before', async () => {
  const [stored, saving] = await Promise.all([600, 1.5].map((memory) => modelOf(memoryProblem(memory))));
  const weights = createRandom('weights').normals(10);
  const expected = stored.model.linearize(stored.start).jacobian.applyTranspose(weights);
  const { jacobian } = saving.model.linearize(saving.start);
  saving.model.linearize(scaled(saving.start, 1.1)).jacobian.applyTranspose(weights);
  expect(relativeGap(jacobian.applyTranspose(weights), expected)).toBeLessThan(1e-14);
  expect(
    relativeGap(jacobian.apply(saving.start), stored.model.linearize(stored.start).jacobian.apply(stored.start)),
  ).toBeLessThan(1e-14);
  expect(relativeGap(jacobian.applyTranspose(weights), expected)).toBeLessThan(1e-14);
});

test('a budget that not even checkpoints meet is refused, with what would do', async () => {
  const { model, start } = await modelOf(memoryProblem(0.05));
  expect(() => model.linearize(start)).toThrow(/method.memory: .* at least \d+ MiB/);
});

test.each([0, 1, 2])('a linearisation in %d dimensions is a value', async (dimension) => {
  const [used, fresh] = await Promise.all([0, 1].map(() => modelOf(generateProblem(7, dimension))));
  const point = used.start.slice();
  const first = used.model.linearize(point);
  const weights = createRandom('weights').normals(first.prediction.length);
  point.set(scaled(point, 0.99));
  const second = used.model.linearize(point);
  expect(first.jacobian.applyTranspose(weights)).toEqual(
    fresh.model.linearize(fresh.start).jacobian.applyTranspose(weights),
  );
  expect(second.jacobian.applyTranspose(weights)).toEqual(
    fresh.model.linearize(point).jacobian.applyTranspose(weights),
  );
});

test('a switching time that starts at the start has its one-sided derivative', async () => {
  const { model, start } = await modelOf({
    model: { type: 'ode', states: { u: { rate: '(t > lag) - u', initial: 0 } } },
    unknowns: { lag: { start: 0, min: 0 } },
    observations: [{ at: { t: [1, 2] } }],
  });
  expect(
    largestGap(model.linearize(start).jacobian.apply(Float64Array.of(1)), [-Math.exp(-1), -Math.exp(-2)]),
  ).toBeLessThan(1e-5);
});

test('two switching times that coincide keep their own derivatives', async () => {
  const { model, start } = await modelOf({
    model: { type: 'ode', states: { u: { rate: '(t > a) + 3*(t > b)', initial: 0 } } },
    unknowns: { a: { start: 0.5 }, b: { start: 0.5 } },
    observations: [{ at: { t: 1 } }],
  });
  expect(largestGap(model.linearize(start).jacobian.applyTranspose(Float64Array.of(1)), [-1, -3])).toBeLessThan(1e-6);
});
