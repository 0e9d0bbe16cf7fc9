/** Turns dates and clock times into the time t. */

import { InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { extent } from '../../src/core/vector.js';
import { parseStamp, secondsPerDay } from '../../src/data/dates.js';
import { type CellOptions, Table } from '../../src/data/table.js';
import { at } from '../file/place.js';
import { type Formula, type TimeSettings, timeUnits } from '../file/problem.js';
import type { Constants } from './constants.js';

const shortUnits = new Map(
  Object.entries({
    ms: 'millisecond',
    s: 'second',
    sec: 'second',
    min: 'minute',
    h: 'hour',
    hr: 'hour',
    d: 'day',
    yr: 'year',
  }),
);

/** Spreadsheet day numbers of the years 1954 to 2119. */
const plausibleSerials = [20_000, 80_000];

/** Turns dates and clock times into the time t. That is 0 at a `start` that is a date, or else at the earliest date. */
export class Clock {
  private earliest = Infinity;
  private dated?: boolean;
  private readonly unitSeconds?: number;
  private readonly known = new Map<Table, Map<number, Float64Array>>();

  constructor(
    private readonly time: TimeSettings,
    private readonly constants: Constants,
  ) {
    if (time.unit === undefined) return;
    const word = time.unit.toLowerCase();
    this.unitSeconds = new Map(Object.entries(timeUnits)).get(shortUnits.get(word) ?? word.replace(/s$/, ''));
    if (!this.unitSeconds)
      throw new InputError(`${quote(time.unit)} is not a unit. ${suggest(word, Object.keys(timeUnits), 'units')}`, [
        'model',
        'time',
        'unit',
      ]);
  }

  private isDate(formula: Formula | undefined): formula is string {
    return typeof formula === 'string' && parseStamp(formula.trim()) !== undefined;
  }

  private holdsSerials(table: Table, column: number, options: CellOptions): boolean {
    if (options.dates === 'serial') return true;
    if (
      !this.unitSeconds ||
      (this.time.start !== undefined && !this.isDate(this.time.start)) ||
      table.kind(column, options) !== 'number'
    )
      return false;
    const [low, high] = extent(table.numbers(column, [...Array(table.rowCount).keys()], options));
    return low > plausibleSerials[0] && high < plausibleSerials[1] && low > 10 * (high - low);
  }

  /** Takes note of a column if it holds dates or clock times. All such columns must be seen before any is converted. */
  notice(table: Table, column: number, options: CellOptions): void {
    const serial = this.holdsSerials(table, column, options);
    if (!serial && table.kind(column, options) !== 'date') return;
    if (!this.unitSeconds) {
      throw new InputError(
        `column ${table.label(column)} of ${table.name} holds dates or clock times, so the model needs a unit of time. Add time: {unit: day} to it, or hour, minute or second`,
      );
    }
    const { values, dated } = table.seconds(column, serial ? { ...options, dates: 'serial' } : options);
    if (dated !== (this.dated ?? dated))
      throw new InputError(
        `column ${table.label(column)} of ${table.name} cannot be set against the other times, since only one of them has dates`,
      );
    this.dated = dated;
    this.earliest = Math.min(this.earliest, extent(values)[0]);
    this.known.set(table, (this.known.get(table) ?? new Map()).set(column, values));
  }

  private secondsOfText(text: string, place: Place): number {
    const { values, dated } = at(place, () => new Table('the problem', ['time'], [[text]]).seconds(0));
    if (this.dated === undefined || !this.unitSeconds)
      throw new InputError(`${quote(text)} is a date or clock time, but no column of times holds any`, place);
    if (dated && !this.dated)
      throw new InputError(`${quote(text)} has a date, but the data have only clock times`, place);
    return dated || !this.dated ? values[0] : Math.floor(this.earliest / secondsPerDay) * secondsPerDay + values[0];
  }

  private get origin(): number {
    return this.isDate(this.time.start)
      ? this.secondsOfText(this.time.start, ['model', 'time', 'start'])
      : this.earliest;
  }

  /** The time of every row of a column that was noticed to hold dates. */
  times(table: Table, column: number): Float64Array | undefined {
    const { origin, unitSeconds = 1 } = this;
    // Seconds since 1970 carry round-off of a tenth of a microsecond, which is no part of the data.
    return this.known
      .get(table)
      ?.get(column)
      ?.map((seconds) => Math.round((seconds - origin) * 1e6) / 1e6 / unitSeconds);
  }

  /** A date as a number, and any other formula as it is. */
  convert(formula: Formula, place: Place): Formula {
    return this.isDate(formula)
      ? (this.secondsOfText(formula, place) - this.origin) / (this.unitSeconds ?? 1)
      : formula;
  }

  timeOf(formula: Formula, place: Place): number {
    return this.constants.number(this.convert(formula, place), place);
  }
}
