/** The command that shows how a data file is read. */

import { readInputFile } from '../node/load.js';
import { toJson } from '../problems/output/files.js';
import { brief } from '../src/core/errors.js';
import { quote } from '../src/core/suggest.js';
import { describeTable, type TableSummary } from '../src/data/inspection.js';
import { describeOmission } from '../src/data/omissions.js';
import { type FileOptions, readTable } from '../src/data/read.js';
import type { CellOptions } from '../src/data/table.js';
import { alignColumns } from '../src/report/digits.js';
import { exitStatus, type OutputFlags, print } from './terminal.js';

interface InspectFlags extends OutputFlags, FileOptions, CellOptions {
  readonly column?: string;
  readonly columns?: readonly string[];
}

const separators = new Map(Object.entries({ ',': 'commas', ';': 'semicolons', '\t': 'tabs', ' ': 'spaces' }));
/** A list is cut after so many entries. The JSON has them all. */
const mostListed = 20;
const mostHeaders = 6;

function shortened<T>(entries: readonly T[], most: number = mostListed): (T | string)[] {
  return entries.length > most ? [...entries.slice(0, most), '...'] : [...entries];
}

function cell(value: number | string | undefined): string {
  return typeof value === 'number' ? brief(value, 8) : (value ?? '');
}

function formLine(path: string, { rows, encoding, delimiter, sheet, headerLine }: TableSummary): string {
  const form =
    sheet === undefined
      ? `${encoding} text, separated by ${separators.get(delimiter ?? '') ?? `"${delimiter}"`}`
      : `sheet "${sheet}"`;
  return `${path}: ${form}; ${rows} rows; ${headerLine === undefined ? 'no header line' : `header on line ${headerLine}`}.`;
}

function tableLines({ tables }: TableSummary): string[] {
  if (tables.length <= 1) return [];
  const entries = tables.map(({ table, title, firstLine, lastLine, rows, headers, used }) => {
    const place = `lines ${firstLine} to ${lastLine}${title === undefined ? '' : `, under ${quote(title)}`}`;
    const names = shortened(headers, mostHeaders).join(', ') || 'no header';
    return `${used ? '*' : ' '} table ${table}: ${place}; ${rows} rows; ${names}`;
  });
  return [
    `It has ${tables.length} tables, and * marks what is shown. Choose with --table or --column.`,
    ...shortened(entries),
  ];
}

function omissionLines({ ignoredLines, ignoredNumbers }: TableSummary): string[] {
  if (ignoredLines.length === 0) return [];
  const count = ignoredNumbers.reduce((total, omission) => total + omission.count, 0);
  return [
    `Lines left out: ${shortened(ignoredLines).join(', ')}.`,
    ...(count > 0 ? [`Of those, ${count} ${count === 1 ? 'holds' : 'hold'} numbers:`] : []),
    ...shortened(ignoredNumbers.map(describeOmission)).map((entry) => `  ${entry}`),
  ];
}

export async function inspectCommand(path: string, flags: InspectFlags): Promise<number> {
  const options = { ...flags, delimiter: flags.delimiter?.replace('\\t', '\t') };
  const table = await readTable(readInputFile(path, path), options, new Set(flags.columns));
  if (flags.column !== undefined) table.column(flags.column);
  const found = describeTable(table, options);
  const { columns, time } = found;
  const joined = time ? [{ ...time, position: '', header: flags.columns?.join(' + '), kind: 'date' }] : [];
  const lines = [
    formLine(path, found),
    ...tableLines(found),
    ...omissionLines(found),
    '',
    alignColumns([
      ['column', 'header', 'holds', 'missing', 'first', 'least', 'greatest'],
      ...[...columns, ...joined].map(({ position, header, kind, missing, first, least, greatest }) =>
        [position, header, kind, missing, first, least, greatest].map(cell),
      ),
    ]),
    ...columns.flatMap(({ position, note }) => (note ? `\nColumn ${position}: ${note}` : [])),
  ];
  print(flags.json ? toJson(found) : `${lines.join('\n')}\n`);
  return exitStatus.done;
}
