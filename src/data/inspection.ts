/** Describes how a table was read, and what each of its columns holds. */

import { InputError } from '../core/errors.js';
import { extent } from '../core/vector.js';
import { findSentinel } from './numbers.js';
import type { Omission } from './omissions.js';
import type { CellOptions, Origin, Table, TableOutline } from './table.js';
import { type Times, timesOfColumns } from './times.js';

export interface ColumnSummary {
  /** Counted from 1. */
  readonly position: number;
  readonly header: string;
  readonly kind: ReturnType<Table['kind']>;
  readonly missing?: number;
  /** As read: numbers, or dates in ISO form. */
  readonly first?: number | string;
  readonly least?: number | string;
  readonly greatest?: number | string;
  /** What would stop a fit that used this column, or what looks wrong in it. */
  readonly note?: string;
}

export interface TableSummary extends Pick<Origin, 'encoding' | 'delimiter' | 'sheet' | 'headerLine'> {
  readonly rows: number;
  readonly ignoredLines: readonly number[];
  /** Those of the ignored lines that hold numbers, with the reason. */
  readonly ignoredNumbers: readonly Omission[];
  readonly tables: readonly TableOutline[];
  readonly columns: ColumnSummary[];
  /** The time that several columns give together, if that was asked for. */
  readonly time?: Range;
}

type Range = Pick<ColumnSummary, 'missing' | 'first' | 'least' | 'greatest'>;

function rangeOf(values: Float64Array, times?: Times): Range {
  const show = (value: number): number | string => {
    if (!times) return value;
    return times.dated
      ? new Date(Math.round(1000 * value)).toISOString().replace(/(T00:00:00)?\.000Z|Z/, '')
      : `${value} s`;
  };
  const present = values.filter((value) => !Number.isNaN(value));
  const missing = values.length - present.length;
  if (present.length === 0) return { missing };
  const [least, greatest] = extent(present).map(show);
  return { missing, first: show(present[0]), least, greatest };
}

function noteOn(values: Float64Array, times?: Times): string | undefined {
  if (times?.doubtfulRow !== undefined)
    return 'its times are taken for hours and minutes. Say so with clock: hours, or add clock: minutes for a stopwatch.';
  const sentinel = times ? undefined : findSentinel(values);
  if (sentinel === undefined) return undefined;
  return `it holds ${sentinel}, which loggers write for a missing value. If it is one, add missing: ${sentinel}.`;
}

function describeColumn(table: Table, column: number, options: CellOptions): ColumnSummary {
  const plain = {
    position: column + 1,
    header: table.headers[column],
    kind: table.kind(column, options),
    first: table.text(column, 0),
  };
  if (plain.kind === 'text' || plain.kind === 'empty') return plain;
  try {
    const times = plain.kind === 'date' ? table.seconds(column, options) : undefined;
    const values = times?.values ?? table.numbers(column, table.rows, options);
    const range = rangeOf(values, times);
    return range.first === undefined
      ? { ...plain, kind: 'empty' }
      : { ...plain, ...range, note: noteOn(values, times) };
  } catch (error) {
    if (error instanceof InputError) return { ...plain, note: error.message };
    throw error;
  }
}

/** `columns` names those that give one time together. */
export function describeTable(table: Table, options: CellOptions & { columns?: readonly string[] } = {}): TableSummary {
  const { encoding, delimiter, sheet, headerLine, tables = [] } = table.origin ?? {};
  const { ignored = [], omissions = [] } = table.origin?.account() ?? {};
  const parts = options.columns?.map((name) => table.column(name));
  const times = parts && timesOfColumns(table, parts, options);
  return {
    encoding,
    delimiter,
    sheet,
    headerLine,
    rows: table.rowCount,
    ignoredLines: ignored,
    ignoredNumbers: omissions,
    tables,
    columns: table.headers.map((_, column) => describeColumn(table, column, options)),
    time: times && rangeOf(times.values, times),
  };
}
