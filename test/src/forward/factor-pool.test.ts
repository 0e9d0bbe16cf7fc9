import { expect, test, vi } from 'vitest';
import { FactorPool } from '../../../src/forward/factor-pool.js';
import { SparseFactors } from '../../../src/linalg/sparse/multifrontal.js';
import { modelOf } from '../../support.js';

function holderIn(pool) {
  const holder = {
    own: [],
    use() {
      pool.noteUse(holder);
      if (holder.own.length === 0) holder.own.push(pool.take());
    },
    giveUp: () => holder.own.splice(0),
  };
  return holder;
}

function countingPool() {
  const made = [];
  const pool = new FactorPool(() => made[made.push({}) - 1]);
  return { pool, made };
}

test('the points of a fit take turns with two sets of factors', () => {
  const { pool, made } = countingPool();
  for (let point = 0; point < 10; point++) holderIn(pool).use();
  expect(made.length).toBe(2);
});

test('three holders that are used in turn come to rest, each with factors of its own', () => {
  const { pool } = countingPool();
  const holders = [0, 1, 2].map(() => holderIn(pool));
  for (let round = 0; round < 3; round++) for (const holder of holders) holder.use();
  expect(new Set(holders.flatMap(({ own }) => own)).size).toBe(3);
});

const plate = (u, steps) => ({
  model: {
    type: 'pde',
    domain: { x: [0, 1], y: [0, 1], cells: 12 },
    time: { steps },
    states: { u: { initial: 0, boundary: { all: { value: 0 } }, ...u } },
  },
  unknowns: { k: { start: 0.5 } },
  observations: [{ at: { t: [0.5, 1], x: 0.5, y: 0.5 } }],
});

test.each(['k', 'k*(1 + u)'])(
  'a Jacobian whose factors were taken gives the same bits (diffusivity %s)',
  async (diffusivity) => {
    const { model, start } = await modelOf({
      ...plate({ order: 0.7, diffusivity, velocity: [30, 0], source: 1 }, 6),
      truth: { k: 1 },
    });
    const { jacobian } = model.linearize(start);
    const products = () => [jacobian.apply(Float64Array.of(1)), jacobian.applyTranspose(Float64Array.of(1, 2))];
    const before = products();
    for (const k of [0.6, 0.7, 0.8]) model.linearize(Float64Array.of(k));
    model.predict(Float64Array.of(0.9));
    expect(products()).toEqual(before);
  },
);

test.each([600, 0.5])('later sweeps of a nonlinear model give the bits of the first, within %d MiB', async (memory) => {
  const { model, start } = await modelOf({
    ...plate({ capacity: '1 + u', diffusivity: 'k*(1 + u)', source: 5 }, 8),
    method: { memory },
  });
  const { jacobian } = model.linearize(start);
  const factor = vi.spyOn(SparseFactors.prototype, 'factor');
  const sweep = () => {
    factor.mockClear();
    const products = [jacobian.apply(Float64Array.of(1)), jacobian.applyTranspose(Float64Array.of(1, 2))];
    return { products, factorisations: factor.mock.calls.length };
  };
  const [first, second, third] = [sweep(), sweep(), sweep()];
  factor.mockRestore();
  expect(second.products).toEqual(first.products);
  expect(third.products).toEqual(first.products);
  expect(third.factorisations).toBeLessThan(first.factorisations);
  expect(third.factorisations === 0).toBe(memory === 600);
});
