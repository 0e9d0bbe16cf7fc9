/** Writes an expression as the text of a formula. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { type Expression, type Operation, visit } from '../../src/expression/node.js';
import type { Formula } from '../file/problem.js';

interface Written {
  readonly text: string;
  /** How tightly its outermost operator binds. */
  readonly rank: number;
}

const rank = { choice: 0, or: 1, and: 2, comparison: 3, sum: 4, product: 5, power: 6, atom: 7 } as const;
const infixRanks = new Map<string, number>([
  ['||', rank.or],
  ['&&', rank.and],
  ...['<', '<=', '>', '>=', '==', '!='].map((operator): [string, number] => [operator, rank.comparison]),
  ['+', rank.sum],
  ['-', rank.sum],
  ['*', rank.product],
  ['/', rank.product],
]);

function operationText({ operator, operands }: Operation, parts: readonly Written[]): Written {
  const part = (k: number, least: number): string => (parts[k].rank < least ? `(${parts[k].text})` : parts[k].text);
  if (operator === '?')
    return { text: `${part(0, rank.or)} ? ${part(1, rank.or)} : ${part(2, rank.choice)}`, rank: rank.choice };
  if (operator === 'neg') return { text: `-${part(0, rank.product)}`, rank: rank.sum };
  if (operator === '!') return { text: `!${part(0, rank.atom)}`, rank: rank.power };
  if (operator === '^') return { text: `${part(0, rank.atom)}^${part(1, rank.atom)}`, rank: rank.power };
  if (operator === '*' && operands[0] === operands[1]) return { text: `${part(0, rank.atom)}^2`, rank: rank.power };
  const own = infixRanks.get(operator);
  if (own === undefined) return { text: `${operator}(${parts.map(({ text }) => text).join(', ')})`, rank: rank.atom };
  const gap = own === rank.product ? '' : ' ';
  const left = part(0, own === rank.comparison ? own + 1 : own);
  return { text: `${left}${gap}${operator}${gap}${part(1, own + 1)}`, rank: own };
}

/** `what` names the formula in messages. */
export function formulaOf(expression: Expression, what: string): Formula {
  const written = new Map<Expression, Written>();
  const write = (node: Expression): Written => {
    if (node.kind === 'operation')
      return operationText(
        node,
        node.operands.map((operand) => written.get(operand) as Written),
      );
    if (node.kind === 'name') return { text: node.name, rank: rank.atom };
    if (node.kind === 'text') throw new InputError(`${what} holds text, which is no number`);
    if (!Number.isFinite(node.value)) throw new InputError(`${what} holds ${node.value}, which is not supported`);
    return { text: String(node.value), rank: node.value < 0 ? rank.sum : rank.atom };
  };
  visit([expression], (node) => {
    const result = write(node);
    if (result.text.length > limits.expressionLength)
      throw new InputError(`${what} is longer than the limit of ${limits.expressionLength} characters`);
    written.set(node, result);
  });
  return expression.kind === 'number' ? expression.value : (written.get(expression) as Written).text;
}
