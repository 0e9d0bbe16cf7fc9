/** Turns the bytes of a file into text. */

import { InputError } from '../core/errors.js';
import { beyondAscii, carriageReturn, lineFeed } from './ascii.js';

function startsWith(bytes: Uint8Array, ...signature: number[]): boolean {
  return signature.every((byte, i) => bytes[i] === byte);
}

export function isWorkbook(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0x50, 0x4b, 0x03, 0x04);
}

const tellingBytes = 2000;

/** UTF-16 shows by its byte-order mark, or by the zero bytes that go with Latin letters and digits. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  const head = bytes.subarray(0, tellingBytes);
  if (!head.includes(0)) return undefined;
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, i) => byte === 0 && i % 2 === parity).length);
  if (Math.max(even, odd) < head.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The characters that Windows-1252 has at 0x80 to 0x9F. Some platforms' decoders give Latin-1's controls there. */
const windowsPunctuation = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

function decodeAs(bytes: Uint8Array, encoding: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const text = decoder.decode(bytes);
  return decoder.encoding === 'windows-1252'
    ? text.replace(/[\u0080-\u009f]/g, (c) => windowsPunctuation[c.charCodeAt(0) - 0x80])
    : text;
}

/** The text of a file, with every kind of line end turned into "\n". Text that is not Unicode is read as Windows-1252. */
export function decodeText(bytes: Uint8Array, name: string, given?: string): { text: string; encoding: string } {
  if (startsWith(bytes, 0xd0, 0xcf, 0x11, 0xe0))
    throw new InputError(`${name} is an old .xls workbook. Save it as .xlsx or as CSV`);
  const marked = given ?? wideEncoding(bytes);
  for (const encoding of marked ? [marked] : ['utf-8', 'windows-1252']) {
    let text: string;
    try {
      text = decodeAs(bytes, encoding);
    } catch {
      continue;
    }
    let end = text.length;
    // Loggers pad their files with zeros, and DOS ends them with Ctrl-Z.
    while (end > 0 && (text.charCodeAt(end - 1) === 0 || text.charCodeAt(end - 1) === 0x1a)) end--;
    text = text.slice(0, end);
    if (text.includes('\0')) throw new InputError(`${name} is not a text file. Save it as UTF-8 or UTF-16 text`);
    return { text: text.replace(/\r+\n|[\r\u2028\u0085]/g, '\n').replace(/^\ufeff+/, ''), encoding };
  }
  throw new InputError(
    `${name} cannot be read as ${marked}. Name its encoding with the key "encoding", or save it as UTF-8`,
  );
}

/** The last byte of some that is zero, beyond ASCII, or a carriage return without a line feed; or −1. */
function lastUnusual(bytes: Uint8Array, from: number, to: number): number {
  for (let at = to - 1; at >= from; at--) {
    const byte = bytes[at];
    if (byte === carriageReturn ? bytes[at + 1] !== lineFeed : byte === 0 || byte >= beyondAscii) return at;
  }
  return -1;
}

/** Where the lines begin that are ASCII down to the end of the file, and end in LF or CR LF. */
function startOfAscii(bytes: Uint8Array): number {
  if (bytes[bytes.length - 1] === 0x1a) return bytes.length;
  const first = -bytes.byteOffset & 3;
  const words = new Int32Array(bytes.buffer, bytes.byteOffset + first, (bytes.length - first) >> 2);
  let found = lastUnusual(bytes, first + 4 * words.length, bytes.length);
  for (let k = words.length - 1; k >= 0 && found < 0; k--) {
    // Four bytes at once, if all lie within ASCII and none is zero or a carriage return.
    const word = words[k];
    if (((word | ((word - 0x01010101) | 0) | (((word ^ 0x0d0d0d0d) - 0x01010101) | 0)) & 0x80808080) !== 0)
      found = lastUnusual(bytes, first + 4 * k, first + 4 * k + 4);
  }
  if (found < 0) found = lastUnusual(bytes, 0, first);
  return found < 0 ? 0 : bytes.indexOf(lineFeed, found) + 1 || bytes.length;
}

/** True if the bytes differ from the `decoded` ones only by a carriage return before some line feeds. */
function isSameText(bytes: Uint8Array, decoded: Uint8Array): boolean {
  let at = 0;
  for (let k = 0; k < decoded.length; k++, at++) {
    if (decoded[k] === lineFeed && bytes[at] === carriageReturn) at++;
    if (bytes[at] !== decoded[k]) return false;
  }
  return at === bytes.length;
}

/** The same text as UTF-8 bytes, in which a line may also end in CR LF. Only what is not that already is decoded. */
export function decodeToUtf8(bytes: Uint8Array, name: string, given?: string): { utf8: Uint8Array; encoding: string } {
  const extendsAscii = given === undefined ? !wideEncoding(bytes) : /^(?:utf-?8|windows-1252|latin1)$/i.test(given);
  // The first bytes tell the encoding, so they are always among those that are decoded.
  const least = bytes.indexOf(lineFeed, tellingBytes) + 1 || bytes.length;
  const cut = extendsAscii && least < bytes.length ? Math.max(least, startOfAscii(bytes)) : bytes.length;
  const { text, encoding } = decodeText(bytes.subarray(0, cut), name, given);
  const head = new TextEncoder().encode(text);
  if (cut === bytes.length) return { utf8: head, encoding };
  // A plain array, since code that meets Node's buffers as well is slower.
  const whole = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  const marked = startsWith(bytes, 0xef, 0xbb, 0xbf) ? 3 : 0;
  if (isSameText(whole.subarray(marked, cut), head)) return { utf8: whole.subarray(marked), encoding };
  const utf8 = new Uint8Array(head.length + bytes.length - cut);
  utf8.set(head);
  utf8.set(whole.subarray(cut), head.length);
  return { utf8, encoding };
}
