import { expect, test } from 'vitest';
import { evaluateAt } from '../../../src/expression/compile.js';
import { requireReal } from '../../../src/expression/complex.js';
import { differentiate } from '../../../src/expression/differentiate.js';
import { parse } from '../../../src/expression/parse.js';

const real = (text) => requireReal(parse(text.replace(/\bz\b/g, '(x + 1i*y)')), []);
const at = (expression, values) => evaluateAt(expression, 1, (name) => Float64Array.of(values[name]))[0];
const parts = (text, values, by) =>
  ['re', 'im'].map((part) => real(`${part}(${text})`)).map((f) => at(by ? differentiate(f, by) : f, values));
const near = (values, digits = 12) => values.map((value) => expect.closeTo(value, digits));

// The values are from Python's cmath.
test.each([
  ['(z + 2)*(1 - z)/(z - 3i)', -0.6146469968387777, 0.6814541622760801],
  ['z^-3', -0.30945252963447156, -0.027605559412183102],
  ['z^0.4', 1.0619177678353269, -0.48797179027529275],
  ['2^z', 1.0084190281491865, -1.2736195998854754],
  ['z^z', 0.09896027395503562, -0.30847093834237693],
  ['-conj(z)/2.5i', -0.52, 0.27999999999999997],
  ['sqrt(z)', 1.0431879758757143, -0.6230900039413809],
  ['exp(z)', 0.5386764903879439, -1.940367904689212],
  ['log(z)', 0.3896624384004988, -1.0768549578753155],
  ['sin(z)', 1.2696978072048746, -1.298994538184445],
  ['cos(z)', 1.5074383508731426, 1.0941280057977618],
  ['tan(z)', 0.1420166553694803, -0.9648016035093661],
  ['sinh(z)', 0.2029202516557784, -1.209428369457654],
  ['cosh(z)', 0.3357562387321653, -0.7309395352315577],
  ['tanh(z)', 1.4716284458736202, -0.3983751953569774],
  ['sqrt(-z)', 0.6230900039413809, 1.0431879758757143],
  ['log(cosh(3*z))', 1.4077734975873075, 2.398145819041869],
  ['exp(3*z)^0.3', 1.4178257224327377, 1.2309312361677507],
])('%s at 0.7 - 1.3i', (text, re, im) => {
  expect(parts(text, { x: 0.7, y: -1.3 })).toEqual(near([re, im]));
});

test.each([
  ['sqrt(z)', '0.5/sqrt(z)'],
  ['z^0.8', '0.8*z^-0.2'],
  ['1/z', '-z^-2'],
  ['log(z)', '1/z'],
  ['2^z', 'log(2)*2^z'],
  ['tanh(z)', '1/cosh(z)^2'],
  ['tan(z)', '1/cos(z)^2'],
  ['sinh(z)', 'cosh(z)'],
  ['cos(z)', '-sin(z)'],
])('the derivative of %s is %s, on the axes too', (text, slope) => {
  for (const point of [
    { x: 0, y: 1.2 },
    { x: 0.8, y: 0 },
    { x: -0.8, y: 0 },
    { x: -2, y: -1 },
  ]) {
    expect(parts(text, point, 'x')).toEqual(near(parts(slope, point)));
    expect(parts(text, point, 'y')).toEqual(near(parts(`1i*(${slope})`, point)));
  }
});

test('a constant phase element has derivatives at zero frequency', () => {
  for (const by of ['tau', 'n'])
    expect(parts('1/(1 + (1i*w*tau)^n)', { w: 0, tau: 2, n: 0.8 }, by)).toEqual(near([0, 0]));
});

test.each(['tanh(z)', '1/tanh(z)', 'cosh(z)/sinh(z)', '2*sinh(z)/exp(z)'])('%s is 1 far out, with no slope', (text) => {
  expect(parts(text, { x: 2000, y: 2000 })).toEqual(near([1, 0]));
  expect(parts(text, { x: 2000, y: 2000 }, 'x')).toEqual(near([0, 0]));
});

test.each([
  ['abs(z)', 5],
  ['arg(-x)', Math.PI],
  ['im(sqrt(-4 + 0i))', 2],
  ['im(x > 1 ? z : 2)', 4],
  ['1i*1i', -1],
  ['im(1e-1i + .5i - 2.i)', -1.4],
  ['re(x) + im(x) + conj(x)', 6],
  ['a1i + `2i` + re', 6],
  ['re(1e200/(1e200*z))', 0.12],
])('%s is %d', (text, value) => {
  expect(at(real(text), { x: 3, y: 4, a1i: 1, '2i': 2, re: 3 })).toBeCloseTo(value, 13);
});

test.each([
  ['2*z', /must be real. Use re, im, abs or arg/],
  ['re(erf(z))', /erf\(\) cannot take a complex/],
  ['z > 1', /">" cannot take a complex/],
  ['2in', /"\*" is missing/],
])('%s is refused', (text, message) => {
  expect(() => real(text)).toThrow(message);
});
