import { brief } from '../core/errors.js';

/** A value rounded where the second digit of its error stands. Without a finite error it gets six digits. */
export function toPrecisionOf(value: number, error: number | undefined | null): string {
  if (value === null || !Number.isFinite(value)) return value < 0 ? '-inf' : 'inf';
  if (!error || !Number.isFinite(error)) return brief(value, 6);
  const size = Math.max(Math.abs(value), error);
  const first = Math.floor(Math.log10(size));
  const last = Math.max(Math.floor(Math.log10(Number(error.toPrecision(2)))) - 1, first - 11);
  const unsigned = (text: string): string => (Number(text) === 0 ? text.replace('-', '') : text);
  if (first < -4 || first > 6) return `${unsigned((value / 10 ** first).toFixed(Math.max(0, first - last)))}e${first}`;
  return unsigned(last > 0 ? String(Math.round(value / 10 ** last) * 10 ** last) : value.toFixed(-last));
}

/** Rows of cells as lines, with each column as wide as its widest cell. A row's last cell may run on. */
export function alignColumns(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number =>
    rows.reduce((widest, row) => (column < row.length - 1 ? Math.max(widest, row[column].length) : widest), 0);
  const widths = Array.from({ length: Math.max(0, ...rows.map((row) => row.length)) }, (_, column) => width(column));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
