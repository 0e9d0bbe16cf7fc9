import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { dot } from '../../../src/core/vector.js';
import { mittagLeffler, mittagLefflerJet } from '../../../src/special/mittag-leffler.js';
import { gaussLegendre } from '../../../src/special/quadrature.js';
import { student95 } from '../../../src/special/student.js';

test('Mittag-Leffler meets the reference table', () => {
  const rows = readFileSync('datasets/mittag-leffler.csv', 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  expect(rows.length).toBeGreaterThan(200);
  const wrong = rows.filter(
    ([alpha, beta, z, value]) =>
      !(Math.abs(mittagLeffler(alpha, beta, z) - value) <= Math.max(1e-10 * Math.abs(value), 1e-13)),
  );
  expect(wrong).toEqual([]);
});

test('Mittag-Leffler of order one half does not overflow', () => {
  expect([-27, -28, -30].map((z) => mittagLeffler(0.5, 1, z).toFixed(8))).toEqual([
    '0.02088161',
    '0.02013680',
    '0.01879589',
  ]);
});

test('Mittag-Leffler has the elementary special cases', () => {
  expect(mittagLeffler(2, 1, -49)).toBeCloseTo(Math.cos(7), 13);
  expect(mittagLeffler(2, 2, 9)).toBeCloseTo(Math.sinh(3) / 3, 12);
  expect(mittagLeffler(1, 2, -5)).toBeCloseTo(Math.expm1(-5) / -5, 14);
  expect(mittagLeffler(4, 1, 16)).toBeCloseTo((Math.cos(2) + Math.cosh(2)) / 2, 12);
  expect(mittagLeffler(0.7, 1, 0)).toBe(1);
  expect(mittagLeffler(-1, 1, 1)).toBeNaN();
});

test.each([
  [0.4, 1, -3],
  [0.8, 0.6, 2],
  [1, 1, -2],
  [1.6, 1.3, -20],
  [0.5, 1, 0.1],
])('the derivatives of Mittag-Leffler at (%d, %d, %d) are its slopes', (...point) => {
  const jet = mittagLefflerJet(...point);
  ['byAlpha', 'byBeta', 'byArgument'].forEach((part, k) => {
    const [above, below] = [1e-5, -1e-5].map((h) => mittagLeffler(...point.with(k, point[k] + h)));
    expect(jet[part] / ((above - below) / 2e-5)).toBeCloseTo(1, 6);
  });
});

test("Student's t matches the tables", () => {
  expect([1, 2, 10, 30, 1000, 5000, Infinity].map((freedom) => student95(freedom).toFixed(4))).toEqual([
    '12.7062',
    '4.3027',
    '2.2281',
    '2.0423',
    '1.9623',
    '1.9604',
    '1.9600',
  ]);
});

test('Gauss-Legendre is exact to degree 2n − 1', () => {
  const { nodes, weights } = gaussLegendre(5, 0, 2);
  expect(
    dot(
      weights,
      nodes.map((x) => x ** 9),
    ),
  ).toBeCloseTo(102.4, 11);
});
