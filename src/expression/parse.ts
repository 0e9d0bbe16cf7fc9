/** Parses the text of a formula into an expression. */

import jsep from 'jsep';
import { InputError, type Place } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { quote, suggest } from '../core/suggest.js';
import { call, negate } from './build.js';
import { builtins, imaginary, publicFunctions } from './functions.js';
import { constant, type Expression, isComparison, variable } from './node.js';

/** Functions that only some expressions may call, with their numbers of arguments. The caller gives them meaning. */
export type ExtraFunctions = ReadonlyMap<string, number>;

const binaryOperators = ['+', '-', '*', '/', '<', '<=', '>', '>=', '==', '!=', '&&', '||'];

/** `jsep` has one global table of operators, in which `^` is a weak bitwise operator. `**` is what we borrow instead. */
function parseTree(text: string): jsep.Expression {
  if (!('**' in jsep.binary_ops)) jsep.addBinaryOp('**', 11, true);
  return jsep(text);
}

/** Quoted text, or else a number that ends in i and is no part of a name. */
const imaginaryLiteral =
  /"[^"]*"|'[^']*'|`[^`]*`|(?<![\p{L}\p{N}_$.])((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)i(?![\p{L}\p{N}_$])/gu;

/**
 * Respells powers, minus signs and imaginary numbers outside quotes, and wraps each parenthesis in a call so that the tree
 * shows it.
 */
function prepare(text: string): string {
  return text
    .replace(imaginaryLiteral, (token, size?: string) => (size ? `$imaginary(${size})` : token))
    .replace(/"[^"]*"|'[^']*'|`[^`]*`|[\^\u2212]|[\p{L}\p{N}_$]\s*\(|\(/gu, (token) => {
      if (token === '^') return '**';
      if (token === '\u2212') return '-';
      if (token[0] === '`') return `$name(${JSON.stringify(token.slice(1, -1))})`;
      return token === '(' ? '$group(' : token;
    });
}

/** `jsep` binds a sign tighter than a power, but here −x^2 is −(x^2). */
function liftSigns(node: jsep.BinaryExpression): jsep.Expression {
  const base = node.left as jsep.CoreExpression;
  if (base.type !== 'UnaryExpression' || base.operator === '!') return node;
  return { ...base, argument: { ...node, left: base.argument } };
}

class Translator {
  constructor(
    private readonly extra: ExtraFunctions,
    private readonly fail: (reason: string) => never,
  ) {}

  translate(tree: jsep.Expression, depth: number): Expression {
    if (depth > limits.expressionDepth) this.fail(`it is nested deeper than the limit of ${limits.expressionDepth}`);
    const node = tree as jsep.CoreExpression;
    const inner = (child: jsep.Expression): Expression => this.number(this.translate(child, depth + 1));
    switch (node.type) {
      case 'Literal':
        if (typeof node.value === 'string') return { kind: 'text', text: node.value };
        if (typeof node.value !== 'number') return variable(node.raw);
        return Number.isFinite(node.value) ? constant(node.value) : this.fail(`${node.raw} is too large a number`);
      case 'Identifier':
        return node.name === 'pi' ? constant(Math.PI) : variable(node.name);
      case 'ThisExpression':
        return variable('this');
      case 'UnaryExpression':
        if (node.operator === '~') return this.fail('"~" is not an operator');
        if (node.operator === '!') return call('!', inner(node.argument));
        return node.operator === '-' ? negate(inner(node.argument)) : inner(node.argument);
      case 'BinaryExpression':
        return this.binary(node, depth);
      case 'ConditionalExpression':
        return call('?', inner(node.test), inner(node.consequent), inner(node.alternate));
      case 'CallExpression':
        return this.call(node, depth);
      case 'MemberExpression':
        return this.fail('a name cannot hold "." or "[". Put such a column name between backticks');
      default:
        return this.fail('it must be one formula. Is a "*" missing between two factors?');
    }
  }

  private number(node: Expression): Expression {
    return node.kind === 'text' ? this.fail(`the text ${quote(node.text)} can only be compared with == or !=`) : node;
  }

  private binary(node: jsep.BinaryExpression, depth: number): Expression {
    if (node.operator === '**') {
      const lifted = liftSigns(node);
      if (lifted !== node) return this.translate(lifted, depth + 1);
    } else if (!binaryOperators.includes(node.operator)) {
      this.fail(`"${node.operator}" is not an operator. The operators are ^ ${binaryOperators.join(' ')}`);
    }
    const operands = [node.left, node.right].map((side) => this.translate(side, depth + 1));
    const result = call(node.operator === '**' ? '^' : node.operator, ...operands);
    if (!isComparison(result)) {
      for (const operand of operands) this.number(operand);
    } else if (node.left.type === 'BinaryExpression' && isComparison(operands[0])) {
      this.fail('comparisons cannot be chained. Write a < x && x < b');
    }
    return result;
  }

  private call(node: jsep.CallExpression, depth: number): Expression {
    const callee = node.callee as jsep.CoreExpression;
    if (callee.type !== 'Identifier') return this.fail('a "*" is missing before a parenthesis');
    const { name } = callee;
    const operands = node.arguments.map((argument) => this.translate(argument, depth + 1));
    if (name === '$name' && operands[0]?.kind === 'text') return variable(operands[0].text);
    if (name === '$imaginary' && operands[0]?.kind === 'number') return call(imaginary, operands[0]);
    if (name === '$group') return operands.length === 1 ? operands[0] : this.fail('parentheses must hold one formula');
    const arity = publicFunctions.includes(name) ? (builtins.get(name)?.arity ?? 1) : this.extra.get(name);
    if (arity === undefined) {
      const known = [...publicFunctions, ...this.extra.keys()];
      const hint = name === 'ln' ? 'Did you mean "log"?' : suggest(name, known, 'functions');
      return this.fail(`${quote(name)} is not a function. ${hint} (An input or unknown is written without arguments.)`);
    }
    for (const operand of operands) this.number(operand);
    if ((name === 'min' || name === 'max') && operands.length > 2) return operands.reduce((a, b) => call(name, a, b));
    if (operands.length !== arity)
      this.fail(`${name} takes ${arity} argument${arity > 1 ? 's' : ''}, not ${operands.length}`);
    return call(name, ...operands);
  }
}

/** Parses a formula. Only numbers, names, quoted text, and the listed operators and functions get through. */
export function parse(source: string | number, place: Place = [], extra: ExtraFunctions = new Map()): Expression {
  if (typeof source === 'number') return constant(source);
  const fail = (reason: string): never => {
    throw new InputError(`cannot read ${quote(source)}: ${reason}`, place);
  };
  if (source.length > limits.expressionLength)
    fail(`it is longer than the limit of ${limits.expressionLength} characters`);
  if (source.trim() === '') fail('it is empty');
  let tree: jsep.Expression;
  try {
    tree = parseTree(prepare(source));
  } catch (error) {
    if (error instanceof RangeError) return fail(`it is nested deeper than the limit of ${limits.expressionDepth}`);
    const reason = (error as Error).message.replace(/ at character \d+/, '');
    const hint = /\dj\b/.test(source) ? '. An imaginary number ends in i, as in 2i' : '';
    return fail(reason.startsWith('Variable names cannot') ? `a "*" is missing after a number${hint}` : reason);
  }
  const result = new Translator(extra, fail).translate(tree, 0);
  return result.kind === 'text' ? fail('it is text, not a formula') : result;
}
