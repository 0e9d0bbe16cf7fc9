/** The bytes by which a file is read without making text of it. */

export const tab = 9;
export const lineFeed = 10;
export const carriageReturn = 13;
export const space = 32;
export const quoteMark = 34;
export const openParenthesis = 40;
export const plusSign = 43;
export const comma = 44;
export const minusSign = 45;
export const point = 46;
export const digitZero = 48;
export const colon = 58;
export const openBracket = 91;
export const letterA = 97;
export const letterE = 101;
export const letterM = 109;
export const letterP = 112;
/** A letter is small if it has this bit. */
export const smallLetter = 32;
/** No character of ASCII has this bit, and every byte of any other has it. */
export const beyondAscii = 128;

export function isDigit(byte: number): boolean {
  return byte >= 48 && byte <= 57;
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** The text of some UTF-8 bytes. */
export function textBetween(bytes: Uint8Array, from: number, to: number): string {
  return decoder.decode(bytes.subarray(from, to));
}
