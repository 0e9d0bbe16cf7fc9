import { expect, test } from 'vitest';
import { evaluate } from '../../../src/expression/build.js';
import { compile, evaluateAt } from '../../../src/expression/compile.js';
import { differentiate } from '../../../src/expression/differentiate.js';
import { parse } from '../../../src/expression/parse.js';

const at = (expression, values) => evaluateAt(expression, 1, (name) => Float64Array.of(values[name]))[0];

test.each([
  ['-x^2', -9],
  ['(-x)^2', 9],
  ['-x**2 + 1', -8],
  ['2^-x^2', 2 ** -9],
  ['2^x^2', 512],
  ['-2^2*x', -12],
  ['2*-x^2', -18],
  ['--x^2', 9],
  ['12/x/2', 2],
  ['1 - x - 1', -3],
  ['x > 2 && x < 4 ? 1 : 2', 1],
  ['x < 2 || x == 3', 1],
  ['!(x > 2)', 0],
  ['max(1, x, 2) + min(x, 0)', 3],
  ['gamma(x) * gamma', 10],
  ['exp (log(x))', 3],
  ['cos(pi)', -1],
  ['1e-1*x + .5', 0.8],
  ['(x < 2)*sqrt(2 - x)', 0],
  ['`a name` − 1', 6],
])('%s is %d', (text, value) => {
  const values = { x: 3, gamma: 5, 'a name': 7 };
  expect(at(parse(text), values)).toBeCloseTo(value, 13);
  expect(evaluate(parse(text), (name) => values[name])).toBeCloseTo(value, 13);
});

test.each([
  'exp(x)*log(x)/sqrt(x)',
  'abs(-x) + sin(x)*cos(x) - tan(x)',
  'atan(x)^x',
  'sinh(x)/cosh(2*x) + tanh(x)',
  'min(x, x^2) + max(1 - x, x^3)',
  'erf(x)*erfc(x/2) + gamma(x)',
  'x > 0.5 ? x^2.5 : -x',
  'mittagLeffler(x, 2*x, -3*x)',
  'asin(x)*acos(x/2) + log10(x) + atan2(x^2, 1 - 3*x)',
  'expint(x) + lambertW(x) + erfcx(x) + erfcx(9*x)',
  'besselJ(0, 9*x) + besselY(1.5, 3*x) + besselI(-0.3, 2*x) + besselK(2, 2*x)',
  'mod(9*x, 1 + x) + floor(4*x)*x + sign(x)',
])('the derivative of %s is its slope', (text) => {
  const f = parse(text);
  expect(at(differentiate(f, 'x'), { x: 0.7 })).toBeCloseTo(
    (at(f, { x: 0.700001 }) - at(f, { x: 0.699999 })) / 2e-6,
    7,
  );
});

test('a power of zero has derivatives of zero, not NaN', () => {
  const f = parse('(t/tau)^alpha');
  for (const name of ['tau', 'alpha']) expect(at(differentiate(f, name), { t: 0, tau: 2, alpha: 0.5 })).toBe(0);
});

test('equal subexpressions are computed once, and no name reaches the code', () => {
  const source = compile(
    [parse('exp(-secret*x)'), parse('1 + exp(-secret*x)')],
    [
      { name: 'secret', varies: false },
      { name: 'x', varies: true },
    ],
  ).toString();
  expect(source.match(/Math\.exp/g)).toHaveLength(1);
  expect(source).not.toContain('secret');
});

test.each([
  ['process.exit(1)', /"\*" is missing|cannot hold/],
  ['x.constructor', /cannot hold/],
  ['constructor("return 1")', /not a function/],
  ['x[0]', /cannot hold/],
  ['a; b', /one formula/],
  ['a = 1', /Unexpected/],
  ['2x', /"\*" is missing/],
  ['a b', /"\*" missing/],
  ['x % 2', /not an operator/],
  ['0 < x < 1', /cannot be chained/],
  ['ln(x)', /Did you mean "log"/],
  ['sine(x)', /Did you mean "sin"/],
  ['exp(1, 2)', /takes 1 argument/],
  ['"a" + 1', /can only be compared/],
  ['(1 + 2', /cannot read/],
  ['', /empty/],
  [`${'('.repeat(600)}x${')'.repeat(600)}`, /nested deeper than the limit/],
  ['x+'.repeat(20_000), /longer than the limit/],
])('%.20s is refused', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});
