/** Turns dates and clock times into the time t. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { extent, mapped } from '../../src/core/vector.js';
import { type ClockStart, parseStamp, secondsPerDay, secondsPerHour } from '../../src/data/dates.js';
import { findMidnight } from '../../src/data/midnight.js';
import { type CellOptions, Table } from '../../src/data/table.js';
import { type Times, timesOfColumns } from '../../src/data/times.js';
import { findRepeatedHour, zoneOffsets } from '../../src/data/zones.js';
import type { Warning } from '../../src/inverse/types.js';
import { at } from '../file/place.js';
import { type DataSource, type Formula, type TimeSettings, timeUnits } from '../file/problem.js';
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

/** The times that some columns give. */
interface Noticed extends Times {
  readonly table: Table;
  /** Each row's offset from UTC, if the table has a column of zones. */
  readonly offsets?: Float64Array;
}

/** Turns dates and clock times into the time t. That is 0 at a `start` that is a date, or else at the earliest date. */
export class Clock {
  private readonly noticed: Noticed[] = [];
  private settled?: { readonly offset: number; readonly earliest: number };
  private kept?: Clock['settled'];
  private dated?: boolean;
  private readonly unitSeconds?: number;
  /** What the data's times such as 03:30 begin with. Those in the problem are read in the same way. */
  private readonly starts = new Set<ClockStart>();
  /** The seconds by the columns that give them: for each source, and for each table as its last source read it. */
  private readonly known = new Map<CellOptions | Table, Map<string, Noticed>>();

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

  private record(table: Table, columns: readonly number[], source: CellOptions, times: Times): Warning[] {
    const { values, dated, zoned, clock } = times;
    if (dated !== (this.dated ?? dated))
      throw new InputError(
        `column ${table.label(columns[0])} of ${table.name} cannot be set against the other times, since only one of them has dates`,
      );
    this.dated = dated;
    if (clock) this.starts.add(clock);
    const local = dated && !zoned;
    const entry = { ...times, table, offsets: local ? zoneOffsets(table, columns, values) : undefined };
    this.noticed.push(entry);
    this.settled = this.kept;
    for (const owner of [source, table])
      this.known.set(owner, (this.known.get(owner) ?? new Map()).set(columns.join(), entry));
    const row = local && !entry.offsets ? findRepeatedHour(values) : undefined;
    if (row === undefined) return [];
    const message = `${table.where(row, columns[0])}: the times lose an hour, as when summer time ends. They were taken as written. If the clocks changed, give each time its offset, as in +01:00, or add a column "tz" of zones.`;
    return [{ code: 'suspect-value', message }];
  }

  /** The offset from UTC at the reading nearest to a local time, among those that have a column of zones. */
  private offsetNear(local: number): number {
    let [nearest, offset] = [Infinity, 0];
    for (const { values, offsets = [] } of this.noticed)
      for (let row = 0; row < offsets.length; row++) {
        const distance = Math.abs(values[row] - local);
        if (distance < nearest) [nearest, offset] = [distance, offsets[row]];
      }
    return offset;
  }

  /** Seconds on the clock that has this offset from UTC. Times without a zone are taken to be on it already. */
  private onClock({ values, offsets, zoned }: Noticed, offset: number): Float64Array {
    if (!offsets && !zoned) return values;
    return mapped(values, (seconds, row) => seconds - (offsets?.[row] ?? 0) + offset);
  }

  /** The clock on which all times are compared, which is that of the earliest zone, and the earliest time on it. */
  private get common(): { readonly offset: number; readonly earliest: number } {
    if (this.settled) return this.settled;
    const firstOf = (lists: readonly Float64Array[]): number =>
      lists.reduce((least, values) => Math.min(least, extent(values)[0]), Infinity);
    const offset = this.offsetNear(firstOf(this.noticed.flatMap(({ values, offsets }) => (offsets ? [values] : []))));
    this.settled = { offset, earliest: firstOf(this.noticed.map((entry) => this.onClock(entry, offset))) };
    return this.settled;
  }

  /** A warning if a table has no zones while the zones of the others differ. */
  zoneWarnings(table: Table): Warning[] {
    const bare = this.noticed.some((entry) => entry.table === table && !entry.offsets && !entry.zoned);
    const changing =
      bare && this.noticed.find(({ offsets }) => offsets?.some((own) => Math.abs(own - this.common.offset) > 0));
    if (!changing) return [];
    const message = `${table.name} gives no time zone, and ${changing.table.name} has times in another zone than the earliest. The times without one were taken to stay in the earliest zone. Give them offsets, as in +01:00, or a column "tz" of zones.`;
    return [{ code: 'suspect-value', message }];
  }

