/** The doses of a state, from a list or from a table. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { indices } from '../../src/core/vector.js';
import { add, call, divide, multiply, substitute } from '../../src/expression/build.js';
import { constant, type Expression, isConstant, namesIn, variable, zero } from '../../src/expression/node.js';
import type { Formula } from '../file/problem.js';
import { declaredNames, type State } from './declarations.js';
import { isList, type Rows } from './rows.js';
import type { Scope } from './scope.js';
import { labelsOf } from './series.js';

export interface ReadDose {
  readonly time: Expression;
  readonly amount: Expression;
  readonly duration: Expression;
  readonly place: Place;
}

/** A header, or a formula in columns and declared names, for each row. Undefined where a cell is missing. */
function columnOrFormula(
  formula: Formula,
  rows: Rows,
  place: Place,
  scope: Scope,
): (k: number) => Expression | undefined {
  const { description } = scope;
  const isColumn = (name: string): boolean => rows.table?.find(name) !== undefined;
  const header = typeof formula === 'string' && isColumn(formula);
  const names = header
    ? [formula]
    : [...namesIn(description.constants.expression(formula, place))].filter(
        (name) => isColumn(name) && !declaredNames(description).includes(name),
      );
  const columns = new Map(names.map((name) => [name, rows.column(name, place)]));
  const expression = header ? variable(formula) : scope.expand(formula, place, { variables: names });
  return (k) =>
    [...columns.values()].some((values) => Number.isNaN(values[k]))
      ? undefined
      : substitute(expression, (name) => (columns.has(name) ? constant(columns.get(name)?.[k] ?? NaN) : undefined));
}

/** A row without an amount is no dose, as in a table that holds the readings too. One without a duration is given at once. */
function tabulated({ given: { doses }, place }: State, rows: Rows, scope: Scope): ReadDose[] {
  const { group } = scope.description.problem;
  const keys = { t: 't', amount: 'amount', duration: 0, ...doses };
  const [times, amounts, durations] = (['t', 'amount', 'duration'] as const).map((key) =>
    columnOrFormula(keys[key], rows, [...place, 'doses', key], scope),
  );
  const grouped = group !== undefined && (typeof group === 'number' || rows.table?.find(group) !== undefined);
  const labels = grouped ? labelsOf(rows, group, ['group']) : undefined;
  return indices(rows.kept.length).flatMap((k) => {
    const [time, amount] = [times(k), amounts(k)];
    if (!amount || isConstant(amount, 0) || (labels?.[k] ?? scope.group) !== scope.group) return [];
    if (time && (!labels || labels[k] !== undefined))
      return { time, amount, duration: durations(k) ?? zero, place: rows.place };
    throw new InputError(`${rows.table?.where(rows.kept[k])}: the dose has no ${time ? 'group' : 'time'}`, rows.place);
  });
}

/** `amountOf` reads an amount that is written in the list. */
export function dosesOf(
  state: State,
  scope: Scope,
  amountOf: (formula: Formula, place: Place) => Expression,
): ReadDose[] {
  const { clock, start, doseTables } = scope.description;
  const {
    given: { doses = [] },
  } = state;
  const number = (formula: Formula, place: Place): Expression => scope.resolve(formula, place, { variables: [] });
  const all = isList(doses)
    ? (doses as Extract<typeof doses, readonly unknown[]>).map(({ t, amount, duration = 0 }, k) => {
        const place = [...state.place, 'doses', k];
        const time = number(clock.convert(t, [...place, 't']), [...place, 't']);
        return {
          time,
          amount: amountOf(amount, [...place, 'amount']),
          duration: number(duration, [...place, 'duration']),
          place,
        };
      })
    : tabulated(state, doseTables.get(doses) as Rows, scope);
  for (const { time, duration, place } of all) {
    if (time.kind === 'number' && time.value < start)
      throw new InputError(`it lies before the start, which is ${brief(start, 8)}. Set model.time.start`, [
        ...place,
        't',
      ]);
    if (duration.kind === 'number' && duration.value < 0)
      throw new InputError(`it cannot be negative, as ${brief(duration.value)} is`, [...place, 'duration']);
  }
  return all;
}

export function isInstant({ duration }: ReadDose): boolean {
  return isConstant(duration, 0);
}

/** The rates of the doses that last a while. */
export function infusionsOf(doses: readonly ReadDose[]): Expression[] {
  const t = variable('t');
  return doses
    .filter((dose) => !isInstant(dose))
    .map(({ time, amount, duration }) =>
      multiply(divide(amount, duration), call('>=', t, time), call('<', t, add(time, duration))),
    );
}

/** A sum that is no deeper than the logarithm of its length. */
export function balancedSum(terms: readonly Expression[]): Expression {
  return terms.length <= 2
    ? add(...terms)
    : add(balancedSum(terms.slice(0, terms.length >> 1)), balancedSum(terms.slice(terms.length >> 1)));
}
