/** Reads the dates and clock times of a table, from one column or from several, as seconds. */

import { InputError } from '../core/errors.js';
import { quote } from '../core/suggest.js';
import { axpy, mapped } from '../core/vector.js';
import type { CellOptions } from './cell-options.js';
import {
  type ClockStart,
  clockSeconds,
  type DateOrder,
  dateOrders,
  monthOf,
  parseStamp,
  type Stamp,
  secondsOf,
  secondsOfSerial,
  secondsPerDay,
  secondsPerHour,
} from './dates.js';
import type { Span } from './records.js';
import { StampReader } from './stamp-reader.js';

/** What the reading of times needs of a table. */
interface Cells {
  readonly name: string;
  readonly rowCount: number;
  readonly rows: Int32Array;
  where(row: number, column?: number): string;
  label(column: number): string;
  heading(column: number): string;
  text(column: number, row: number): string;
  locate(column: number, row: number): Span | undefined;
  kind(column: number, options: CellOptions): 'number' | 'date' | 'text' | 'empty';
  numbers(column: number, rows: ArrayLike<number>, options: CellOptions): Float64Array;
  missingTest(options: CellOptions): (cell: string) => boolean;
}

export interface Times {
  /** Seconds since 1970, or since the first midnight for bare clock times. A missing time is NaN. */
  readonly values: Float64Array;
  readonly dated: boolean;
  /** True if the cells give their offset from UTC, so that the values are in UTC. */
  readonly zoned?: boolean;
  /** What a time such as 03:30 was taken to begin with. */
  readonly clock?: ClockStart;
  /** The first row with such a time, if nothing shows that it begins with hours, as it was taken to. */
  readonly doubtfulRow?: number;
}

/** A run of rows whose stamps differ only in their seconds. Its own are 0. */
interface Stretch extends Stamp {
  readonly firstRow: number;
}

/** The dates and clock times of a column. */
interface Stamps {
  readonly stretches: readonly Stretch[];
  /** Those of each row, or NaN if it is missing. */
  readonly seconds: Float64Array;
}

/** The columns that follow a date: what each counts, its length in seconds, and the most that it may hold. */
const clockFields = [
  { name: 'an hour', seconds: secondsPerHour, most: 24 },
  { name: 'a minute', seconds: 60, most: 60 },
  { name: 'a second', seconds: 1, most: 61 },
];

function refusal(table: Cells, column: number, row: number, reason: string): InputError {
  return new InputError(
    `${table.where(row, column)}: ${quote(table.text(column, row))} in column ${table.label(column)} ${reason}`,
  );
}

function allNumbers(table: Cells, column: number, options: CellOptions): Float64Array {
  return table.numbers(column, table.rows, options);
}

function readStamps(table: Cells, column: number, options: CellOptions): Stamps {
  const missing = table.missingTest(options);
  // A code for a missing value may itself be a time, which only the text shows.
  const coded = [options.missing ?? []].flat().some((code) => parseStamp(String(code)));
  const reader = new StampReader();
  const stretches: Stretch[] = [];
  const seconds = new Float64Array(table.rowCount);
  let last: Stamp | undefined;
  for (let row = 0; row < seconds.length; row++) {
    const span = coded ? undefined : table.locate(column, row);
    let stamp = span && reader.read(span);
    if (stamp) seconds[row] = reader.seconds;
    else if (missing(table.text(column, row))) {
      seconds[row] = NaN;
      continue;
    } else {
      stamp = parseStamp(table.text(column, row));
      if (!stamp) throw refusal(table, column, row, 'is not a date or a clock time');
      seconds[row] = stamp.seconds;
    }
    if (stamp === last) continue;
    last = stamp;
    const first: Stamp = stretches[0] ?? stamp;
    const odd = stamp.zoned !== first.zoned ? 'an offset from UTC' : !stamp.fields !== !first.fields && 'a date';
    if (odd) throw refusal(table, column, row, `differs from the first in having ${odd}. Give one for all or for none`);
    const { fields, orders, zoned, pair } = stamp;
    stretches.push({ fields, orders, zoned, pair, seconds: 0, firstRow: row });
  }
  return { stretches, seconds };
}

/** The seconds of each row, divided by the `divisor` of its stretch, plus the `shift` of that. */
function convert(
  { stretches, seconds }: Stamps,
  rule: (stretch: Stretch) => { divisor?: number; shift?: number },
): Float64Array {
  const values = seconds.slice();
  for (const [k, stretch] of stretches.entries()) {
    const { divisor = 1, shift = 0 } = rule(stretch);
    const end = stretches[k + 1]?.firstRow ?? values.length;
    for (let row = stretch.firstRow; row < end; row++) values[row] = shift + values[row] / divisor;
  }
  return values;
}

