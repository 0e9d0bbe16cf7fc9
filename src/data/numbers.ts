/** Reads one cell as a number, and finds the decimal mark and the codes for "missing" in a column. */

import type { Column } from './column.js';
import { type MarkSign, markSignOf } from './decimals.js';

export type DecimalMark = '.' | ',';

const missingWords = new Set([
  '',
  'na',
  'n/a',
  'nan',
  '-nan',
  '+nan',
  '#n/a',
  '#nv',
  'null',
  'none',
  '-',
  '--',
  '---',
  '–',
  '—',
  '.',
  '?',
]);
const plain = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const exponent = '(?:[eEdD][+-]?\\d+)?';
const grouped = (marks: string): string => `[1-9]\\d{0,2}(?:[${marks} '’]\\d{3})+`;
const patterns: Record<DecimalMark, RegExp> = {
  '.': new RegExp(`^[+-]?(?:(?:${grouped(',')}|\\d+)(?:\\.\\d*)?|\\.\\d+)${exponent}$`),
  ',': new RegExp(`^[+-]?(?:(?:${grouped('.')}|\\d+)(?:,\\d+)?|,\\d+)${exponent}$`),
};

export function isMissing(cell: string): boolean {
  return cell.length <= 4 && missingWords.has(cell.toLowerCase());
}

export function isPlainNumber(cell: string): boolean {
  return plain.test(cell);
}

/** The number that a trimmed cell holds if its decimal mark is `mark`, or NaN. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (mark === '.' && plain.test(cell)) return Number(cell);
  if (cell.length > 400) return NaN;
  const text = /[^ -~]/.test(cell) ? cell.replace(/[\u2212\u2013]/g, '-').replace(/[\u00a0\u202f\u2009]/g, ' ') : cell;
  if (!patterns[mark].test(text)) return NaN;
  return Number(
    text
      .replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '')
      .replace(',', '.')
      .replace(/[dD]/, 'e'),
  );
}

function isNumber(cell: string, mark: DecimalMark): boolean {
  return (mark === '.' && plain.test(cell)) || !Number.isNaN(parseNumber(cell, mark));
}

export function looksNumeric(cell: string): boolean {
  return isNumber(cell, '.') || isNumber(cell, ',');
}

export interface MarkEvidence {
  /** How many cells are numbers only if the mark is this one. */
  readonly '.': number;
  readonly ',': number;
  /** The index of a cell, such as 1,234, that is a different number under each mark. */
  readonly doubtful?: number;
  /** True if some cell is a whole number of three digits, as the neighbours of grouped thousands are. */
  readonly hundreds: boolean;
}

function markSignOfText(given: unknown): MarkSign {
  if (typeof given !== 'string') return 'nothing';
  const cell = given.trim();
  if (!cell.includes('.') && !cell.includes(',')) return /^-?[1-9]\d\d$/.test(cell) ? 'hundreds' : 'nothing';
  if (isNumber(cell, '.')) return isNumber(cell, ',') ? 'either' : '.';
  return isNumber(cell, ',') ? ',' : 'nothing';
}

export function weighMarks(column: Column): MarkEvidence {
  let [points, commas, hundreds] = [0, 0, false];
  let doubtful: number | undefined;
  // A few thousand telling cells settle it, or fewer that all agree. A later cell that disagrees is reported when it is read.
  for (let row = 0; row < column.length && points + commas < (points * commas > 0 ? 2000 : 200); row++) {
    const span = column.locate(row);
    const sign = (span && markSignOf(span)) ?? markSignOfText(column.cell(row));
    if (sign === 'either') doubtful ??= row;
    else if (sign === '.') points++;
    else if (sign === ',') commas++;
    else if (sign === 'hundreds') hundreds = true;
  }
  return { '.': points, ',': commas, doubtful, hundreds };
}

const sentinels = new Set([
  99, 99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535,
]);

/** A value that loggers write for "no reading", if one occurs far from all the other values. */
export function findSentinel(values: Float64Array): number | undefined {
  const suspect = (value: number): boolean => sentinels.has(Math.abs(value)) || Math.abs(value) >= 1e30;
  let [low, high] = [Infinity, -Infinity];
  let suspects = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Math.abs(value) >= 99 && suspect(value)) {
      suspects++;
      continue;
    }
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const margin = 2 * (high - low) + 0.1 * Math.max(Math.abs(low), Math.abs(high));
  const negative = (value: number): boolean => value < -98 && low >= 0;
  return suspects === 0 || low > high
    ? undefined
    : values.find((value) => suspect(value) && (value < low - margin || value > high + margin || negative(value)));
}
