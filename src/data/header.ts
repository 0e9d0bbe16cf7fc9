/** Finds the names of a block's columns in the lines above its rows. */

import { indices } from '../core/vector.js';
import { foldName, isStatistic, isValue, matchName } from './cells.js';
import {
  commentMark,
  filledCells,
  holdsValues,
  isWidths,
  type Page,
  reachOf,
  type Shape,
  shareOfUnits,
  wordsOverValues,
} from './page.js';

/** What the reader of a file knows beforehand. */
export interface Hints {
  /** The index of the line that the user gave as the header, or false if there is to be none. */
  readonly header?: number | false;
  /** The names of the columns of data that will be asked for. */
  readonly columns: readonly string[];
  /** Those, and any other words that may be headers. */
  readonly names: ReadonlySet<string>;
  /** The user's codes for a missing value. */
  readonly missing: readonly (string | number)[];
}

/** A header stands at most this many lines above its rows. */
export const headerReach = 200;

/** What speaks for a line being the header. Each weight outweighs those below it, and nearness breaks a tie. */
const weights = { wantedName: 100, fullWidth: 40, values: -20, units: -10, comment: -3 };

/** An entry of a list of columns, such as `Sig2 Temperature` or `Column 2: level`. */
const listEntry = /^(?:sig|signal|col|column|field|channel) ?(\d+)[ :=]+(.+)$/i;

/** The cells of a line as names, without the mark of a comment. */
export function namesOn(page: Page, line: number): string[] {
  const cells = page.row(line);
  const row = page.spaced && /^(?:#+|%+|\/\/)$/.test(cells[0]) ? cells.slice(1) : cells;
  const [first = '', ...rest] = row;
  return [/^[#%]$/.test(first) && rest.length > 0 ? first : first.replace(commentMark, ''), ...rest];
}

export function namesWantedColumn(names: readonly string[], { columns }: Hints): boolean {
  return columns.some((column) => matchName(names, column).length > 0);
}

function countWanted(cells: readonly string[], { names }: Hints): number {
  const folded = new Set(cells.map(foldName));
  const exact = [...names].filter((name) => cells.includes(name));
  return exact.length + [...names].filter((name) => name.length > 1 && folded.has(foldName(name))).length;
}

/** A header may be one name short of its rows where a date and its time are one column, or where rows have names. */
function isFullWidth({ spaced }: Page, names: readonly string[], shape: Shape): boolean {
  if (spaced) return names.length === shape.length || names.length === shape.length - 1;
  return shape.values.every((j) => j === 0 || Boolean(names[j]));
}

function mayBeHeader(page: Page, line: number, shape: Shape, hints: Hints): boolean {
  const names = namesOn(page, line);
  const cells = filledCells(names);
  if (cells.every(isValue) || isWidths(names)) return false;
  if (listEntry.test(cells.join(' ')) && page.kind(line) === 'comment') return false;
  if (namesWantedColumn(names, hints)) return true;
  if (cells.some((cell) => hints.missing.includes(cell))) return false;
  if (cells.length === 1 && names.length < reachOf(shape)) return false;
  if (shape.labelled && !page.spaced && names.length < reachOf(shape) - 1) return false;
  const named = shape.values.filter((j) => names[j]).length;
  return named >= Math.floor(shape.values.length / 2) && cells.length >= shape.values.length / 2;
}

/** Of some lines, the one that reads most like the header of rows of this shape. */
export function chooseHeader(page: Page, lines: readonly number[], shape: Shape, hints: Hints): number | undefined {
  const candidates = lines.filter((line) => mayBeHeader(page, line, shape, hints));
  const scores = candidates.map((line, k) => {
    const names = namesOn(page, line);
    return (
      weights.wantedName * countWanted(names, hints) +
      weights.fullWidth * Number(isFullWidth(page, names, shape)) +
      weights.values * Number(names.some(isValue)) +
      weights.units * (candidates[k - 1] === line - 1 ? shareOfUnits(names) || Number(isSecondRow(names, shape)) : 0) +
      weights.comment * Number(page.kind(line) === 'comment') +
      k / candidates.length
    );
  });
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** The second line of a header that takes two has gaps, or says the same over several columns. */
function isSecondRow(names: readonly string[], { values }: Shape): boolean {
  return values.length > 2 && !names[values[0]] && new Set(values.map((j) => names[j])).size < values.length;
}

/** The first line of values below this one, if only blank lines and units come between. */
export function rowBelow(page: Page, line: number, hints: Hints): number | undefined {
  for (let i = line + 1; i < page.length && i < line + headerReach; i++) {
    if (holdsValues(page.kind(i))) return i;
    const names = namesOn(page, i);
    if (page.kind(i) !== 'blank' && (shareOfUnits(names) === 0 || namesWantedColumn(names, hints))) break;
  }
  return undefined;
}

/** True for a header with numbers among its names, as in `t, 10, 20`, which has a word where its rows have a value. */
export function isNumberedHeader(page: Page, line: number, below: Shape): boolean {
  const row = page.row(line);
  return (
    page.kind(line) === 'labelled' &&
    wordsOverValues(row, below).length > 0 &&
    below.values.every((j) => j === 0 || row[j]) &&
    !row.some(isStatistic)
  );
}

/** True for the line 1, 2, 3, … above row A of a plate of wells. */
export function isPlateHeader(page: Page, line: number): boolean {
  const numbers = page.row(line).filter(isValue);
  const counts = numbers.length > 2 && numbers.every((cell, k) => Number(cell) === k + 1);
  return counts && page.cell(line + 1, page.row(line).indexOf(numbers[0]) - 1) === 'A';
}

/** The names from a numbered list above the rows, if it has one entry for each of their columns. */
export function listedNames(page: Page, first: number, shape: Shape): string[] | undefined {
  let names: string[] = [];
  for (let line = Math.max(0, first - headerReach); line < first; line++) {
    const entry = listEntry.exec(filledCells(namesOn(page, line)).join(' '));
    if (entry && Number(entry[1]) === 1) names = [];
    if (entry && Number(entry[1]) === names.length + 1) names.push(entry[2]);
  }
  return names.length > 1 && names.length === reachOf(shape) ? names : undefined;
}

/** Each name with what the lines of text under it add: the rest of a long name, or its unit. */
export function longNames(page: Page, header: number, names: readonly string[]): string[] {
  let end = header + 1;
  while (page.kind(end) === 'text' && filledCells(page.row(end)).length > 1) end++;
  const lines = indices(end - header - 1).map((k) => page.row(header + 1 + k));
  return names.map((name, j) => filledCells([name, ...lines.map((row) => row[j] ?? '')]).join(' '));
}