/** The order of the fields in which every date of a column exists. */
function dateOrder(table: Cells, column: number, { stretches }: Stamps): DateOrder {
  const open = stretches.filter(({ fields, orders }) => fields && orders[0] !== 'year-first');
  const possible = dateOrders.filter((order) =>
    open.every((stamp) => stamp.orders.includes(order) && !Number.isNaN(secondsOf(stamp, order))),
  );
  const unclear = open.find((stamp) =>
    possible.some((order) => secondsOf(stamp, order) !== secondsOf(stamp, possible[0])),
  );
  if (!unclear)
    return possible[0] ?? (open.some((stamp) => (stamp.fields?.[0] ?? 0) > 12) ? 'day-first' : 'month-first');
  const keys = possible.map((order) => `dates: ${order}`).join(' or ');
  const reason = `is a date that can be read in more than one way. Say which with the key ${keys}`;
  throw refusal(table, column, unclear.firstRow, reason);
}

function readDates(table: Cells, column: number, stamps: Stamps, given: DateOrder | undefined): Float64Array {
  const order = given ?? dateOrder(table, column, stamps);
  return convert(stamps, (stretch) => {
    const shift = secondsOf(stretch, order);
    if (Number.isNaN(shift)) throw refusal(table, column, stretch.firstRow, `is no date when read ${order}`);
    return { shift };
  });
}

/** What the times of two fields begin with, if the header or the other times show it. */
function evidentClock(heading: string, { stretches, seconds }: Stamps): ClockStart | undefined {
  if (/\b(?:h+|hrs?|hours?):m/i.test(heading)) return 'hours';
  if (/\b(?:m+|mins?|minutes?):s/i.test(heading) || stretches.some(({ pair }) => pair === 'minutes')) return 'minutes';
  const first = seconds[stretches[0]?.firstRow];
  let [before, paired] = [NaN, false];
  for (const [k, { pair, firstRow }] of stretches.entries()) {
    for (let row = firstRow, end = stretches[k + 1]?.firstRow ?? seconds.length; row < end; row++) {
      const after = seconds[row];
      if (Number.isNaN(after)) continue;
      // A stopwatch gains a third field at the hour. A clock falls from the late evening to the small hours.
      if (paired && !pair && after < before && after >= secondsPerHour) return 'minutes';
      const late = paired && before >= 0.75 * secondsPerDay && before < secondsPerDay;
      if (late && after < 0.25 * secondsPerDay && after < first) return 'hours';
      before = after;
      paired = pair !== undefined;
    }
  }
  return undefined;
}

/**
 * Adds a day wherever times of day fall back by more than half of one, or takes one off if the newest come first. A series
 * that has a new label, and begins at the time at which the first did, begins on the first day.
 */
function crossMidnights(values: Float64Array, labelOf: (row: number) => string): Float64Array {
  let [first, last, falls, rises] = [NaN, NaN, 0, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value > secondsPerDay) return values;
    if (Number.isNaN(value)) continue;
    if (Number.isNaN(first)) first = value;
    if (value < last && last - value <= secondsPerDay / 2) falls++;
    if (value > last && value - last <= secondsPerDay / 2) rises++;
    last = value;
  }
  const direction = falls > 1 && rises === 0 ? -1 : 1;
  const seen = new Set<string>();
  let days = 0;
  last = NaN;
  return mapped(values, (value, row) => {
    if (Number.isNaN(value)) return value;
    const label = labelOf(row);
    if (!seen.has(label) && value === first) days = 0;
    else if (direction * (last - value) > secondsPerDay / 2) days += direction;
    seen.add(label);
    last = value;
    return value + days * secondsPerDay;
  });
}

function labelsOf(table: Cells, labels: readonly number[]): (row: number) => string {
  return labels.length === 0 ? () => '' : (row) => labels.map((j) => table.text(j, row)).join();
}

/** Plain numbers that count hours, minutes or seconds since midnight, as seconds. */
function readCounts(table: Cells, column: number, options: CellOptions, clock: ClockStart): Float64Array {
  return mapped(allNumbers(table, column, options), (value) => value * clockSeconds[clock]);
}

function readClocks(
  table: Cells,
  column: number,
  stamps: Stamps,
  options: CellOptions,
  labels: readonly number[],
): Times {
  const known = options.clock ?? evidentClock(table.heading(column), stamps);
  const paired = stamps.stretches.find(({ pair }) => pair)?.firstRow ?? -1;
  if (known === 'seconds' && paired >= 0)
    throw refusal(table, column, paired, 'cannot begin with seconds. Write clock: hours or clock: minutes');
  const minutes = known === 'minutes' && paired >= 0;
  const values = convert(stamps, ({ pair }) => ({ divisor: minutes && pair === 'either' ? 60 : 1 }));
  if (minutes) {
    const wrap = values.findIndex((value, row) => value < values[0] && values[row - 1] - value > 0.9 * secondsPerHour);
    if (wrap >= 0)
      throw refusal(table, column, wrap, 'falls back by most of an hour. Write the hours too, as in 1:00:05');
    return { values, dated: false, clock: 'minutes' };
  }
  const doubtfulRow = known === undefined && paired >= 0 ? paired : undefined;
  return {
    values: crossMidnights(values, labelsOf(table, labels)),
    dated: false,
    clock: paired >= 0 ? 'hours' : undefined,
    doubtfulRow,
  };
}

