import { InputError } from '../core/errors.js';
import { extent, indices } from '../core/vector.js';
import { findSentinel } from './numbers.js';
import type { CellOptions, Origin, Table } from './table.js';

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
  readonly columns: ColumnSummary[];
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
    const values = times?.values ?? table.numbers(column, indices(table.rowCount), options);
    const show = (value: number): number | string => {
      if (!times) return value;
      return times.dated
        ? new Date(Math.round(1000 * value)).toISOString().replace(/(T00:00:00)?\.000Z|Z/, '')
        : `${value} s`;
    };
    const present = values.filter((value) => !Number.isNaN(value));
    if (present.length === 0) return { ...plain, kind: 'empty' };
    const [least, greatest] = extent(present).map(show);
    const sentinel = times ? undefined : findSentinel(values);
    const note =
      sentinel === undefined
        ? undefined
        : `it holds ${sentinel}, which loggers write for a missing value. If it is one, add missing: ${sentinel}.`;
    return { ...plain, missing: values.length - present.length, first: show(present[0]), least, greatest, note };
  } catch (error) {
    if (error instanceof InputError) return { ...plain, note: error.message };
    throw error;
  }
}

/** How a table was read, and what each of its columns holds. */
export function describeTable(table: Table, options: CellOptions = {}): TableSummary {
  const { encoding, delimiter, sheet, headerLine, ignored = [] } = table.origin ?? {};
  return {
    encoding,
    delimiter,
    sheet,
    headerLine,
    rows: table.rowCount,
    ignoredLines: ignored,
    columns: table.headers.map((_, column) => describeColumn(table, column, options)),
  };
}
