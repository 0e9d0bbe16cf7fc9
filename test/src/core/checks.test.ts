import { expect, test } from 'vitest';
import { dotTest, taylorTest } from '../../../index.js';

const square = (slope, back = slope) => ({
  predict: (p) => p.map((x) => x * x),
  linearize: (p) => ({
    prediction: p.map((x) => x * x),
    jacobian: {
      rows: 3,
      columns: 3,
      apply: (v) => v.map((x, i) => slope * p[i] * x),
      applyTranspose: (v) => v.map((x, i) => back * p[i] * x),
    },
  }),
});
const point = Float64Array.of(1, 2, 3);

test('the checks pass a right derivative', () => {
  expect(dotTest(square(2).linearize(point).jacobian).error).toBeLessThan(1e-15);
  expect(taylorTest(square(2), point).order).toBeCloseTo(2, 2);
});

test('the dot test fails a transpose that is slightly off', () => {
  expect(dotTest(square(2, 2.000001).linearize(point).jacobian).passed).toBe(false);
});

test('the Taylor test fails a derivative that is consistent but wrong', () => {
  expect(taylorTest(square(2.002), point).passed).toBe(false);
  expect(taylorTest(square(0), point).passed).toBe(false);
});
