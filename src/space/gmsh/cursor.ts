/** Reads the lines and numbers of a Gmsh file in turn, and says where a fault lies. */

import { InputError } from '../../core/errors.js';

const lineFeed = 0x0a;
const carriageReturn = 0x0d;
const space = 0x20;
const dollar = 0x24;
const minus = 0x2d;
const zero = 0x30;

/** No number, name or section mark is longer than this, so that no more of a damaged file is turned into text. */
const longestText = 1024;
const longestQuotation = 40;
const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const notFinite = /^[+-]?(nan|inf|1\.#)/i;
const utf8 = new TextDecoder('utf-8', { fatal: true });

/** The numbers of a section, which the specification gives the C types `int`, `size_t` and `double`. */
export interface Numbers {
  int(): number;
  size(): number;
  double(): number;
  /** A record is one node or one element. In text it fills one line. */
  beginRecord(): void;
  endRecord(): void;
}

/** Gmsh writes names as it got them, so those that are not UTF-8 are taken to come from Windows. */
function decode(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** Text from the file, made fit for a message. */
export function quote(text: string): string {
  const shown = text.slice(0, longestQuotation).replace(/\p{Cc}/gu, '?');
  return `"${shown}${text.length > longestQuotation ? '…' : ''}"`;
}

const endsLine = (byte: number): boolean => byte === lineFeed || byte === carriageReturn;

/** A position in the file. It reads text itself, and `BinaryNumbers` moves it through binary data. */
export class Cursor implements Numbers {
  position = 0;
  /** Where the last thing that was read begins. */
  mark = 0;
  /** The section that is being read, without its dollar sign. */
  section = '';
  /** A binary file has no lines to count, so its faults are placed by the byte. */
  binary = false;
  private inRecord = false;

  constructor(readonly bytes: Uint8Array) {}

  /** An error at the last thing that was read. */
  fault(reason: string): InputError {
    if (this.binary) return new InputError(`byte ${this.mark} of the mesh: ${reason}`);
    let line = 1;
    for (let i = 0; i < this.mark; i++) {
      if (this.bytes[i] === lineFeed || (this.bytes[i] === carriageReturn && this.bytes[i + 1] !== lineFeed)) line++;
    }
    return new InputError(`line ${line} of the mesh: ${reason}`);
  }

  damaged(reason: string): InputError {
    return this.fault(`${reason}. The file is damaged: save it from Gmsh again`);
  }

  truncated(): InputError {
    return this.fault(`the file ends inside $${this.section}. It was cut short: copy it, or save it from Gmsh, again`);
  }

  /** A count that was just read. Each thing takes a byte or more, so the rest of the file bounds it. */
  count(value: number, things: string): number {
    if (value < 0) throw this.damaged(`the number of ${things} is ${value}`);
    if (value <= this.bytes.length - this.position) return value;
    throw this.fault(
      `${value} ${things} are announced, but the rest of the file is too short for them. ` +
        'It was cut short or is damaged: copy it, or save it from Gmsh, again',
    );
  }

  /** Passes white space, and tells whether anything follows it. */
  more(): boolean {
    while (this.position < this.bytes.length && this.bytes[this.position] <= space) this.position++;
    return this.position < this.bytes.length;
  }

  /** The rest of this line, trimmed. The cursor moves to the first byte of the next, where binary data may begin. */
  restOfLine(): string {
    const { bytes, position: start } = this;
    let end = start;
    while (end < bytes.length && !endsLine(bytes[end])) end++;
    this.mark = start;
    this.position = Math.min(
      bytes.length,
      end + (bytes[end] === carriageReturn && bytes[end + 1] === lineFeed ? 2 : 1),
    );
    return decode(bytes.subarray(start, Math.min(end, start + longestText))).trim();
  }

  /** The next line that is not empty. */
  line(): string {
    if (!this.more()) throw this.truncated();
    return this.restOfLine();
  }

  endSection(): void {
    const [found, wanted] = [this.line(), `$End${this.section}`];
    if (found === wanted) return;
    if (wanted.startsWith(found) && !this.more()) throw this.truncated();
    throw this.damaged(`${wanted} should follow what the section's counts announce, but ${quote(found)} does`);
  }

  /** Passes a section that is of no use here, whether it holds text or binary data. */
  skipSection(): void {
    const { bytes } = this;
    const wanted = new TextEncoder().encode(`$End${this.section}`);
    for (let at = bytes.indexOf(dollar, this.position); at >= 0; at = bytes.indexOf(dollar, at + 1)) {
      const end = at + wanted.length;
      if (wanted.every((byte, i) => bytes[at + i] === byte) && (end === bytes.length || bytes[end] <= space)) {
        this.position = end;
        return;
      }
    }
    throw this.truncated();
  }

  beginRecord(): void {
    this.more();
    this.inRecord = true;
  }

  endRecord(): void {
    this.inRecord = false;
    this.skipBlanks();
    if (this.position < this.bytes.length && !endsLine(this.bytes[this.position]))
      throw this.damaged(`the line should end before ${quote(this.restOfLine())}`);
  }

  /** The next run of characters without white space. */
  word(): string {
    const { bytes } = this;
    let at = this.beginWord();
    let word = '';
    while (at < bytes.length && bytes[at] > space && word.length < longestText)
      word += String.fromCharCode(bytes[at++]);
    this.position = at;
    return word;
  }

  /** Most of a file is whole numbers, so these are read without making a string. */
  int(): number {
    const { bytes } = this;
    const start = this.beginWord();
    const first = bytes[start] === minus ? start + 1 : start;
    let at = first;
    let value = 0;
    for (; at < bytes.length && bytes[at] > space; at++) {
      const digit = bytes[at] - zero;
      if (digit < 0 || digit > 9) throw this.unexpected(this.word(), 'a whole number');
      value = value * 10 + digit;
    }
    if (at === first || value > Number.MAX_SAFE_INTEGER) throw this.unexpected(this.word(), 'a whole number');
    this.position = at;
    return first > start ? 0 - value : value;
  }

  size(): number {
    const value = this.int();
    if (value < 0) throw this.damaged(`a count or a tag is negative (${value})`);
    return value;
  }

  double(): number {
    const word = this.word();
    if (decimal.test(word)) return Number(word);
    if (notFinite.test(word)) return NaN;
    throw this.unexpected(word, 'a number');
  }

  private skipBlanks(): void {
    const { bytes } = this;
    let at = this.position;
    while (at < bytes.length && bytes[at] <= space && !endsLine(bytes[at])) at++;
    this.position = at;
  }

  private beginWord(): number {
    if (this.inRecord) this.skipBlanks();
    else this.more();
    if (this.position >= this.bytes.length) throw this.truncated();
    this.mark = this.position;
    if (endsLine(this.bytes[this.mark])) throw this.damaged('the line has too few numbers');
    return this.mark;
  }

  private unexpected(word: string, wanted: string): InputError {
    if (this.position >= this.bytes.length) return this.truncated();
    if (word.startsWith('$')) return this.damaged(`$${this.section} holds less than its counts announce`);
    return this.damaged(`${quote(word)} stands where $${this.section} needs ${wanted}`);
  }
}

/** The numbers of a binary section, in either byte order and with a `size_t` of 4 or 8 bytes. */
export class BinaryNumbers implements Numbers {
  private readonly view: DataView;

  constructor(
    private readonly cursor: Cursor,
    private readonly littleEndian: boolean,
    private readonly sizeBytes: number,
  ) {
    this.view = new DataView(cursor.bytes.buffer, cursor.bytes.byteOffset, cursor.bytes.length);
  }

  int(): number {
    return this.view.getInt32(this.take(4), this.littleEndian);
  }

  size(): number {
    const at = this.take(this.sizeBytes);
    const first = this.view.getUint32(at, this.littleEndian);
    if (this.sizeBytes === 4) return first;
    const second = this.view.getUint32(at + 4, this.littleEndian);
    const value = this.littleEndian ? second * 2 ** 32 + first : first * 2 ** 32 + second;
    if (value > Number.MAX_SAFE_INTEGER) throw this.cursor.damaged('a count or a tag is beyond 2^53');
    return value;
  }

  double(): number {
    return this.view.getFloat64(this.take(8), this.littleEndian);
  }

  beginRecord(): void {}

  endRecord(): void {}

  private take(length: number): number {
    const { cursor } = this;
    cursor.mark = cursor.position;
    if (cursor.position + length > cursor.bytes.length) throw cursor.truncated();
    cursor.position += length;
    return cursor.mark;
  }
}
