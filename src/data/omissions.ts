/** Accounts for the lines of a page that the chosen tables do not use. */

import { quote } from '../core/suggest.js';
import { isFigure, isValue } from './cells.js';
import type { Layout, Section } from './layout.js';
import { commentMark, filledCells, holdsValues, isComment, isWidths, type Page, shareOfUnits } from './page.js';

const reasons = {
  preamble: 'above the table',
  heading: 'units',
  comment: 'comments',
  marker: 'among the rows',
  summary: 'statistics of the rows',
  footer: 'below the table',
  table: 'another table',
} as const;

/** Neighbouring lines that are left out for one reason, and that hold numbers. */
export interface Omission {
  readonly reason: keyof typeof reasons;
  readonly firstLine: number;
  lastLine: number;
  /** How many of the lines from the first to the last hold numbers. */
  count: number;
  /** The cells of the first. */
  readonly text: string;
  /** True if the lines stand between the header of a table that is used and the next header. */
  readonly inTable: boolean;
}

export interface Account {
  /** Every line that is left out and is not blank. */
  readonly ignored: number[];
  readonly omissions: Omission[];
}

function holdsNumbers(page: Page, line: number): boolean {
  const row = page.row(line);
  const [first, ...rest] = row;
  if (page.kind(line) === 'comment') return [first.replace(commentMark, ''), ...rest].some(isValue);
  return holdsValues(page.kind(line)) || (row.some(isFigure) && !isWidths(row));
}

/** What may become of a line. The first is that it is used. */
const fates = [undefined, ...(Object.keys(reasons) as Omission['reason'][])];

/** For each line of the page, the position of its fate among the `fates`. */
function fatesOf(page: Page, { tables }: Layout, used: readonly Section[]): Uint8Array {
  const first = used.reduce((least, { rows }) => Math.min(least, rows[0]), Infinity);
  const last = used.reduce((most, { rows }) => Math.max(most, rows[rows.length - 1]), 0);
  const found = new Uint8Array(page.length);
  const mark = (reason: Omission['reason'], from: number, to: number = from + 1): void => {
    found.fill(fates.indexOf(reason), from, to);
  };
  mark('preamble', 0, first);
  mark('marker', first, last);
  mark('footer', last, page.length);
  const chosen = new Set(used);
  for (const { span, rows } of tables.filter((table) => !chosen.has(table)))
    mark('table', span[0], rows[rows.length - 1] + 1);
  for (const { span, rows, summaries } of used) {
    for (let line = span[0]; line < rows[0]; line++)
      mark(shareOfUnits(page.row(line)) === 1 ? 'heading' : 'marker', line);
    for (const line of summaries) mark('summary', line);
  }
  for (const { header, rows } of used) {
    if (header !== undefined) found[header] = 0;
    for (let k = 0; k < rows.length; k++) found[rows[k]] = 0;
  }
  return found;
}

export function accountFor(page: Page, layout: Layout, used: readonly Section[]): Account {
  const inside = new Uint8Array(page.length);
  for (const { span } of used) inside.fill(1, span[0], span[1]);
  const found = fatesOf(page, layout, used);
  const ignored: number[] = [];
  const omissions: Omission[] = [];
  let open: Omission | undefined;
  for (let i = 0; i < found.length; i++) {
    const own = fates[found[i]];
    if (own === undefined) open = undefined;
    if (own === undefined || page.kind(i) === 'blank') continue;
    const line = page.line(i);
    ignored.push(line);
    if (!holdsNumbers(page, i)) continue;
    const reason = own !== 'table' && isComment(page.row(i)) ? 'comment' : own;
    const inTable = inside[i] === 1;
    if (open?.reason !== reason || open.inTable !== inTable) {
      open = { reason, firstLine: line, lastLine: line, count: 0, text: filledCells(page.row(i)).join(' '), inTable };
      omissions.push(open);
    }
    open.lastLine = line;
    open.count++;
  }
  return { ignored, omissions };
}

export function describeOmission({ reason, firstLine, lastLine, count, text }: Omission): string {
  if (count === 1) return `line ${firstLine} (${reasons[reason]}: ${quote(text)})`;
  const some = count === lastLine - firstLine + 1 ? '' : `${count} of `;
  return `${some}lines ${firstLine} to ${lastLine} (${reasons[reason]}, from ${quote(text)})`;
}
