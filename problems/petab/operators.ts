/** Writes the operators of MathML and of PEtab's formulas in terms of those that a problem knows. */

import { add, call, divide, minus, multiply, negate } from '../../src/expression/build.js';
import { constant, type Expression, one, zero } from '../../src/expression/node.js';

type Build = (...operands: Expression[]) => Expression;

export interface Operator {
  readonly least: number;
  readonly most: number;
  readonly build: Build;
}

const unary = (build: Build): Operator => ({ least: 1, most: 1, build });
const binary = (build: Build): Operator => ({ least: 2, most: 2, build });
const many = (least: number, build: Build): Operator => ({ least, most: Infinity, build });
const log: Build = (x) => call('log', x);
const square: Build = (x) => multiply(x, x);
const folded =
  (operator: string, empty: Expression): Build =>
  (...all) =>
    all.length === 0 ? empty : all.reduce((a, b) => call(operator, a, b));
const chained = (operator: string): Operator =>
  many(2, (...all) => folded('&&', one)(...all.slice(1).map((next, k) => call(operator, all[k], next))));
const reciprocal = (name: string): Operator => unary((x) => divide(one, call(name, x)));
const arcsin: Build = (x) =>
  multiply(constant(2), call('atan', divide(x, add(one, call('sqrt', minus(one, square(x)))))));

/** Each value is followed by its condition, and the last stands alone. */
export function piecewise(...[value, condition, ...rest]: Expression[]): Expression {
  return condition ? call('?', condition, value, piecewise(...rest)) : value;
}

const plain = ['exp', 'abs', 'sqrt', 'sin', 'cos', 'tan', 'sinh', 'cosh', 'tanh'];

export const operators: ReadonlyMap<string, Operator> = new Map<string, Operator>([
  ...plain.map((name): [string, Operator] => [name, unary((x) => call(name, x))]),
  ['plus', many(0, add)],
  ['times', many(0, multiply)],
  ['minus', { least: 1, most: 2, build: (a, b) => (b ? minus(a, b) : negate(a)) }],
  ['divide', binary(divide)],
  ['power', binary((a, b) => call('^', a, b))],
  ['pow', binary((a, b) => call('^', a, b))],
  ['root', { least: 1, most: 2, build: (x, degree) => (degree ? call('^', x, divide(one, degree)) : call('sqrt', x)) }],
  ['ln', unary(log)],
  ['log', { least: 1, most: 2, build: (x, base = constant(10)) => divide(log(x), log(base)) }],
  ['log10', unary((x) => divide(log(x), constant(Math.LN10)))],
  ['log2', unary((x) => divide(log(x), constant(Math.LN2)))],
  ['min', many(1, folded('min', zero))],
  ['max', many(1, folded('max', zero))],
  ['factorial', unary((x) => call('gamma', add(x, one)))],
  ['sign', unary((x) => minus(call('>', x, zero), call('<', x, zero)))],
  ['sec', reciprocal('cos')],
  ['csc', reciprocal('sin')],
  ['cot', reciprocal('tan')],
  ['sech', reciprocal('cosh')],
  ['csch', reciprocal('sinh')],
  ['coth', reciprocal('tanh')],
  ['arctan', unary((x) => call('atan', x))],
  ['arcsin', unary(arcsin)],
  ['arccos', unary((x) => minus(constant(Math.PI / 2), arcsin(x)))],
  ['arcsinh', unary((x) => log(add(x, call('sqrt', add(square(x), one)))))],
  ['arccosh', unary((x) => log(add(x, call('sqrt', minus(square(x), one)))))],
  ['arctanh', unary((x) => divide(log(divide(add(one, x), minus(one, x))), constant(2)))],
  ['eq', chained('==')],
  ['neq', binary((a, b) => call('!=', a, b))],
  ['lt', chained('<')],
  ['leq', chained('<=')],
  ['gt', chained('>')],
  ['geq', chained('>=')],
  ['and', many(0, folded('&&', one))],
  ['or', many(0, folded('||', zero))],
  ['xor', many(0, folded('!=', zero))],
  ['not', unary((x) => call('!', x))],
  ['implies', binary((a, b) => call('||', call('!', a), b))],
  ['floor', unary((x) => call('floor', x))],
  ['ceiling', unary((x) => negate(call('floor', negate(x))))],
]);
