/** The tables of a page: its blocks, cut where their rows start again, and told from lists of settings. */

import { concatenateIntegers, extent } from '../core/vector.js';
import { type Block, findBlocks } from './blocks.js';
import { sortLines, statisticOf } from './body.js';
import { isStatistic, isValue } from './cells.js';
import { dateOrders, parseStamp, secondsOf } from './dates.js';
import { type Hints, longNames } from './header.js';
import { goesOverMidnight } from './midnight.js';
import { isMissing, parseNumber } from './numbers.js';
import { filledWidth, leadOf, type Page, type Shape } from './page.js';

/** One table of a page. Lines are given by their index in the page. */
export interface Section {
  readonly header?: number;
  readonly names: readonly string[];
  /** The names with what the lines under the header add to them. */
  readonly longNames: readonly string[];
  readonly shape: Shape;
  readonly rows: Int32Array;
  readonly summaries: readonly number[];
  /** Its first line, and the first that is no longer its own. */
  readonly span: readonly [number, number];
  /** True if its header may also be a remark among the rows before it. */
  readonly doubtful: boolean;
}

export interface Layout {
  /** What the key `table` counts. */
  readonly tables: readonly Section[];
  /** Blocks that are read only if no table has the column that is asked for. */
  readonly settings: readonly Section[];
}

/** So many rows of a section show what a column holds. */
const sampleRows = 50;
/** So few lines of numbers without names, above a table that has names, are settings. */
const fewRows = 3;
/** Rows under a title may be of something else if they begin further off than this many times the range before it. */
const markerReach = 10;

type Rows = Pick<Section, 'rows' | 'shape' | 'header'>;

function cellsOf(page: Page, { rows }: Rows, column: number): string[] {
  const stride = Math.ceil(rows.length / sampleRows);
  const sample: number[] = [];
  for (let k = 0; k < rows.length; k += stride) sample.push(rows[k]);
  sample.push(rows[rows.length - 1]);
  return sample.map((line) => page.cell(line, column)).filter((cell) => !isMissing(cell));
}

/** The ways in which cells can be put in order: as numbers with either decimal mark, or as dates in any order. */
const readings: ((cell: string) => number)[] = [
  (cell) => parseNumber(cell, '.'),
  (cell) => parseNumber(cell, ','),
  ...dateOrders.map((order) => (cell: string) => {
    const stamp = parseStamp(cell);
    return stamp ? secondsOf(stamp, order) : NaN;
  }),
];

/** A stopwatch writes minutes and seconds, and gains a third field at the hour. */
function readStopwatch(cell: string): number {
  const stamp = parseStamp(cell);
  return !stamp || stamp.fields ? NaN : stamp.seconds / (stamp.pair === 'either' ? 60 : 1);
}

function gainsHours(cells: readonly string[]): boolean {
  const stamps = cells.map(parseStamp);
  const hour = stamps.findIndex((stamp) => !stamp?.pair);
  return hour > 0 && (stamps[hour]?.seconds ?? NaN) < (stamps[hour - 1]?.seconds ?? NaN);
}

/** True if `b` lies beyond `a`, by no more than `reach` times the range of `a`; or if each is one label, and they differ. */
function liesBeyond(a: readonly string[], b: readonly string[], reach: number): boolean {
  if (a.length === 0 || b.length === 0) return false;
  if (![...a, ...b].some(isValue)) return new Set(a).size === 1 && new Set(b).size === 1 && a[0] !== b[0];
  const [values, others] = [a.filter(isValue), b.filter(isValue)];
  const all = [...values, ...others];
  const possible = gainsHours(all) ? [readStopwatch, ...readings] : readings;
  const read = possible.find((reading) => all.every((cell) => !Number.isNaN(reading(cell))));
  if (!read || values.length === 0 || others.length === 0) return false;
  if (goesOverMidnight(values.map(read), others.map(read))) return true;
  const [[low, high], [otherLow, otherHigh]] = [extent(values.map(read)), extent(others.map(read))];
  const gap = Math.max(otherLow - high, low - otherHigh);
  const beyond = (high <= otherLow && low < otherLow) || otherHigh < low;
  return beyond && (high === low || gap <= reach * (high - low));
}

/** The columns that say which row is which: those up to the first whose values vary. */
export function keyColumns(page: Page, section: Rows): number[] {
  const { values, labels } = section.shape;
  const last = values.find((j) => new Set(cellsOf(page, section, j)).size > 1) ?? values[0];
  return [...labels, ...values].filter((j) => j <= last);
}

/** True if one of these columns shows `next` to go on from `section`, and not to cover the same ground again. */
export function continues(page: Page, section: Rows, next: Rows, columns: readonly number[]): boolean {
  const reach = section.header === next.header ? markerReach : Infinity;
  return columns.some((j) => liesBeyond(cellsOf(page, section, j), cellsOf(page, next, j), reach));
}

