/** Straight-line JavaScript for expressions, in which each distinct subexpression is computed once. */

import { builtins } from './functions.js';
import { type Expression, isConstant, visit } from './node.js';

/** Functions by their source. A refined grid or another group reuses code that the JavaScript engine has already tuned. */
const compiled = new Map<string, unknown>();
const mostCached = 512;

/** The function with these parameters and this body, which may use the statements of a `Listing`. */
export function functionOf<F>(parameters: string, body: string): F {
  const source = `return function(${parameters}){${body}}`;
  let made = compiled.get(source);
  if (!made) {
    made = new Function('functions', source)([...builtins.values()].map((builtin) => builtin.evaluate));
    if (compiled.size >= mostCached) compiled.clear();
    compiled.set(source, made);
  }
  return made as F;
}

/** A whole power up to this one is taken as a product, which is many times quicker. */
const mostFactors = 4;

function literal(value: number): string {
  return `(${Object.is(value, -0) ? '-0' : String(Number(value))})`;
}

/**
 * Statements that each define one value, and no value twice. They are made of slot numbers, number literals and the
 * templates of the built-in table: no name or text from the expressions is in them.
 */
export class Listing {
  /** The statements that stand before a loop, and those that vary inside it. */
  before = '';
  inside = '';
  private readonly bySource = new Map<string, string>();
  private readonly varying = new Set<string>();

  get length(): number {
    return this.bySource.size;
  }

  /** The name of the value that `source` gives. */
  define(source: string, varies: boolean = false): string {
    let name = this.bySource.get(source);
    if (name !== undefined) return name;
    name = `v${this.bySource.size}`;
    this.bySource.set(source, name);
    if (varies) {
      this.inside += `const ${name}=${source};`;
      this.varying.add(name);
    } else {
      this.before += `const ${name}=${source};`;
    }
    return name;
  }

  /** The names of the expressions' values, given the name that each of their variables has been defined under. */
  translate(expressions: readonly Expression[], defined: (variable: string) => string): string[] {
    const results = new Map<Expression, string>();
    const nameOf = (node: Expression): string => results.get(node) ?? '';
    // Powers are costly, and formulas and their derivatives abound in a^(b − 1) beside a^b. A division gives that.
    const power = (base: string, exponent: Expression): string => {
      const plain = `${base}**${nameOf(exponent)}`;
      const varies = this.varying.has(base) || this.varying.has(nameOf(exponent));
      const whole = exponent.kind === 'number' && Number.isInteger(exponent.value) ? exponent.value : 0;
      if (whole !== 0 && Math.abs(whole) <= mostFactors) {
        const product = Array(Math.abs(whole)).fill(base).join('*');
        return this.define(whole > 0 ? product : `1/(${product})`, varies);
      }
      if (exponent.kind !== 'operation' || exponent.operator !== '-' || !isConstant(exponent.operands[1], 1))
        return this.define(plain, varies);
      const higher = power(base, exponent.operands[0]);
      return this.define(`${higher}>1e-290&&${higher}<1e290&&${base}>0?${higher}/${base}:${plain}`, varies);
    };
    const translateNode = (node: Expression): string => {
      if (node.kind === 'number') return literal(node.value);
      if (node.kind === 'text') throw new Error('Text cannot be compiled');
      if (node.kind === 'name') return defined(node.name);
      const builtin = builtins.get(node.operator);
      if (!builtin) throw new Error(`The operator ${node.operator} cannot be compiled`);
      const operands = node.operands.map(nameOf);
      if (node.operator === '^') return power(operands[0], node.operands[1]);
      return this.define(
        builtin.source?.(...operands) ??
          `${this.define(`functions[${[...builtins.values()].indexOf(builtin)}]`)}(${operands.join()})`,
        operands.some((operand) => this.varying.has(operand)),
      );
    };
    visit(expressions, (node) => results.set(node, translateNode(node)));
    return expressions.map(nameOf);
  }
}
