/** Rewrites complex arithmetic as real expressions, so that nothing after it needs to know of complex numbers. */

import { InputError, type Place } from '../core/errors.js';
import { add, call, divide, minus, multiply, negate } from './build.js';
import { complexFunctions, imaginary } from './functions.js';
import { constant, type Expression, hasOperation, isConstant, type Operation, one, zero } from './node.js';

/** (re + i im) exp(scale). Products and quotients keep the scale apart, so that cosh(z)/sinh(z) does not overflow. */
interface Complex {
  readonly kind: 'complex';
  readonly re: Expression;
  readonly im: Expression;
  readonly scale: Expression;
}

type Value = Expression | Complex;

/** Whole powers up to this one are products, which are exact on the axes and smooth at zero. */
const highestProduct = 16;

function complex(re: Expression, im: Expression, scale: Expression = zero): Complex {
  return { kind: 'complex', re, im, scale };
}

const unit = complex(zero, one);
const minusUnit = complex(zero, constant(-1));

function promoted(value: Value): Complex {
  return value.kind === 'complex' ? value : complex(value, zero);
}

function partsOf({ re, im, scale }: Complex): [Expression, Expression] {
  const size = call('exp', scale);
  return [multiply(size, re), multiply(size, im)];
}

function modulus(z: Complex): Expression {
  return multiply(call('exp', z.scale), call('hypot', z.re, z.im));
}

function argument(z: Complex): Expression {
  return call('atan2', z.im, z.re);
}

function polar(size: Expression, angle: Expression, scale: Expression): Complex {
  return complex(multiply(size, call('cos', angle)), multiply(size, call('sin', angle)), scale);
}

function partwise(combine: (a: Expression, b: Expression) => Expression, a: Complex, b: Complex): Complex {
  const [first, second] = [partsOf(a), partsOf(b)];
  return complex(combine(first[0], second[0]), combine(first[1], second[1]));
}

function product(a: Complex, b: Complex): Complex {
  return complex(
    minus(multiply(a.re, b.re), multiply(a.im, b.im)),
    add(multiply(a.re, b.im), multiply(a.im, b.re)),
    add(a.scale, b.scale),
  );
}

function quotient(a: Complex, b: Complex): Complex {
  const over = ({ re, im }: Complex, size: Expression): Complex =>
    complex(divide(re, size), divide(im, size), minus(a.scale, b.scale));
  if (isConstant(b.im, 0)) return over(a, b.re);
  if (isConstant(b.re, 0)) return over(product(a, minusUnit), b.im);
  // Dividing twice by the modulus avoids its square, which may overflow.
  const size = call('hypot', b.re, b.im);
  return over(product(a, complex(divide(b.re, size), negate(divide(b.im, size)))), size);
}

function wholePower(z: Complex, exponent: number): Complex {
  if (exponent < 0) return quotient(promoted(one), wholePower(z, -exponent));
  if (exponent === 0) return promoted(one);
  const half = wholePower(z, Math.floor(exponent / 2));
  return exponent % 2 === 0 ? product(half, half) : product(product(half, half), z);
}

function logarithm(z: Complex): Complex {
  return complex(add(call('log', call('hypot', z.re, z.im)), z.scale), argument(z));
}

/** The principal value. The polar form has no branches, so its derivatives hold on the axes too. */
function power(z: Complex, exponent: Complex): Complex {
  const [c, d] = partsOf(exponent);
  if (isConstant(d, 0) && c.kind === 'number' && Number.isInteger(c.value) && Math.abs(c.value) <= highestProduct)
    return wholePower(z, c.value);
  const log = logarithm(z);
  return polar(
    call('^', call('hypot', z.re, z.im), c),
    add(multiply(c, log.im), multiply(d, log.re)),
    minus(multiply(c, z.scale), multiply(d, log.im)),
  );
}

function sinh(z: Complex): Complex {
  const [x, y] = partsOf(z);
  return complex(multiply(call('tanh', x), call('cos', y)), call('sin', y), call('logCosh', x));
}

function cosh(z: Complex): Complex {
  const [x, y] = partsOf(z);
  return complex(call('cos', y), multiply(call('tanh', x), call('sin', y)), call('logCosh', x));
}

/** (sinh x cosh x + i sin y cos y)/(sinh² x + cos² y), with both divided by cosh² x. */
function tanh(z: Complex): Complex {
  const [x, y] = partsOf(z);
  const [tanhX, cosY] = [call('tanh', x), call('cos', y)];
  const damped = multiply(cosY, call('exp', multiply(constant(-2), call('logCosh', x))));
  const divisor = add(multiply(tanhX, tanhX), multiply(cosY, damped));
  return complex(divide(tanhX, divisor), divide(multiply(call('sin', y), damped), divisor));
}

const rules: Record<string, (a: Complex, b: Complex) => Value> = {
  '+': (a, b) => partwise(add, a, b),
  '-': (a, b) => partwise(minus, a, b),
  '*': product,
  '/': quotient,
  '^': power,
  neg: (z) => complex(negate(z.re), negate(z.im), z.scale),
  re: (z) => partsOf(z)[0],
  im: (z) => partsOf(z)[1],
  conj: (z) => complex(z.re, negate(z.im), z.scale),
  abs: modulus,
  arg: argument,
  sqrt: (z) => power(z, promoted(constant(0.5))),
  exp: (z) => {
    const [x, y] = partsOf(z);
    return polar(one, y, x);
  },
  log: logarithm,
  sinh,
  cosh,
  tanh,
  sin: (z) => product(minusUnit, sinh(product(unit, z))),
  cos: (z) => cosh(product(unit, z)),
  tan: (z) => product(minusUnit, tanh(product(unit, z))),
};

function apply(node: Operation, operands: readonly Value[], place: Place): Value {
  const { operator } = node;
  if (operator === imaginary) return complex(zero, node.operands[0]);
  const [first, second, third] = operands;
  if (operands.every((operand) => operand.kind !== 'complex')) {
    if (operator === 'conj') return first;
    if (!complexFunctions.includes(operator))
      return operands.every((operand, k) => operand === node.operands[k]) ? node : call(operator, ...operands);
  }
  if (operator === '?' && first.kind !== 'complex')
    return partwise((a, b) => call('?', first, a, b), promoted(second), promoted(third));
  if (Object.hasOwn(rules, operator)) return rules[operator](promoted(first), promoted(second ?? zero));
  const what = /^\w/.test(operator) ? `${operator}()` : `"${operator}"`;
  throw new InputError(`${what} cannot take a complex value. Use re, im, abs or arg to make it real`, place);
}

/** The real and imaginary parts of an expression. An operation that has no complex meaning here is refused. */
export function splitComplex(root: Expression, place: Place): [Expression, Expression] {
  if (!hasOperation(root, ({ operator }) => operator === imaginary || complexFunctions.includes(operator)))
    return [root, zero];
  const done = new Map<Expression, Value>();
  const walk = (node: Expression): Value => {
    if (node.kind !== 'operation') return node;
    const value = done.get(node) ?? apply(node, node.operands.map(walk), place);
    done.set(node, value);
    return value;
  };
  return partsOf(promoted(walk(root)));
}

/** An expression that must come out real, with no complex arithmetic left in it. */
export function requireReal(root: Expression, place: Place): Expression {
  const [re, im] = splitComplex(root, place);
  if (isConstant(im, 0)) return re;
  throw new InputError(
    'its value is complex, but must be real. Use re, im, abs or arg to say which part is meant',
    place,
  );
}