  /**
   * Takes note of a column of dates or clock times, and returns a warning if it had to assume how they are meant. All
   * columns of times must be seen before any is converted. The columns of `labels` tell one series from another.
   */
  noticeStamps(table: Table, column: number, source: CellOptions, labels: readonly number[]): Warning[] {
    const unitSeconds = this.requireUnit(table, column);
    const times = table.seconds(column, source, labels);
    const warnings = this.record(table, [column], source, times);
    const row = times.doubtfulRow;
    if (row === undefined) return warnings;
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
  noticeParts(table: Table, columns: readonly number[], source: CellOptions): Warning[] {
    this.requireUnit(table, columns[0]);
    return this.record(table, columns, source, timesOfColumns(table, columns, source));
  }

  /** Asks about plain numbers that fall back as times of day do. It is an error if that puts some before the start. */
  private doubtMidnight(table: Table, column: number, values: Float64Array, filtered: boolean): Warning[] {
    const found = findMidnight(values);
    if (!found) return [];
    const { row, clock } = found;
    const { start } = this.time;
    const unit = this.unitSeconds ? '' : ' and a time: {unit: ...} to the model';
    const question = `${table.where(row, column)}: column ${table.label(column)} falls back to ${brief(values[row], 8)}, as ${clock} of the day do at midnight. If they are, add clock: ${clock} beside the file${unit}; t then counts from the first reading, or from a start that is a clock time. If not, sort the rows by time`;
    if (typeof start === 'number' && values[row] < start && !filtered) throw new InputError(question);
    return [{ code: 'suspect-value', message: `${question}.` }];
  }

  /**
   * Takes note of a column of plain numbers if the problem says that they are a spreadsheet's dates: by `dates: serial`,
   * or by a start that is a date. With the day as the unit, both readings differ only in their origin, which is a warning.
   * `sole` says that no other coordinate could be the time.
   */
  noticeNumbers(table: Table, column: number, source: DataSource, sole: boolean): Warning[] {
    const { start } = this.time;
    const take = (): void => {
      this.requireUnit(table, column);
      this.record(table, [column], source, table.seconds(column, { ...source, dates: 'serial' }));
    };
    if (source.dates === 'serial') {
      take();
      return [];
    }
    const mayBeDates = this.unitSeconds && (start === undefined || this.isDate(start));
    if (!mayBeDates && !sole) return [];
    // A faulty cell in a row that `where` leaves out is no error, unless the column must be read whole.
    const values = mayBeDates ? table.numbers(column, table.rows, source) : table.legible(column, source);
    const doubts = sole ? this.doubtMidnight(table, column, values, source.where !== undefined) : [];
    if (!mayBeDates || doubts.length > 0) return doubts;
    const [low, high] = extent(values);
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
    if (!this.dated) return values[0];
    const { offset, earliest } = this.common;
    const written = dated ? values[0] : Math.floor(earliest / secondsPerDay) * secondsPerDay + values[0];
    return written + offset - (parseStamp(text.trim())?.zoned ? 0 : this.offsetNear(written));
  }

  /** Dates that are noticed from now on leave t = 0 where it is. */
  keepOrigin(): void {
    if (this.noticed.length > 0) this.kept = this.common;
  }

  private get origin(): number {
    return this.isDate(this.time.start)
      ? this.secondsOfText(this.time.start, ['model', 'time', 'start'])
      : this.common.earliest;
  }

  /** The unit of t if one is given, and with dates or clock times the moment at which t is 0, as in ISO 8601. */
  get scale(): { unit: keyof typeof timeUnits; origin?: string } | undefined {
    const units = Object.keys(timeUnits) as (keyof typeof timeUnits)[];
    const unit = units.find((name) => timeUnits[name] === this.unitSeconds);
    if (!unit || this.noticed.length === 0) return unit && { unit };
    const moment = new Date(Math.round(1000 * this.origin));
    if (Number.isNaN(moment.getTime())) return { unit };
    const text = moment.toISOString().replace(/(\.000)?Z$/, '');
    if (!this.dated) return { unit, origin: text.slice(text.indexOf('T') + 1) };
    if (!this.noticed.some(({ zoned, offsets }) => zoned || offsets)) return { unit, origin: text };
    const { offset } = this.common;
    const hours = new Date(1000 * Math.abs(offset)).toISOString().slice(11, 16);
    return { unit, origin: text + (offset === 0 ? 'Z' : `${offset < 0 ? '-' : '+'}${hours}`) };
  }

  /** The time of every row of a source, from columns that were noticed to hold dates. */
  times(table: Table, source: CellOptions, columns: readonly number[]): Float64Array | undefined {
    const { origin, unitSeconds = 1 } = this;
    const key = columns.join();
    const entry = this.known.get(source)?.get(key) ?? this.known.get(table)?.get(key);
    const values = entry && this.onClock(entry, this.common.offset);
    // Seconds since 1970 carry round-off of a tenth of a microsecond, which is no part of the data.
    return values && mapped(values, (seconds) => Math.round((seconds - origin) * 1e6) / 1e6 / unitSeconds);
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
