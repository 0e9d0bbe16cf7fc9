/** Sorts the lines of a block into its rows, and the units, markers, summaries and footers among them. */

import { indices } from '../core/vector.js';
import type { Block } from './blocks.js';
import { isFigure, isStatistic, isUnit, isValue, isWord, matchName } from './cells.js';
import type { Hints } from './header.js';
import { isMissing } from './numbers.js';
import {
  filledCells,
  holdsValues,
  isWidths,
  type LineKind,
  leadOf,
  numberSign,
  type Page,
  type Shape,
  shapeOf,
  wordsOverValues,
} from './page.js';

/** Lines are given by their index in the page. */
export interface Body {
  readonly shape: Shape;
  readonly rows: Int32Array;
  /** The lines between rows that are no rows, such as the title of a stage. */
  readonly markers: number[];
  /** The lines that give a statistic of the rows. */
  readonly summaries: number[];
}

/** A line is a `row` wherever it stands, or one only `within` other rows, or never. */
type Role = 'row' | 'within' | 'marker' | 'summary' | 'none';

/** So many lines, spread over a block, show its shape. */
const sampleLines = 400;

function countValues(row: readonly string[], columns: readonly number[]): number {
  return columns.filter((j) => isValue(row[j] ?? '')).length;
}

/** Lines that begin with a number have the first say, since settings and footers may outnumber a short table's rows. */
function shapeOfBlock(page: Page, { first, last }: Block): Shape {
  const stride = Math.ceil((last + 1 - first) / sampleLines);
  const spread = indices(Math.ceil((last + 1 - first) / stride)).map((k) => first + k * stride);
  const end = spread.findLast((i) => page.kind(i) === 'numbers') ?? last;
  const sample = (kind: LineKind): (readonly string[])[] =>
    spread.filter((i) => i <= end && page.kind(i) === kind).map((i) => page.row(i));
  const [numbers, labelled] = [sample('numbers'), sample('labelled')];
  if (numbers.length === 0) return shapeOf(labelled);
  const shape = shapeOf(numbers);
  const others = shape.values.filter((j) => j > 0);
  const rivals = labelled.filter((row) => countValues(row, others) === others.length && !row.some(isStatistic));
  return rivals.length > numbers.length && others.length > 0 ? shapeOf([...numbers, ...rivals]) : shape;
}

/** True for a line of units with a dimensionless 1 among them. */
function isUnits(row: readonly string[], shape: Shape): boolean {
  return filledCells(row).every(isUnit) && wordsOverValues(row, shape).length > 0;
}

class Sorter {
  constructor(
    private readonly page: Page,
    private readonly block: Block,
    private readonly shape: Shape,
    private readonly hints: Hints,
  ) {}

  roleOf(line: number, previousRow: number | undefined): Role {
    const kind = this.page.kind(line);
    const adjacent = previousRow === line - 1;
    // The quick test, which nearly every line of a long table passes.
    if (adjacent && (kind === 'numbers' || (kind === 'labelled' && this.isLabelledRow(line)))) return 'row';
    if (kind === 'blank' || kind === 'comment') return 'none';
    const row = this.page.row(line);
    if (previousRow === undefined && (isWidths(row) || isUnits(row, this.shape))) return 'none';
    if (kind === 'text') return this.roleOfText(line, previousRow);
    if (kind === 'labelled') return this.roleOfLabelled(line, adjacent, previousRow === undefined);
    // One number on its own may be the title of what follows.
    const lone =
      !adjacent && previousRow !== undefined && this.shape.values.length > 1 && filledCells(row).length === 1;
    return lone ? 'within' : 'row';
  }

  private isLabelledRow(line: number): boolean {
    const { page, shape } = this;
    return shape.labels[0] === 0 && page.width(line) === shape.length && page.cell(line, 0) !== '';
  }

  private hasLabel(row: readonly string[]): boolean {
    return this.shape.labels.includes(leadOf(row));
  }

  private roleOfText(line: number, previousRow: number | undefined): Role {
    const { page, shape } = this;
    const row = page.row(line);
    const lead = leadOf(row);
    if (lead < 0) return 'within';
    const adjacent = previousRow === line - 1;
    const sameLength = row.length === shape.length;
    const unreadable = shape.values.filter((j) => !isMissing(row[j] ?? ''));
    const atEdge = adjacent || line === this.block.first - 1;
    const figures = unreadable.length > 0 && unreadable.every((j) => isFigure(row[j]));
    if (figures && (sameLength || !page.spaced)) return atEdge ? 'row' : 'within';
    if (this.hasLabel(row) && sameLength) {
      if (unreadable.length === 0) return adjacent || filledCells(row).length > 1 ? 'within' : 'marker';
      const recurs = [line - 1, line + 1].some(
        (other) => holdsValues(page.kind(other)) && page.row(other)[lead] === row[lead],
      );
      return recurs || (adjacent && !page.spaced) ? 'row' : 'within';
    }
    if (shape.values.length + shape.labels.length === 1) return 'within';
    const fills = filledCells(row).length > 1 && unreadable.length > shape.values.length / 2;
    return fills && (sameLength || !page.spaced) ? 'within' : 'marker';
  }

