import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluate } from '../../../src/expression/build.js';
import { boundsOf } from '../../../src/expression/interval.js';
import { parse } from '../../../src/expression/parse.js';
import { range } from '../../support.js';

const formulas = [
  'sin(3*x)*cos(x) - x^3',
  'exp(-x^2)/(1 + abs(x - 1))',
  'tan(x) + 1/(x - 0.3)',
  'x > 1 || x < -2 ? cosh(x) : -x^-2',
  'min(erfc(x), tanh(x)) + sqrt(abs(x))^x',
  'log(x) + x^0.3*(x != 2)',
  'besselJ(1, 3*x)',
  'besselJ(-1.3, 2*x)',
  'besselY(0, 3*x)',
  'besselY(-2.4, x)',
  'besselI(2, x)',
  'besselI(-0.5, x)',
  'besselK(1, x)',
  'expint(x)',
  'lambertW(x) + erfcx(x)',
  'asin(x/3) - acos(x/4) + log10(x)',
  'atan2(x - 1, x - 2)',
  'atan2(x, 1 - x)',
  'mod(x, 3) + floor(x)*sign(x)',
  'mod(2, x)',
];

test.each(formulas)('the bounds of %s hold all its values', async (formula) => {
  const expression = parse(formula);
  const end = fc.integer({ min: -5000, max: 5000 }).map((k) => k / 1000.1);
  const holds = (a, b) => {
    const [low, high] = boundsOf(expression)(() => [Math.min(a, b), Math.max(a, b)]);
    const values = range(a, b, 50).map((x) => evaluate(expression, () => x));
    expect(
      values.filter((value) => value < low - 1e-9 * Math.abs(low) || value > high + 1e-9 * Math.abs(high)),
    ).toEqual([]);
  };
  await fc.assert(fc.property(end, end, holds), { seed: 3, numRuns: 100 });
});

test('a narrow peak is bounded tightly', () => {
  expect(boundsOf(parse('exp(-((x - 0.3)/1e-6)^2)'))(() => [0, 1])).toEqual([0, 1]);
});
