/** Splits the text of a file into lines of cells. */

import Papa from 'papaparse';
import { InputError } from '../core/errors.js';
import type { SplitText } from './records.js';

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

/** The records of a text with quotes, and the first line on which a quote is not closed. */
function splitQuoted(text: string, delimiter: string): SplitText & { brokenLine?: number } {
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
  return { rows, lines, brokenLine: broken && lines[broken.row ?? 0] };
}

/** `delimiter` " " means any run of spaces and tabs. */
export function splitRecords(text: string, delimiter: string, name: string, strict: boolean = true): SplitText {
  if (delimiter === ' ' || !text.includes('"')) {
    const rows = text.split('\n').map(delimiter === ' ' ? splitWords : (line) => splitPlain(line, delimiter));
    return { rows, lines: rows.map((_, i) => i + 1) };
  }
  const { rows, lines, brokenLine } = splitQuoted(text, delimiter);
  if (brokenLine !== undefined && strict)
    throw new InputError(`${name}, line ${brokenLine}: a quotation mark is not closed where its cell ends`);
  return { rows, lines };
}

/** The cells of one line, or undefined if they depend on the lines around it. */
export function splitLine(line: string, delimiter: string): string[] | undefined {
  if (delimiter === ' ') return splitWords(line);
  if (!line.includes('"')) return splitPlain(line, delimiter);
  // The parser judges spaces after a quote differently in the last line of a text.
  const [within, last] = [`\n${line}\n`, `\n${line}`].map((text) => splitQuoted(text, delimiter));
  return (within.brokenLine ?? last.brokenLine) === undefined ? within.rows[1] : undefined;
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
