/** Reads PEtab's tab-separated tables as rows that know their lines. */

import Papa from 'papaparse';
import { quote } from '../../src/core/suggest.js';
import { constant, type Expression, variable } from '../../src/expression/node.js';
import { decimalOf } from './mathml.js';
import { nameOf } from './names.js';
import { refuse } from './xml.js';

export interface TextFile {
  readonly name: string;
  readonly text: string;
}

export class Row {
  constructor(
    readonly where: string,
    readonly cells: ReadonlyMap<string, string>,
  ) {}

  /** A cell, unless it is empty or NaN. */
  optional(column: string): string | undefined {
    const text = this.cells.get(column) ?? '';
    return /^(nan)?$/i.test(text) ? undefined : text;
  }

  text(column: string): string {
    return this.optional(column) ?? refuse(this, `${column} has no value`);
  }

  /** A cell's number, or with `text` that of a part of the cell. */
  number(column: string, text: string = this.text(column)): number {
    const value = decimalOf(text.trim());
    return Number.isNaN(value) ? refuse(this, `${column} must be a number, but is ${quote(text)}`) : value;
  }

  optionalNumber(column: string): number | undefined {
    return this.optional(column) === undefined ? undefined : this.number(column);
  }

  /** One of the `choices`, of which the first is the default. */
  choice<Choice extends string>(column: string, choices: readonly Choice[]): Choice {
    const text = this.optional(column) ?? choices[0];
    const reason = `the ${column} ${quote(text)} is not supported. It can be ${choices.join(', ')}`;
    return choices.find((choice) => choice === text) ?? refuse(this, reason);
  }

  /** A number or an identifier. */
  value(text: string): Expression {
    const value = decimalOf(text.trim());
    if (Number.isNaN(value)) return variable(nameOf(text.trim(), this));
    return Number.isFinite(value) ? constant(value) : refuse(this, `${quote(text)} is not a finite number`);
  }
}

function rowsOf({ name, text }: TextFile, required: readonly string[]): Row[] {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter: '\t', newline: '\n' });
  const at = (k: number): { where: string } => ({ where: `${name}, line ${k + 1}` });
  if (errors.length > 0) refuse(at(errors[0].row ?? 0), errors[0].message);
  const [header, ...lines] = data
    .map((cells, k) => ({ ...at(k), cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean));
  const headers = header?.cells ?? [];
  const lacking = required.find((column) => !headers.includes(column));
  if (lacking)
    refuse(
      header ?? at(0),
      `the column ${lacking} is missing. The first line must hold the headers, separated by tabs`,
    );
  const repeated = headers.find((column, j) => column !== '' && headers.indexOf(column) < j);
  if (repeated) refuse(header, `there are two columns ${quote(repeated)}`);
  return lines.map((line) => {
    const stray = line.cells.find((cell, j) => cell !== '' && !headers[j]);
    if (stray) refuse(line, `${quote(stray)} stands under no header`);
    return new Row(
      line.where,
      new Map(headers.flatMap((column, j) => (column ? [[column, line.cells[j] ?? '']] : []))),
    );
  });
}

export function readRows(files: readonly TextFile[], required: readonly string[]): Row[] {
  return files.flatMap((file) => rowsOf(file, required));
}

/** The rows by the identifier in the first of the `required` columns. */
export function readKeyedRows(files: readonly TextFile[], required: readonly string[]): Map<string, Row> {
  const rows = new Map<string, Row>();
  for (const row of readRows(files, required)) {
    const id = row.text(required[0]);
    if (rows.has(id)) refuse(row, `${quote(id)} is listed twice`);
    rows.set(id, row);
  }
  return rows;
}
