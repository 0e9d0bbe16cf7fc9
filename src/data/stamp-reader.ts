/**
 * Reads the dates and clock times of a column from bytes. What stands before and after the clock time seldom changes from
 * one row to the next, so `parseStamp` reads that once, in any spelling, and only the digits of the time are read here.
 */

import { colon, comma, digitZero, isDigit, point, textBetween } from './ascii.js';
import { longestStamp, parseStamp, type Stamp, secondsPerHour } from './dates.js';
import type { Span } from './records.js';

/** What may come before the hour, and after the time: a half of the day, a zone and an offset. */
const opening = /(?:^|[T_ ])$/;
const closing = /^(?: ?([ap])m)? ?(?:Z|UTC|GMT)?(?:[+-]\d\d:?(?:\d\d)?)?$/i;
/** With no more decimals than this, the digits of the seconds make an exact whole number. */
const mostDecimals = 12;

function twoDigits(bytes: Uint8Array, at: number, to: number): number {
  const both = at + 1 < to && isDigit(bytes[at]) && isDigit(bytes[at + 1]);
  return both ? 10 * (bytes[at] - digitZero) + bytes[at + 1] - digitZero : -1;
}

function isSame(known: Uint8Array, bytes: Uint8Array, from: number, to: number): boolean {
  if (known.length !== to - from) return false;
  for (let k = 0; k < known.length; k++) if (known[k] !== bytes[from + k]) return false;
  return true;
}

/** The cells that differ only in the digits of their clock time. */
interface Form {
  readonly before: Uint8Array;
  readonly after: Uint8Array;
  /** Of the clock time: 0, 2 or 3. */
  readonly fieldCount: number;
  /** Undefined if such cells are left to `parseStamp`. */
  readonly stamp?: Stamp;
  /** With AM or PM, the hours that it adds. */
  readonly half?: number;
  /** From UTC, in seconds. */
  readonly offset: number;
}

function formOf(before: Uint8Array, after: Uint8Array, fieldCount: number): Form {
  const [start, end] = [before, after].map((bytes) => textBetween(bytes, 0, bytes.length));
  const ending = closing.exec(end);
  const fits = ending && start === start.trimStart() && (fieldCount > 0 ? opening.test(start) : start === start.trim());
  const stamp = fits ? parseStamp(start + ['', '', '00:00', '00:00:00'][fieldCount] + end) : undefined;
  const half = ending?.[1] === undefined ? undefined : /p/i.test(ending[1]) ? 12 : 0;
  return { before, after, fieldCount, stamp, half, offset: secondsPerHour * (half ?? 0) - (stamp?.seconds ?? 0) };
}

export class StampReader {
  /** Those of the cell that was last read. */
  seconds = NaN;
  private form?: Form;

  /** The stamp of a cell but for its `seconds`, and the same object while the rest is the same. Undefined if in doubt. */
  read({ bytes, from, to }: Span): Stamp | undefined {
    if (to - from > longestStamp) return undefined;
    let first = from;
    while (first < to && bytes[first] !== colon) first++;
    if (first === to) {
      this.seconds = 0;
      return this.formAround(bytes, from, to, to, to, 0).stamp;
    }
    if (first === from || !isDigit(bytes[first - 1])) return undefined;
    const start = first - from > 1 && isDigit(bytes[first - 2]) ? first - 2 : first - 1;
    const hour = start === first - 1 ? bytes[start] - digitZero : twoDigits(bytes, start, to);
    const minute = twoDigits(bytes, first + 1, to);
    const fieldCount = first + 3 < to && bytes[first + 3] === colon ? 3 : 2;
    let second = fieldCount === 3 ? twoDigits(bytes, first + 4, to) : 0;
    if (hour > 24 || minute < 0 || minute > 59 || second < 0 || second > 59) return undefined;
    let end = first + 3 * (fieldCount - 1);
    if (fieldCount === 3 && end + 1 < to && (bytes[end] === point || bytes[end] === comma) && isDigit(bytes[end + 1])) {
      const last = Math.min(to, ++end + mostDecimals);
      let scale = 1;
      for (; end < last && isDigit(bytes[end]); end++, scale *= 10) second = 10 * second + bytes[end] - digitZero;
      second /= scale;
    }
    const { stamp, half, offset } = this.formAround(bytes, from, start, end, to, fieldCount);
    if (half !== undefined && hour > 12) return undefined;
    this.seconds = secondsPerHour * (half === undefined ? hour : (hour % 12) + half) + 60 * minute + second - offset;
    return stamp;
  }

  private formAround(
    bytes: Uint8Array,
    from: number,
    start: number,
    end: number,
    to: number,
    fieldCount: number,
  ): Form {
    const { form } = this;
    if (
      form?.fieldCount === fieldCount &&
      isSame(form.before, bytes, from, start) &&
      isSame(form.after, bytes, end, to)
    )
      return form;
    this.form = formOf(bytes.subarray(from, start), bytes.subarray(end, to), fieldCount);
    return this.form;
  }
}
