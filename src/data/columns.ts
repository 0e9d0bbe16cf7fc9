/** Turns the chosen rows of a page into named columns, and refuses rows that do not fit their header. */

import { InputError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { indices } from '../core/vector.js';
import type { Choice } from './choice.js';
import { parseStamp } from './dates.js';
import { filledWidth, holdsValues, leadOf, type Page, reachOf } from './page.js';
import { mostCommon } from './split.js';

export interface NamedColumns {
  readonly names: string[];
  readonly columns: string[][];
  /** For each row, the index of its line in the page. */
  readonly rows: readonly number[];
}

/** So many rows show the usual number of cells. */
const sampleRows = 2000;

/** In a file that spaces divide, joins each date to the clock time after it, if the header counts them as one. */
function joinClockTimes(cells: string[][], names: readonly string[]): string[][] {
  const [sample] = cells;
  const at = sample.findIndex((cell, j) => parseStamp(cell)?.fields && (sample[j + 1] ?? '').includes(':'));
  if (at < 0 || names.length === sample.length) return cells;
  return cells.map((row) => [...row.slice(0, at), row.slice(at, at + 2).join(' '), ...row.slice(at + 2)]);
}

/** R writes a number before each row, and no name above those numbers. */
function hasRowNumbers(sample: readonly string[][], names: readonly string[]): boolean {
  return sample.every((row, k) => row[0] === String(k + 1) && filledWidth(row) === names.length + 1);
}

function turnedColumns(page: Page, { sections: [{ header, rows }] }: Choice): NamedColumns {
  const lines = (header === undefined ? rows : [header, ...rows]).map((line) => page.rows[line]);
  const lead = leadOf(page.rows[rows[0]]);
  const count = lines.reduce((most, row) => Math.max(most, filledWidth(row)), 0) - lead - 1;
  return {
    names: lines.map((row) => row[lead] ?? ''),
    columns: lines.map((row) => indices(count).map((k) => row[lead + 1 + k] ?? '')),
    rows: header === undefined ? rows : [header, ...rows],
  };
}

function misfit(page: Page, line: number, cells: number, header: number | undefined, width: number): InputError {
  const advice = page.spaced
    ? 'Write NA for a missing value, and put names that hold spaces in quotes'
    : 'If commas are decimal marks, the cells need quotes or another separator';
  const against = header === undefined ? 'most rows have' : `the header on line ${page.lines[header]} has`;
  return new InputError(
    `${page.name}, line ${page.lines[line]}: the row has ${cells} cells, but ${against} ${width}. ${advice}. The keys "header" and "delimiter" overrule the guess`,
  );
}

/** With `named` false, the header is disregarded. */
export function columnsOf(page: Page, choice: Choice, named: boolean): NamedColumns {
  if (choice.transposed) return turnedColumns(page, choice);
  const { sections } = choice;
  const rows = sections.length === 1 ? sections[0].rows : sections.flatMap((section) => section.rows);
  const given = named ? sections[0].names : [];
  const plain = rows.map((line) => page.rows[line]);
  const cells = page.spaced ? joinClockTimes(plain, given) : plain;
  const sample = cells.slice(0, sampleRows);
  const names = given.length > 0 && hasRowNumbers(sample, given) ? ['', ...given] : given;
  const width = names.length > 0 ? names.length : mostCommon(sample.map((row) => row.length));
  const odd = cells.findIndex(
    (row, k) => row.length !== width && (filledWidth(row) > width || (page.spaced && holdsValues(page.kinds[rows[k]]))),
  );
  if (odd >= 0) throw misfit(page, rows[odd], filledWidth(cells[odd]), named ? sections[0].header : undefined, width);
  const filled = sample.reduce((most, row) => Math.max(most, filledWidth(row)), reachOf(sections[0].shape));
  const count = Math.min(width, Math.max(filledWidth(names), filled));
  if (count * rows.length > limits.tableCells)
    throw new InputError(`${page.name} has more cells than the limit of ${limits.tableCells}`);
  return {
    names: indices(count).map((j) => names[j] ?? ''),
    columns: indices(count).map((j) => cells.map((row) => row[j] ?? '')),
    rows,
  };
}
