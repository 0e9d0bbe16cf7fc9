/** Makes the states, constants and events of an SBML model under PEtab's parameters and conditions. */

import { quote } from '../../src/core/suggest.js';
import { call, evaluate, multiply, substitute } from '../../src/expression/build.js';
import { constant, type Expression, mentions, one, variable, zero } from '../../src/expression/node.js';
import type { Condition, Experiment, GroupColumns } from './experiments.js';
import type { Names } from './names.js';
import type { Parameters } from './parameters.js';
import type { Quantity, SbmlEvent, SbmlModel } from './sbml.js';
import { refuse } from './xml.js';

const deepestDefinition = 100;
/** A time that is shorter than any which a model tells apart. */
const justBefore = 1e-100;

export class Dynamics {
  readonly states = new Map<string, { rate: Expression; initial: Expression }>();
  readonly constants: Map<string, Expression>;
  /** The constants that differ while the states settle. */
  readonly before = new Map<string, Expression>();
  readonly events: Pick<SbmlEvent, 'when' | 'set'>[] = [];
  /** True if any experiment begins at rest. */
  readonly settles: boolean;
  private readonly starts = new Map<string, Expression>();
  private readonly changing = new Map<string, boolean>();
  private readonly open = new Set<string>();

  constructor(
    private readonly model: SbmlModel,
    private readonly parameters: Parameters,
    private readonly groups: GroupColumns,
    private readonly names: Names,
  ) {
    this.constants = new Map(parameters.values);
    this.settles = groups.experiments.some(({ before }) => before);
    for (const name of new Set(
      groups.experiments.flatMap(({ condition, before = [] }) => [...condition, ...before].map(([key]) => key)),
    ))
      if (!model.quantities.has(name))
        this.define(name, name, () => refuse(groups.experiments[0], `a condition gives ${quote(name)} no value`));
    const running = this.running();
    for (const [name, quantity] of model.quantities) {
      const { rule, rate, volume } = quantity;
      if (rule) this.constants.set(name, rule);
      else if (rate) this.states.set(name, { rate: multiply(running, rate), initial: this.startOf(name) });
      else if (!this.isListed(name) && (quantity.initial || this.isSet(name)))
        this.define(name, name, () => this.ownStart(name, quantity));
      if (volume && model.quantities.get(volume)?.rule && this.changes(volume))
        refuse(quantity, `a concentration in ${quote(volume)}, whose size an assignment rule varies, is not supported`);
    }
    for (const experiment of groups.experiments) this.requireRest(experiment);
    this.addResets();
    for (const event of model.events) this.addEvent(event);
  }

  private isListed(name: string): boolean {
    return this.parameters.unknowns.has(name) || this.parameters.values.has(name);
  }

  private isSet(name: string): boolean {
    return this.groups.experiments.some(({ condition, before }) => condition.has(name) || before?.has(name));
  }

  /** Runs `work` on a definition, which must not lead back to itself. */
  private within<T>(task: string, name: string, work: () => T): T {
    const key = `${task} ${name}`;
    if (this.open.has(key) || this.open.size > deepestDefinition)
      refuse(
        this.model.quantities.get(name) ?? this.groups.experiments[0],
        `${quote(name)} is defined in terms of itself, or too deeply`,
      );
    this.open.add(key);
    const result = work();
    this.open.delete(key);
    return result;
  }

  /** Whether a name's value changes in time. */
  changes(name: string): boolean {
    const { rule, rate } = this.model.quantities.get(name) ?? {};
    if (!rule) return name === 't' || rate !== undefined;
    const changes =
      this.changing.get(name) ?? this.within('change', name, () => mentions(rule, (other) => this.changes(other)));
    this.changing.set(name, changes);
    return changes;
  }

  private atStart(expression: Expression): Expression {
    return substitute(expression, (name) =>
      name === 't' ? zero : this.changes(name) ? this.startOf(name) : undefined,
    );
  }

  private ownStart(name: string, quantity: Quantity): Expression {
    return this.atStart(
      quantity.rule ?? quantity.initial ?? refuse(quantity, `${quote(name)} has no value at the start`),
    );
  }

