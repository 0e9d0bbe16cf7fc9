/** One column of a table, whether its cells are in a list or still in the bytes of their file. */

import type { Span } from './records.js';

/** A cell of a table in memory. Cells from a file are text. */
export type Cell = number | string | boolean | Date | null | undefined;

export interface Column {
  readonly length: number;
  cell(row: number): Cell;
  /** The bytes of a cell, if they are at hand. The span holds only until the next cell is asked for. */
  locate(row: number): Span | undefined;
}

export function listedColumn(cells: ArrayLike<Cell>): Column {
  return { length: cells.length, cell: (row) => cells[row], locate: () => undefined };
}
