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

function holdsNumbers({ rows, kinds }: Page, line: number): boolean {
  const [first, ...rest] = rows[line];
  if (kinds[line] === 'comment') return [first.replace(commentMark, ''), ...rest].some(isValue);
  return holdsValues(kinds[line]) || (rows[line].some(isFigure) && !isWidths(rows[line]));
}

/** Gives each line of the page its reason for being left out, or none if it is used. */
function reasonsOf(page: Page, { tables }: Layout, used: readonly Section[]): (Omission['reason'] | undefined)[] {
  const first = used.reduce((least, { rows }) => Math.min(least, rows[0]), Infinity);
  const last = used.reduce((most, { rows }) => Math.max(most, rows[rows.length - 1]), 0);
  const found = new Array<Omission['reason'] | undefined>(page.rows.length);
  found.fill('preamble', 0, first).fill('marker', first, last).fill('footer', last);
  const chosen = new Set(used);
  for (const { span, rows } of tables.filter((table) => !chosen.has(table)))
    found.fill('table', span[0], rows[rows.length - 1] + 1);
  for (const { span, rows, summaries } of used) {
    for (let line = span[0]; line < rows[0]; line++)
      found[line] = shareOfUnits(page.rows[line]) === 1 ? 'heading' : 'marker';
    for (const line of summaries) found[line] = 'summary';
  }
  for (const { header, rows } of used) {
    if (header !== undefined) found[header] = undefined;
    for (const line of rows) found[line] = undefined;
  }
  return found;
}

export function accountFor(page: Page, layout: Layout, used: readonly Section[]): Account {
  const inside = new Uint8Array(page.rows.length);
  for (const { span } of used) inside.fill(1, span[0], span[1]);
  const found = reasonsOf(page, layout, used);
  const ignored: number[] = [];
  const omissions: Omission[] = [];
  let open: Omission | undefined;
  for (let i = 0; i < found.length; i++) {
    const own = found[i];
    if (own === undefined) open = undefined;
    if (own === undefined || page.kinds[i] === 'blank') continue;
    const line = page.lines[i];
    ignored.push(line);
    if (!holdsNumbers(page, i)) continue;
    const reason = own !== 'table' && isComment(page.rows[i]) ? 'comment' : own;
    const inTable = inside[i] === 1;
    if (open?.reason !== reason || open.inTable !== inTable) {
      open = { reason, firstLine: line, lastLine: line, count: 0, text: filledCells(page.rows[i]).join(' '), inTable };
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
