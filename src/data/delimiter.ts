/** Finds the separator of a text's cells. */

import { sum } from '../core/vector.js';
import { lineFeed, textBetween } from './ascii.js';
import { isValue } from './cells.js';
import { filledCells } from './page.js';
import { mostCommon, splitRecords } from './split.js';

/** A sample has two pieces of about so many bytes. */
const piece = 40_000;

/** Whole lines from the start and from the middle. */
function sampleOf(utf8: Uint8Array): string {
  const text = (from: number, to: number): string => textBetween(utf8, from, to).replaceAll('\r', '');
  if (utf8.length <= 2 * piece) return text(0, utf8.length);
  const middle = utf8.indexOf(lineFeed, utf8.length / 2) + 1;
  return text(0, utf8.lastIndexOf(lineFeed, piece) + 1) + text(middle, utf8.lastIndexOf(lineFeed, middle + piece));
}

function countDigits(text: string): number {
  let count = 0;
  for (let i = 0; i < text.length; i++) if (text.charCodeAt(i) >= 48 && text.charCodeAt(i) <= 57) count++;
  return count;
}

/** What a separator makes of a sample. `digits` counts those in values, and the rest is about the rows that have any. */
interface Trial {
  readonly delimiter: string;
  readonly rows: string[][];
  readonly lines: number[];
  /** The digits in the values of each row. */
  readonly counts: number[];
  readonly width: number;
  readonly digits: number;
  readonly ragged: number;
  readonly first: number;
}

const delimiters = ['\t', ';', ',', '|', ' '];
/** A separator will do if it finds this share of the digits that the best one finds. */
const sufficientShare = 0.9;
/** Units and markers put at most so many lines between a header and its first row. */
const headingLines = 4;

function tryDelimiter(sample: string, delimiter: string): Trial {
  const { rows, lines } = splitRecords(sample, delimiter, '', false);
  const counts = rows.map((row) => row.reduce((total, cell) => total + (isValue(cell) ? countDigits(cell) : 0), 0));
  const widths = rows.filter((_, i) => counts[i] > 0).map((row) => row.length);
  const width = mostCommon(widths);
  const ragged = widths.filter((other) => other !== width).length;
  const first = counts.findIndex((count) => count > 0);
  return { delimiter, rows, lines, counts, width, digits: sum(counts), ragged, first };
}

/** The first row of several values that has a line of several names above it, or −1. */
function firstHeadedRow({ rows, counts }: Trial): number {
  return rows.findIndex((row, i) => {
    const values = counts[i] > 0 ? row.filter(isValue).length : 0;
    const from = Math.max(0, i - headingLines);
    return values > 1 && rows.slice(from, i).some((above, k) => !counts[from + k] && filledCells(above).length > 1);
  });
}

/** True if the separator finds a table, and will do from there on, however many numbers the preamble holds. */
function readsTable(trial: Trial, all: readonly Trial[]): boolean {
  const first = firstHeadedRow(trial);
  if (first < 0) return false;
  // Labels may hold many digits, but only the right separator gives a header and all its rows one length.
  const below = trial.rows.slice(first - 1).filter((row) => filledCells(row).length > 0);
  if (below.every((row) => row.length === trial.rows[first].length)) return true;
  const digitsBelow = ({ counts, lines }: Trial): number =>
    sum(counts.filter((_, i) => lines[i] >= trial.lines[first]));
  return digitsBelow(trial) >= sufficientShare * Math.max(...all.map(digitsBelow));
}

/** True if the rows of the first table differ in length, as they do where runs of tabs only line the columns up. */
function isRagged(trial: Trial): boolean {
  const first = Math.max(0, firstHeadedRow(trial));
  return (
    trial.ragged > 0 &&
    trial.rows.some((row, i) => i > first && trial.counts[i] > 0 && row.length !== trial.rows[first].length)
  );
}

/** The separator under which most digits end up in cells that are numbers or dates. */
export function detectDelimiter(utf8: Uint8Array): string {
  const sample = sampleOf(utf8);
  const declared = /^"?sep=(.)"?\n/i.exec(sample);
  if (declared) return declared[1];
  const trials = new Map<string, Trial>();
  const trial = (delimiter: string): Trial => {
    const made = trials.get(delimiter) ?? tryDelimiter(sample, delimiter);
    trials.set(delimiter, made);
    return made;
  };
  const suffices = ({ width, digits }: Trial, most: number): boolean => width > 1 && digits >= sufficientShare * most;
  // If the first that occurs at all takes in nearly every digit, no other can beat it.
  let best = trial(delimiters.find((delimiter) => sample.includes(delimiter)) ?? ' ');
  if (!suffices(best, countDigits(sample))) {
    const all = delimiters.map(trial);
    const most = Math.max(...all.map(({ digits }) => digits));
    const headed = (one: Trial): boolean => one.delimiter !== ' ' && readsTable(one, all);
    best =
      all.find((one) => suffices(one, most) || headed(one)) ??
      all.find((one) => firstHeadedRow(one) >= 0) ??
      all.find(({ digits }) => digits === most) ??
      trial(',');
  }
  const { delimiter, rows, width, digits, first } = best;
  // Runs of tabs that only line columns up leave ragged rows, which spaces and tabs taken together do not.
  if (delimiter === '\t' && isRagged(best) && trial(' ').ragged === 0 && trial(' ').digits >= digits) return ' ';
  // One column of numbers with decimal commas, under a header that has no comma.
  const lone = delimiter === ',' && width === 2 && rows[first - 1]?.length === 1 && trial(';').digits >= digits;
  return lone && /^[^\s#%]+$/.test(rows[first - 1][0]) ? ';' : delimiter;
}
