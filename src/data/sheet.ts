/** Reads one sheet of a workbook as lines of cells in text. */

import { InputError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { quote, suggest } from '../core/suggest.js';
import { secondsPerDay, secondsPerHour } from './dates.js';
import { requireFileSize } from './file-size.js';
import type { SplitText } from './records.js';

/** The two days from which workbooks count, in milliseconds since 1970. */
const epochs = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
const dayLength = 1000 * secondsPerDay;
/** A cell this near an epoch may be a span of time, unless its column also has dates in the decades that follow. */
const longestSpan = 366 * dayLength;
const decades = 40 * longestSpan;

/** The size of a workbook once unpacked, from the directory at the end of its zip archive. */
function unpackedSize(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let end = bytes.length - 22;
  while (end >= 0 && view.getUint32(end, true) !== 0x06054b50) end--;
  let total = 0;
  for (
    let at = end < 0 ? bytes.length : view.getUint32(end + 16, true);
    at + 46 <= bytes.length && view.getUint32(at, true) === 0x02014b50;
  ) {
    total += view.getUint32(at + 24, true);
    at += 46 + view.getUint16(at + 28, true) + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  }
  return total;
}

/** For each column that holds times without dates, the epoch on which the workbook has put them. */
function clockEpochs(rows: readonly (readonly unknown[])[]): (number | undefined)[] {
  const columns: number[][] = [];
  for (const row of rows) {
    for (const [j, cell] of row.entries()) {
      if (!(cell instanceof Date)) continue;
      columns[j] ??= [];
      columns[j].push(cell.getTime());
    }
  }
  return columns.map((times) =>
    epochs.find(
      (epoch) =>
        times.some((time) => time >= epoch && time < epoch + dayLength) &&
        !times.some((time) => time >= epoch + longestSpan && time < epoch + decades),
    ),
  );
}

function spellClock(milliseconds: number): string {
  const hours = Math.floor(milliseconds / (1000 * secondsPerHour));
  return `${hours}:${new Date(milliseconds).toISOString().slice(14, -1).replace('.000', '')}`;
}

function spellDate(date: Date, epoch: number | undefined): string {
  if (Number.isNaN(date.getTime())) return '';
  // The workbook's reader rounds down, which leaves a round time a millisecond short.
  const time = date.getTime() + ((date.getTime() + 1) % 10 === 0 ? 1 : 0);
  const bare = epoch !== undefined && time >= epoch && time < epoch + longestSpan;
  return bare ? spellClock(time - epoch) : new Date(time).toISOString().slice(0, -1);
}

/** A cell as text that reads back as the same value. Three decimals get a fourth, so as not to look like thousands. */
function spell(cell: unknown, epoch: number | undefined): string {
  if (cell instanceof Date) return spellDate(cell, epoch);
  return typeof cell === 'number' ? String(cell).replace(/\.\d{3}$/, '$&0') : String(cell ?? '').trim();
}

export async function readSheet(
  name: string,
  bytes: Uint8Array,
  wanted: string | number | undefined,
): Promise<SplitText & { sheet: string }> {
  requireFileSize(`${name}, unpacked,`, unpackedSize(bytes), limits.dataFileBytes);
  const { readSheets } = await import('./workbook.js');
  const sheets = await readSheets(new Uint8Array(bytes).buffer).catch(() => {
    throw new InputError(`${name} is not an .xlsx workbook that can be read. Save it again as .xlsx or as CSV`);
  });
  const names = sheets.map(({ sheet }) => sheet);
  const filled = sheets.filter(({ data }) => data.some((row) => row.some((cell) => typeof cell === 'number')));
  if (wanted === undefined && filled.length > 1)
    throw new InputError(
      `${name} has several sheets with numbers. Choose with the key "sheet": ${filled.map(({ sheet }) => quote(sheet)).join(', ')}`,
    );
  const chosen =
    wanted === undefined
      ? (filled[0] ?? sheets[0])
      : (sheets.find(({ sheet }) => sheet === String(wanted)) ?? sheets[Number(wanted) - 1]);
  if (!chosen)
    throw new InputError(
      `${name} has no sheet ${quote(String(wanted ?? 1))}. ${suggest(String(wanted), names, 'sheets')}`,
    );
  const clocks = clockEpochs(chosen.data);
  return {
    sheet: chosen.sheet,
    rows: chosen.data.map((row) => row.map((cell, j) => spell(cell, clocks[j]))),
    lines: chosen.data.map((_, i) => i + 1),
  };
}
