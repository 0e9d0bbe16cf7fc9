import { InputError } from '../core/errors.js';
import { quote, suggest } from '../core/suggest.js';
import {
  type DateOrder,
  dateOrders,
  parseStamp,
  type Stamp,
  secondsOf,
  secondsOfSerial,
  secondsPerDay,
} from './dates.js';
import { foldName } from './layout.js';
import { type DecimalMark, isMissing, looksNumeric, type MarkEvidence, parseNumber, weighMarks } from './numbers.js';

/** A cell of a table in memory. Cells from a file are text. */
export type Cell = number | string | boolean | Date | null | undefined;

export interface CellOptions {
  /** Further values that mean "missing", such as -9999. */
  missing?: number | string | readonly (number | string)[];
  /** The decimal mark. Default: detected. */
  decimal?: DecimalMark;
  /** The order of the fields of dates, or `serial` for a spreadsheet's day numbers. */
  dates?: DateOrder | 'serial';
}

/** How a table was read from a file. */
export interface Origin {
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly sheet?: string;
  readonly headerLine?: number;
  /** The line of the file on which each row stands. */
  readonly lines: readonly number[];
  /** The lines that were left out and are not blank. */
  readonly ignored: readonly number[];
}

function textOf(cell: Cell): string {
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? '' : cell.toISOString().slice(0, -1);
  return typeof cell === 'string' ? cell.trim() : String(cell ?? '');
}

/** Named columns of cells. A column is turned into numbers or times only when it is asked for. */
export class Table {
  readonly rowCount: number;
  private readonly evidence = new Map<number, MarkEvidence>();

  constructor(
    readonly name: string,
    readonly headers: readonly string[],
    private readonly columns: readonly ArrayLike<Cell>[],
    readonly origin?: Origin,
  ) {
    this.rowCount = columns[0]?.length ?? 0;
  }

  /** A row's place, for messages. */
  where(row: number): string {
    return this.origin ? `${this.name}, line ${this.origin.lines[row]}` : `${this.name}, row ${row + 1}`;
  }

  label(column: number): string {
    return this.headers[column] ? quote(this.headers[column]) : String(column + 1);
  }

  /** The column with this header. Case and stray spaces do not count, except that one letter must match exactly. */
  find(header: string): number | undefined {
    const tests = [(name: string): boolean => name === header.trim()];
    if (header.trim().length > 1) tests.push((name) => foldName(name) === foldName(header));
    for (const test of tests) {
      const matches = [...this.headers.keys()].filter((j) => test(this.headers[j]));
      if (matches.length === 1) return matches[0];
      if (matches.length > 1) {
        throw new InputError(
          `${this.name} has ${matches.length} columns called ${quote(header)}. Give the position of the one you mean: ${matches.map((j) => j + 1).join(' or ')}`,
        );
      }
    }
    return undefined;
  }

  /** The column with a header, or at a position counted from 1. */
  column(reference: string | number): number {
    const found = this.find(String(reference));
    if (typeof reference === 'string' && found !== undefined) return found;
    const position = /^\d+$/.test(String(reference)) ? Number(reference) : undefined;
    if (position !== undefined && position >= 1 && position <= this.headers.length) return position - 1;
    if (found !== undefined) return found;
    if (position !== undefined)
      throw new InputError(
        `${this.name} has ${this.headers.length} columns, counted from 1, so there is no column ${position}`,
      );
    throw new InputError(`${this.name} has no column ${quote(String(reference))}. ${this.advice(String(reference))}`);
  }

  advice(header: string): string {
    const named = this.headers.filter((name) => name !== '');
    return named.length > 0
      ? suggest(header, named, 'columns')
      : `It has no header, so give a position from 1 to ${this.headers.length}.`;
  }

  text(column: number, row: number): string {
    return textOf(this.columns[column][row]);
  }

  private weigh(column: number): MarkEvidence {
    const known = this.evidence.get(column) ?? weighMarks(this.columns[column]);
    this.evidence.set(column, known);
    return known;
  }

  /** The decimal mark of a column: by its own cells, or else by the other columns', or else by custom. */
  decimalMark(column: number): DecimalMark {
    const own = this.weigh(column);
    if (own['.'] + own[','] > 0 || own.doubtful === undefined) return own[','] > own['.'] ? ',' : '.';
    const all = this.headers.map((_, j) => this.weigh(j));
    const [points, commas] = (['.', ','] as const).map((mark) => all.some((evidence) => evidence[mark] > 0));
    if (points !== commas) return points ? '.' : ',';
    const cell = this.text(column, own.doubtful);
    const semicolons = this.origin?.delimiter === ';';
    if (cell.includes('.') && !(semicolons && own.hundreds)) return '.';
    if (cell.includes(',') && semicolons && !own.hundreds) return ',';
    throw new InputError(
      `${this.where(own.doubtful)}: ${quote(cell)} in column ${this.label(column)} could be ${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}. Say which with the key decimal: "." or decimal: ","`,
    );
  }