  private roleOfLabelled(line: number, adjacent: boolean, leading: boolean): Role {
    const { page, shape } = this;
    const row = page.row(line);
    const lead = leadOf(row);
    const sameLength = row.length === shape.length;
    if (this.hasLabel(row)) {
      if (shape.values.every((j) => !isWord(row[j] ?? ''))) return 'row';
      if (page.spaced && !sameLength) return 'marker';
      const mostly = countValues(row, shape.values) > shape.values.length / 2;
      return mostly || (sameLength && (adjacent || leading)) ? 'row' : 'within';
    }
    const misplaced = shape.values.includes(lead);
    if (misplaced && numberSign.test(row[lead])) return 'none';
    if (isStatistic(row[lead]) && misplaced) return 'summary';
    if (page.spaced && !sameLength) return 'marker';
    const others = shape.values.filter((j) => j !== lead);
    const count = countValues(row, others);
    if (count === others.length && count > 0) {
      if (!misplaced || (count > 1 && leading)) return 'row';
      if ((adjacent || row[lead] === page.row(line + 1)[lead]) && this.isSpare(lead)) return 'row';
    }
    return count > others.length / 2 ? 'within' : 'marker';
  }

  /** True if the problem takes its data and their coordinates from other columns than this one. */
  private isSpare(column: number): boolean {
    const used = new Set([...this.hints.names].flatMap((name) => matchName(this.block.names, name)));
    return used.size > 1 && !used.has(column);
  }
}

/** The name of a statistic that stands before a row's values. */
export function statisticOf(page: Page, line: number, { values }: Shape): string | undefined {
  for (let j = 0; j < values[0]; j++) if (isStatistic(page.cell(line, j))) return page.cell(line, j);
  return undefined;
}

/** The last rows, if they are labelled as statistics, and no row above them has such a label. */
function summariesAmong(page: Page, rows: Int32Array, shape: Shape): number[] {
  const labelOf = (line: number): string | undefined => statisticOf(page, line, shape);
  let start = rows.length;
  const isSize = (line: number): boolean => /^(?:n|range)$/i.test(page.cell(line, leadOf(page.row(line))));
  while (start > 0 && (labelOf(rows[start - 1]) !== undefined || isSize(rows[start - 1]))) start--;
  // N may be nitrogen, so it counts only after a label that can only be a statistic.
  while (start < rows.length && labelOf(rows[start]) === undefined) start++;
  if (start === 0 || start === rows.length) return [];
  const last = [...rows.subarray(start)];
  const labels = last.map((line) => page.row(line).slice(0, shape.values[0]).join());
  const names = new Set<string | undefined>(last.flatMap((line) => labelOf(line) ?? []));
  const recurs = rows.subarray(0, start).some((line) => names.has(labelOf(line)));
  return recurs || new Set(labels).size < labels.length ? [] : last;
}

/** Thermal analysers, which list their columns, mark an event by a row whose time is a negative whole number. */
function takeEvents(page: Page, block: Block, rows: Int32Array): Int32Array {
  if (block.header !== undefined || !/^time\b/i.test(block.names[0] ?? '')) return rows;
  const timeOf = (line: number): number => Number(page.cell(line, 0).replace(',', '.'));
  const negative = rows.filter((line) => timeOf(line) < 0);
  const events = negative.length < rows.length && negative.every((line) => Number.isInteger(timeOf(line)));
  return events ? rows.filter((line) => !(timeOf(line) < 0)) : rows;
}

/** The rows of a block, whose lines end before `end`. */
export function sortLines(page: Page, block: Block, end: number, hints: Hints): Body {
  const shape = shapeOfBlock(page, block);
  const sorter = new Sorter(page, block, shape, hints);
  const start = (block.header ?? block.first - 1) + 1;
  const rows = new Int32Array(Math.max(0, end - start));
  let count = 0;
  const markers: number[] = [];
  const summaries: number[] = [];
  let waiting: { line: number; role: Role }[] = [];
  for (let line = start; line < end; line++) {
    const role = sorter.roleOf(line, count > 0 ? rows[count - 1] : undefined);
    if (role === 'summary') summaries.push(line);
    if ((role === 'within' || role === 'marker') && count > 0) waiting.push({ line, role });
    if (role !== 'row') continue;
    if (waiting.length > 0) {
      for (const earlier of waiting) {
        if (earlier.role === 'within') rows[count++] = earlier.line;
        else markers.push(earlier.line);
      }
      waiting = [];
    }
    rows[count++] = line;
  }
  const last = summariesAmong(page, rows.subarray(0, count), shape);
  const kept = takeEvents(page, block, rows.subarray(0, count - last.length));
  return { shape, rows: kept, markers, summaries: [...summaries, ...last] };
}
