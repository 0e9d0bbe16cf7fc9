/** Tells whether an expression is constant, affine or nonlinear in some of its names. */

import { type Expression, visit } from './node.js';

/**
 * The degree of an expression as a polynomial in the names that `counts` picks: 0 if it is free of them, 1 if it is
 * affine in them, and Infinity if it is no polynomial.
 */
export function degree(root: Expression, counts: (name: string) => boolean): number {
  const degrees = new Map<Expression, number>();
  const of = (node: Expression): number => {
    if (node.kind !== 'operation') return node.kind === 'name' && counts(node.name) ? 1 : 0;
    const d = node.operands.map((operand) => degrees.get(operand) ?? 0);
    if (d.every((value) => value === 0)) return 0;
    if (['+', '-', 'neg'].includes(node.operator)) return Math.max(...d);
    if (['*', 'chain'].includes(node.operator)) return d[0] + d[1];
    if (node.operator === '/' && d[1] === 0) return d[0];
    if (node.operator === '?' && d[0] === 0) return Math.max(d[1], d[2]);
    return Infinity;
  };
  visit([root], (node) => degrees.set(node, of(node)));
  return degrees.get(root) ?? 0;
}
