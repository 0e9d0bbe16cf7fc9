/** Turns dates and clock times into the time t. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { extent, indices } from '../../src/core/vector.js';
import { type ClockStart, parseStamp, secondsPerDay, secondsPerHour } from '../../src/data/dates.js';
import { type CellOptions, Table } from '../../src/data/table.js';
import { type Times, timesOfColumns } from '../../src/data/times.js';
import type { Warning } from '../../src/inverse/types.js';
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
/** Times such as 03:30 that all lie between these hours are more likely a clock's than a stopwatch's. */
const daytime = [6, 24];

/** Turns dates and clock times into the time t. That is 0 at a `start` that is a date, or else at the earliest date. */
export class Clock {
  private earliest = Infinity;
  private originKept = false;
  private dated?: boolean;
  private readonly unitSeconds?: number;
  /** What the data's times such as 03:30 begin with. Those in the problem are read in the same way. */
  private readonly starts = new Set<ClockStart>();
  /** The seconds by the columns that give them: for each source, and for each table as its last source read it. */
  private readonly known = new Map<CellOptions | Table, Map<string, Float64Array>>();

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

  private requireUnit(table: Table, column: number): number {
    if (this.unitSeconds) return this.unitSeconds;
    throw new InputError(
      `column ${table.label(column)} of ${table.name} holds dates or clock times, so the model needs a unit of time. Add time: {unit: day} to it, or hour, minute or second`,
    );
  }

  private record(table: Table, columns: readonly number[], source: CellOptions, { values, dated, clock }: Times): void {
    if (dated !== (this.dated ?? dated))
      throw new InputError(
        `column ${table.label(columns[0])} of ${table.name} cannot be set against the other times, since only one of them has dates`,
      );
    this.dated = dated;
    if (clock) this.starts.add(clock);
    if (!this.originKept) this.earliest = Math.min(this.earliest, extent(values)[0]);
    for (const owner of [source, table])
      this.known.set(owner, (this.known.get(owner) ?? new Map()).set(columns.join(), values));
  }

  /**
   * Takes note of a column of dates or clock times, and returns a warning if it had to assume how they are meant. All
   * columns of times must be seen before any is converted. The columns of `labels` tell one series from another.
   */
  noticeStamps(table: Table, column: number, source: CellOptions, labels: readonly number[]): Warning[] {
    const unitSeconds = this.requireUnit(table, column);
    const times = table.seconds(column, source, labels);
    this.record(table, [column], source, times);
    const row = times.doubtfulRow;
    if (row === undefined) return [];
    const cell = `${table.where(row, column)}: ${quote(table.text(column, row))} in column ${table.label(column)}`;
    const [first, last] = extent(times.values).map((seconds) => seconds / secondsPerHour);
    if (unitSeconds < secondsPerHour && (first < daytime[0] || last > daytime[1]))
      throw new InputError(
        `${cell} may be hours and minutes, or minutes and seconds. Say which with the key clock: hours or clock: minutes`,
      );
    const message = `${cell} was read as hours and minutes. Confirm that with clock: hours beside the file, or add clock: minutes for a stopwatch.`;
    return [{ code: 'suspect-value', message }];
  }

  /** Takes note of the columns that give one date together. */
  noticeParts(table: Table, columns: readonly number[], source: CellOptions): void {
    this.requireUnit(table, columns[0]);
    this.record(table, columns, source, timesOfColumns(table, columns, source));
  }

  /**
   * Takes note of a column of plain numbers if the problem says that they are a spreadsheet's dates: by `dates: serial`,
   * or by a start that is a date. With the day as the unit, both readings differ only in their origin, which is a warning.
   */
  noticeNumbers(table: Table, column: number, source: CellOptions): Warning[] {
    const { start } = this.time;
    const take = (): void => {
      this.requireUnit(table, column);
      this.record(table, [column], source, table.seconds(column, { ...source, dates: 'serial' }));
    };
    if (source.dates === 'serial') {
      take();
      return [];
    }
    if (!this.unitSeconds || (start !== undefined && !this.isDate(start))) return [];
    const [low, high] = extent(table.numbers(column, indices(table.rowCount), source));
    if (!(low > plausibleSerials[0] && high < plausibleSerials[1] && low > 10 * (high - low))) return [];
    const found = `${table.label(column)} of ${table.name} runs from ${brief(low, 8)} to ${brief(high, 8)}`;
    const keys = `If they are dates, add dates: serial beside the file. If not, say when the model starts, as in time: {start: ${brief(low, 8)}}, or start: 0`;
    if (start === undefined && this.unitSeconds !== secondsPerDay)
      throw new InputError(`column ${found}, which may be plain times or a spreadsheet's dates. ${keys}`);
    take();
    const message = `The column ${found}. These were taken for a spreadsheet's dates, so t counts from the first. ${keys}.`;
    return start === undefined ? [{ code: 'suspect-value', message }] : [];
  }

  private secondsOfText(text: string, place: Place): number {
    const [clock] = this.starts;
    if (this.starts.size > 1 && parseStamp(text.trim())?.pair === 'either')
      throw new InputError(`${quote(text)} may begin with hours or with minutes. Write all three fields`, place);
    const { values, dated } = at(place, () => new Table('the problem', ['time'], [[text]]).seconds(0, { clock }));
    if (this.dated === undefined || !this.unitSeconds)
      throw new InputError(`${quote(text)} is a date or clock time, but no column of times holds any`, place);
    if (dated && !this.dated)
      throw new InputError(`${quote(text)} has a date, but the data have only clock times`, place);
    return dated || !this.dated ? values[0] : Math.floor(this.earliest / secondsPerDay) * secondsPerDay + values[0];
  }

  /** Dates that are noticed from now on leave t = 0 where it is. */
  keepOrigin(): void {
    this.originKept = this.earliest < Infinity;
  }

  private get origin(): number {
    return this.isDate(this.time.start)
      ? this.secondsOfText(this.time.start, ['model', 'time', 'start'])
      : this.earliest;
  }

  /** The time of every row of a source, from columns that were noticed to hold dates. */
  times(table: Table, source: CellOptions, columns: readonly number[]): Float64Array | undefined {
    const { origin, unitSeconds = 1 } = this;
    const key = columns.join();
    const values = this.known.get(source)?.get(key) ?? this.known.get(table)?.get(key);
    // Seconds since 1970 carry round-off of a tenth of a microsecond, which is no part of the data.
    return values?.map((seconds) => Math.round((seconds - origin) * 1e6) / 1e6 / unitSeconds);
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
