/** The equations of an ODE with events, switches on its states, delays or a steady start. */

import { InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { add, call, divide, minus, multiply, rewrite, substitute } from '../../src/expression/build.js';
import {
  type Expression,
  isComparison,
  isStaircase,
  mentions,
  namesIn,
  type Operation,
  variable,
  visit,
  zero,
} from '../../src/expression/node.js';
import type { Reset, Switch } from '../../src/hybrid/system.js';
import type { Formula } from '../file/problem.js';
import { argumentsOf, type State } from './declarations.js';
import { balancedSum, dosesOf, infusionsOf, isInstant } from './doses.js';
import { withSignsAsConditions } from './jumps.js';
import type { Scope } from './scope.js';
import { settlesFrom } from './steady-start.js';

/** A name for a state, an input or an unknown function at some argument. */
export interface NamedLookup {
  readonly of: string;
  readonly argument: Expression;
}

/** Gives a name to each condition that must be located, and to each value that must be looked up. */
export class HybridEquations {
  readonly switches = new Map<string, Switch>();
  readonly lookups = new Map<string, NamedLookup>();
  readonly initial: Expression[];
  readonly rates: Expression[];
  readonly resets: Reset[] = [];
  readonly settling?: { from: Expression[]; rates: Expression[] };
  private readonly names = new Map<string, string>();

  constructor(private readonly scope: Scope) {
    const {
      states,
      problem: { model },
    } = scope.description;
    const all = [...states.values()];
    const guesses = all.map((state) => settlesFrom(state, scope.description));
    this.initial = this.initialValues(scope, (k) => (guesses[k] === undefined ? all[k].given.initial : undefined));
    this.rates = all.map((state, k) => this.withDoses(state, k));
    for (const [k, event] of (model.type === 'ode' ? (model.events ?? []) : []).entries())
      this.addEvent(event, ['model', 'events', k]);
    if (guesses.every((guess) => guess === undefined)) return;
    const before = scope.before();
    const held = this.initialValues(before, (k) => (guesses[k] === undefined ? all[k].given.initial : undefined));
    const names = [...states.keys()];
    // At rest the past is the present.
    const atRest = (rate: Expression): Expression =>
      rewrite(rate, (node) =>
        node.kind === 'operation' && node.operator === 'delay'
          ? atRest(node.operands[0])
          : node.kind === 'name'
            ? held[names.indexOf(node.name)]
            : undefined,
      );
    this.settling = {
      from: this.initialValues(before, (k) => guesses[k] ?? all[k].given.initial),
      rates: all.map((state, k) =>
        guesses[k] === undefined ? zero : this.lower(atRest(this.rateOf(state, before)), [...state.place, 'rate']),
      ),
    };
  }

  private nameFor(key: unknown): Expression & { name: string } {
    const text = JSON.stringify(key);
    const name = this.names.get(text) ?? `\u0000hybrid ${this.names.size}`;
    this.names.set(text, name);
    return { kind: 'name', name };
  }

  private lookUp(of: string, argument: Expression): Expression {
    const named = this.nameFor([of, argument]);
    this.lookups.set(named.name, { of, argument });
    return named;
  }

  /** `time` is the one at which the formula is read. With a `place`, its conditions become switches. */
  lower(expression: Expression, place?: Place, time: Expression = variable('t')): Expression {
    const { states, unknowns, inputs } = this.scope.description;
    const now = time.kind === 'name';
    return rewrite(expression, (node) => {
      if (node.kind === 'name') {
        const { name } = node;
        if (name === 't' || states.has(name)) return now ? node : name === 't' ? time : this.lookUp(name, time);
        const [of] = inputs.get(name)?.variables ?? argumentsOf(unknowns.get(name));
        return of === undefined && !inputs.has(name)
          ? node
          : this.lookUp(name, this.lower(of === undefined ? zero : variable(of), place, time));
      }
      if (node.kind !== 'operation') return node;
      const [a, b] = node.operands;
      if (node.operator === 'delay') return this.lower(a, place, minus(time, this.lower(b, place, time)));
      if (place && isStaircase(node)) return this.staircase(node, place, time);
      if (!place || !isComparison(node)) return undefined;
      const [left, right] = [a, b].map((side) => this.lower(side, place, time));
      const moves = [...namesIn(left, right)].some((name) => !this.scope.isNumber(name));
      if (!moves || node.operator === '==' || node.operator === '!=') return call(node.operator, left, right);
      const own = {
        gap: node.operator.startsWith('>') ? minus(left, right) : minus(right, left),
        inclusive: node.operator.endsWith('='),
      };
      const named = this.nameFor(own);
      if (!this.switches.has(named.name)) this.switches.set(named.name, { ...own, label: place.join('.') });
      return named;
    });
  }

  /** A `floor` or `mod` of the time keeps its level through a step. */
  private staircase(node: Operation, place: Place, time: Expression): Expression {
    const [a, b] = node.operands.map((operand) => this.lower(operand, place, time));
    const gap = call('floor', b ? divide(a, b) : a);
    if (mentions(gap, (name) => name !== 't'))
      throw new InputError(
        `here ${node.operator}() can depend only on t and constants. For a clock that an unknown sets, use a state that an event resets`,
        place,
      );
    const named = this.nameFor(gap);
    this.switches.set(named.name, { gap, inclusive: false, level: true, label: place.join('.') });
    return b ? minus(a, multiply(b, named)) : named;
  }

  private read(formula: Formula, place: Place, scope: Scope = this.scope): Expression {
    return withSignsAsConditions(
      scope.expand(formula, place, { variables: ['t'], states: true, operators: ['delay'] }),
    );
  }

  /** Each state's formula with the others' written out. A state without one stands for its value at rest. */
  private initialValues(scope: Scope, formulaOf: (k: number) => State['given']['initial']): Expression[] {
    const all = [...scope.description.states];
    const of = (k: number, open: readonly number[]): Expression => {
      const [[name, { given, place }], formula] = [all[k], formulaOf(k)];
      if (given.initial === undefined)
        throw new InputError('the key "initial" is missing: the state at the start', place);
      if (formula === undefined || typeof formula === 'object') return variable(name);
      if (open.includes(k)) throw new InputError(`it cannot depend on ${name} itself`, [...place, 'initial']);
      return substitute(scope.expand(formula, [...place, 'initial'], { variables: ['t'], states: true }), (other) => {
        const j = all.findIndex(([one]) => one === other);
        return j < 0 ? undefined : of(j, [...open, k]);
      });
    };
    return all.map((_, k) => this.lower(of(k, [])));
  }

  private rateOf({ given: { rate = 0, capacity = 1 }, place }: State, scope: Scope): Expression {
    return divide(this.read(rate, [...place, 'rate'], scope), this.read(capacity, [...place, 'capacity'], scope));
  }

  private withDoses(state: State, k: number): Expression {
    const doses = dosesOf(state, this.scope, (formula, place) => this.read(formula, place));
    const own = variable([...this.scope.description.states.keys()][k]);
    for (const { time, amount, place } of doses.filter(isInstant))
      this.resets.push({
        when: this.lower(call('>=', variable('t'), time), place),
        values: new Map([[k, this.lower(add(own, amount))]]),
      });
    return this.lower(balancedSum([this.rateOf(state, this.scope), ...infusionsOf(doses)]), [...state.place, 'rate']);
  }

  private addEvent({ when, set }: { when: string; set: Readonly<Record<string, Formula>> }, place: Place): void {
    const names = [...this.scope.description.states.keys()];
    const condition = this.lower(this.read(when, [...place, 'when']), [...place, 'when']);
    visit([condition], (node) => {
      if (node.kind === 'name' && (node.name === 't' || names.includes(node.name) || this.lookups.has(node.name)))
        throw new InputError('it must compare with <, <=, > or >=, as in h < 0 or t >= 5', [...place, 'when']);
    });
    const values = Object.entries(set).map(([name, formula]): [number, Expression] => {
      if (names.includes(name)) return [names.indexOf(name), this.lower(this.read(formula, [...place, 'set', name]))];
      throw new InputError(
        `${quote(name)} is not a state. ${suggest(name, names, 'states')} To change a number, make it a state with the rate 0`,
        [...place, 'set', name],
      );
    });
    this.resets.push({ when: condition, values: new Map(values) });
  }
}
