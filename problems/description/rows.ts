/** The rows of a table that an observation or an input keeps, and formulas in their columns. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { quote } from '../../src/core/suggest.js';
import { filled, gather, indicesWhere, linspace, tabulate } from '../../src/core/vector.js';
import { parseStamp } from '../../src/data/dates.js';
import { findMidnight } from '../../src/data/midnight.js';
import { Table } from '../../src/data/table.js';
import { rewrite } from '../../src/expression/build.js';
import { evaluateAt } from '../../src/expression/compile.js';
import { builtins } from '../../src/expression/functions.js';
import { type Expression, isComparison, type Operation, variable, visit } from '../../src/expression/node.js';
import type { Warning } from '../../src/inverse/types.js';
import { at, mapOf } from '../file/place.js';
import type { Coordinate, DataSource, Formula, Observation } from '../file/problem.js';
import type { Clock } from './clock.js';
import type { Constants } from './constants.js';

export interface ReadingContext {
  readonly constants: Constants;
  readonly clock: Clock;
  /** What there is to say of the file of each source. */
  readonly warnings: ReadonlyMap<DataSource, readonly Warning[]>;
}

export function isList<T>(value: unknown): value is readonly T[] {
  return Array.isArray(value);
}

/** Refuses what only the model's own formulas may hold. */
export function requirePlain(expression: Expression, place: Place, except?: string): void {
  visit([expression], (node) => {
    if (node.kind === 'text') throw new InputError(`the text ${quote(node.text)} can only be used in "where"`, place);
    if (node.kind === 'operation' && !builtins.has(node.operator) && node.operator !== except)
      throw new InputError(`${node.operator}() cannot be used here`, place);
  });
}

/** The rows of one observation or input that `where` keeps, and the columns and coordinates of those rows. */
export class Rows {
  /** The kept rows of the table. */
  readonly kept: Int32Array;
  /** How many rows `where` could not judge, for want of a value. */
  readonly undecided: number = 0;
  private readonly given: Map<string, Coordinate>;
  private readonly doubts: Warning[] = [];

