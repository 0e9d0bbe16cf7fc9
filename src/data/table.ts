/** A table of named columns, whose cells are turned into numbers or times when they are asked for. */

import { InputError } from '../core/errors.js';
import { countingFrom } from '../core/shared-arrays.js';
import { quote, suggest } from '../core/suggest.js';
import { allFinite, gather, indicesWhere, tabulateIntegers } from '../core/vector.js';
import type { CellOptions } from './cell-options.js';
import { censoredReading, matchName } from './cells.js';
import { type Cell, type Column, listedColumn } from './column.js';
import { parseStamp } from './dates.js';
import { readDecimal } from './decimals.js';
import { type DecimalMark, isMissing, looksNumeric, type MarkEvidence, parseNumber, weighMarks } from './numbers.js';
import type { Account } from './omissions.js';
import type { Span } from './records.js';
import { type Times, timesOfColumn } from './times.js';

export type { Cell, CellOptions };

/** One of the tables of a file. */
export interface TableOutline {
  /** Its number for the key `table`. */
  readonly table: number;
  readonly title?: string;
  readonly firstLine: number;
  readonly lastLine: number;
  readonly rows: number;
  readonly headers: readonly string[];
  readonly used: boolean;
}

/** How a table was read from a file. */
export interface Origin {
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly sheet?: string;
  readonly headerLine?: number;
  /** The headers with what the lines under them add: the rest of a long name, or a unit. */
  readonly longNames: readonly string[];
  /** The line of the file on which each row stands; or each column, if the table is `transposed`. */
  readonly lineOf: (row: number) => number;
  readonly transposed: boolean;
  /** The rows that are labelled as a statistic, such as `Mean`, and were kept. */
  readonly statistics: readonly number[];
  /** The first line at which the header comes again and the rows start over. */
  readonly restartLine?: number;
  /** All the tables of the file. */
  readonly tables: readonly TableOutline[];
  /** The lines that this table leaves out. */
  readonly account: () => Account;
}

/** What buoys write for a missing number. As a label it is a word like any other. */
const missingNumber = 'MM';

function textOf(cell: Cell): string {
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? '' : cell.toISOString().slice(0, -1);
  return typeof cell === 'string' ? cell.trim() : String(cell ?? '');
}

export class Table {
  readonly rowCount: number;
  private readonly columns: readonly Column[];
  private readonly decimals = new Map<string, Float64Array>();
  private everyRow?: Int32Array;
  private readonly evidence = new Map<number, MarkEvidence>();

  constructor(
    readonly name: string,
    readonly headers: readonly string[],
    columns: readonly (Column | ArrayLike<Cell>)[],
    readonly origin?: Origin,
  ) {
    this.rowCount = columns[0]?.length ?? 0;
    this.columns = columns.map((column) => ('locate' in column ? column : listedColumn(column)));
  }

  /** The numbers of all rows, in order. */
  get rows(): Int32Array {
    this.everyRow ??= countingFrom(0, this.rowCount);
    return this.everyRow;
  }

  /** A row's place, for messages. */
  where(row: number, column?: number): string {
    const { name, origin } = this;
    if (!origin) return `${name}, row ${row + 1}`;
    if (!origin.transposed) return `${name}, line ${origin.lineOf(row)}`;
    return `${name}, value ${row + 1}${column === undefined ? '' : ` of line ${origin.lineOf(column)}`}`;
  }

  /** A column's header, with its unit if a line under the header gives one. */
  heading(column: number): string {
    return this.origin?.longNames[column] ?? this.headers[column];
  }

  label(column: number): string {
    return this.headers[column] ? quote(this.headers[column]) : String(column + 1);
  }

  /** The column with this header. Case and stray spaces do not count, except that one letter must match exactly. */
  find(header: string): number | undefined {
    const plain = matchName(this.headers, header);
    const matches = plain.length > 0 ? plain : matchName(this.origin?.longNames ?? [], header);
    if (matches.length <= 1) return matches[0];
    throw new InputError(
      `${this.name} has ${matches.length} columns called ${quote(header)}. Give the position of the one you mean: ${matches.map((j) => j + 1).join(' or ')}`,
    );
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
    const others = this.origin?.tables.filter(({ used }) => !used) ?? [];
    const holder = others.find(({ headers }) => matchName(headers, header).length > 0);
    if (holder)
      return `That is a column of table ${holder.table}, on line ${holder.firstLine}, and not of the one in use.`;
    const own =
      named.length > 0
        ? suggest(header, named, 'columns')
        : `It has no header, so give a position from 1 to ${this.headers.length}.`;
    return others.length > 0 ? `${own} The file has further tables, which "retrodict inspect" lists.` : own;
  }

  text(column: number, row: number): string {
    return textOf(this.columns[column].cell(row));
  }

