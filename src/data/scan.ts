/**
 * The records of a long file, left in its bytes. One pass finds the lines and counts their cells, and text is made only of
 * the cells that are asked for as text. The records are those that `splitRecords` gives.
 */

import {
  beyondAscii,
  carriageReturn,
  letterA,
  letterM,
  letterP,
  lineFeed,
  openBracket,
  openParenthesis,
  quoteMark,
  smallLetter,
  space,
  tab,
  textBetween,
} from './ascii.js';
import type { Records, Span } from './records.js';
import { splitLine } from './split.js';

/** The width that marks a line which only the general rules can split. */
const irregular = 0xffff;
/** Beyond so many of those, and this share of all lines, it is quicker to split the whole text. */
const mostIrregular = { lines: 1000, share: 0.1 };
/** So many rows, and so many cells, are kept as text. It is a power of two. */
const keptTexts = 1024;

/** Counts the cells of the line that begins at `line.from`, and moves `line.to` to its line feed. */
type Counter = (line: Span, delimiter: number) => number;

function endsCell(bytes: Uint8Array, at: number, delimiter: number): boolean {
  return at === bytes.length || bytes[at] === delimiter || bytes[at] === lineFeed || bytes[at] === carriageReturn;
}

/** A line is regular if its quotes, if it has any, enclose whole cells. */
const countDelimited: Counter = (line, delimiter) => {
  const { bytes, from } = line;
  const { length } = bytes;
  let width = 1;
  let regular = true;
  let at = from;
  for (; at < length; at++) {
    const byte = bytes[at];
    if (byte === delimiter) width++;
    else if (byte > quoteMark) continue;
    else if (byte === lineFeed) break;
    else if (byte === quoteMark) {
      regular &&= at === from || bytes[at - 1] === delimiter;
      while (at + 1 < length && bytes[at + 1] !== quoteMark && bytes[at + 1] !== lineFeed) at++;
      if (bytes[at + 1] === quoteMark) regular = endsCell(bytes, ++at + 1, delimiter) && regular;
      else regular = false;
    }
  }
  line.to = at;
  return regular ? width : irregular;
};

function isGap(byte: number): boolean {
  return byte === space || byte === tab || byte === carriageReturn;
}

/** A line is regular without quotes, brackets, and what may be AM or PM, all of which join words. */
const countSpaced: Counter = (line) => {
  const { bytes } = line;
  const { length } = bytes;
  let width = 0;
  let regular = true;
  let at = line.from;
  for (let before = space; at < length && bytes[at] !== lineFeed; before = bytes[at++]) {
    const byte = bytes[at];
    if (isGap(before) && !isGap(byte)) width++;
    if (byte === quoteMark || byte === openParenthesis || byte === openBracket) regular = false;
    else if ((byte | smallLetter) === letterM)
      regular &&= (before | smallLetter) !== letterA && (before | smallLetter) !== letterP;
  }
  line.to = at;
  return regular ? width : irregular;
};

interface LineIndex {
  /** Where each line begins, and where one more would. */
  readonly starts: Int32Array;
  readonly widths: Uint16Array;
  readonly irregularLines: readonly number[];
}

/** The usual line is no shorter than this, so that the index seldom has to grow. */
const shortLine = 16;

function indexLines(bytes: Uint8Array, delimiter: number): LineIndex {
  const countCells = delimiter === space ? countSpaced : countDelimited;
  let starts = new Int32Array(Math.ceil(bytes.length / shortLine) + 2);
  let widths = new Uint16Array(starts.length);
  const irregularLines: number[] = [];
  const line = { bytes, from: 0, to: 0 };
  let count = 0;
  for (; line.from <= bytes.length; line.from = line.to + 1) {
    if (count + 1 === starts.length) {
      const [longerStarts, longerWidths] = [new Int32Array(2 * starts.length), new Uint16Array(2 * starts.length)];
      longerStarts.set(starts);
      longerWidths.set(widths);
      [starts, widths] = [longerStarts, longerWidths];
    }
    const width = Math.min(irregular, countCells(line, delimiter));
    if (width === irregular) irregularLines.push(count);
    widths[count++] = width;
    starts[count] = line.to + 1;
  }
  return { starts: starts.subarray(0, count + 1), widths: widths.subarray(0, count), irregularLines };
}

class ScannedRecords implements Records {
  readonly length: number;
  private readonly starts: Int32Array;
  private readonly widths: Uint16Array;
  private readonly span: Span;
  private readonly keptRows = new Array<{ record: number; cells: readonly string[] } | undefined>(keptTexts);
  /** By a hash of their bytes, so that a label is made once however many rows have it. */
  private readonly keptCells = new Array<string>(keptTexts).fill('');

