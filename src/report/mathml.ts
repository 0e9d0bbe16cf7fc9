/** Writes expressions as MathML, which browsers set without a script or a font from elsewhere. */

import { brief } from '../core/errors.js';
import type { Expression, Operation } from '../expression/node.js';
import { escapeText } from './svg.js';

/** How tightly a piece holds together. It needs parentheses in a place that asks for more. */
export const binding = {
  logic: 0,
  comparison: 1,
  sum: 2,
  sign: 3,
  product: 4,
  fraction: 5,
  power: 6,
  atom: 7,
} as const;

export interface Piece {
  /** One MathML element. */
  readonly xml: string;
  readonly binds: number;
}

/** For each name that is a function, the names of its arguments. */
export type Signatures = ReadonlyMap<string, readonly string[]>;

/** In the order of Unicode, which has the final sigma among them. */
const greekNames =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega';
const greek = new Map(
  greekNames.split(' ').flatMap((name, k): [string, string][] => {
    const small: [string, string] = [name, String.fromCodePoint(0x3b1 + k)];
    return [small, [name[0].toUpperCase() + name.slice(1), small[1].toUpperCase()]];
  }),
);

const signs = new Map(
  Object.entries({ '<': '<', '<=': '≤', '>': '>', '>=': '≥', '==': '=', '!=': '≠', '&&': '∧', '||': '∨' }),
);
const functionNames = new Map(Object.entries({ log: 'ln', gamma: 'Γ', re: 'Re', im: 'Im', expint: 'E1' }));

export const thinSpace = '<mspace width="0.17em"></mspace>';

export function element(tag: string, ...children: string[]): string {
  return `<${tag}>${children.join('')}</${tag}>`;
}

export function operator(sign: string): string {
  return element('mo', escapeText(sign));
}

export function piece(binds: number, ...children: string[]): Piece {
  return { xml: children.length === 1 ? children[0] : element('mrow', ...children), binds };
}

/** Brackets grow only round what is tall, since some fonts set grown ones too far apart. */
export function fenced(inner: string, open: string = '(', close: string = ')'): string {
  const stretchy = /<(mfrac|mtable)/.test(inner);
  const fence = (sign: string): string => sign && `<mo stretchy="${stretchy}" lspace="0" rspace="0">${sign}</mo>`;
  return element('mrow', fence(open), inner, fence(close));
}

/** The piece, in parentheses unless it binds at least this tightly. */
export function held({ xml, binds }: Piece, least: number): string {
  return binds < least ? fenced(xml) : xml;
}

export function listed(entries: readonly string[]): string {
  return element('mrow', entries.join(operator(',')));
}

export function matrix(rows: readonly (readonly string[])[]): string {
  return element('mtable', ...rows.map((row) => element('mtr', ...row.map((cell) => element('mtd', cell)))));
}

/** A name, with Greek letters for their names, and as an index its last digits or what follows an underscore. */
export function symbol(name: string): string {
  const letters = (text: string): string =>
    element(/^\d+$/.test(text) ? 'mn' : 'mi', escapeText(greek.get(text) ?? text));
  const [, stem, index] = /^(\p{L}+)_([\p{L}\d]+)$/u.exec(name) ?? /^(\p{L}+)(\d+)$/u.exec(name) ?? [];
  return stem ? element('msub', letters(stem), letters(index)) : letters(name);
}

export function product(...factors: readonly Piece[]): Piece {
  if (factors.length === 1) return factors[0];
  const parts = factors.map((factor, k) => {
    const xml = held(factor, k === 0 ? binding.sign : binding.product);
    const gap = /^(<mrow>|<msup>)*<mn>/.test(xml) ? operator('·') : thinSpace;
    return k === 0 ? xml : gap + xml;
  });
  return { xml: element('mrow', ...parts), binds: factors[0].binds === binding.sign ? binding.sign : binding.product };
}

function negated(inner: Piece): Piece {
  return piece(binding.sign, operator('−'), held(inner, binding.product));
}

/** A number as it was written. One that came from arithmetic, as 1/3 does, has six digits. */
function numeral(value: number): Piece {
  if (value < 0) return negated(numeral(-value));
  if (!Number.isFinite(value)) return piece(binding.atom, symbol(value > 0 ? '∞' : 'undefined'));
  const text = brief(value, Number(value.toPrecision(12)) === value ? 12 : 6);
  const [digits, exponent] = (/0{5}$/.test(text) ? Number(text).toExponential() : text).split('e');
  if (exponent === undefined) return piece(binding.atom, element('mn', digits));
  const power = element('msup', element('mn', '10'), numeral(Number(exponent)).xml);
  return digits === '1'
    ? piece(binding.power, power)
    : piece(binding.product, element('mn', digits), operator('×'), power);
}

/** The derivative of this order along a variable. Without an operand it is the operator alone. */
export function derivative(operand: string, along: string, sign: 'd' | '∂' = '∂', order?: string): Piece {
  const d = `<mi mathvariant="normal">${sign}</mi>`;
  const raised = (base: string): string => (order ? element('msup', base, order) : base);
  return piece(
    binding.fraction,
    element(
      'mfrac',
      element('mrow', raised(d), /^<mi>[^<]{2}/.test(operand) ? thinSpace : '', operand),
      element('mrow', d, raised(symbol(along))),
    ),
  );
}