  locate(column: number, row: number): Span | undefined {
    return this.columns[column].locate(row);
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
      `${this.where(own.doubtful, column)}: ${quote(cell)} in column ${this.label(column)} could be ${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}. Say which with the key decimal: "." or decimal: ","`,
    );
  }

  /** Tells the cells that stand for a missing number or time. */
  missingTest(options: CellOptions): (cell: string) => boolean {
    const words = new Set([options.missing ?? []].flat().map(String));
    return (cell) => isMissing(cell) || cell === missingNumber || words.has(cell);
  }

  /** The numbers that a column plainly holds, with NaN for every other cell. */
  private plainNumbers(column: number, mark: DecimalMark): Float64Array {
    const known = this.decimals.get(mark + column);
    if (known) return known;
    const [cells, byte, values] = [this.columns[column], mark.charCodeAt(0), new Float64Array(this.rowCount)];
    for (let row = 0; row < values.length; row++) {
      const span = cells.locate(row);
      const cell = span ? undefined : cells.cell(row);
      if (span) readDecimal(span, byte, values, row);
      else values[row] = typeof cell === 'number' && Number.isFinite(cell) ? cell : NaN;
    }
    this.decimals.set(mark + column, values);
    return values;
  }

  /** The numbers in the given rows, with NaN for a missing one. Callers may share them, so none may change them. */
  numbers(column: number, rows: ArrayLike<number>, options: CellOptions = {}): Float64Array {
    const cells = this.columns[column];
    const mark = options.decimal ?? this.decimalMark(column);
    const missing = this.missingTest(options);
    const codes = new Set([options.missing ?? []].flat().map((code) => (code === '' ? NaN : Number(code))));
    const plain = this.plainNumbers(column, mark);
    if (codes.size === 0 && rows === this.everyRow && allFinite(plain)) return plain;
    const values = gather(plain, rows);
    for (let k = 0; k < rows.length; k++) {
      if (!Number.isNaN(values[k])) {
        if (codes.size > 0 && codes.has(values[k])) values[k] = NaN;
        continue;
      }
      const cell = cells.cell(rows[k]);
      const value = typeof cell === 'number' ? cell : parseNumber(textOf(cell), mark);
      if (!Number.isFinite(value) && !missing(textOf(cell))) {
        const hint = parseStamp(textOf(cell))
          ? 'A date can only be the time t'
          : 'Correct it, or list it under the key "missing"';
        throw new InputError(
          `${this.where(rows[k], column)}: ${quote(textOf(cell))} in column ${this.label(column)} is not a finite number. ${hint}`,
        );
      }
      values[k] = Number.isFinite(value) && (codes.size === 0 || !codes.has(value)) ? value : NaN;
    }
    return values;
  }

  /** The same where a cell such as `<0.4` is a censored reading: its limit, and −1 or 1 for its side. */
  readings(
    column: number,
    rows: ArrayLike<number>,
    options: CellOptions = {},
  ): { values: Float64Array; sides?: Float64Array } {
    const [cells, missing] = [this.columns[column], this.missingTest(options)];
    const found = new Map<number, { side: number; limit: string }>();
    const decimals = this.plainNumbers(column, options.decimal ?? this.decimalMark(column));
    for (let k = 0; k < rows.length; k++) {
      if (!Number.isNaN(decimals[rows[k]])) continue;
      const cell = cells.cell(rows[k]);
      const reading = typeof cell === 'string' ? censoredReading(cell) : undefined;
      if (reading && !missing(textOf(cell))) found.set(k, reading);
    }
    if (found.size === 0) return { values: this.numbers(column, rows, options) };
    const exact = indicesWhere(rows.length, (k) => !found.has(k));
    const [values, sides] = [new Float64Array(rows.length), new Float64Array(rows.length)];
    const plain = this.numbers(
      column,
      tabulateIntegers(exact.length, (j) => rows[exact[j]]),
      options,
    );
    for (let j = 0; j < exact.length; j++) values[exact[j]] = plain[j];
    for (const [k, { side, limit }] of found) {
      [values[k], sides[k]] = [parseNumber(limit, options.decimal ?? this.decimalMark(column)), side];
      if (!Number.isFinite(values[k])) this.numbers(column, [rows[k]], options);
    }
    return { values, sides };
  }

  /** The numbers of a whole column, or none if it has a faulty cell. */
  legible(column: number, options: CellOptions): Float64Array {
    try {
      return this.numbers(column, this.rows, options);
    } catch (error) {
      if (error instanceof InputError) return new Float64Array(0);
      throw error;
    }
  }

  /** What most of a column's first cells are. */
  kind(column: number, options: CellOptions = {}): 'number' | 'date' | 'text' | 'empty' {
    const missing = this.missingTest(options);
    const counts = { number: 0, date: 0, text: 0 };
    for (let row = 0, seen = 0; row < this.rowCount && seen < 200; row++) {
      const cell = this.text(column, row);
      if (missing(cell)) continue;
      seen++;
      counts[looksNumeric(censoredReading(cell)?.limit ?? cell) ? 'number' : parseStamp(cell) ? 'date' : 'text']++;
    }
    const kind = (['number', 'date', 'text'] as const).reduce((best, next) =>
      counts[next] > counts[best] ? next : best,
    );
    return counts[kind] === 0 ? 'empty' : kind;
  }

  /** Every row's date or clock time. The columns of `labels` tell one series from another. */
  seconds(column: number, options: CellOptions = {}, labels: readonly number[] = []): Times {
    return timesOfColumn(this, column, options, labels);
  }
}
