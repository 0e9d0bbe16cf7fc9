/**
 * Interval arithmetic: bounds on an expression over a box of its names. The bounds may be
 * too wide where a name occurs twice, but no peak escapes them, however narrow. Rounding is not directed.
 */

import { besselExtremes } from '../special/bessel-range.js';
import { expint, lambertW, logCosh } from '../special/exponential.js';
import { besselFunctions, builtins } from './functions.js';
import { type Expression, type Operation, visit } from './node.js';

export type Interval = readonly [number, number];

export const everything: Interval = [-Infinity, Infinity];
const eitherTruth: Interval = [0, 1];

export function hull(...values: number[]): Interval {
  return [Math.min(...values), Math.max(...values)];
}

function holdsZero([low, high]: Interval): boolean {
  return low <= 0 && high >= 0;
}

function magnitude(a: Interval): Interval {
  const [low, high] = hull(Math.abs(a[0]), Math.abs(a[1]));
  return [holdsZero(a) ? 0 : low, high];
}

/** An endless end is never reached, so zero times it is zero. */
function product(a: Interval, b: Interval): Interval {
  const times = (x: number, y: number): number => (x === 0 || y === 0 ? 0 : x * y);
  return hull(times(a[0], b[0]), times(a[0], b[1]), times(a[1], b[0]), times(a[1], b[1]));
}

function reciprocal([low, high]: Interval): Interval {
  if (low < 0 && high > 0) return everything;
  return high === 0 && low < 0 ? [-Infinity, 1 / low] : hull(1 / (low + 0), 1 / (high + 0));
}

function fromZero([low, high]: Interval): Interval {
  return [Math.max(low, 0), high];
}

function power(base: Interval, [least, most]: Interval): Interval {
  if (least === most && Number.isInteger(least)) {
    const [low, high] = least % 2 === 0 ? magnitude(base) : base;
    const positive = hull(low ** Math.abs(least), high ** Math.abs(least));
    return least < 0 ? reciprocal(positive) : positive;
  }
  const [low, high] = fromZero(base);
  return hull(low ** least, low ** most, high ** least, high ** most);
}

/** Whether a phase, plus some whole number of periods, lies in the interval. */
function passes([low, high]: Interval, phase: number, period: number): boolean {
  return Math.ceil((low - phase) / period) <= Math.floor((high - phase) / period);
}

function wave(f: (x: number) => number, crest: number): (a: Interval) => Interval {
  return (a) => {
    const [low, high] = hull(f(a[0]), f(a[1]));
    return [passes(a, crest + Math.PI, 2 * Math.PI) ? -1 : low, passes(a, crest, 2 * Math.PI) ? 1 : high];
  };
}

function monotone(f: (x: number) => number, domain: (a: Interval) => Interval): (a: Interval) => Interval {
  return (a) => hull(...domain(a).map((x) => f(x)));
}

function truth(always: boolean, never: boolean): Interval {
  return always ? [1, 1] : never ? [0, 0] : eitherTruth;
}

function asTruth(a: Interval): Interval {
  return truth(!holdsZero(a), a[0] === 0 && a[1] === 0);
}

function difference(a: Interval, b: Interval): Interval {
  return [a[0] - b[1], a[1] - b[0]];
}

function not(a: Interval): Interval {
  return difference([1, 1], asTruth(a));
}

function choice(condition: Interval, a: Interval, b: Interval): Interval {
  const [always, sometimes] = asTruth(condition);
  return always ? a : sometimes ? hull(...a, ...b) : b;
}

function withinOne([low, high]: Interval): Interval {
  return [Math.max(low, -1), Math.min(high, 1)];
}

function remainder(a: Interval, b: Interval): Interval {
  const [least, most] = product(a, reciprocal(b)).map(Math.floor);
  if (least !== most || !Number.isFinite(least)) return hull(0, ...b);
  return difference(a, product(b, [least, least]));
}

/** Away from the cut along the negative x axis, the extreme angles are at corners. */
function angle(y: Interval, x: Interval): Interval {
  if (x[0] <= 0 && y[0] < 0 && y[1] >= 0) return x[0] < 0 ? [-Math.PI, Math.PI] : [-Math.PI / 2, Math.PI / 2];
  return atCorners((a, b) => Math.atan2(a + 0, b + 0), [y, x]);
}

