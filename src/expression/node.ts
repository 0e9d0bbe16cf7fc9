/** The expression tree, and the walks over it. */

type Comparison = '<' | '<=' | '>' | '>=' | '==' | '!=';

/**
 * `neg` is the unary minus, `?` takes a condition and two branches, and `chain` is the product used by the chain rule,
 * in which zero times infinity is zero. Any other operator is a name in the table of functions.
 */
export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'operation'; readonly operator: string; readonly operands: readonly Expression[] };

export type Operation = Extract<Expression, { kind: 'operation' }>;

const comparisons: ReadonlySet<string> = new Set(['<', '<=', '>', '>=', '==', '!=']);

export function constant(value: number): Expression {
  return { kind: 'number', value };
}

export function variable(name: string): Expression {
  return { kind: 'name', name };
}

export const zero: Expression = { kind: 'number', value: 0 };
export const one: Expression = { kind: 'number', value: 1 };

export function isConstant(expression: Expression, value: number): boolean {
  return expression.kind === 'number' && expression.value === value;
}

export function isComparison(expression: Expression): expression is Operation & { operator: Comparison } {
  return expression.kind === 'operation' && comparisons.has(expression.operator);
}

/** True for `floor` and `mod`, which jump again and again. */
export function isStaircase(expression: Expression): expression is Operation & { operator: 'floor' | 'mod' } {
  return expression.kind === 'operation' && (expression.operator === 'floor' || expression.operator === 'mod');
}

/** True for an expression whose value is 0 or 1. */
export function isCondition(expression: Expression): boolean {
  if (expression.kind !== 'operation') return false;
  return comparisons.has(expression.operator) || ['&&', '||', '!'].includes(expression.operator);
}

/** Calls `action` once on each distinct node, operands first. */
export function visit(roots: readonly Expression[], action: (node: Expression) => void): void {
  const seen = new Set<Expression>();
  const walk = (node: Expression): void => {
    if (seen.has(node)) return;
    seen.add(node);
    if (node.kind === 'operation') node.operands.forEach(walk);
    action(node);
  };
  roots.forEach(walk);
}

/** The names that the expressions mention, in order of first use. */
export function namesIn(...roots: Expression[]): Set<string> {
  const names = new Set<string>();
  if (roots.length === 1 && roots[0].kind !== 'operation')
    return roots[0].kind === 'name' ? names.add(roots[0].name) : names;
  visit(roots, (node) => {
    if (node.kind === 'name') names.add(node.name);
  });
  return names;
}

export function mentions(expression: Expression, test: (name: string) => boolean): boolean {
  return [...namesIn(expression)].some(test);
}

export function hasOperation(expression: Expression, test: (node: Operation) => boolean): boolean {
  let found = false;
  visit([expression], (node) => {
    found ||= node.kind === 'operation' && test(node);
  });
  return found;
}
