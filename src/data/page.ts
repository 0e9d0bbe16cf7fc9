/** The lines of a file or a sheet, each sorted by what it holds, and the shape that a set of lines has in common. */

import { indices } from '../core/vector.js';
import { isDigit } from './ascii.js';
import { isUnit, isValue, isWord } from './cells.js';
import { isDecimal } from './decimals.js';
import { isMissing, isPlainNumber } from './numbers.js';
import type { Records } from './records.js';
import { mostCommon } from './split.js';
import { StampReader } from './stamp-reader.js';

/** A line that holds a value is `labelled` if it begins with a word, and `numbers` if it does not. */
const lineKinds = ['blank', 'comment', 'text', 'labelled', 'numbers'] as const;
export type LineKind = (typeof lineKinds)[number];

export interface Page extends Records {
  readonly name: string;
  kind(record: number): LineKind | undefined;
  /** True if runs of spaces divide the cells, so that an empty cell leaves no trace. */
  readonly spaced: boolean;
}

/** What some rows have in common. */
export interface Shape {
  /** The columns in which most of the filled cells are values. */
  readonly values: readonly number[];
  /** The other columns that most of the rows fill. */
  readonly labels: readonly number[];
  /** The usual number of cells, empty ones included. */
  readonly length: number;
  /** True if a column of labels comes before the values. */
  readonly labelled: boolean;
}

export const commentMark = /^(?:#+(?!N\/A|NV|DIV|VALUE|REF|NUM|NAME\?|NULL!)|%+|\/\/|!)\s*/i;
/** This may label a row, or be a row that was commented out. Only its table can tell. */
export const numberSign = /^#\d+$/;
/** A line drawn across the page holds as little as a blank one. */
const rule = /^[-=_*+]{4,}$/;
/** The width and the type of a column, as gauging stations write them under the header. */
const columnWidth = /^\d+[sdn]$/i;
/** A line is one of units if this share of its cells are units that we know. */
const unitShare = 0.4;

export function filledWidth(row: readonly string[]): number {
  let width = row.length;
  while (width > 0 && row[width - 1] === '') width--;
  return width;
}

export function filledCells(row: readonly string[]): string[] {
  return row.filter((cell) => cell !== '');
}

/** The position of the first cell that is not missing, or −1. */
export function leadOf(row: readonly string[]): number {
  return row.findIndex((cell) => !isMissing(cell));
}

export function holdsValues(kind: LineKind | undefined): boolean {
  return kind === 'numbers' || kind === 'labelled';
}

export function isWidths(row: readonly string[]): boolean {
  const cells = filledCells(row);
  return cells.length > 1 && cells.every((cell) => columnWidth.test(cell)) && cells.some((cell) => /[nd]$/i.test(cell));
}

/** The share of a line's cells that are units, or 0 if it is not a line of units. */
export function shareOfUnits(row: readonly string[]): number {
  const cells = filledCells(row);
  const share = isWidths(row) ? 1 : cells.filter(isUnit).length / cells.length;
  return share >= unitShare ? share : 0;
}

/** A spreadsheet writes ### for a value that is too wide for its cell, and that is no comment. */
export function isComment(row: readonly string[]): boolean {
  if (!commentMark.test(row[0])) return false;
  const overflow = /^#{3,}$/.test(row[0]) && row.some(isValue) && !row.slice(1).some(isWord);
  return !overflow;
}

function isEmpty(cell: string): boolean {
  return cell === '' || rule.test(cell);
}

function kindOf(row: readonly string[]): LineKind {
  if (row.length > 0 && isPlainNumber(row[0])) return 'numbers';
  if (row.every(isEmpty)) return 'blank';
  if (isComment(row) && !numberSign.test(row[0])) return 'comment';
  if (!row.some(isPlainNumber) && !row.some(isValue)) return 'text';
  return isWord(row[leadOf(row)]) ? 'labelled' : 'numbers';
}

/** The kinds of the lines that begin with so many different labels are remembered. */
const mostLabels = 10_000;

function hasDecimal(records: Records, record: number): boolean {
  for (let column = records.width(record) - 1; column > 0; column--) {
    const span = records.locate(record, column);
    if (span && isDecimal(span)) return true;
  }
  return false;
}

/** Each line's position in `lineKinds`. Most lines of a long table show their kind by their first cell. */
function kindsOf(records: Records): Uint8Array {
  const kinds = new Uint8Array(records.length).fill(lineKinds.indexOf('numbers'));
  const stamps = new StampReader();
  const byLabel = new Map<string, LineKind>();
  for (let record = 0; record < kinds.length; record++) {
    const first = records.locate(record, 0);
    if (first && (isDecimal(first) || (isDigit(first.bytes[first.from]) && stamps.read(first)))) continue;
    const label = first ? records.cell(record, 0) : '';
    const telling = !isMissing(label) && !label.startsWith('###') && hasDecimal(records, record);
    const kind = (telling && byLabel.get(label)) || kindOf(records.row(record));
    if (telling && byLabel.size < mostLabels) byLabel.set(label, kind);
    kinds[record] = lineKinds.indexOf(kind);
  }
  return kinds;
}

export function pageOf(records: Records, name: string, spaced: boolean): Page {
  const kinds = kindsOf(records);
  return {
    name,
    spaced,
    length: records.length,
    kind: (record) => lineKinds[kinds[record]],
    row: (record) => records.row(record),
    width: (record) => records.width(record),
    cell: (record, column) => records.cell(record, column),
    line: (record) => records.line(record),
    locate: (record, column) => records.locate(record, column),
  };
}

export function shapeOf(rows: readonly (readonly string[])[]): Shape {
  const values: number[] = [];
  const labels: number[] = [];
  for (const j of indices(Math.max(0, ...rows.map(filledWidth)))) {
    const cells = rows.map((row) => row[j] ?? '').filter((cell) => !isMissing(cell));
    const count = cells.filter(isValue).length;
    if (count > 0 && count >= cells.length / 2) values.push(j);
    else if (cells.length >= rows.length / 2) labels.push(j);
  }
  const labelled = values.length === 0 || labels[0] < values[0];
  return { values, labels, length: mostCommon(rows.map((row) => row.length)), labelled };
}

/** The number of columns up to the last that holds values. */
export function reachOf({ values }: Shape): number {
  return (values.at(-1) ?? -1) + 1;
}

/** The words that a line has where the rows have values. */
export function wordsOverValues(row: readonly string[], { values }: Shape): string[] {
  return values.map((j) => row[j] ?? '').filter(isWord);
}
