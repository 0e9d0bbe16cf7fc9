/** Recognises loads of the form Σ g(t) b. */

import { add, call, divide, multiply, negate } from '../../../src/expression/build.js';
import { type Expression, isConstant, mentions, one, zero } from '../../../src/expression/node.js';
import type { Input } from '../../../src/forward/inputs.js';
import { type Term, variablesOf } from '../../../src/forward/term.js';

/** A known function of time alone, with the inputs that it reads. */
export interface Profile {
  readonly expression: Expression;
  readonly inputs: ReadonlyMap<string, Input>;
}

/** A load g(t) b. The terms give −b, and do not depend on time. */
export interface SeparateLoad {
  readonly profile: Profile;
  readonly terms: Term[];
}

type Product = readonly [profile: Expression, shape: Expression];

const mostProducts = 16;

/** The expression as a sum of products of a function of time and a function of all else, if it is written as one. */
function productsOf(
  node: Expression,
  moves: (name: string) => boolean,
  isClock: (name: string) => boolean,
): Product[] | undefined {
  if (!mentions(node, moves)) return [[one, node]];
  if (!mentions(node, (name) => !isClock(name))) return [[node, one]];
  if (node.kind !== 'operation') return undefined;
  const parts = node.operands.map((operand) => productsOf(operand, moves, isClock));
  if (!parts.every((part) => part !== undefined) || parts.flat().length > mostProducts) return undefined;
  const [a, b] = parts;
  const negated = (products: Product[]): Product[] => products.map(([profile, shape]) => [profile, negate(shape)]);
  switch (node.operator) {
    case '+':
      return [...a, ...b];
    case '-':
      return [...a, ...negated(b)];
    case 'neg':
      return negated(a);
    case '*':
      return a.flatMap(([g, f]) => b.map(([h, e]): Product => [multiply(g, h), multiply(f, e)]));
    case '/':
      return b.length === 1 ? a.map(([g, f]) => [divide(g, b[0][0]), divide(f, b[0][1])]) : undefined;
    case '?': {
      const [[when, where], ...others] = a;
      if (others.length > 0 || !isConstant(node.operands[2], 0)) return undefined;
      if (isConstant(where, 1)) return b.map(([g, f]) => [call('?', when, g, zero), f]);
      return isConstant(when, 1) ? b.map(([g, f]) => [g, call('?', where, f, zero)]) : undefined;
    }
    default:
      return undefined;
  }
}

/** The loads as a sum of separate ones, if they are one. Prescribed values must be constant. */
export function separateLoads(loads: readonly Term[]): SeparateLoad[] | undefined {
  const separate = new Map<string, SeparateLoad>();
  for (const term of loads) {
    const moving = term.slots.filter((slot) => !slot.steady);
    const clocks = moving.filter((slot) => !slot.varies && variablesOf(slot.input) !== 'parameters');
    const inputs = new Map(clocks.map(({ name, input }) => [name, input]));
    if (term.atNodes && moving.length > 0) return undefined;
    const shapes = new Map<string, Expression[]>();
    for (const [k, { expression }] of term.outputs.entries()) {
      const products = productsOf(
        expression,
        (name) => moving.some((slot) => slot.name === name),
        (name) => inputs.has(name),
      );
      if (!products) return undefined;
      for (const [profile, shape] of products) {
        const key = JSON.stringify(profile);
        const own = shapes.get(key) ?? term.outputs.map(() => zero);
        own[k] = add(own[k], shape);
        shapes.set(key, own);
        if (!separate.has(key)) separate.set(key, { profile: { expression: profile, inputs }, terms: [] });
      }
    }
    for (const [key, own] of shapes)
      separate
        .get(key)
        ?.terms.push(term.withOutputs(term.outputs.map(({ test }, k) => ({ expression: own[k], test }))));
  }
  return [...separate.values()];
}
