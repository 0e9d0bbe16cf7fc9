/** The lines of a file or a sheet as records of trimmed cells, however they are stored. */

/** Where a cell lies among the UTF-8 bytes of its file. */
export interface Span {
  readonly bytes: Uint8Array;
  from: number;
  to: number;
}

/** Records and their cells are counted from 0. Beyond their ends there are no cells, and a cell is "". */
export interface Records {
  readonly length: number;
  row(record: number): readonly string[];
  width(record: number): number;
  cell(record: number, column: number): string;
  /** The line of the file on which a record begins, counted from 1. */
  line(record: number): number;
  /** The bytes of a cell, if they are at hand. The span holds only until the next cell is asked for. */
  locate(record: number, column: number): Span | undefined;
}

/** The cells of each record, and the line of the file on which each begins. */
export interface SplitText {
  readonly rows: string[][];
  readonly lines: number[];
}

export function listedRecords({ rows, lines }: SplitText): Records {
  return {
    length: rows.length,
    row: (record) => rows[record] ?? [],
    width: (record) => rows[record]?.length ?? 0,
    cell: (record, column) => rows[record]?.[column] ?? '',
    line: (record) => lines[record],
    locate: () => undefined,
  };
}
