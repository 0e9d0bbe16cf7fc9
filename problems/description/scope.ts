/** Gives each name in a formula its meaning. */

import { InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { distinct } from '../../src/core/vector.js';
import { add, evaluate, minus, multiply, rewrite, substitute } from '../../src/expression/build.js';
import { degree } from '../../src/expression/degree.js';
import { besselFunctions } from '../../src/expression/functions.js';
import {
  constant,
  type Expression,
  hasOperation,
  isComparison,
  isStaircase,
  namesIn,
  type Operation,
  variable,
  visit,
} from '../../src/expression/node.js';
import type { Formula, PerGroup } from '../file/problem.js';
import { Constants, stateFunctions } from './constants.js';
import { argumentsOf, declaredNames } from './declarations.js';
import type { Description } from './description.js';
import { describeVector, slopeOperators, variablesOfField } from './field.js';
import { jumpsAcross, jumpsAtSteps, stairOf, withSignsAsConditions } from './jumps.js';
import { isList, requirePlain } from './rows.js';
import { groupLabel, labelsOf } from './series.js';

/** What a formula may mention, besides constants and numbers that are unknown. */
export interface Allowed {
  /** Coordinates, and for an observation its columns. */
  readonly variables: readonly string[];
  readonly states?: boolean;
  /** Which of the functions of a state it may call. */
  readonly operators?: readonly string[];
  /** True if the formula is followed through time, so that steps can end at its jumps. */
  readonly stepped?: boolean;
}

/** A quantity derived from a state, which formulas know by a name of its own. */
export type Derived =
  | { readonly kind: 'normal'; readonly state: string; readonly axis: number }
  | {
      readonly kind: 'signal';
      readonly state: string;
      readonly operator: 'unknown' | 'value' | 'caputo' | 'riemannLiouville';
      readonly order?: Expression;
      readonly axis?: number;
    };

/** The name of a coordinate as it is inside the present step or cell. Conditions use it, and so never straddle a jump. */
export function sideName(name: string): string {
  return `${name}\u0000side`;
}

/** The coordinate that such a name stands for. Any other name of a user's is its own. */
export function plainName(name: string): string {
  return name.split('\u0000')[0];
}

/** One group's entry in a value that may be given per group. */
export function forGroup(value: PerGroup, group: string, place: Place): [Formula, Place] {
  if (typeof value !== 'object') return [value, place];
  const entry = Object.entries(value).find(([label]) => groupLabel(label) === group);
  if (!entry)
    throw new InputError(
      group === ''
        ? 'it must be one value, since it is not given per group'
        : `it has no entry for the group ${quote(group)}`,
      place,
    );
  return [entry[1], [...place, entry[0]]];
}

/** Gives the names in one group's formulas their meanings, and notes where those formulas jump. */
export class Scope {
  readonly derived: Map<string, Derived>;
  /** The unknowns and inputs that have been met. */
  readonly used: Set<string>;
  /** By coordinate, expressions in it that change sign where a formula jumps, or has a kink. */
  readonly jumps = new Map<string, Expression[]>();
  readonly kinks = new Map<string, Expression[]>();
  /** Expressions in t and unknown numbers that change sign where a formula jumps. */
  readonly events: Expression[] = [];
  /** By coordinate, expressions in it and unknown numbers that change sign where a formula jumps. */
  readonly interfaces = new Map<string, { g: Expression; place: Place }[]>();
  private readonly columns = new Map<string, Expression | undefined>();
  private readonly expanding = new Set<string>();

  /** With `atTruth`, each unknown stands for its true value. What it meets is noted in `shared` too. */
  constructor(
    readonly description: Description,
    readonly group: string,
    private readonly atTruth: boolean,
    shared?: Scope,
  ) {
    [this.used, this.derived] = [shared?.used ?? new Set(), shared?.derived ?? new Map()];
  }

  /** The same group with the constants that hold before the start. */
  before(): Scope {
    const { description } = this;
    const { problem } = description;
    const before = problem.model.type === 'curve' ? undefined : problem.model.before;
    const constants = new Constants({ ...problem, constants: { ...problem.constants, ...before } });
    return new Scope({ ...description, constants }, this.group, this.atTruth, this);
  }

  isNumber(name: string): boolean {
    return this.description.unknowns.has(name) && this.description.unknowns.get(name)?.of === undefined;
  }

  name(derived: Derived): Expression {
    const key = `\u0000${JSON.stringify([derived.kind, derived.state, derived.axis, 'operator' in derived && [derived.operator, derived.order]])}`;
    this.derived.set(key, derived);
    return variable(key);
  }

  /** The value of a column that is the same in all the group's rows. */
  private constantColumn(name: string, place: Place): Expression | undefined {
    if (this.columns.has(name)) return this.columns.get(name);
    const { problem, measured: series = this.description.series } = this.description;
    const values = series.flatMap(({ rows }) => {
      if (rows.table?.find(name) === undefined) return [];
      const labels = problem.group === undefined ? undefined : labelsOf(rows, problem.group, ['group']);
      return [
        ...distinct(
          rows.column(name, place).filter((value, k) => !Number.isNaN(value) && (!labels || labels[k] === this.group)),
        ),
      ];
    });
    if (distinct(values).length > 1) {
      const within =
        problem.group === undefined
          ? 'over the rows. Set "group" to run the model once for each value'
          : `within the group ${quote(this.group)}. Check "group"`;
      throw new InputError(
        `${quote(name)} is not declared. It is a column, but its value changes ${within}, or make it an input`,
        place,
      );
    }
    this.columns.set(name, values.length > 0 ? constant(values[0]) : undefined);
    return this.columns.get(name);
  }

  truthOf(name: string): [Formula, Place] {
    const { truth = {} } = this.description.problem;
    if (!Object.hasOwn(truth, name))
      throw new InputError(
        `it needs a value for ${quote(name)}, since data are to be simulated. Add truth: {${name}: ...}`,
        ['truth'],
      );
    return forGroup(truth[name], this.group, ['truth', name]);
  }

  private meaning(name: string, place: Place, allowed: Allowed): Expression | undefined {
    const { states, unknowns, inputs, axes } = this.description;
    const available = (other: string): boolean =>
      allowed.variables.includes(other) || (Boolean(allowed.states) && states.has(other));
    if (available(name)) return undefined;
    if (states.has(name) || (states.size > 0 && (name === 't' || axes.includes(name)))) {
      throw new InputError(
        `it cannot depend on ${name} here, only on ${[...allowed.variables, 'constants and unknown numbers'].join(', ')}`,
        place,
      );
    }
    if (!unknowns.has(name) && !inputs.has(name)) {
      const column = this.constantColumn(name, place);
      if (column) return column;
      const hint = suggest(name, [...declaredNames(this.description), ...allowed.variables], 'names');
      throw new InputError(
        `${quote(name)} is not declared. ${hint} New names go under unknowns, constants or inputs`,
        place,
      );
    }
    const own = inputs.has(name) ? this.variablesOfInput(name) : argumentsOf(unknowns.get(name));
    const lacking = own.find((other) => !available(other));
    if (lacking !== undefined)
      throw new InputError(`${name} is a function of ${lacking}, which has no value here`, place);
    if (!this.atTruth || inputs.has(name)) {
      this.used.add(name);
      return undefined;
    }
    const [formula, where] = this.truthOf(name);
    if (this.expanding.has(name)) throw new InputError('it is defined in terms of itself', where);
    this.expanding.add(name);
    const value = this.expand(formula, where, { variables: own });
    this.expanding.delete(name);
    return value;
  }

  private variablesOfInput(name: string): string[] {
    const field = this.description.inputs.get(name)?.field(this.group);
    return field ? variablesOfField(field) : [];
  }

  /** A state's diffusivity, as a matrix. */
  diffusivity(state: string): Expression[][] {
    const { axes, states } = this.description;
    const { given, place } = states.get(state) ?? { place: [] };
    const { diffusivity = 0 } = given ?? {};
    const here = [...place, 'diffusivity'];
    const misshapen = (list: unknown): boolean => isList(list) && list.length !== axes.length;
    if (isList(diffusivity) && (misshapen(diffusivity) || diffusivity.some(misshapen)))
      throw new InputError(
        `${describeVector(axes)}${axes.length > 1 ? ', a matrix of such, or one formula' : ''}`,
        here,
      );
    const read = (formula: Formula, ...keys: number[]): Expression =>
      this.resolve(formula, [...here, ...keys], {
        variables: ['t', ...axes],
        states: true,
        operators: slopeOperators,
        stepped: true,
      });
    if (!isList<Formula | readonly Formula[]>(diffusivity)) {
      const same = read(diffusivity as Formula);
      return axes.map((_, a) => axes.map((_, b) => (a === b ? same : constant(0))));
    }
    return diffusivity.map((row, a) =>
      axes.map((_, b) => (isList<Formula>(row) ? read(row[b], a, b) : a === b ? read(row, a) : constant(0))),
    );
  }

  private ofState({ operator, operands }: Operation, place: Place, allowed: Allowed): Expression {
    const { states, axes } = this.description;
    const target = operands[operands.length - 1];
    const axis = slopeOperators.indexOf(operator);
    if (!allowed.operators?.includes(operator) || axis >= axes.length || (operator === 'flux' && axes.length === 0))
      throw new InputError(`${operator}() cannot be used here`, place);
    if (target.kind !== 'name' || !states.has(target.name))
      throw new InputError(`${operator}() acts on a state. The states are ${[...states.keys()].join(', ')}`, place);
    const state = target.name;
    const slope = (along: number): Expression => this.name({ kind: 'signal', state, operator: 'value', axis: along });
    if (axis >= 0) return slope(axis);
    if (operator === 'caputo' || operator === 'riemannLiouville') {
      return this.name({ kind: 'signal', state, operator, order: this.replace(operands[0], place, { variables: [] }) });
    }
    const special = (['memory', 'power', 'rateDiffusivity'] as const).find(
      (key) => states.get(state)?.given[key] !== undefined,
    );
    if (special)
      throw new InputError(
        `flux() is not available for a state with "${special}". Use dx(${state}) and dy(${state})`,
        place,
      );
    return add(
      ...this.diffusivity(state).flatMap((row, a) =>
        row.map((entry, b) => multiply(this.name({ kind: 'normal', state, axis: a }), entry, slope(b))),
      ),
    );
  }

  private replace(parsed: Expression, place: Place, allowed: Allowed): Expression {
    return rewrite(parsed, (node) => {
      if (node.kind === 'operation' && node.operator === 'delay') {
        if (allowed.operators?.includes('delay')) return undefined;
        throw new InputError("delay() can be used only in an ODE's rates, events and observations", place);
      }
      if (node.kind === 'operation' && stateFunctions.has(node.operator)) return this.ofState(node, place, allowed);
      return node.kind === 'name' ? this.meaning(node.name, place, allowed) : undefined;
    });
  }

  /** A formula with constants written out and every name checked. */
  expand(formula: Formula, place: Place, allowed: Allowed): Expression {
    const expression = this.replace(this.description.constants.expression(formula, place), place, allowed);
    requirePlain(expression, place, 'delay');
    if (expression.kind === 'number' && !Number.isFinite(expression.value))
      throw new InputError(`${quote(String(formula))} comes to ${expression.value}`, place);
    return expression;
  }

  /** The one coordinate that g depends on, if it depends on nothing else but unknown numbers. */
  private soleCoordinate(g: Expression): { name: string; moves: boolean } | undefined {
    const names = [...namesIn(g)];
    const [name, ...others] = names.filter((other) => !this.isNumber(other));
    const coordinate = this.description.states.size > 0 && (name === 't' || this.description.axes.includes(name));
    return coordinate && others.length === 0 ? { name, moves: names.length > 1 } : undefined;
  }

  private note(list: Map<string, Expression[]>, name: string, g: Expression): void {
    list.set(name, [...(list.get(name) ?? []), g]);
  }

  private typical(name: string): number | undefined {
    const start = this.description.unknowns.get(name)?.start;
    return typeof start === 'number' ? start : undefined;
  }

  /** The first of these names that a fit can change: an unknown, or else one that follows a state. */
  private moverAmong(names: readonly string[]): string | undefined {
    const { states, unknowns, inputs } = this.description;
    const dependsOnState = (name: string): boolean =>
      states.has(name) ||
      this.derived.has(name) ||
      (inputs.has(name) && this.variablesOfInput(name).some((other) => states.has(other)));
    return names.find((name) => unknowns.has(name)) ?? names.find(dependsOnState);
  }

  /** Notes where a comparison, a `floor` or a `mod` jumps, and makes it read its coordinates inside the step or cell. */
  private settle(comparison: Operation, whole: Expression, place: Place, allowed: Allowed): Expression | undefined {
    const { states, unknowns, axes } = this.description;
    const stairs = ['floor', 'mod'].includes(comparison.operator);
    const g = stairs ? stairOf(comparison) : minus(comparison.operands[0], comparison.operands[1]);
    const names = [...namesIn(g)];
    if (
      comparison.operator === '==' ||
      comparison.operator === '!=' ||
      names.some((name) => name.includes('\u0000side'))
    )
      return undefined;
    const sole = this.soleCoordinate(g);
    const seenFrom = (rename: (name: string) => string): Expression =>
      substitute(stairs ? g : comparison, (name) => (this.isNumber(name) ? undefined : variable(rename(name))));
    if (sole?.name === 't' && allowed.stepped && !(sole.moves && hasOperation(g, isStaircase))) {
      if (sole.moves) this.events.push(g);
      else this.note(this.jumps, 't', g);
      return seenFrom(() => (sole.moves ? `${sideName('t')} ${this.events.length - 1}` : sideName('t')));
    }
    // The centre of a body of revolution has no volume, so `x > 0 ? sin(x)/x : 1` means what it says there.
    const radial = sole?.name === 'x' && !sole.moves && [...states.values()].every(({ shape }) => shape.symmetry);
    if (radial && !stairs && evaluate(g, () => 0) === 0 && degree(g, (name) => name === 'x') === 1) return undefined;
    if (states.size > 0 && names.every((name) => axes.includes(name))) {
      if (sole) this.note(this.jumps, sole.name, g);
      return seenFrom(sideName);
    }
    const mover = this.atTruth || unknowns.size === 0 ? undefined : this.moverAmong(names);
    if (mover === undefined) return undefined;
    const typical = (name: string): number | undefined => this.typical(name);
    if (!(stairs ? jumpsAtSteps(whole, comparison, typical) : jumpsAcross(whole, g, typical))) return undefined;
    if (
      sole &&
      axes.includes(sole.name) &&
      !hasOperation(g, isStaircase) &&
      !stairs &&
      [...states.values()].every(({ shape }) => shape.gridLines)
    ) {
      this.interfaces.set(sole.name, [...(this.interfaces.get(sole.name) ?? []), { g, place }]);
      return seenFrom(sideName);
    }
    throw new InputError(
      `it jumps at a place that moves with ${this.derived.get(mover)?.state ?? mover}, and a fit cannot follow such a jump. ` +
        'What may move is a switching time such as t > lag, an interface such as x < d in an interval, a rectangle or a box, and a switch in the rate of an ODE of order 1 on automatic steps. Smooth any other, with (1 + tanh((a - b)/width))/2 in place of a > b, and check that a smaller width gives the same answer',
      place,
    );
  }

  /** A formula with constants written out, every name checked, and its conditions made safe to differentiate. */
  resolve(formula: Formula, place: Place, allowed: Allowed): Expression {
    return this.withConditions(this.expand(formula, place, allowed), place, allowed);
  }

  /** Notes where an expression jumps or bends, and makes its conditions safe to differentiate. */
  withConditions(given: Expression, place: Place, allowed: Allowed): Expression {
    const expression = withSignsAsConditions(given);
    const stairs = new Map<Expression, Expression | undefined>();
    visit([expression], (node) => {
      if (node.kind === 'operation' && besselFunctions.has(node.operator)) this.requireKnownOrder(node, place);
      if (isStaircase(node)) stairs.set(node, this.settle(node, expression, place, allowed));
      if (node.kind !== 'operation' || !['abs', 'min', 'max'].includes(node.operator)) return;
      const g = node.operands.length > 1 ? minus(node.operands[0], node.operands[1]) : node.operands[0];
      const sole = this.soleCoordinate(g);
      if (sole && !sole.moves) this.note(this.kinks, sole.name, g);
    });
    const settled = (part: Expression): Expression =>
      rewrite(part, (node) => {
        if (isComparison(node)) return this.settle(node, expression, place, allowed);
        const stair = stairs.get(node);
        if (!stair || !isStaircase(node) || node.operator === 'floor') return stair;
        return minus(settled(node.operands[0]), multiply(settled(node.operands[1]), stair));
      });
    return settled(expression);
  }

  private requireKnownOrder({ operator, operands }: Operation, place: Place): void {
    const mover = this.moverAmong([...namesIn(operands[0])]);
    if (mover === undefined) return;
    const name = this.derived.get(mover)?.state ?? mover;
    throw new InputError(`the order of ${operator}() must be known, and cannot depend on ${name}`, place);
  }

  /** A formula that must come to a number once the group's columns are known. */
  number(formula: Formula, place: Place): number {
    const expression = this.expand(formula, place, { variables: [] });
    if (expression.kind === 'number') return expression.value;
    throw new InputError(`it must be a known number, and cannot depend on ${[...namesIn(expression)][0]}`, place);
  }
}
