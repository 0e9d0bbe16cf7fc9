/** Turns the chosen rows of a page into named columns, and refuses rows that do not fit their header. */

import { InputError } from '../core/errors.js';
import { limits } from '../core/limits.js';
import { concatenateIntegers, indices } from '../core/vector.js';
import { space } from './ascii.js';
import type { Choice } from './choice.js';
import { type Column, listedColumn } from './column.js';
import { parseStamp } from './dates.js';
import { filledWidth, holdsValues, leadOf, type Page, reachOf } from './page.js';
import type { Records } from './records.js';
import { mostCommon } from './split.js';

export interface NamedColumns {
  readonly names: string[];
  readonly columns: Column[];
  /** For each row, the index of its line in the page. */
  readonly rows: Int32Array;
}

/** So many rows show the usual number of cells. */
const sampleRows = 2000;

type Cells = Pick<Records, 'row' | 'width' | 'cell' | 'locate'>;

/** In a file that spaces divide, joins each date to the clock time after it, if the header counts them as one. */
function joinClockTimes(page: Page, sample: readonly string[], names: readonly string[]): Cells {
  const at = sample.findIndex((cell, j) => parseStamp(cell)?.fields && (sample[j + 1] ?? '').includes(':'));
  if (at < 0 || names.length === sample.length) return page;
  const row = (line: number): string[] => {
    const cells = page.row(line);
    return [...cells.slice(0, at), cells.slice(at, at + 2).join(' '), ...cells.slice(at + 2)];
  };
  const unjoined = (j: number): number => (j < at ? j : j + 1);
  return {
    row,
    width: (line) => (page.width(line) > at + 1 ? page.width(line) - 1 : row(line).length),
    cell: (line, j) => (j === at ? (row(line)[j] ?? '') : page.cell(line, unjoined(j))),
    locate(line, j) {
      if (j !== at) return page.locate(line, unjoined(j));
      const date = page.locate(line, at);
      if (!date) return undefined;
      const { from, to } = date;
      const both = page.locate(line, at + 1);
      if (both?.from !== to + 1 || both.bytes[to] !== space) return undefined;
      both.from = from;
      return both;
    },
  };
}

function isFilledBeyond(cells: Cells, line: number, width: number): boolean {
  for (let j = cells.width(line) - 1; j >= width; j--) if (cells.cell(line, j) !== '') return true;
  return false;
}

/** R writes a number before each row, and no name above those numbers. */
function hasRowNumbers(cells: Cells, sample: readonly number[], names: readonly string[]): boolean {
  return sample.every(
    (line, k) => cells.row(line)[0] === String(k + 1) && filledWidth(cells.row(line)) === names.length + 1,
  );
}

function turnedColumns(page: Page, { sections: [{ header, rows }] }: Choice): NamedColumns {
  const all = header === undefined ? [...rows] : [header, ...rows];
  const lines = all.map((line) => page.row(line));
  const lead = leadOf(page.row(rows[0]));
  const count = lines.reduce((most, row) => Math.max(most, filledWidth(row)), 0) - lead - 1;
  return {
    names: lines.map((row) => row[lead] ?? ''),
    columns: lines.map((row) => listedColumn(indices(count).map((k) => row[lead + 1 + k] ?? ''))),
    rows: Int32Array.from(all),
  };
}

function misfit(page: Page, line: number, cells: number, header: number | undefined, width: number): InputError {
  const advice = page.spaced
    ? 'Write NA for a missing value, and put names that hold spaces in quotes'
    : 'If commas are decimal marks, the cells need quotes or another separator';
  const against = header === undefined ? 'most rows have' : `the header on line ${page.line(header)} has`;
  return new InputError(
    `${page.name}, line ${page.line(line)}: the row has ${cells} cells, but ${against} ${width}. ${advice}. The keys "header" and "delimiter" overrule the guess`,
  );
}

/** With `named` false, the header is disregarded. */
export function columnsOf(page: Page, choice: Choice, named: boolean): NamedColumns {
  if (choice.transposed) return turnedColumns(page, choice);
  const { sections } = choice;
  const rows = sections.length === 1 ? sections[0].rows : concatenateIntegers(sections.map((section) => section.rows));
  const given = named ? sections[0].names : [];
  const cells = page.spaced ? joinClockTimes(page, page.row(rows[0]), given) : page;
  const sample = Array.from(rows.subarray(0, sampleRows));
  const names = given.length > 0 && hasRowNumbers(cells, sample, given) ? ['', ...given] : given;
  const width = names.length > 0 ? names.length : mostCommon(sample.map((line) => cells.row(line).length));
  for (let k = 0; k < rows.length; k++) {
    const line = rows[k];
    if (cells.width(line) === width) continue;
    if (isFilledBeyond(cells, line, width) || (page.spaced && holdsValues(page.kind(line))))
      throw misfit(page, line, filledWidth(cells.row(line)), named ? sections[0].header : undefined, width);
  }
  const filled = sample.reduce(
    (most, line) => (most < width ? Math.max(most, filledWidth(cells.row(line))) : most),
    Math.max(filledWidth(names), reachOf(sections[0].shape)),
  );
  const count = Math.min(width, filled);
  if (count * rows.length > limits.tableCells)
    throw new InputError(`${page.name} has more cells than the limit of ${limits.tableCells}`);
  return {
    names: indices(count).map((j) => names[j] ?? ''),
    columns: indices(count).map((j) => ({
      length: rows.length,
      cell: (row) => cells.cell(rows[row], j),
      locate: (row) => cells.locate(rows[row], j),
    })),
    rows,
  };
}
