/** Writes columns as a CSV file. */

/** Text that a spreadsheet would run as a formula gets a leading apostrophe, which makes it text there. */
function cellOf(value: number | string | boolean | undefined | null): string {
  if (typeof value !== 'string')
    return value === undefined || value === null || Number.isNaN(value) ? '' : String(value);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) && Number.isNaN(Number(value)) ? `'${value}` : value;
  return /[",;\n\r\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A CSV file with one header line, commas and decimal points. */
export function formatCsv(
  columns: readonly (readonly [string, ArrayLike<number | string | boolean | undefined | null>])[],
): string {
  const lines = [columns.map(([header]) => cellOf(header)).join()];
  for (let row = 0; row < (columns[0]?.[1].length ?? 0); row++)
    lines.push(columns.map(([, cells]) => cellOf(cells[row])).join());
  return `${lines.join('\n')}\n`;
}
