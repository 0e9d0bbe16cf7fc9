/** The table of operators and functions that an expression may use. */

import { digamma, erf, erfc, gamma } from '../special/elementary.js';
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
  'sqrt',
  'abs',
  'sin',
  'cos',
  'tan',
  'atan',
  'sinh',
  'cosh',
  'tanh',
  'min',
  'max',
] as const;

function fromMath(name: (typeof mathNames)[number] | 'sign'): [string, Builtin] {
  const arity = name === 'min' || name === 'max' ? 2 : 1;
  return [name, { arity, evaluate: Math[name], source: (...operands) => `Math.${name}(${operands.join()})` }];
}

/** The functions that a user may call. */
export const publicFunctions: readonly string[] = [...mathNames, 'erf', 'erfc', 'gamma', 'mittagLeffler'];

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
  ...mathNames.map(fromMath),
  fromMath('sign'),
  ['erf', { arity: 1, evaluate: erf }],
  ['erfc', { arity: 1, evaluate: erfc }],
  ['gamma', { arity: 1, evaluate: gamma }],
  ['digamma', { arity: 1, evaluate: digamma }],
  ['mittagLeffler', jetPart('value')],
  ['mittagLefflerByAlpha', jetPart('byAlpha')],
  ['mittagLefflerByBeta', jetPart('byBeta')],
  ['mittagLefflerByArgument', jetPart('byArgument')],
]);
