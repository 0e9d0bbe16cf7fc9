/** The table of operators and functions that an expression may use. */

import { besselI, besselJ, besselK, besselY } from '../special/bessel.js';
import { digamma, erf, erfc, gamma } from '../special/elementary.js';
import { erfcx, erfcxSlope, expint, lambertW, logCosh } from '../special/exponential.js';
import { type MittagLefflerJet, mittagLefflerJet } from '../special/mittag-leffler.js';

export interface Builtin {
  readonly arity: number;
  readonly evaluate: (...operands: number[]) => number;
  /** JavaScript for the operation, given the names of its operands. Without it, generated code calls `evaluate`. */
  readonly source?: (...operands: string[]) => string;
}

let lastJet: { alpha: number; beta: number; z: number; jet: MittagLefflerJet } | undefined;

/** A value and its three derivatives come from one integral, so consecutive calls at one point share it. */
function jetPart(part: keyof MittagLefflerJet): Builtin {
  const evaluate = (alpha: number, beta: number, z: number): number => {
    if (lastJet?.z !== z || lastJet.alpha !== alpha || lastJet.beta !== beta) {
      lastJet = { alpha, beta, z, jet: mittagLefflerJet(alpha, beta, z) };
    }
    return lastJet.jet[part];
  };
  return { arity: 3, evaluate };
}

function infix(symbol: string, evaluate: (a: number, b: number) => number): Builtin {
  return { arity: 2, evaluate, source: (a, b) => `${a}${symbol}${b}` };
}

function comparison(symbol: string, holds: (a: number, b: number) => boolean): Builtin {
  return { arity: 2, evaluate: (a, b) => (holds(a, b) ? 1 : 0), source: (a, b) => `${a}${symbol}${b}?1:0` };
}

const mathNames = [
  'exp',
  'log',
  'log10',
  'sqrt',
  'abs',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'min',
  'max',
  'floor',
  'sign',
] as const;

function fromMath(name: (typeof mathNames)[number]): [string, Builtin] {
  const arity = name === 'min' || name === 'max' ? 2 : 1;
  return [name, { arity, evaluate: Math[name], source: (...operands) => `Math.${name}(${operands.join()})` }];
}

/** The remainder that has the sign of the divisor. */
function mod(a: number, b: number): number {
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest + 0;
}

/** The functions of an order and an argument, which have no derivative by the order. */
export const besselFunctions: ReadonlyMap<string, (order: number, x: number) => number> = new Map(
  Object.entries({ besselJ, besselY, besselI, besselK }),
);

/** The operator of a literal such as 2i, and the functions of one complex value. All are rewritten before evaluation. */
export const imaginary = 'imaginary';
export const complexFunctions: readonly string[] = ['re', 'im', 'arg', 'conj'];

/** The functions that a user may call. */
export const publicFunctions: readonly string[] = [
  ...mathNames,
  'atan2',
  'mod',
  'erf',
  'erfc',
  'erfcx',
  'gamma',
  'expint',
  'lambertW',
  ...besselFunctions.keys(),
  'mittagLeffler',
  ...complexFunctions,
];

/** Every operator and function that can be evaluated, those that only derivatives need included. */
export const builtins: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ['+', infix('+', (a, b) => a + b)],
  ['-', infix('-', (a, b) => a - b)],
  ['*', infix('*', (a, b) => a * b)],
  ['/', infix('/', (a, b) => a / b)],
  ['^', infix('**', (a, b) => a ** b)],
  ['<', comparison('<', (a, b) => a < b)],
  ['<=', comparison('<=', (a, b) => a <= b)],
  ['>', comparison('>', (a, b) => a > b)],
  ['>=', comparison('>=', (a, b) => a >= b)],
  ['==', comparison('===', (a, b) => a === b)],
  ['!=', comparison('!==', (a, b) => a !== b)],
  ['&&', comparison('&&', (a, b) => Boolean(a && b))],
  ['||', comparison('||', (a, b) => Boolean(a || b))],
  ['!', { arity: 1, evaluate: (a) => (a ? 0 : 1), source: (a) => `${a}?0:1` }],
  ['neg', { arity: 1, evaluate: (a) => -a, source: (a) => `-${a}` }],
  ['?', { arity: 3, evaluate: (c, a, b) => (c ? a : b), source: (c, a, b) => `${c}?${a}:${b}` }],
  [
    'chain',
    {
      arity: 2,
      evaluate: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
      source: (a, b) => `${a}===0||${b}===0?0:${a}*${b}`,
    },
  ],
  // A coefficient that must not be negative is undefined where it is, so that a fit steps back from there.
  ['nonnegative', { arity: 1, evaluate: (a) => (a < 0 ? NaN : a), source: (a) => `${a}<0?NaN:${a}` }],
  // How far its operand has moved from where it is now. That is nothing, but it has the operand's derivative.
  ['change', { arity: 1, evaluate: () => 0, source: () => '0' }],
  ...mathNames.map(fromMath),
  // Simplification does not keep the sign of a zero, so the angle must not depend on it.
  ['atan2', { arity: 2, evaluate: (y, x) => Math.atan2(y + 0, x + 0) }],
  ['hypot', { arity: 2, evaluate: Math.hypot }],
  ['mod', { arity: 2, evaluate: mod }],
  ['logCosh', { arity: 1, evaluate: logCosh }],
  ['expint', { arity: 1, evaluate: expint }],
  ['lambertW', { arity: 1, evaluate: lambertW }],
  ['erfcx', { arity: 1, evaluate: erfcx }],
  ['erfcxSlope', { arity: 1, evaluate: erfcxSlope }],
  ...[...besselFunctions].map(([name, evaluate]): [string, Builtin] => [name, { arity: 2, evaluate }]),
  ['erf', { arity: 1, evaluate: erf }],
  ['erfc', { arity: 1, evaluate: erfc }],
  ['gamma', { arity: 1, evaluate: gamma }],
  ['digamma', { arity: 1, evaluate: digamma }],
  ['mittagLeffler', jetPart('value')],
  ['mittagLefflerByAlpha', jetPart('byAlpha')],
  ['mittagLefflerByBeta', jetPart('byBeta')],
  ['mittagLefflerByArgument', jetPart('byArgument')],
]);