function bessel(f: (order: number, x: number) => number): (order: Interval, x: Interval) => Interval {
  return ([least, most], x) => (least === most ? hull(...besselExtremes(f, least, ...x)) : everything);
}

/** The operators that are not monotone in each operand. */
const rules: Record<string, (...operands: Interval[]) => Interval> = {
  '+': (a, b) => [a[0] + b[0], a[1] + b[1]],
  '-': difference,
  '*': product,
  chain: product,
  '/': (a, b) => product(a, reciprocal(b)),
  '^': power,
  '==': (a, b) => not(difference(a, b)),
  '!=': (a, b) => asTruth(difference(a, b)),
  '&&': (a, b) => product(asTruth(a), asTruth(b)),
  '||': (a, b) => not(product(not(a), not(b))),
  '!': not,
  '?': choice,
  abs: magnitude,
  cosh: monotone(Math.cosh, magnitude),
  log: monotone(Math.log, fromZero),
  log10: monotone(Math.log10, fromZero),
  logCosh: monotone(logCosh, magnitude),
  expint: monotone(expint, fromZero),
  lambertW: monotone(lambertW, ([low, high]) => [Math.max(low, -1 / Math.E), high]),
  asin: monotone(Math.asin, withinOne),
  acos: monotone(Math.acos, withinOne),
  atan2: angle,
  hypot: (a, b) => atCorners(Math.hypot, [magnitude(a), magnitude(b)]),
  mod: remainder,
  ...Object.fromEntries([...besselFunctions].map(([name, f]) => [name, bessel(f)])),
  sqrt: monotone(Math.sqrt, fromZero),
  sin: wave(Math.sin, Math.PI / 2),
  cos: wave(Math.cos, 0),
  tan: (a) => (passes(a, Math.PI / 2, Math.PI) ? everything : hull(Math.tan(a[0]), Math.tan(a[1]))),
};

/** The values at the corners bound a monotone function. They only estimate gamma and the Mittag-Leffler function. */
function atCorners(f: (...operands: number[]) => number, operands: readonly Interval[]): Interval {
  const corners = operands.reduce<number[][]>(
    (found, [low, high]) => found.flatMap((corner) => (low === high ? [low] : [low, high]).map((x) => [...corner, x])),
    [[]],
  );
  return hull(...corners.map((corner) => f(...corner)));
}

function ruleOf({ operator, operands }: Operation): (...operands: Interval[]) => Interval {
  if (operator === '*' && operands[0] === operands[1]) return (a) => power(a, [2, 2]);
  const evaluate = builtins.get(operator)?.evaluate ?? (() => NaN);
  return Object.hasOwn(rules, operator) ? rules[operator] : (...ranges) => atCorners(evaluate, ranges);
}

/** Runs through the distinct nodes of an expression, operands first, with a value of any kind at each. */
function interpreter<T>(
  root: Expression,
  ofNumber: (value: number) => T,
  ofOperation: (node: Operation) => (...operands: T[]) => T,
): (ofName: (name: string) => T) => T {
  const nodes: Expression[] = [];
  visit([root], (node) => nodes.push(node));
  const values: T[] = [];
  const steps = nodes.map((node): ((ofName: (name: string) => T) => T) => {
    if (node.kind === 'name') return (ofName) => ofName(node.name);
    if (node.kind !== 'operation') return () => ofNumber(node.kind === 'number' ? node.value : NaN);
    const [rule, places] = [ofOperation(node), node.operands.map((operand) => nodes.indexOf(operand))];
    return () => rule(...places.map((place) => values[place]));
  });
  return (ofName) => {
    for (let k = 0; k < steps.length; k++) values[k] = steps[k](ofName);
    return values[steps.length - 1];
  };
}

/** The bounds of an expression, from those of its names. They are NaN where it is undefined all over the box. */
export function boundsOf(root: Expression): (rangeOf: (name: string) => Interval) => Interval {
  return interpreter(root, (value): Interval => [value, value], ruleOf);
}

/** The value of an expression, for a search that picks its points one at a time. */
export function samplerOf(root: Expression): (valueOfName: (name: string) => number) => number {
  return interpreter(
    root,
    (value) => value,
    ({ operator }) => builtins.get(operator)?.evaluate ?? (() => NaN),
  );
}
