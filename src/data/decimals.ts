/**
 * Reads plain decimal numbers from bytes, rounded as `Number` rounds them. A whole number below 2⁵³ and a power of ten up
 * to 10²² are exact, so their product or quotient is rounded correctly (Clinger). Longer numbers are worked out in pairs
 * of doubles (Dekker), and declined if they lie too near the middle between two doubles for that to decide.
 */

import { colon, comma, digitZero, isDigit, letterE, minusSign, plusSign, point, smallLetter } from './ascii.js';
import type { Span } from './records.js';

const exactDigits = 15;
const exactPower = 22;
const powers = Float64Array.from({ length: exactPower + 1 }, (_, k) => Number(`1e${k}`));
/** A pair of doubles is right to far better than this share. */
const pairError = 2 ** -90;
const splitter = 2 ** 27 + 1;

/** a·b − product, exactly, where `product` is a·b rounded. */
function productError(a: number, b: number, product: number): number {
  const aHigh = splitter * a - (splitter * a - a);
  const bHigh = splitter * b - (splitter * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** (head · 10^tailDigits + tail) · 10^exponent, or NaN. */
function longDecimal(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (tailDigits > exactDigits || Math.abs(exponent) > 3 * exactPower) return NaN;
  const shifted = head * powers[tailDigits];
  let high = shifted + tail;
  let low = productError(head, powers[tailDigits], shifted) + (tail - (high - shifted));
  for (let left = Math.abs(exponent); left > 0; left -= exactPower) {
    const power = powers[Math.min(left, exactPower)];
    const next = exponent > 0 ? high * power : high / power;
    if (exponent > 0) low = productError(high, power, next) + low * power;
    else low = (high - next * power - productError(next, power, next * power) + low) / power;
    high = next;
  }
  const value = high + (low + pairError * high);
  return value === high + (low - pairError * high) ? value : NaN;
}

/** Sets `values[k]` to the number in a span whose decimal mark is the byte `mark`, or to NaN if it is not plainly one. */
export function readDecimal({ bytes, from, to }: Span, mark: number, values: Float64Array, k: number): void {
  values[k] = NaN;
  if (from === to) return;
  const negative = bytes[from] === minusSign;
  let at = negative || bytes[from] === plusSign ? from + 1 : from;
  let head = 0;
  let tail = 0;
  let digits = 0;
  let whole = -1;
  for (; at < to; at++) {
    const digit = bytes[at] - digitZero;
    if (digit >= 0 && digit <= 9) {
      if (digits++ < exactDigits) head = 10 * head + digit;
      else tail = 10 * tail + digit;
    } else if (bytes[at] === mark && whole < 0) whole = digits;
    else break;
  }
  if (digits === 0 || digits === whole) return;
  const exponent = (at < to ? exponentOf(bytes, at, to) : 0) - (whole < 0 ? 0 : digits - whole);
  let size: number;
  if (digits > exactDigits || Math.abs(exponent) > exactPower)
    size = longDecimal(head, tail, Math.max(0, digits - exactDigits), exponent);
  else size = exponent < 0 ? head / powers[-exponent] : head * powers[exponent];
  values[k] = negative ? -size : size;
}

/** An exponent beyond any that is read here. */
const noExponent = 1e6;

/** What an ending such as `e-05` stands for. */
function exponentOf(bytes: Uint8Array, from: number, to: number): number {
  if ((bytes[from] | smallLetter) !== letterE || from + 1 === to) return noExponent;
  const negative = bytes[from + 1] === minusSign;
  const first = negative || bytes[from + 1] === plusSign ? from + 2 : from + 1;
  if (first === to || to - first > 3) return noExponent;
  let exponent = 0;
  for (let at = first; at < to; at++) {
    if (!isDigit(bytes[at])) return noExponent;
    exponent = 10 * exponent + bytes[at] - digitZero;
  }
  return negative ? 0 - exponent : exponent;
}

/** No plain number has more bytes. */
const longestDecimal = 40;

/** True if a span is plainly a number, with either decimal mark. */
export function isDecimal({ bytes, from, to }: Span): boolean {
  if (from === to || to - from > longestDecimal) return false;
  let at = bytes[from] === minusSign || bytes[from] === plusSign ? from + 1 : from;
  let digits = 0;
  for (let marked = false; at < to; at++) {
    if (isDigit(bytes[at])) digits++;
    else if (marked || (bytes[at] !== point && bytes[at] !== comma)) break;
    else {
      marked = true;
      digits = 0;
    }
  }
  return digits > 0 && (at === to || exponentOf(bytes, at, to) !== noExponent);
}

/** What a cell says of its column's decimal mark: which it must be, or that it is a number with `either`. */
export type MarkSign = '.' | ',' | 'either' | 'hundreds' | 'nothing';

/** That of a clock time, or of digits with at most a minus sign and one mark among them. Else undefined. */
export function markSignOf({ bytes, from, to }: Span): MarkSign | undefined {
  const first = from < to && bytes[from] === minusSign ? from + 1 : from;
  let mark = -1;
  let plain = to - from <= longestDecimal;
  for (let at = first; at < to; at++) {
    if (isDigit(bytes[at])) continue;
    if (bytes[at] === colon) return 'nothing';
    if (mark < 0 && (bytes[at] === point || bytes[at] === comma)) mark = at;
    else plain = false;
  }
  if (!plain || mark === first || mark === to - 1) return undefined;
  if (mark < 0) return to - first === 3 && bytes[first] !== digitZero ? 'hundreds' : 'nothing';
  if (to - mark === 4 && mark - first <= 3 && bytes[first] !== digitZero) return 'either';
  return bytes[mark] === point ? '.' : ',';
}
