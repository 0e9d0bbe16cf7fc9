/** Finds where a formula jumps, and how that place moves with the unknowns. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { createRandom } from '../../src/core/random.js';
import { distinct, filled, indicesWhere, linspace } from '../../src/core/vector.js';
import { call, divide, evaluate, minus, multiply, rewrite } from '../../src/expression/build.js';
import { evaluateAt } from '../../src/expression/compile.js';
import { degree } from '../../src/expression/degree.js';
import { differentiate } from '../../src/expression/differentiate.js';
import { boundsOf, hull, type Interval } from '../../src/expression/interval.js';
import {
  constant,
  type Expression,
  hasOperation,
  isComparison,
  isStaircase,
  mentions,
  namesIn,
  type Operation,
  one,
  zero,
} from '../../src/expression/node.js';
import type { MovingJump } from '../../src/forward/evolution.js';

/** The search for changes of sign halves intervals this many times at most, and keeps this many of them. */
const mostHalvings = 42;
const mostIntervals = 20_000;
/** Each step of a `floor` or `mod`, with the conditions on it, keeps several intervals open. */
const mostIntervalsOfStairs = 10 * limits.stairSteps;

/** Points between which g changes sign at most once. Intervals are halved as long as their bounds allow g to be zero. */
function bracketing(
  g: Expression,
  name: string,
  from: number,
  to: number,
  valueOfName: (name: string) => number,
  most: number = mostIntervals,
): Float64Array {
  const [bounds, slopeBounds] = [g, differentiate(g, name)].map(boundsOf);
  const smooth = !hasOperation(g, (node) => isComparison(node) || isStaircase(node));
  const mayVanish = (bound: typeof bounds, interval: Interval): boolean => {
    const [low, high] = bound((other) => (other === name ? interval : hull(valueOfName(other))));
    return !(low > 0 || high < 0 || (low === 0 && high === 0));
  };
  const points = [from, to];
  let open: Interval[] = [[from, to]];
  for (let k = 0; k < mostHalvings && open.length <= most; k++) {
    open = open
      .filter((interval) => mayVanish(bounds, interval) && (!smooth || mayVanish(slopeBounds, interval)))
      .flatMap(([low, high]): Interval[] => {
        points.push((low + high) / 2);
        return [
          [low, (low + high) / 2],
          [(low + high) / 2, high],
        ];
      });
  }
  return distinct(points);
}

function bisect(f: (x: number) => number, from: number, to: number): number {
  const positive = f(from) > 0;
  for (let [low, high] = [from, to]; ; ) {
    const middle = (low + high) / 2;
    if (middle === low || middle === high) return middle;
    if (f(middle) > 0 === positive) low = middle;
    else high = middle;
  }
}

function signChanges(
  g: Expression,
  name: string,
  points: Float64Array,
  valueOfName: (name: string) => number,
): number[] {
  const values = evaluateAt(g, points.length, (other) =>
    other === name ? points : filled(points.length, valueOfName(other)),
  );
  const f = (x: number): number => evaluate(g, (other) => (other === name ? x : valueOfName(other)));
  const roots: number[] = [];
  for (let k = 1; k < points.length; k++) {
    if (values[k - 1] > 0 !== values[k] > 0 && !Number.isNaN(values[k - 1] + values[k]))
      roots.push(bisect(f, points[k - 1], points[k]));
  }
  return roots;
}

/** `floor(a)` itself, and for `mod(a, b)` the whole number of times that b is taken away. */
export function stairOf(node: Operation): Expression {
  return node.operator === 'mod' ? call('floor', divide(node.operands[0], node.operands[1])) : node;
}

/** The expression with each `sign` written as conditions, so that its jump is treated as theirs are. */
export function withSignsAsConditions(expression: Expression): Expression {
  return rewrite(expression, (node) => {
    if (node.kind !== 'operation' || node.operator !== 'sign') return undefined;
    const a = withSignsAsConditions(node.operands[0]);
    // The last branch keeps an undefined value undefined.
    return call('?', call('>', a, zero), one, call('?', call('<', a, zero), constant(-1), call('sign', a)));
  });
}

/** The values of `name` at which a `floor` steps. Its operand is whole where the sine of π times it is zero. */
function stepsOf(
  stair: Operation,
  name: string,
  from: number,
  to: number,
  valueOfName: (name: string) => number,
): number[] {
  const points = bracketing(
    call('sin', multiply(constant(Math.PI), stair.operands[0])),
    name,
    from,
    to,
    valueOfName,
    mostIntervalsOfStairs,
  );
  const f = (x: number): number => evaluate(stair, (other) => (other === name ? x : valueOfName(other)));
  const levels = points.map(f);
  const before = indicesWhere(points.length - 1, (k) => Math.abs(levels[k + 1] - levels[k]) > 0);
  if (before.length > limits.stairSteps)
    throw new InputError(
      `a floor() or mod() of ${name} jumps more often than the limit of ${limits.stairSteps} times. Use its average instead`,
      ['model'],
    );
  return Array.from(before, (k) => bisect((x) => Math.abs(f(x) - levels[k]), points[k], points[k + 1]));
}

