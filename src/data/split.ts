/** Splits the text of a file into lines of cells. */

import Papa from 'papaparse';
import { InputError } from '../core/errors.js';

/** The trimmed cells of each record, and the line of the file on which each begins. */
export interface Records {
  readonly rows: string[][];
  readonly lines: number[];
}

/** Words and quoted phrases. A unit in brackets stays with the word before it, and so does AM or PM. */
function splitWords(line: string): string[] {
  if (!/["([m]/i.test(line)) return line.match(/[^ \t]+/g) ?? [];
  const words: string[] = [];
  for (const [word, quoted] of line.matchAll(/"([^"]*)"|\([^()]*\)(?!\S)|\[[^[\]]*\](?!\S)|[^ \t]+/g)) {
    const last = words[words.length - 1];
    const attached = /^[([]/.test(word) ? !/^[([#]/.test(last ?? '(') : /^[ap]m$/i.test(word) && last?.includes(':');
    if (attached) words[words.length - 1] += ` ${word}`;
    else words.push(quoted?.trim() ?? word);
  }
  return words;
}

/** The cells of a line that has no quotes. */
function splitPlain(line: string, delimiter: string): string[] {
  const cells = line.split(delimiter);
  for (let j = 0; j < cells.length; j++) cells[j] = cells[j].trim();
  return cells;
}

/** `delimiter` " " means any run of spaces and tabs. */
export function splitRecords(text: string, delimiter: string, name: string, strict: boolean = true): Records {
  if (delimiter === ' ' || !text.includes('"')) {
    const rows = text.split('\n').map(delimiter === ' ' ? splitWords : (line) => splitPlain(line, delimiter));
    return { rows, lines: rows.map((_, i) => i + 1) };
  }
  // A quote that opens a comment, or that follows a space, would otherwise swallow lines or be kept as text.
  const tidy = text
    .replace(/^(?:#(?!N\/A)|%|\/\/).*$/gm, (line) =>
      line.split('"').length % 2 === 0 ? line.replaceAll('"', "'") : line,
    )
    .replaceAll(`${delimiter} "`, `${delimiter}"`);
  const { data: rows, errors } = Papa.parse<string[]>(tidy, { delimiter, newline: '\n' });
  const lines = new Array<number>(rows.length);
  for (let i = 0, line = 1; i < rows.length; i++, line++) {
    lines[i] = line;
    const row = rows[i];
    for (let j = 0; j < row.length; j++) {
      if (row[j].includes('\n')) line += row[j].split('\n').length - 1;
      row[j] = row[j].trim();
    }
  }
  const broken = errors.find((error) => error.type === 'Quotes');
  if (broken && strict)
    throw new InputError(`${name}, line ${lines[broken.row ?? 0]}: a quotation mark is not closed where its cell ends`);
  return { rows, lines };
}

/** The value that occurs most often; of several, the largest. */
export function mostCommon(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce(
    (best, entry) => (entry[1] > best[1] || (entry[1] === best[1] && entry[0] > best[0]) ? entry : best),
    [0, 0],
  )[0];
}
