/** Writes columns as a CSV file. */

type Value = number | string | boolean | undefined | null;

/** Lines are joined so many at a time, so that their cells are soon garbage. */
const blockRows = 1024;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe, which makes it text there. */
function cellOf(value: Value): string {
  if (typeof value !== 'string')
    return value === undefined || value === null || Number.isNaN(value) ? '' : String(value);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) && Number.isNaN(Number(value)) ? `'${value}` : value;
  return /[",;\n\r\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function linesOf(rows: readonly Value[][]): string {
  // JSON spells finite numbers as `String` does, and makes no string for each.
  if (rows.every((row) => row.every(Number.isFinite))) return JSON.stringify(rows).slice(2, -2).split('],[').join('\n');
  return rows.map((row) => row.map(cellOf).join()).join('\n');
}

/** A CSV file with one header line, commas and decimal points. */
export function formatCsv(columns: readonly (readonly [string, ArrayLike<Value>])[]): string {
  const blocks = [columns.map(([header]) => cellOf(header)).join()];
  const all = columns.map(([, cells]) => cells);
  const count = all[0]?.length ?? 0;
  for (let first = 0; first < count; first += blockRows) {
    const rows: Value[][] = [];
    for (let row = first; row < Math.min(count, first + blockRows); row++) rows.push(all.map((cells) => cells[row]));
    blocks.push(linesOf(rows));
  }
  return [...blocks, ''].join('\n');
}
