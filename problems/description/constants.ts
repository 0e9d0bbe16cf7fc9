/** Parses a problem's formulas, with its constants written out. */

import { InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { substitute } from '../../src/expression/build.js';
import { requireReal, splitComplex } from '../../src/expression/complex.js';
import { type Expression, namesIn, visit } from '../../src/expression/node.js';
import { type ExtraFunctions, parse } from '../../src/expression/parse.js';
import { mapOf } from '../file/place.js';
import type { Formula, Problem } from '../file/problem.js';

/** The functions that act on a state, with their numbers of arguments. */
export const stateFunctions: ExtraFunctions = new Map([
  ['dx', 1],
  ['dy', 1],
  ['dz', 1],
  ['flux', 1],
  ['caputo', 2],
  ['riemannLiouville', 2],
  ['delay', 2],
]);

function requireShallow(expression: Expression, place: Place): Expression {
  const depths = new Map<Expression, number>();
  visit([expression], (node) =>
    depths.set(
      node,
      node.kind === 'operation' ? 1 + Math.max(...node.operands.map((operand) => depths.get(operand) ?? 0)) : 0,
    ),
  );
  if ((depths.get(expression) ?? 0) <= limits.expressionDepth) return expression;
  throw new InputError(
    `with its constants written out, it is nested deeper than the limit of ${limits.expressionDepth}`,
    place,
  );
}

/** Reads a problem's formulas, with its constants written out. */
export class Constants {
  private readonly formulas: Map<string, Formula>;
  private readonly expanded = new Map<string, Expression>();
  private readonly open = new Set<string>();

  constructor(problem: Problem) {
    this.formulas = mapOf(problem.constants);
    for (const name of this.names) this.lookUp(name);
  }

  get names(): string[] {
    return [...this.formulas.keys()];
  }

  private lookUp(name: string): Expression | undefined {
    const formula = this.formulas.get(name);
    if (formula === undefined || this.expanded.has(name)) return this.expanded.get(name);
    if (this.open.has(name))
      throw new InputError(`it is defined in terms of itself, through ${[...this.open].join(', ')}`, [
        'constants',
        name,
      ]);
    if (this.open.size >= 100)
      throw new InputError('constants are nested deeper than the limit of 100', ['constants', name]);
    this.open.add(name);
    const expression = this.writtenOut(formula, ['constants', name]);
    // A constant may stay complex. It is split here only so that a fault in it is reported at its own place.
    splitComplex(expression, ['constants', name]);
    this.expanded.set(name, expression);
    this.open.delete(name);
    return this.expanded.get(name);
  }

  private writtenOut(formula: Formula, place: Place): Expression {
    return requireShallow(
      substitute(parse(formula, place, stateFunctions), (name) => this.lookUp(name)),
      place,
    );
  }

  /** A formula that must come out real, in real arithmetic. */
  expression(formula: Formula, place: Place): Expression {
    const written = this.writtenOut(formula, place);
    const real = requireReal(written, place);
    return real === written ? real : requireShallow(real, place);
  }

  /** A formula that must come to a number. */
  number(formula: Formula, place: Place): number {
    const expression = this.expression(formula, place);
    if (expression.kind === 'number' && Number.isFinite(expression.value)) return expression.value;
    const [name] = namesIn(expression);
    const reason =
      name === undefined
        ? `${quote(String(formula))} is not a finite number`
        : `it must be a known number, and ${quote(name)} is not a constant. ${suggest(name, this.names, 'constants')}`;
    throw new InputError(reason, place);
  }
}