/** The times of one column. The columns of `labels` tell one series from another. */
export function timesOfColumn(table: Cells, column: number, options: CellOptions, labels: readonly number[]): Times {
  const { dates, clock } = options;
  if (dates === 'serial' && table.kind(column, options) !== 'date')
    return { values: mapped(allNumbers(table, column, options), secondsOfSerial), dated: true };
  if (clock && table.kind(column, options) === 'number')
    return { values: crossMidnights(readCounts(table, column, options, clock), labelsOf(table, labels)), dated: false };
  const stamps = readStamps(table, column, options);
  if (!stamps.stretches[0]?.fields) return readClocks(table, column, stamps, options, labels);
  const values = readDates(table, column, stamps, dates === 'serial' ? undefined : dates);
  return { values, dated: true, zoned: stamps.stretches[0].zoned };
}

/** The midnights of the days that three columns give by year, month and day. */
function daysOfFields(table: Cells, columns: readonly number[], options: CellOptions): Float64Array {
  const missing = table.missingTest(options);
  const named = (j: number): Float64Array =>
    Float64Array.from({ length: table.rowCount }, (_, row) =>
      missing(table.text(j, row)) ? NaN : monthOf(table.text(j, row)),
    );
  const [years, months, days] = columns.map((j, k) =>
    k === 1 && table.kind(j, options) === 'text' ? named(j) : allNumbers(table, j, options),
  );
  let midnight = NaN;
  return mapped(years, (year, row) => {
    if (row > 0 && year === years[row - 1] && months[row] === months[row - 1] && days[row] === days[row - 1])
      return midnight;
    const fields = [year, months[row], days[row]];
    if (fields.some(Number.isNaN)) return NaN;
    midnight = secondsOf({ fields, orders: ['year-first'], seconds: 0, zoned: false }, 'year-first');
    if (fields.every(Number.isInteger) && year >= 0 && !Number.isNaN(midnight)) return midnight;
    throw new InputError(
      `${table.where(row)}: ${columns.map((j) => table.text(j, row)).join(', ')} is no date. List the columns in the order year, month, day, hour, minute, second`,
    );
  });
}

function daysOfDates(table: Cells, column: number, options: CellOptions): Float64Array {
  const { values, dated } = timesOfColumn(table, column, options, []);
  const row = values.findIndex((value) => !Number.isNaN(value) && (!dated || value % secondsPerDay !== 0));
  if (row >= 0) throw refusal(table, column, row, 'is not a date alone. List the date first, and its time after it');
  return values;
}

/** The seconds since midnight that each of the columns after the date adds. */
function partsOfDay(table: Cells, columns: readonly number[], options: CellOptions): Float64Array[] {
  if (columns.length === 1 && table.kind(columns[0], options) === 'date') {
    const stamps = readStamps(table, columns[0], options);
    const odd = stamps.stretches.find(({ fields, pair }) => fields || pair === 'minutes');
    if (odd) throw refusal(table, columns[0], odd.firstRow, 'is not a time of day');
    return [convert(stamps, ({ pair }) => ({ divisor: options.clock === 'minutes' && pair ? 60 : 1 }))];
  }
  if (columns.length === 1 && options.clock) return [readCounts(table, columns[0], options, options.clock)];
  if (columns.length > clockFields.length)
    throw new InputError('there are too many columns. After the date come at most an hour, a minute and a second');
  return columns.map((column, k) => {
    const { name, seconds, most } = clockFields[k];
    const values = allNumbers(table, column, options);
    const row = values.findIndex((value) => value < 0 || value > most);
    const hint = columns.length === 1 ? '. If it counts from midnight, add clock: seconds or clock: minutes' : '';
    if (row >= 0) throw refusal(table, column, row, `is not ${name}, which runs from 0 to ${most}${hint}`);
    // A spreadsheet's time of day without its format is a fraction of a day, which would pass for part of an hour.
    if (k === 0 && values.some((value) => value > 0 && value < 1) && !values.some((value) => value >= 1))
      throw new InputError(
        `column ${table.label(column)} of ${table.name} may hold hours or fractions of a day. Write them as clock times`,
      );
    return mapped(values, (value) => value * seconds);
  });
}

/** One time from several columns: a date, or a year, a month and a day; and then a clock time, or its fields. */
export function timesOfColumns(table: Cells, columns: readonly number[], options: CellOptions): Times {
  const whole = table.kind(columns[0], options) === 'date' || options.dates === 'serial';
  const dateWidth = whole ? 1 : 3;
  if (columns.length < dateWidth)
    throw new InputError(
      `column ${table.label(columns[0])} of ${table.name} holds no dates. List a date and a time, or at least a year, a month and a day`,
    );
  const days = whole ? daysOfDates(table, columns[0], options) : daysOfFields(table, columns.slice(0, 3), options);
  const parts = partsOfDay(table, columns.slice(dateWidth), options);
  const values = parts.reduce((total, part) => axpy(total, 1, part), days);
  const first = values.findIndex((value) => !Number.isNaN(value));
  const zoned = first >= 0 && columns.some((j) => parseStamp(table.text(j, first))?.zoned);
  return { values, dated: true, zoned };
}
