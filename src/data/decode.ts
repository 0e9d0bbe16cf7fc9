/** Turns the bytes of a file into text. */

import { InputError } from '../core/errors.js';

function startsWith(bytes: Uint8Array, ...signature: number[]): boolean {
  return signature.every((byte, i) => bytes[i] === byte);
}

export function isWorkbook(bytes: Uint8Array): boolean {
  return startsWith(bytes, 0x50, 0x4b, 0x03, 0x04);
}

/** UTF-16 shows by its byte-order mark, or by the zero bytes that go with Latin letters and digits. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  const head = bytes.subarray(0, 2000);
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