export function riemannLiouville(operand: Piece, order: Piece): Piece {
  const sign = element('msubsup', '<mi mathvariant="normal">D</mi>', element('mtext', 'RL'), order.xml);
  return piece(binding.product, sign, held(operand, binding.atom));
}

function applied(name: string, operands: readonly Piece[]): Piece {
  return piece(binding.atom, name, fenced(listed(operands.map(({ xml }) => xml))));
}

/** A chain of conditions, as one brace with a row for each. */
function cases(node: Operation, write: (one: Expression) => Piece): Piece {
  const rows: string[][] = [];
  let rest: Expression = node;
  for (; rest.kind === 'operation' && rest.operator === '?'; rest = rest.operands[2])
    rows.push([write(rest.operands[1]).xml, element('mtext', 'if&#160;') + write(rest.operands[0]).xml]);
  return piece(binding.sum, fenced(matrix([...rows, [write(rest).xml, element('mtext', 'otherwise')]]), '{', ''));
}

function operation(node: Operation, write: (one: Expression) => Piece): Piece {
  const { operator: name, operands } = node;
  if (name === '?') return cases(node, write);
  // The parser turns a square into the product of one node with itself.
  if (name === '*' && operands[0] === operands[1])
    return piece(binding.power, element('msup', held(write(operands[0]), binding.atom), element('mn', '2')));
  const all = operands.map(write);
  const [a, b] = all;
  const sign = signs.get(name);
  if (sign) {
    const binds = name === '&&' || name === '||' ? binding.logic : binding.comparison;
    const chained = operands[0].kind === 'operation' && operands[0].operator === name && binds === binding.logic;
    return piece(binds, held(a, chained ? binds : binds + 1), operator(sign), held(b, binds + 1));
  }
  switch (name) {
    case '+':
    case '-':
      return piece(binding.sum, held(a, binding.sum), operator(name === '-' ? '−' : '+'), held(b, binding.product));
    case '*':
      return product(a, b);
    case '/':
      return piece(binding.fraction, element('mfrac', a.xml, b.xml));
    case '^':
      return piece(binding.power, element('msup', held(a, binding.atom), b.xml));
    case 'neg':
      return negated(a);
    case '!':
      return piece(binding.sign, operator('¬'), held(a, binding.atom));
    case 'sqrt':
      return piece(binding.power, element('msqrt', a.xml));
    case 'abs':
      return piece(binding.atom, fenced(a.xml, '|', '|'));
    case 'imaginary':
      return piece(binding.product, a.xml === element('mn', '1') ? '' : a.xml, '<mi mathvariant="normal">i</mi>');
    case 'dx':
    case 'dy':
    case 'dz':
      return derivative(held(a, binding.atom), name[1]);
    case 'caputo':
      return derivative(held(a, binding.atom), 't', '∂', b.xml);
    case 'riemannLiouville':
      return riemannLiouville(a, b);
    case 'delay':
      return applied(held(a, binding.atom), [piece(binding.sum, symbol('t'), operator('−'), held(b, binding.product))]);
    default:
      return applied(symbol(functionNames.get(name) ?? name), all);
  }
}

export function typeset(expression: Expression, signatures: Signatures = new Map()): Piece {
  if (expression.kind === 'number') return numeral(expression.value);
  if (expression.kind === 'text') return piece(binding.atom, element('mtext', escapeText(`"${expression.text}"`)));
  if (expression.kind === 'operation') return operation(expression, (one) => typeset(one, signatures));
  const variables = (signatures.get(expression.name) ?? []).map((name) => piece(binding.atom, symbol(name)));
  const name = symbol(expression.name);
  return variables.length > 0 ? applied(name, variables) : piece(binding.atom, name);
}

export interface Term {
  readonly negative: boolean;
  readonly piece: Piece;
}

/** The terms of a sum at its top level. Parentheses that were written round a later term stay. */
export function termsOf(expression: Expression, signatures?: Signatures): Term[] {
  if (expression.kind !== 'operation' || !['+', '-'].includes(expression.operator))
    return [{ negative: false, piece: typeset(expression, signatures) }];
  const [a, b] = expression.operands;
  return [...termsOf(a, signatures), { negative: expression.operator === '-', piece: typeset(b, signatures) }];
}

/** A sum as parts between which a line may break. */
export function summed(terms: readonly Term[]): string[] {
  if (terms.length === 0) return [element('mn', '0')];
  return terms.map(({ negative, piece: own }, k) => {
    if (k === 0) return negative ? negated(own).xml : held(own, terms.length > 1 ? binding.sign : binding.logic);
    // A term that begins with a minus of its own takes that as its sign.
    if (!negative && own.binds === binding.sign && /^(<mrow>)*<mo>−/.test(own.xml))
      return own.xml.replace('<mo>', '<mo form="infix">');
    return `<mo form="infix">${negative ? '−' : '+'}</mo>${held(own, binding.product)}`;
  });
}

/** Parts of a formula as HTML. Each is a `math` element of its own, since Chromium breaks no line inside one. */
export function mathHtml(...parts: readonly string[]): string {
  return parts.map((part) => `<math displaystyle="true">${element('mrow', part)}</math>`).join('');
}
