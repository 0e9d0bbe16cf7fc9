/** Builds expressions with constants folded, and rewrites and evaluates them. */

import { builtins } from './functions.js';
import { constant, type Expression, isCondition, isConstant, one, zero } from './node.js';

function simplifyProduct(operator: string, a: Expression, b: Expression): Expression | undefined {
  if (isConstant(a, 0) || isConstant(b, 0)) return zero;
  if (isConstant(a, 1)) return b;
  if (isConstant(b, 1)) return a;
  if (isConstant(a, -1)) return negate(b);
  if (isConstant(b, -1)) return negate(a);
  // A condition used as a factor switches the other factor off, even where that one is undefined.
  if (isCondition(a) && isCondition(b)) return call('&&', a, b);
  if (isCondition(a)) return call('?', a, b, zero);
  if (isCondition(b)) return call('?', b, a, zero);
  if (operator === 'chain' && (a.kind === 'number' || b.kind === 'number')) return call('*', a, b);
  for (const [switched, other] of [
    [a, b],
    [b, a],
  ]) {
    if (switched.kind === 'operation' && switched.operator === '?' && isConstant(switched.operands[2], 0)) {
      return call('?', switched.operands[0], call(operator, switched.operands[1], other), zero);
    }
  }
  return undefined;
}

function simplify(operator: string, [a, b, c]: Expression[]): Expression | undefined {
  switch (operator) {
    case '+':
      return isConstant(a, 0) ? b : isConstant(b, 0) ? a : undefined;
    case '-':
      return isConstant(b, 0) ? a : isConstant(a, 0) ? negate(b) : undefined;
    case '*':
    case 'chain':
      return simplifyProduct(operator, a, b);
    case '/':
      return isConstant(a, 0) ? zero : isConstant(b, 1) ? a : undefined;
    case '^':
      return isConstant(b, 0) ? one : isConstant(b, 1) ? a : isConstant(b, 2) ? call('*', a, a) : undefined;
    case 'neg':
      return a.kind === 'operation' && a.operator === 'neg' ? a.operands[0] : undefined;
    case '?':
      if (a.kind === 'number') return a.value ? b : c;
      return b.kind === 'number' && isConstant(c, b.value) ? b : undefined;
    default:
      return undefined;
  }
}

/** An operation, with constants folded and identities such as x + 0 removed. */
export function call(operator: string, ...operands: Expression[]): Expression {
  const builtin = builtins.get(operator);
  if (builtin && operands.every((operand) => operand.kind === 'number'))
    return constant(builtin.evaluate(...operands.map(({ value }) => value)));
  return simplify(operator, operands) ?? { kind: 'operation', operator, operands };
}

export function add(...terms: Expression[]): Expression {
  return terms.reduce((total, term) => call('+', total, term), zero);
}

export function multiply(...factors: Expression[]): Expression {
  return factors.reduce((product, factor) => call('*', product, factor), one);
}

export function minus(a: Expression, b: Expression): Expression {
  return call('-', a, b);
}

export function divide(a: Expression, b: Expression): Expression {
  return call('/', a, b);
}

export function negate(a: Expression): Expression {
  return call('neg', a);
}

/** The expression with each node for which `replace` returns something replaced, outermost first, and simplified. */
export function rewrite(root: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  const done = new Map<Expression, Expression>();
  const walk = (node: Expression): Expression => {
    let result = done.get(node) ?? replace(node);
    if (!result && node.kind === 'operation') {
      const operands = node.operands.map(walk);
      if (operands.some((operand, i) => operand !== node.operands[i])) result = call(node.operator, ...operands);
    }
    done.set(node, result ?? node);
    return result ?? node;
  };
  return walk(root);
}

export function substitute(root: Expression, lookUp: (name: string) => Expression | undefined): Expression {
  return rewrite(root, (node) => (node.kind === 'name' ? lookUp(node.name) : undefined));
}

/** The terms whose sum is the expression. */
export function summands(expression: Expression): Expression[] {
  if (expression.kind !== 'operation') return [expression];
  const [a, b] = expression.operands;
  if (expression.operator === '+') return [...summands(a), ...summands(b)];
  if (expression.operator === '-') return [...summands(a), ...summands(b).map(negate)];
  return expression.operator === 'neg' ? summands(a).map(negate) : [expression];
}

/** The value, by walking the tree. For many points, compile instead. */
export function evaluate(root: Expression, valueOfName: (name: string) => number): number {
  const values = new Map<Expression, number>();
  const walk = (node: Expression): number => {
    if (node.kind === 'number') return node.value;
    if (node.kind === 'name') return valueOfName(node.name);
    if (node.kind === 'text') return NaN;
    const value = values.get(node) ?? builtins.get(node.operator)?.evaluate(...node.operands.map(walk)) ?? NaN;
    values.set(node, value);
    return value;
  };
  return walk(root);
}