  constructor(
    private readonly bytes: Uint8Array,
    private readonly delimiter: number,
    { starts, widths }: LineIndex,
    private readonly irregularRows: ReadonlyMap<number, readonly string[]>,
  ) {
    this.length = widths.length;
    this.starts = starts;
    this.widths = widths;
    this.span = { bytes, from: 0, to: 0 };
  }

  row(record: number): readonly string[] {
    if (!(record >= 0 && record < this.length)) return [];
    const kept = this.keptRows[record % keptTexts];
    if (kept?.record === record) return kept.cells;
    const cells = this.irregularRows.get(record) ?? this.split(record);
    this.keptRows[record % keptTexts] = { record, cells };
    return cells;
  }

  private split(record: number): string[] {
    const text = lineOf(this.bytes, this.starts, record);
    if (!text.includes('"')) return splitLine(text, String.fromCharCode(this.delimiter)) ?? [];
    const cells: string[] = [];
    for (let at = 0; at <= text.length; ) {
      const quoted = text[at] === '"';
      const found = quoted ? text.indexOf('"', at + 1) + 1 : text.indexOf(String.fromCharCode(this.delimiter), at);
      const end = found < 0 ? text.length : found;
      cells.push((quoted ? text.slice(at + 1, end - 1) : text.slice(at, end)).trim());
      at = end + 1;
    }
    return cells;
  }

  width(record: number): number {
    const width = this.widths[record] ?? 0;
    return width === irregular ? this.row(record).length : width;
  }

  line(record: number): number {
    return record + 1;
  }

  cell(record: number, column: number): string {
    const span = this.locate(record, column);
    if (!span) return this.row(record)[column] ?? '';
    const { bytes, from, to } = span;
    if (from === to) return '';
    let hash = 0;
    for (let at = from; at < to; at++) hash = (31 * hash + bytes[at]) & (keptTexts - 1);
    const kept = this.keptCells[hash];
    let same = kept.length === to - from;
    for (let at = from; same && at < to; at++)
      same = bytes[at] < beyondAscii && kept.charCodeAt(at - from) === bytes[at];
    if (same) return kept;
    const text = textBetween(bytes, from, to);
    this.keptCells[hash] = this.delimiter === space ? text : text.trim();
    return this.keptCells[hash];
  }

  locate(record: number, column: number): Span | undefined {
    const width = this.widths[record];
    if (width === irregular || !(column >= 0 && column < width)) return undefined;
    const end = this.starts[record + 1] - 1;
    return this.delimiter === space
      ? this.locateWord(this.starts[record], end, column)
      : this.locateCell(this.starts[record], end, column, column === width - 1);
  }

  private locateWord(start: number, end: number, column: number): Span {
    const { bytes, span } = this;
    let at = start;
    for (let passed = 0; passed <= column; passed++) {
      while (isGap(bytes[at])) at++;
      span.from = at;
      while (at < end && !isGap(bytes[at])) at++;
    }
    span.to = at;
    return span;
  }

  private locateCell(start: number, end: number, column: number, last: boolean): Span {
    const { bytes, delimiter, span } = this;
    let from = start;
    for (let passed = 0; passed < column; passed++, from++) {
      if (bytes[from] === quoteMark) for (from++; bytes[from] !== quoteMark; ) from++;
      while (bytes[from] !== delimiter) from++;
    }
    let to = from;
    if (from < end && bytes[from] === quoteMark) for (to = ++from; bytes[to] !== quoteMark; ) to++;
    else if (last) to = end;
    else while (bytes[to] !== delimiter) to++;
    while (from < to && isGap(bytes[from])) from++;
    while (from < to && isGap(bytes[to - 1])) to--;
    span.from = from;
    span.to = to;
    return span;
  }
}

function lineOf(bytes: Uint8Array, starts: Int32Array, record: number): string {
  const end = starts[record + 1] - 1;
  return textBetween(bytes, starts[record], bytes[end - 1] === carriageReturn ? end - 1 : end);
}

/**
 * The records of UTF-8 bytes whose lines end in LF or CR LF. Undefined if the text has to be split as a whole, as it must
 * where a quoted cell goes on in the next line.
 */
export function scanRecords(bytes: Uint8Array, delimiter: string): Records | undefined {
  if (!/^[\t !#-/:-~]$/.test(delimiter)) return undefined;
  const index = indexLines(bytes, delimiter.charCodeAt(0));
  if (index.irregularLines.length > mostIrregular.lines + mostIrregular.share * index.widths.length) return undefined;
  const irregularRows = new Map<number, string[]>();
  for (const record of index.irregularLines) {
    const cells = splitLine(lineOf(bytes, index.starts, record), delimiter);
    if (!cells) return undefined;
    irregularRows.set(record, cells);
  }
  return new ScannedRecords(bytes, delimiter.charCodeAt(0), index, irregularRows);
}