/** The values of `name` in [from, to] at which g changes sign, or if g is a `floor`, all those at which it steps. */
export function rootsOf(
  g: Expression,
  name: string,
  from: number,
  to: number,
  valueOfName: (name: string) => number = () => NaN,
): number[] {
  if (hasOperation(g, isStaircase)) {
    const found =
      isStaircase(g) && g.operator === 'floor'
        ? stepsOf(g, name, from, to, valueOfName)
        : signChanges(g, name, bracketing(g, name, from, to, valueOfName, mostIntervalsOfStairs), valueOfName);
    // A step is found once for itself and once for each condition on it. Rounding makes those one, and 24 exactly 24.
    return found.map((x) => (Math.abs(x) < 1e-15 * (to - from) ? 0 : Number(x.toPrecision(15))));
  }
  if (degree(g, (other) => other === name) > 1)
    return signChanges(g, name, bracketing(g, name, from, to, valueOfName), valueOfName);
  const atZero = (formula: Expression): number =>
    evaluate(formula, (other) => (other === name ? 0 : valueOfName(other)));
  const root = -atZero(g) / atZero(differentiate(g, name));
  return root >= from && root <= to ? [root] : [];
}

/** The times at which some g(t; p) changes sign, each with its derivative −(∂g/∂p)/(∂g/∂t). */
export function movingJumps(
  events: readonly Expression[],
  from: number,
  to: number,
  indexOf: (name: string) => number,
): (parameters: Float64Array) => MovingJump[] {
  const prepared = events.map((g) => ({
    g,
    byTime: differentiate(g, 't'),
    byNumbers: [...namesIn(g)]
      .filter((name) => name !== 't')
      .map((name) => [indexOf(name), differentiate(g, name)] as const),
  }));
  return (parameters) => {
    const jumps = new Map<string, MovingJump>();
    for (const [event, { g, byTime, byNumbers }] of prepared.entries()) {
      for (const value of rootsOf(g, 't', from, to, (name) => parameters[indexOf(name)])) {
        const there = (formula: Expression): number =>
          evaluate(formula, (name) => (name === 't' ? value : parameters[indexOf(name)]));
        const slopes = new Map(byNumbers.map(([index, slope]) => [index, -there(slope) / there(byTime)]));
        const key = [value, ...slopes].join();
        jumps.set(key, { value, slopes, events: [...(jumps.get(key)?.events ?? []), event] });
      }
    }
    return [...jumps.values()];
  };
}

const magnitudes = linspace(-12, 12, 49).map((power) => 10 ** power);
const wholeLine = Float64Array.from([...magnitudes.map((x) => -x).reverse(), ...magnitudes]);

/**
 * Whether an expression jumps where g changes sign, as `x > a ? 1 : 0` does and `x > a ? x - a : 0` does not. It is tried
 * at seeded points on that surface, with the conditions that have nothing to do with g set both ways.
 */
export function jumpsAcross(
  expression: Expression,
  g: Expression,
  typical: (name: string) => number | undefined,
): boolean {
  const random = createRandom('continuity');
  const names = [...namesIn(g)];
  for (let trial = 0; trial < 24; trial++) {
    const spread = trial < 8 ? 0.1 : 2;
    const values = new Map(
      [...namesIn(expression, g)].map((name) => [name, (typical(name) || 1) * Math.exp(spread * random.normal())]),
    );
    const forced = rewrite(expression, (node) =>
      isComparison(node) && !mentions(node, (name) => names.includes(name))
        ? constant(trial < 2 ? trial : Math.round(random.uniform()))
        : undefined,
    );
    const name = names[trial % names.length];
    const valueOfName = (other: string): number => values.get(other) ?? 1;
    for (const root of signChanges(g, name, wholeLine, valueOfName).slice(0, 4)) {
      const beside = (offset: number): number =>
        evaluate(forced, (other) =>
          other === name ? root + offset * Math.max(Math.abs(root), 1e-9) : valueOfName(other),
        );
      const [near, far] = [1e-12, 1e-6].map((offset) => Math.abs(beside(offset) - beside(-offset)));
      if (near > 0.5 * far && near > 1e-9 * Math.abs(beside(1e-6))) return true;
    }
  }
  return false;
}

/** The steps of a `floor` that are tried. A formula such as a triangular wave is continuous at them all. */
const triedSteps = [1, 0, 2, -1, 3, 10, 100, 1000];

/** Whether an expression jumps where a `floor` or a `mod` in it steps. */
export function jumpsAtSteps(
  expression: Expression,
  node: Operation,
  typical: (name: string) => number | undefined,
): boolean {
  const [a, b = one] = node.operands;
  return triedSteps.some((level) => jumpsAcross(expression, minus(a, multiply(constant(level), b)), typical));
}