  private missingTest(options: CellOptions): (cell: string) => boolean {
    const words = new Set([options.missing ?? []].flat().map(String));
    return (cell) => isMissing(cell) || words.has(cell);
  }

  /** The numbers in the given rows, with NaN for a missing one. */
  numbers(column: number, rows: ArrayLike<number>, options: CellOptions = {}): Float64Array {
    const cells = this.columns[column];
    const mark = options.decimal ?? this.decimalMark(column);
    const missing = this.missingTest(options);
    const codes = new Set([options.missing ?? []].flat().map((code) => (code === '' ? NaN : Number(code))));
    const values = new Float64Array(rows.length);
    for (let k = 0; k < rows.length; k++) {
      const cell = cells[rows[k]];
      const value = typeof cell === 'number' ? cell : parseNumber(textOf(cell), mark);
      if (!Number.isFinite(value) && !missing(textOf(cell))) {
        const hint = parseStamp(textOf(cell))
          ? 'A date can only be the time t'
          : 'Correct it, or list it under the key "missing"';
        throw new InputError(
          `${this.where(rows[k])}: ${quote(textOf(cell))} in column ${this.label(column)} is not a finite number. ${hint}`,
        );
      }
      values[k] = Number.isFinite(value) && (codes.size === 0 || !codes.has(value)) ? value : NaN;
    }
    return values;
  }

  /** What most of a column's first cells are. */
  kind(column: number, options: CellOptions = {}): 'number' | 'date' | 'text' | 'empty' {
    const missing = this.missingTest(options);
    const counts = { number: 0, date: 0, text: 0 };
    for (let row = 0, seen = 0; row < this.rowCount && seen < 200; row++) {
      const cell = this.text(column, row);
      if (missing(cell)) continue;
      seen++;
      counts[looksNumeric(cell) ? 'number' : parseStamp(cell) ? 'date' : 'text']++;
    }
    const kind = (['number', 'date', 'text'] as const).reduce((best, next) =>
      counts[next] > counts[best] ? next : best,
    );
    return counts[kind] === 0 ? 'empty' : kind;
  }

  /** The order of the fields in which every date of a column exists. */
  private dateOrder(column: number, stamps: readonly (Stamp | undefined)[]): DateOrder {
    const open = stamps.filter((stamp) => stamp?.fields && stamp.orders[0] !== 'year-first') as Stamp[];
    const possible = dateOrders.filter((order) =>
      open.every((stamp) => stamp.orders.includes(order) && !Number.isNaN(secondsOf(stamp, order))),
    );
    const row = stamps.findIndex(
      (stamp) =>
        stamp &&
        possible.some(
          (order) => secondsOf(stamp, order) !== secondsOf(stamp, possible[0]) && stamp.orders[0] !== 'year-first',
        ),
    );
    if (row < 0)
      return possible[0] ?? (open.some((stamp) => (stamp.fields?.[0] ?? 0) > 12) ? 'day-first' : 'month-first');
    throw new InputError(
      `${this.where(row)}: the date ${quote(this.text(column, row))} in column ${this.label(column)} can be read in more than one way. Say which with the key ${possible.map((order) => `dates: ${order}`).join(' or ')}`,
    );
  }

  /** Every row's time in seconds since 1970, or since the first midnight for bare clock times; NaN if it is missing. */
  seconds(column: number, options: CellOptions = {}): { values: Float64Array; dated: boolean } {
    const rows = new Int32Array(this.rowCount).map((_, row) => row);
    if (options.dates === 'serial')
      return { values: this.numbers(column, rows, options).map(secondsOfSerial), dated: true };
    const missing = this.missingTest(options);
    const refuse = (row: number, reason: string): never => {
      throw new InputError(
        `${this.where(row)}: ${quote(this.text(column, row))} in column ${this.label(column)} ${reason}`,
      );
    };
    const stamps = Array.from(rows, (row) => {
      const cell = this.text(column, row);
      return missing(cell) ? undefined : (parseStamp(cell) ?? refuse(row, 'is not a date or a clock time'));
    });
    const model = stamps.find((stamp) => stamp !== undefined);
    const order = options.dates ?? this.dateOrder(column, stamps);
    let [days, last] = [0, NaN];
    const values = Float64Array.from(stamps, (stamp, row) => {
      if (!stamp) return NaN;
      if (stamp.zoned !== model?.zoned)
        refuse(row, 'differs from the first in having an offset from UTC. Give one for all or for none');
      if (!stamp.fields !== !model?.fields)
        refuse(row, 'differs from the first in having a date. Give one for all or for none');
      const value = secondsOf(stamp, order);
      if (Number.isNaN(value)) refuse(row, `is no date when read ${order}`);
      // A bare clock that falls back by most of a day has passed midnight.
      if (!stamp.fields && last - value > 0.5 * secondsPerDay && last < secondsPerDay) days++;
      last = value;
      return value + days * secondsPerDay;
    });
    return { values, dated: model?.fields !== undefined };
  }
}
