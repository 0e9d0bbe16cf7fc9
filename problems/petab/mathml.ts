/** Reads the MathML of an SBML model as expressions, with calls of its functions written out. */

import { quote } from '../../src/core/suggest.js';
import { substitute } from '../../src/expression/build.js';
import { constant, type Expression, one, variable, zero } from '../../src/expression/node.js';
import { formulaOf } from './formula-text.js';
import { nameOf } from './names.js';
import { type Operator, operators, piecewise } from './operators.js';
import { childOf, refuse, type XmlElement } from './xml.js';

const constants = new Map<string, Expression>([
  ['true', one],
  ['false', zero],
  ['pi', constant(Math.PI)],
  ['exponentiale', constant(Math.E)],
]);
/** Avogadro's number has the value that SBML level 3 fixes. */
const symbols = new Map<string, Expression>([
  ['time', variable('t')],
  ['avogadro', constant(6.02214179e23)],
]);
const deepestCalls = 20;

/** A decimal number, or NaN. */
export function decimalOf(text: string): number {
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
}

function numberOf(element: XmlElement): Expression {
  const [first, second = ''] = element.texts.map((text) => text.trim());
  const type = element.attributes.get('type');
  if ((element.attributes.get('base') ?? '10') !== '10') refuse(element, 'a "base" other than 10 is not supported');
  const value =
    type === 'rational'
      ? decimalOf(first) / decimalOf(second)
      : type === 'e-notation'
        ? decimalOf(first) * decimalOf(`1e${second}`)
        : decimalOf(element.texts.join(' ').trim());
  return Number.isNaN(value)
    ? refuse(element, `${quote(element.texts.join(' ').trim())} is not a number`)
    : constant(value);
}

function symbolOf(element: XmlElement): string {
  return element.attributes.get('definitionURL')?.split('/').at(-1) ?? '';
}

export class MathReader {
  private readonly definitions: Map<string, XmlElement>;
  private readonly functions = new Map<string, Operator>();
  private readonly open = new Set<string>();

  constructor(definitions: readonly XmlElement[]) {
    this.definitions = new Map(definitions.map((element) => [element.attributes.get('id') ?? '', element]));
  }

  /** The `math` inside an element. */
  read(owner: XmlElement): Expression {
    return this.only(childOf(owner, 'math') ?? refuse(owner, `<${owner.name}> has no <math>`));
  }

  private only(element: XmlElement): Expression {
    if (element.children.length !== 1) refuse(element, `<${element.name}> must hold one formula`);
    return this.expression(element.children[0]);
  }

  private expression(element: XmlElement): Expression {
    const { name, children } = element;
    if (name === 'cn') return numberOf(element);
    if (name === 'ci') return variable(nameOf(element.texts[0].trim(), element));
    if (name === 'apply') return this.application(element);
    if (name === 'piecewise') return this.pieces(element);
    if (name === 'semantics' && children.length > 0) return this.expression(children[0]);
    if (name === 'csymbol')
      return (
        symbols.get(symbolOf(element)) ?? refuse(element, `the symbol ${quote(symbolOf(element))} is not supported`)
      );
    return constants.get(name) ?? refuse(element, `the MathML element <${name}> is not supported`);
  }

  private pieces(element: XmlElement): Expression {
    const parts = element.children
      .filter(({ name }) => name !== 'otherwise')
      .flatMap((piece) =>
        piece.name === 'piece' && piece.children.length === 2
          ? piece.children.map((part) => this.expression(part))
          : refuse(piece, 'a <piece> with a value and a condition is expected'),
      );
    const otherwise = childOf(element, 'otherwise');
    if (otherwise) return piecewise(...parts, this.only(otherwise));
    if (parts.length === 0) refuse(element, '<piecewise> is empty');
    // Where no piece holds, the value is undefined, so a valid model leaves the rest to its last piece.
    return piecewise(...parts.slice(0, -1));
  }

  private application(element: XmlElement): Expression {
    const [head, ...rest] = element.children;
    if (!head) refuse(element, '<apply> is empty');
    if (head.name === 'csymbol') refuse(head, `the function ${quote(symbolOf(head))} is not supported`);
    const name = head.name === 'ci' ? head.texts[0].trim() : head.name;
    const operator = head.name === 'ci' ? this.defined(name, head) : operators.get(name);
    if (!operator) refuse(head, `the MathML operator <${name}> is not supported`);
    const isQualifier = (child: XmlElement): boolean => child.name === 'degree' || child.name === 'logbase';
    const operands = [
      ...rest.filter((child) => !isQualifier(child)).map((child) => this.expression(child)),
      ...rest.filter(isQualifier).map((child) => this.only(child)),
    ];
    if (operands.length < operator.least || operands.length > operator.most)
      refuse(head, `${name} cannot take ${operands.length} arguments`);
    const result = operator.build(...operands);
    // Calls within calls can double a formula at each level, so its length is checked as it grows.
    if (head.name === 'ci') formulaOf(result, `${head.where}: the call of ${name}`);
    return result;
  }

  private defined(id: string, caller: XmlElement): Operator {
    const known = this.functions.get(id);
    if (known) return known;
    const math = childOf(this.definitions.get(id), 'math');
    const lambda = childOf(childOf(math, 'semantics') ?? math, 'lambda');
    const last = lambda?.children.at(-1);
    if (!lambda || !last) refuse(caller, `the function ${quote(id)} is not defined`);
    if (this.open.has(id) || this.open.size > deepestCalls)
      refuse(caller, `the function ${quote(id)} calls itself, or lies over ${deepestCalls} calls deep`);
    this.open.add(id);
    const names = lambda.children.slice(0, -1).map((bound) => nameOf(childOf(bound, 'ci')?.texts[0].trim(), bound));
    const body = this.expression(last);
    this.open.delete(id);
    const build = (...operands: Expression[]): Expression => substitute(body, (name) => operands[names.indexOf(name)]);
    const operator = { least: names.length, most: names.length, build };
    this.functions.set(id, operator);
    return operator;
  }
}
