/** Opens a data file or a table in memory, and gives the table that is asked for. */

import { InputError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { quote } from '../core/suggest.js';
import { textBetween } from './ascii.js';
import { type Choice, chooseTables, findRestart, type Request, titleOf } from './choice.js';
import { columnsOf } from './columns.js';
import { decodeToUtf8, isWorkbook } from './decode.js';
import { detectDelimiter } from './delimiter.js';
import { requireFileSize } from './file-size.js';
import type { Hints } from './header.js';
import { findLayout, type Layout, type Section, statisticRows } from './layout.js';
import { type Account, accountFor } from './omissions.js';
import { filledCells, type Page, pageOf } from './page.js';
import { listedRecords } from './records.js';
import { scanRecords } from './scan.js';
import { readSheet } from './sheet.js';
import { splitRecords } from './split.js';
import { type Cell, type CellOptions, type Origin, Table, type TableOutline } from './table.js';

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
  /**
   * Which table of the file, counted from 1, where the column's name does not settle it; or `all` that have its header.
   * @integer [1, 1e9]
   */
  table?: number | 'all';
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

/** The names that will be asked of a file. They tell its headers from its other lines of text. */
export type Wanted = Omit<Hints, 'header'>;

type Form = Pick<Origin, 'encoding' | 'delimiter' | 'sheet'>;

/** A file, or one sheet of it, with its tables found. It keeps track of those that were taken from it. */
export class OpenFile {
  private readonly layout: Layout;
  private readonly taken = new Map<string, Table>();
  private readonly used = new Set<Section>();

  constructor(
    private readonly page: Page,
    private readonly form: Form,
    private readonly hints: Hints,
  ) {
    this.layout = findLayout(page, hints);
    if (this.layout.tables.length === 0)
      throw new InputError(
        `${page.name} holds no rows of numbers. If it does, name its separator with the key "delimiter"`,
      );
  }

  table(request: Request): Table {
    const { header } = this.hints;
    const choice = chooseTables(this.page, this.layout, request, header === false ? undefined : header);
    const key = `${choice.transposed} ${choice.sections.map(({ span }) => span[0])}`;
    const table = this.taken.get(key) ?? this.build(choice, request);
    this.taken.set(key, table);
    for (const section of choice.sections) this.used.add(section);
    return table;
  }

  /** The lines that none of the tables taken so far uses. */
  unused(): Account {
    return accountFor(this.page, this.layout, [...this.used]);
  }

  private outline({ sections }: Choice): TableOutline[] {
    const { page } = this;
    const chosen = new Set(sections);
    return this.layout.tables.map((section, k) => ({
      table: k + 1,
      title: titleOf(page, section),
      firstLine: page.line(section.span[0]),
      lastLine: page.line(section.rows[section.rows.length - 1]),
      rows: section.rows.length,
      headers: filledCells(section.names),
      used: chosen.has(section),
    }));
  }

  private build(choice: Choice, request: Request): Table {
    const { page, layout } = this;
    const named = this.hints.header !== false;
    const { names, columns, rows } = columnsOf(page, choice, named);
    const { sections, transposed } = choice;
    const [{ header, shape, longNames }] = sections;
    const headed = named && !transposed;
    const restart = findRestart(page, choice, request);
    return new Table(page.name, names, columns, {
      ...this.form,
      headerLine: headed && header !== undefined ? page.line(header) : undefined,
      longNames: headed ? longNames : [],
      lineOf: (row) => page.line(rows[row]),
      transposed,
      statistics: transposed ? [] : statisticRows(page, rows, shape),
      restartLine: restart === undefined ? undefined : page.line(restart),
      tables: this.outline(choice),
      account: () => accountFor(page, layout, sections),
    });
  }
}

/** A file of fewer bytes is split into text, which is quicker while the code is cold. */
const leastScanned = 100_000;

async function readPage(
  { name, bytes }: DataFile,
  options: FileOptions,
  scanned: boolean,
): Promise<{ page: Page; form: Form }> {
  requireFileSize(name, bytes.length, limits.dataFileBytes);
  if (isWorkbook(bytes)) {
    const { sheet, ...cells } = await readSheet(name, bytes, options.sheet);
    return { page: pageOf(listedRecords(cells), name, false), form: { sheet } };
  }
  const { utf8, encoding } = decodeToUtf8(bytes, name, options.encoding);
  const delimiter = options.delimiter ?? detectDelimiter(utf8);
  const records =
    (scanned && scanRecords(utf8, delimiter)) ||
    listedRecords(splitRecords(textBetween(utf8, 0, utf8.length).replaceAll('\r', ''), delimiter, name));
  return { page: pageOf(records, name, delimiter === ' '), form: { encoding, delimiter } };
}

function recordOnLine(page: Page, line: number): number {
  for (let record = 0; record < page.length; record++) if (page.line(record) === line) return record;
  return -1;
}

/** A file that is `scanned` keeps its cells in its bytes. That changes nothing but the time and the memory. */
export async function openFile(
  file: DataFile,
  options: FileOptions,
  wanted: Wanted,
  scanned: boolean = file.bytes.length >= leastScanned,
): Promise<OpenFile> {
  const { page, form } = await readPage(file, options, scanned);
  const header = typeof options.header === 'number' ? recordOnLine(page, options.header) : options.header;
  if (header === -1) throw new InputError(`${file.name} has no line ${options.header} to be its header`);
  return new OpenFile(page, form, { ...wanted, header });
}

/** Reads one table of a file: the one with the `column`, or else the longest. `keys` may name further columns of it. */
export async function readTable(
  file: DataFile,
  options: FileOptions & CellOptions & { column?: string } = {},
  keys: ReadonlySet<string> = new Set(),
): Promise<Table> {
  const { column, table } = options;
  const columns = column === undefined ? [] : [column];
  const opened = await openFile(file, options, {
    columns,
    names: new Set([...columns, ...keys]),
    missing: [options.missing ?? []].flat(),
  });
  return opened.table({ column, table, keys: [...keys], any: true });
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
