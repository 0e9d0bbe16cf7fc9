/** Picks out the parts of a run's formulas that are known functions of time and space. */

import { call, divide, minus, multiply, negate } from '../../src/expression/build.js';
import {
  constant,
  type Expression,
  isComparison,
  isCondition,
  mentions,
  namesIn,
  one,
} from '../../src/expression/node.js';
import { type Equation, innerFormulasOf } from '../description/equations.js';
import type { Run } from '../description/runs.js';
import { plainName } from '../description/scope.js';

/** The function whose sign is a condition, if the condition is made of inequalities. */
function marginOf(condition: Expression): Expression | undefined {
  if (condition.kind !== 'operation') return undefined;
  const { operator, operands } = condition;
  if (operator[0] === '>') return minus(operands[0], operands[1]);
  if (operator[0] === '<') return minus(operands[1], operands[0]);
  const margins = operands.flatMap((operand) => marginOf(operand) ?? []);
  if (!isCondition(condition) || isComparison(condition) || margins.length < operands.length) return undefined;
  return operator === '!' ? negate(margins[0]) : call(operator === '&&' ? 'min' : 'max', ...margins);
}

/** A part of a formula that is searched as a whole. */
export interface KnownPart {
  readonly expression: Expression;
  readonly coordinates: readonly string[];
  /** True for the margin of a condition, whose zeros are the outline of a region. */
  readonly outline: boolean;
  readonly moves: boolean;
  /** For a function of two coordinates or more in a boundary condition, its side. It is searched along that alone. */
  readonly side?: { readonly equation: Equation; readonly name: string };
}

/** Each factor and summand is searched apart, so that a narrow one is not lost beside a large one. */
export function knownParts({ equations, readings, scope }: Run): KnownPart[] {
  const all = ['t', ...scope.description.axes];
  const coordinatesIn = (node: Expression): string[] =>
    all.filter((axis) => mentions(node, (name) => plainName(name) === axis));
  const isKnown = (node: Expression): boolean =>
    [...namesIn(node)].every((name) => all.includes(plainName(name)) || scope.isNumber(name));
  const found = new Map<string, KnownPart>();
  const seen = new Set<Expression>();
  let side: KnownPart['side'];
  const add = (expression: Expression, outline: boolean): void => {
    const moves = mentions(expression, (name) => scope.isNumber(name));
    const coordinates = coordinatesIn(expression);
    const own = coordinates.filter((name) => name !== 't').length > 1 ? side : undefined;
    found.set(JSON.stringify([expression, own?.name, own?.equation.name]), {
      expression,
      coordinates,
      outline,
      moves,
      side: own,
    });
  };
  /** Conditions on one coordinate need no search, since grids run through their jumps. */
  const isOblique = (node: Expression): boolean =>
    node.kind === 'operation' && (isComparison(node) ? coordinatesIn(node).length > 1 : node.operands.some(isOblique));
  const walk = (node: Expression, covered: boolean): void => {
    if (node.kind !== 'operation' || seen.has(node) || coordinatesIn(node).length === 0) return;
    seen.add(node);
    const margin = isCondition(node) && isKnown(node) ? marginOf(node) : undefined;
    if (margin && isOblique(node)) add(margin, true);
    if (margin) return;
    const { operator, operands } = node;
    if (operator === 'floor' && isKnown(node) && coordinatesIn(node).length > 1)
      add(call('sin', multiply(constant(Math.PI), operands[0])), true);
    if (!covered && operator === '/' && coordinatesIn(operands[0]).length === 0) {
      // A peak in a divisor makes a wide and shallow dip, whose narrow core matters as much as the peak would.
      if (isKnown(operands[1])) add(divide(one, operands[1]), false);
      walk(operands[1], false);
      return;
    }
    const joins =
      ['+', '-', 'neg', '*', '?'].includes(operator) || (operator === '/' && coordinatesIn(operands[1]).length === 0);
    const searched = !covered && !joins && !isCondition(node) && isKnown(node);
    if (searched) add(node, false);
    for (const operand of operands) walk(operand, covered || searched);
  };
  const formulas = [
    ...equations.flatMap((equation) => [
      ...innerFormulasOf(equation),
      ...equation.pointSources.map(({ strength }) => strength),
    ]),
    ...readings.filter(({ series }) => series.observation.integral !== undefined).map(({ expression }) => expression),
  ];
  for (const formula of formulas) walk(formula, false);
  for (const equation of equations) {
    for (const [name, { expression }] of equation.boundary) {
      side = { equation, name };
      seen.clear();
      walk(expression, false);
    }
  }
  return [...found.values()];
}
