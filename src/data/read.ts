import { InputError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { quote, suggest } from '../core/suggest.js';
import { decodeText, isWorkbook } from './decode.js';
import { filledWidth, findLayout } from './layout.js';
import { detectDelimiter, type Records, splitRecords } from './split.js';
import { type Cell, type Origin, Table } from './table.js';

/** The contents of a CSV, TSV, text or .xlsx file. */
export interface DataFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** A table in memory: columns by name, or a list of rows. */
export type Columns = Readonly<Record<string, ArrayLike<Cell>>> | readonly Readonly<Record<string, Cell>>[];

export interface FileOptions {
  /**
   * The separator of cells; " " for runs of spaces. Default: detected.
   * @pattern ^[^"\n\r\d]$
   * @error it must be one character
   */
  delimiter?: string;
  /** Default: UTF-8 or UTF-16 if the file is that, and else Windows-1252. */
  encoding?: string;
  /** The line of the header, or false for none. Default: detected. @integer [1, 1e9] */
  header?: number | false;
  /** For a workbook with several sheets: a name, or a position counted from 1. */
  sheet?: string | number;
}

export function isDataFile(source: unknown): source is DataFile {
  return (
    typeof source === 'object' &&
    source !== null &&
    'bytes' in source &&
    ArrayBuffer.isView(source.bytes) &&
    'name' in source &&
    typeof source.name === 'string'
  );
}

export function requireFileSize(name: string, bytes: number, limit: number): void {
  const megabytes = (count: number): string => `${Math.ceil(count / 2 ** 20)} MiB`;
  if (bytes > limit)
    throw new InputError(`${name} holds ${megabytes(bytes)}, which is over the limit of ${megabytes(limit)}`);
}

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

/** A cell as text that reads back as the same value. Three decimals get a fourth, so as not to look like thousands. */
function spell(cell: unknown): string {
  if (cell instanceof Date)
    return Number.isNaN(cell.getTime())
      ? ''
      : new Date(Math.round((cell.getTime() + 1) / 10) * 10).toISOString().slice(0, -1);
  return typeof cell === 'number' ? String(cell).replace(/\.\d{3}$/, '$&0') : String(cell ?? '').trim();
}

async function readWorkbook(
  { name, bytes }: DataFile,
  wanted: FileOptions['sheet'],
): Promise<Records & { sheet: string }> {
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
  return {
    sheet: chosen.sheet,
    rows: chosen.data.map((row) => row.map(spell)),
    lines: chosen.data.map((_, i) => i + 1),
  };
}

/** Reads a table from the bytes of a file. The `wanted` names help to tell its header from other lines of text. */
export async function readTable(
  file: DataFile,
  options: FileOptions = {},
  wanted: ReadonlySet<string> = new Set(),
): Promise<Table> {
  const { name, bytes } = file;
  requireFileSize(name, bytes.length, limits.dataFileBytes);
  let records: Records;
  let form: Pick<Origin, 'encoding' | 'delimiter' | 'sheet'>;
  if (isWorkbook(bytes)) {
    const { sheet, ...cells } = await readWorkbook(file, options.sheet);
    [records, form] = [cells, { sheet }];
  } else {
    const { text, encoding } = decodeText(bytes, name, options.encoding);
    const delimiter = options.delimiter ?? detectDelimiter(text);
    [records, form] = [splitRecords(text, delimiter, name), { encoding, delimiter }];
  }
  const { rows, lines } = records;
  const { header, names, data } = findLayout(records, name, {
    header: options.header,
    wanted,
    spaced: form.delimiter === ' ',
  });
  if (names.length * data.length > limits.tableCells)
    throw new InputError(`${name} has more cells than the limit of ${limits.tableCells}`);
  const used = new Uint8Array(rows.length);
  for (const i of [header, ...data]) used[i] = 1;
  return new Table(
    name,
    names,
    names.map((_, j) => data.map((i) => rows[i][j] ?? '')),
    {
      ...form,
      headerLine: lines[header],
      lines: data.map((i) => lines[i]),
      ignored: lines.filter((_, i) => !used[i] && filledWidth(rows[i]) > 0),
    },
  );
}

export function tableOfColumns(source: Columns, name: string): Table {
  if (Array.isArray(source)) {
    const headers = [...new Set(source.flatMap((row) => Object.keys(row ?? {})))];
    return new Table(
      name,
      headers,
      headers.map((header) => source.map((row) => (row && Object.hasOwn(row, header) ? row[header] : undefined))),
    );
  }
  const entries = Object.entries(source as Record<string, ArrayLike<Cell>>);
  for (const [header, column] of entries) {
    if (!Array.isArray(column) && !ArrayBuffer.isView(column))
      throw new InputError(`column ${quote(header)} of ${name} must be a list`);
    if (column.length !== entries[0][1].length) {
      throw new InputError(
        `column ${quote(header)} of ${name} has ${column.length} rows, but ${quote(entries[0][0])} has ${entries[0][1].length}`,
      );
    }
  }
  return new Table(
    name,
    entries.map(([header]) => header),
    entries.map(([, column]) => column),
  );
}
