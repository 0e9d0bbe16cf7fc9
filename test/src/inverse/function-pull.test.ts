import { expect, test } from 'vitest';
import { fit, lineGrid } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { indices, sum } from '../../../src/core/vector.js';
import { denseOperator, fromRows } from '../../../src/linalg/dense/matrix.js';
import { codes, range } from '../../support.js';

const [size, sigma, weight] = [120, 0.05, 60];
const grid = lineGrid(range(0, 1, size));

/** Each value is read twice: as it is, and times exp(−k). */
function twice(unit) {
  const rowsAt = (k) =>
    indices(2 * size).map((i) => indices(size).map((j) => (i % size === j ? Math.exp(-k * (i >= size)) : 0)));
  const predict = (p) =>
    Float64Array.from(indices(2 * size), (i) => unit * p[i % size] * Math.exp(-p[size] * (i >= size)));
  const linearize = (p) => {
    const prediction = predict(p);
    const rows = rowsAt(p[size]).map((row, i) => [...row.map((entry) => unit * entry), i >= size ? -prediction[i] : 0]);
    return { prediction, jacobian: denseOperator(fromRows(rows)) };
  };
  return { predict, linearize };
}

/** The minimum in k of the cost with the values at their best, and with them integrated out. Both are in closed form. */
function minima(data) {
  const costs = (k) => {
    const share = Math.exp(-k);
    const parts = indices(size).map((j) => {
      const curvature = (1 + share ** 2) / sigma ** 2 + 2 * weight * grid.weights[j];
      return [-(((data[j] + share * data[size + j]) / sigma ** 2) ** 2) / curvature / 2, Math.log(curvature) / 2];
    });
    return [sum(parts.map(([best]) => best)), sum(parts.flat())];
  };
  const ks = range(0.1, 0.9, 4001);
  const all = Array.from(ks, costs);
  return [0, 1].map((kind) => ks[all.reduce((best, one, i) => (one[kind] < all[best][kind] ? i : best), 0)]);
}

test.each([1, 1e-9])(
  'an interval beside a function reaches on by the shift that integrating it out makes (unit %d)',
  async (unit) => {
    const random = createRandom('pull');
    const truth = Float64Array.of(...random.normals(size).map((value) => 0.25 * value), 0.5);
    const data = twice(1)
      .predict(truth)
      .map((value) => value + sigma * random.normal());
    const result = await fit({
      model: twice(unit),
      data: data.map((value) => unit * value),
      sigma: unit * sigma,
      start: [...indices(size).map(() => 0), 0.3],
      penalties: [{ grid, prior: 'small', weight }],
    });
    const [joint, marginal] = minima(data);
    const { upper, standardErrors, intervalMethods } = result.uncertainty;
    const margin = upper[size] - result.parameters[size] - 1.96 * standardErrors[size];
    expect(result.parameters[size]).toBeCloseTo(joint, 3);
    expect(margin / Math.abs(marginal - joint)).toBeGreaterThan(0.8);
    expect(margin / Math.abs(marginal - joint)).toBeLessThan(1.25);
    expect(intervalMethods[size]).toBe("linear, allowing for the prior's pull");
    expect(codes(result)).toContain('prior-dominates');
  },
);