  constructor(
    readonly source: DataSource,
    readonly table: Table | undefined,
    readonly place: Place,
    private readonly context: ReadingContext,
  ) {
    this.given = mapOf(source.at);
    this.kept = table?.rows ?? new Int32Array(0);
    if (source.where === undefined) return;
    const here = [...place, 'where'];
    const gaps = new Uint8Array(this.kept.length);
    const truth = this.evaluate(source.where, here, (values) => {
      for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) gaps[row] = 1;
    });
    this.undecided = indicesWhere(gaps.length, (row) => gaps[row] && !truth[row]).length;
    this.kept = indicesWhere(truth.length, (row) => truth[row]);
    if (this.kept.length === 0)
      throw new InputError(`${quote(source.where)} keeps none of the ${truth.length} rows of ${table?.name}`, here);
  }

  /** What was left out of the file or assumed about it, and any statistic that stands among the kept rows. */
  warnings(): Warning[] {
    const { table, kept, source } = this;
    const known = [...(this.context.warnings.get(source) ?? []), ...this.doubts];
    const statistics = new Set(table?.origin?.statistics);
    const suspects = statistics.size > 0 ? kept.filter((row) => statistics.has(row)) : [];
    // Where every row has such a label, the statistics are the data.
    if (!table || suspects.length === 0 || suspects.length === kept.length) return known;
    const message = `${table.where(suspects[0])} is labelled like a statistic of other rows, but was used as data. If it is one, leave it and its like out with "where".`;
    return [...known, { code: 'suspect-value', message }];
  }

  requireTable(place: Place): Table {
    if (this.table) return this.table;
    throw new InputError('this needs a table, but no "file" is given', place);
  }

  private inKept(values: Float64Array): Float64Array {
    return this.kept.length === values.length ? values : gather(values, this.kept);
  }

  /** The numbers of a column in the kept rows. Dates come as times. */
  column(reference: string | number, place: Place): Float64Array {
    const table = this.requireTable(place);
    return at(place, () => {
      const column = table.column(reference);
      const times = this.context.clock.times(table, this.source, [column]);
      return times ? this.inKept(times) : table.numbers(column, this.kept, this.source);
    });
  }

  /** The same for a column of data, with the sides of any censored readings. */
  readings(reference: string | number, place: Place): ReturnType<Table['readings']> {
    const table = this.requireTable(place);
    const column = at(place, () => table.column(reference));
    if (table.kind(column, this.source) === 'date') return { values: this.column(reference, place) };
    return at(place, () => table.readings(column, this.kept, this.source));
  }

  /** The times that several columns give together in the kept rows. */
  private joinedTimes(references: readonly (string | number)[], place: Place): Float64Array {
    const table = this.requireTable(place);
    const columns = at(place, () => references.map((reference) => table.column(reference)));
    const times = this.context.clock.times(table, this.source, columns);
    if (!times) throw new InputError('only the time t can come from several columns', place);
    return this.inKept(times);
  }

  /** A comparison with text, as a column of zeros and ones. Dates compare as dates, and numbers as numbers. */
  private compareText({ operator, operands }: Operation, place: Place): Float64Array | undefined {
    const table = this.requireTable(place);
    const columns = operands.map((side) => (side.kind === 'name' ? table.find(side.name) : undefined));
    const kinds = columns.map((column) => (column === undefined ? undefined : table.kind(column, this.source)));
    const literal = operands.find((side) => side.kind === 'text');
    if (!literal && !kinds.includes('text')) return undefined;
    const asDates = literal && kinds.includes('date') && parseStamp(literal.text.trim());
    const asNumbers =
      literal && kinds.includes('number') && literal.text.trim() !== '' && !Number.isNaN(Number(literal.text));
    const dateColumn = columns[kinds.indexOf('date')];
    const times = asDates && dateColumn !== undefined ? table.seconds(dateColumn, this.source) : undefined;
    const sides = operands.map((side, k): ((row: number) => string | number) => {
      const column = columns[k];
      if (side.kind === 'number') return () => String(side.value);
      if (side.kind === 'text') {
        const value = asDates
          ? new Table('where', ['date'], [[side.text]]).seconds(0, { dates: this.source.dates, clock: times?.clock })
              .values[0]
          : asNumbers
            ? Number(side.text)
            : side.text.trim();
        return () => value;
      }
      if (column === undefined) {
        const name = side.kind === 'name' ? side.name : '';
        throw new InputError(
          name
            ? `${table.name} has no column ${quote(name)}. If it is text, put it in quotes. ${table.advice(name)}`
            : 'text can only be compared with a column',
        );
      }
      const values = asDates ? times?.values : asNumbers ? table.numbers(column, this.kept, this.source) : undefined;
      return (row) => (values ? values[row] : table.text(column, row));
    });
    const holds = builtins.get(operator)?.evaluate ?? (() => 0);
    return tabulate(this.kept.length, (k) => {
      const [a, b] = [sides[0](this.kept[k]), sides[1](this.kept[k])];
      return holds(a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN, 0);
    });
  }

  /** A header, or else an expression in the columns and constants, in the kept rows. */
  evaluate(formula: Formula, place: Place, onColumn?: (values: Float64Array) => void): Float64Array {
    const { table, kept } = this;
    if (typeof formula === 'string' && at(place, () => table?.find(formula)) !== undefined)
      return this.column(formula, place);
    const compared = new Map<string, Float64Array>();
    let parsed: Expression;
    try {
      parsed = this.context.constants.expression(formula, place);
    } catch (error) {
      if (!table || /[<>=*]/.test(String(formula)) || !(error instanceof InputError)) throw error;
      throw new InputError(
        `${table.name} has no column ${quote(String(formula))}, nor is that a formula. ${table.advice(String(formula))}`,
        place,
      );
    }
    const expression = rewrite(parsed, (node) => {
      const values = isComparison(node) ? at(place, () => this.compareText(node, place)) : undefined;
      const name = `\u0000${compared.size}`;
      if (values) compared.set(name, values);
      return values && variable(name);
    });
    requirePlain(expression, place);
    this.requireTable(place);
    return evaluateAt(expression, kept.length, (name) => {
      const values = compared.get(name) ?? this.column(name, place);
      onColumn?.(values);
      return values;
    });
  }

  /** The times that a formula gives. It is questioned if it falls back with a column that seems to pass midnight. */
  private computedTimes(formula: Formula, place: Place): Float64Array {
    const columns: Float64Array[] = [];
    const times = this.evaluate(formula, place, (values) => columns.push(values));
    const found = columns.length === 1 ? findMidnight(columns[0]) : undefined;
    if (!found || !(times[found.row] < times[found.row - 1])) return times;
    const { row, clock } = found;
    const question = `${this.requireTable(place).where(this.kept[row])}: t falls back to ${brief(times[row], 8)}, and its column looks like ${clock} of the day that pass midnight. If it is, give that column alone as t, add clock: ${clock} beside the file, and give the model a time: {unit: ...}. If not, sort the rows by time`;
    if (times[row] < 0) throw new InputError(question, place);
    this.doubts.push({ code: 'suspect-value', message: `${question}.` });
    return times;
  }

  /** The coordinate's value, its list, or its values by row. */
  private read(name: string, minus?: Observation['minus']): number | { list: Float64Array } | Float64Array {
    const { constants, clock } = this.context;
    const own = mapOf(minus).get(name);
    const place = [...this.place, own === undefined ? 'at' : 'minus', name];
    const spec = own ?? this.given.get(name);
    const numberOf = (formula: Formula, where: Place): number =>
      name === 't' ? clock.timeOf(formula, where) : constants.number(formula, where);
    if (spec === undefined) {
      if (at(this.place, () => this.table?.find(name)) !== undefined) return this.column(name, this.place);
      const example =
        this.table?.headers.find((header) => header.toLowerCase().startsWith(name)) ?? this.table?.headers[0];
      const lack = this.table ? `${this.table.name} has no column ${quote(name)}` : `no ${name} is given`;
      throw new InputError(
        `${lack}. Say where it comes from, as in at: {${name}: ${this.table ? example || '{column: 1}' : '[0, 1, 2]'}}`,
        this.place,
      );
    }
    if (isList<number>(spec)) return { list: Float64Array.from(spec) };
    if (typeof spec === 'object' && 'column' in spec) return this.column(spec.column, place);
    if (typeof spec === 'object' && 'columns' in spec) return this.joinedTimes(spec.columns, place);
    if (typeof spec === 'object' && 'from' in spec)
      return {
        list: linspace(numberOf(spec.from, [...place, 'from']), numberOf(spec.to, [...place, 'to']), spec.count),
      };
    const formula = spec as Formula;
    const header = typeof formula === 'string' && at(place, () => this.table?.find(formula)) !== undefined;
    if (!header && (typeof formula === 'number' || !this.table || parseStamp(formula))) return numberOf(formula, place);
    return name === 't' && !header ? this.computedTimes(formula, place) : this.evaluate(formula, place);
  }

  /**
   * The coordinates of `count` data, where that is known. Lists form a product in which the first varies slowest; but
   * lists that are each as long as the data pair with them. What `minus` gives takes the place of what `at` does.
   */
  coordinates(
    names: readonly string[],
    count: number | undefined,
    minus?: Observation['minus'],
  ): { count: number; values: Map<string, Float64Array> } {
    const ordered = [...this.given.keys()].filter((name) => names.includes(name));
    // One second place for a list of first ones keeps the product as it is.
    const either = (name: string): ReturnType<Rows['read']> => {
      const own = this.read(name, minus);
      const first = minus && typeof own === 'number' ? this.read(name) : own;
      return typeof own === 'number' && typeof first === 'object' && 'list' in first
        ? { list: filled(first.list.length, own) }
        : own;
    };
    const read = new Map([...new Set([...ordered, ...names])].map((name) => [name, either(name)]));
    const lists = [...read.values()].flatMap((entry) =>
      typeof entry === 'object' && 'list' in entry ? [entry.list] : [],
    );
    const byRow = [...read.values()].some((entry) => entry instanceof Float64Array);
    const paired = lists.every((list) => list.length === count);
    const product = paired ? (count ?? 1) : lists.reduce((total, list) => total * list.length, 1);
    const total = count ?? product * (byRow ? this.kept.length : 1);
    const here = [...this.place, minus ? 'minus' : 'at'];
    if (total > limits.observations)
      throw new InputError(`it makes ${total} points, which is over the limit of ${limits.observations}`, here);
    if (total === 0) throw new InputError('it makes no points', here);
    if (count !== undefined && (product !== count || (byRow && this.kept.length !== count))) {
      throw new InputError(
        `it makes ${product !== count ? product : this.kept.length} points, but there are ${count} values`,
        here,
      );
    }
    const values = new Map<string, Float64Array>();
    let repeat = product;
    for (const [name, entry] of read) {
      if (typeof entry === 'number') values.set(name, filled(total, entry));
      else if (entry instanceof Float64Array)
        values.set(name, total === entry.length ? entry : tabulate(total, (i) => entry[Math.floor(i / product)]));
      else {
        repeat = paired ? 1 : repeat / entry.list.length;
        values.set(
          name,
          tabulate(total, (i) => entry.list[Math.floor(i / repeat) % entry.list.length]),
        );
      }
    }
    return { count: total, values: new Map(names.map((name) => [name, values.get(name) as Float64Array])) };
  }
}
