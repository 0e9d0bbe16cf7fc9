import { readInputFile } from '../node/load.js';
import { toJson } from '../problems/output/files.js';
import { brief } from '../src/core/errors.js';
import { describeTable } from '../src/data/inspection.js';
import { type FileOptions, readTable } from '../src/data/read.js';
import type { CellOptions } from '../src/data/table.js';
import { alignColumns } from '../src/report/digits.js';
import { exitStatus, type OutputFlags, print } from './terminal.js';

const separators = new Map(Object.entries({ ',': 'commas', ';': 'semicolons', '\t': 'tabs', ' ': 'spaces' }));

export async function inspectCommand(path: string, flags: OutputFlags & FileOptions & CellOptions): Promise<number> {
  const options = { ...flags, delimiter: flags.delimiter?.replace('\\t', '\t') };
  const found = describeTable(await readTable(await readInputFile(path, path), options), options);
  const { rows, encoding, delimiter, sheet, headerLine, ignoredLines, columns } = found;
  const form =
    sheet === undefined
      ? `${encoding} text, separated by ${separators.get(delimiter ?? '') ?? `"${delimiter}"`}`
      : `sheet "${sheet}"`;
  const cell = (value: number | string | undefined): string =>
    typeof value === 'number' ? brief(value, 8) : (value ?? '');
  const lines = [
    `${path}: ${form}; ${rows} rows; ${headerLine === undefined ? 'no header' : `header on line ${headerLine}`}.`,
    ...(ignoredLines.length > 0
      ? [`Lines left out: ${ignoredLines.slice(0, 20).join(', ')}${ignoredLines.length > 20 ? ', ...' : ''}.`]
      : []),
    '',
    alignColumns([
      ['column', 'header', 'holds', 'missing', 'first', 'least', 'greatest'],
      ...columns.map(({ position, header, kind, missing, first, least, greatest }) =>
        [position, header, kind, missing, first, least, greatest].map(cell),
      ),
    ]),
    ...columns.flatMap(({ position, note }) => (note ? `\nColumn ${position}: ${note}` : [])),
  ];
  print(flags.json ? toJson(found) : `${lines.join('\n')}\n`);
  return exitStatus.done;
}