/** The rows between each marker and the next, joined again wherever they go on from those before. */
function cutAtRestarts(page: Page, whole: Rows, markers: readonly number[]): Int32Array[] {
  if (markers.length === 0) return [whole.rows];
  const pieces: Int32Array[] = [];
  let start = 0;
  for (const marker of [...markers, Infinity]) {
    let end = start;
    while (end < whole.rows.length && whole.rows[end] < marker) end++;
    pieces.push(whole.rows.subarray(start, end));
    start = end;
  }
  const parts = pieces.filter((rows) => rows.length > 0).map((rows) => ({ rows, shape: whole.shape }));
  const groups: Int32Array[][] = [];
  for (const [k, part] of parts.entries()) {
    if (k === 0 || !continues(page, parts[k - 1], part, keyColumns(page, parts[k - 1]))) groups.push([]);
    groups[groups.length - 1].push(part.rows);
  }
  return groups.map(concatenateIntegers);
}

function sectionsOf(page: Page, block: Block, end: number, hints: Hints): Section[] {
  const { header, names, doubtful = false } = block;
  const { shape, rows, markers, summaries } = sortLines(page, block, end, hints);
  if (rows.length === 0) return [];
  const long = header === undefined ? names : longNames(page, header, names);
  return cutAtRestarts(page, { rows, shape }, markers).map((part, k, parts) => ({
    header,
    names,
    longNames: long,
    shape,
    rows: part,
    summaries,
    span: [k === 0 ? (header ?? block.first) : part[0], parts[k + 1]?.[0] ?? end],
    doubtful: doubtful && k === 0,
  }));
}

/** True if most lines have a label of their own, and they lack the values or the distinct header of a table. */
function isListOfSettings(page: Page, { shape, rows, header }: Section): boolean {
  if (!shape.labelled || page.kind(rows[0]) !== 'labelled') return false;
  const sample = [...rows.subarray(0, sampleRows)];
  const labels = new Set(sample.map((line) => page.row(line)[leadOf(page.row(line))]));
  if (labels.size <= sample.length / 2) return false;
  const firstValues = page.row(rows[0]).filter(isValue).length;
  if (shape.values.length <= 1 || [...labels].every((label) => isStatistic(label ?? ''))) return true;
  if (header === undefined) return firstValues < fewRows || rows.length === 1;
  const above = page.kind(header - 1);
  // A line of text amid settings of its own width is one more setting.
  return (
    above !== undefined && above !== 'comment' && filledWidth(page.row(header - 1)) >= filledWidth(page.row(header))
  );
}

/** True for one row, or a few without names, above a longer table. */
function isPreface(section: Section, sections: readonly Section[], longest: Section): boolean {
  if (section.span[0] >= longest.span[0] || section.rows.length >= longest.rows.length) return false;
  if (section.names.length === 0) return section.rows.length <= fewRows && longest.names.length > 0;
  return section.rows.length === 1 && !sections.some((other) => other !== section && haveSameNames(other, section));
}

export function haveSameNames(a: Section, b: Section): boolean {
  const [first, second] = [a, b].map(({ names }) => names.join('\t').trimEnd());
  return first === second;
}

export function longestOf(sections: readonly Section[]): Section {
  return sections.reduce((best, next) => (next.rows.length > best.rows.length ? next : best));
}

/** The positions, among a section's rows, of those that are labelled as a statistic and unlike their neighbours. */
export function statisticRows(page: Page, rows: Int32Array, shape: Shape): number[] {
  if (!shape.labelled) return [];
  const labelOf = (k: number): string | undefined =>
    k >= 0 && k < rows.length ? statisticOf(page, rows[k], shape) : undefined;
  const found: number[] = [];
  for (let k = 0; k < rows.length; k++) {
    const label = labelOf(k);
    if (label !== undefined && label !== labelOf(k - 1) && label !== labelOf(k + 1)) found.push(k);
  }
  return found;
}

export function findLayout(page: Page, hints: Hints): Layout {
  const blocks = findBlocks(page, hints);
  const sections = blocks.flatMap((block, k) => {
    const next: Block | undefined = blocks[k + 1];
    return sectionsOf(page, block, next ? (next.header ?? next.first) : page.length, hints);
  });
  const stated = (section: Section): boolean => section.header !== undefined && section.header === hints.header;
  const full = sections.filter((section) => stated(section) || !isListOfSettings(page, section));
  if (full.length === 0) return { tables: sections, settings: [] };
  const longest = longestOf(full);
  const tables = new Set(full.filter((section) => stated(section) || !isPreface(section, full, longest)));
  return { tables: [...tables], settings: sections.filter((section) => !tables.has(section)) };
}