  /** The first value of something that changes. */
  private startOf(name: string): Expression {
    const own = (): Expression => this.ownStart(name, this.model.quantities.get(name) as Quantity);
    const start =
      this.starts.get(name) ??
      this.within('start', name, () =>
        this.isSet(name) ? this.define(this.names.fresh(`${name}_start`), name, own) : own(),
      );
    this.starts.set(name, start);
    return start;
  }

  /** Declares a constant that has the value which each condition gives `target`, or else its `own`. */
  private define(name: string, target: string, own: () => Expression): Expression {
    const under = (condition: Condition): Expression => {
      const value = condition.get(target);
      return value ? this.atStart(value) : own();
    };
    const { groups } = this;
    // A state that the second condition leaves alone keeps its settled value, and needs no start of its own.
    const later = ({ condition, before }: Experiment): Condition =>
      before && name !== target && !condition.has(target) ? before : condition;
    this.constants.set(
      name,
      groups.select(name, (experiment) => under(later(experiment))),
    );
    if (groups.experiments.some(({ condition, before }) => before && (before.has(target) || condition.has(target))))
      this.before.set(
        name,
        groups.select(`${name}_before`, ({ condition, before }) => under(before ?? condition)),
      );
    return variable(name);
  }

  /** A factor on the rates, which stops the experiments without a pre-equilibration while the others settle. */
  private running(): Expression {
    if (!this.settles || this.groups.experiments.every(({ before }) => before)) return one;
    const name = this.names.fresh('running');
    this.constants.set(name, one);
    this.before.set(
      name,
      this.groups.select('settles', ({ before }) => constant(before ? 1 : 0)),
    );
    return variable(name);
  }

  /** Writes out the constants and columns of one experiment. */
  private expander(experiment: Experiment, settling: boolean): (expression: Expression) => Expression {
    const done = new Map<string, Expression>();
    const expand = (expression: Expression): Expression =>
      substitute(expression, (name) => {
        const cell = this.groups.columns.get(name)?.get(experiment);
        if (cell !== undefined) return constant(cell);
        const formula = (settling ? this.before.get(name) : undefined) ?? this.constants.get(name);
        if (formula && !done.has(name))
          done.set(
            name,
            this.within('value', name, () => expand(formula)),
          );
        return done.get(name);
      });
    return expand;
  }

  /** States settle at a fixed time, which is the same as running on only if nothing depends on the time. */
  private requireRest(experiment: Experiment): void {
    if (!experiment.before) return;
    const what = experiment.atRest ? 'the time inf' : 'pre-equilibration';
    if (this.model.events.length > 0) refuse(experiment, `${what} of a model with events is not supported`);
    const expand = this.expander(experiment, true);
    for (const [name, { rate }] of this.states)
      if (mentions(expand(rate), (other) => other === 't'))
        refuse(experiment, `${what} is not supported where a rate depends on the time, as that of ${quote(name)} does`);
  }

  /** Sets anew the states to which a condition gives a value after the pre-equilibration. */
  private addResets(): void {
    const set = new Map<string, Expression>();
    for (const [name, { initial }] of this.states) {
      const resets = ({ condition, atRest }: Experiment): boolean => !atRest && condition.has(name);
      if (!this.groups.experiments.some((experiment) => experiment.before && resets(experiment))) continue;
      const flag = this.groups.select(`${name}_reset`, (experiment) => constant(resets(experiment) ? 1 : 0));
      set.set(name, call('?', flag, initial, variable(name)));
    }
    if (set.size > 0) this.events.push({ when: call('>=', variable('t'), zero), set });
  }

  /** A problem's event fires at the start if the time has just turned it true, whereas SBML's says for itself whether it does. */
  private addEvent(event: SbmlEvent): void {
    const { when, firesAtStart } = event;
    for (const experiment of this.groups.experiments) {
      const expand = this.expander(experiment, false);
      const holds = (trigger: Expression): boolean =>
        evaluate(expand(this.atStart(trigger)), (name) => Number(this.parameters.unknowns.get(name)?.start)) === 1;
      const earlier = substitute(expand(when), (name) => (name === 't' ? constant(-justBefore) : undefined));
      if (holds(when) && firesAtStart === holds(earlier))
        refuse(
          event,
          `a trigger with initialValue="${!firesAtStart}" that holds at the start, as in ${quote(experiment.label)}, is not supported`,
        );
    }
    if (event.set.size > 0) this.events.push(event);
  }
}
