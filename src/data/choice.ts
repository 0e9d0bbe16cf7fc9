/** Chooses, among the tables of a page, those that hold what is asked for. Where that is in doubt, it asks. */

import { InputError } from '../core/errors.js';
import { quote } from '../core/suggest.js';
import { matchName } from './cells.js';
import { continues, haveSameNames, keyColumns, type Layout, longestOf, type Section } from './layout.js';
import { filledCells, leadOf, type Page } from './page.js';

/** What one observation or input takes from a file. */
export interface Request {
  /** The name of its column of data. */
  readonly column?: string;
  /** The words that may name the columns of its coordinates and its groups. */
  readonly keys?: readonly string[];
  /** The table that the user chose. */
  readonly table?: number | 'all';
  /** True if any table will do, as for a first look. The longest is taken. */
  readonly any?: boolean;
}

export interface Choice {
  /** They have the same columns, and are read as one table. */
  readonly sections: readonly Section[];
  /** True if each series runs along a line, with its name at the start. */
  readonly transposed: boolean;
}

/** A message lists no more tables than this. */
const mostListed = 6;

function hasColumn({ names, longNames }: Section, name: string): boolean {
  return matchName(names, name).length > 0 || matchName(longNames, name).length > 0;
}

/** True if the data and one of their coordinates each label a line, as plate readers write them. */
function runsAlongLines(page: Page, section: Section, { column, keys = [] }: Request): boolean {
  if (column === undefined || !section.shape.labelled || hasColumn(section, column)) return false;
  const lines = section.header === undefined ? [...section.rows] : [section.header, ...section.rows];
  const labels = lines.map((line) => page.row(line)[leadOf(page.row(line))] ?? '');
  const has = (name: string): boolean => matchName(labels, name).length === 1;
  return has(column) && keys.some((key) => key !== column && has(key));
}

/** The sections that have the column, and of those the ones that have most of the other names. */
function candidatesAmong(sections: readonly Section[], { column, keys = [] }: Request): Section[] {
  const holders = sections.filter((section) => column === undefined || hasColumn(section, column));
  const scores = holders.map((section) => keys.filter((key) => hasColumn(section, key)).length);
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  return holders.filter((_, k) => scores[k] === best);
}

function goesOn(page: Page, section: Section, next: Section, { column, keys = [] }: Request): boolean {
  const data = column === undefined ? [] : matchName(section.names, column);
  const columns = [...keyColumns(page, section), ...keys.flatMap((key) => matchName(section.names, key))];
  return continues(
    page,
    section,
    next,
    columns.filter((j) => !data.includes(j)),
  );
}

/** A header that comes again straight after a row is a logger's restart. After a gap or a title, the rows must go on. */
function isSameRecord(page: Page, section: Section, next: Section, request: Request): boolean {
  if (!haveSameNames(section, next) || (section.names.length === 0 && section.shape.length !== next.shape.length))
    return false;
  const units = [section, next].map(({ names, longNames }) => (`${names}` === `${longNames}` ? '' : `${longNames}`));
  if (units[0] && units[1] && units[0] !== units[1]) return false;
  return next.header === section.rows[section.rows.length - 1] + 1 || goesOn(page, section, next, request);
}

function isOneRecord(page: Page, sections: readonly Section[], request: Request): boolean {
  return sections.every((next, k) => k === 0 || isSameRecord(page, sections[k - 1], next, request));
}

/** The first header after which the rows of sections that are read as one start again. */
export function findRestart(page: Page, { sections }: Choice, request: Request): number | undefined {
  return sections.find((next, k) => k > 0 && !goesOn(page, sections[k - 1], next, request))?.span[0];
}

/** The line of text just above a section, if it is a title. */
export function titleOf(page: Page, { span }: Section): string | undefined {
  let line = span[0] - 1;
  while (page.kind(line) === 'blank') line--;
  const cells = filledCells(page.row(line));
  const wordy = page.kind(line) === 'text' || page.kind(line) === 'comment';
  return cells.length === 1 || (wordy && (page.spaced || cells.length === 2)) ? cells.join(' ') : undefined;
}

function listChoices(page: Page, layout: Layout, sections: readonly Section[]): string {
  const choices = sections.slice(0, mostListed).map((section) => {
    const { rows, span } = section;
    const title = titleOf(page, section);
    const number = layout.tables.indexOf(section) + 1;
    const key = number > 0 ? `table: ${number}` : `header: ${page.line(span[0])}`;
    const lines = `lines ${page.line(span[0])} to ${page.line(rows[rows.length - 1])}`;
    return `${key} (${lines}${title === undefined ? '' : `, under ${quote(title)}`})`;
  });
  return `${choices.join(' or ')}${sections.length > mostListed ? ' and so on' : ''}`;
}

function askWhich(page: Page, layout: Layout, sections: readonly Section[], { column }: Request): InputError {
  const which = column === undefined ? '' : ` that hold ${quote(column)}`;
  const joinable = sections.every((section) => section.names.length > 0 && haveSameNames(section, sections[0]));
  return new InputError(
    `${page.name} has ${sections.length} tables${which}. Say which with the key ${listChoices(page, layout, sections)}${joinable ? ', or read them as one with table: all' : ''}`,
  );
}

/** Refuses to stop at a line that may be a remark, if the rows below it go on from those above. */
function requireClearEnd(page: Page, { tables }: Layout, section: Section, request: Request): void {
  const number = tables.indexOf(section) + 1;
  const next: Section | undefined = tables[number];
  if (number === 0 || !next?.doubtful || !goesOn(page, section, next, request)) return;
  throw new InputError(
    `${page.name}, line ${page.line(next.span[0])}: ${quote(filledCells(next.names).join(' '))} may be the header of another table, or a remark among the rows. To stop there, add the key table: ${number}. To read on, start that line with #`,
  );
}

function statedTable(page: Page, { tables }: Layout, number: number, request: Request): Choice {
  const section: Section | undefined = tables[number - 1];
  if (!section) {
    const count = tables.length === 1 ? 'one table' : `${tables.length} tables`;
    throw new InputError(`${page.name} has ${count}, so there is no table ${number}`);
  }
  return { sections: [section], transposed: runsAlongLines(page, section, request) };
}

/** The longest of the sections, with the others that are parts of the same record. */
function longestRecord(page: Page, sections: readonly Section[], request: Request): Section[] {
  const longest = longestOf(sections);
  const fellows = sections.filter((section) => haveSameNames(section, longest));
  return request.table === 'all' || isOneRecord(page, fellows, request) ? fellows : [longest];
}

/** `header` is the index of the line that the user gave as the header. */
export function chooseTables(page: Page, layout: Layout, request: Request, header?: number): Choice {
  const { tables, settings } = layout;
  if (typeof request.table === 'number') return statedTable(page, layout, request.table, request);
  if (header !== undefined && request.table === undefined) {
    const fellows = tables.filter((section) => haveSameNames(section, tables[0]));
    const own = fellows.filter((section) => section.header === header);
    if (own.length > 1 && !request.any && !isOneRecord(page, own, request)) throw askWhich(page, layout, own, request);
    return { sections: isOneRecord(page, fellows, request) ? fellows : [tables[0]], transposed: false };
  }
  let sections = candidatesAmong(tables, request);
  if (sections.length === 0) {
    const turned = [...tables, ...settings].filter((section) => runsAlongLines(page, section, request));
    if (turned.length > 1) throw askWhich(page, layout, turned, request);
    if (turned.length === 1) return { sections: turned, transposed: true };
    sections = candidatesAmong(settings, request);
  }
  // Without the column there is no right table. The likeliest one goes on to say which columns there are.
  if (sections.length === 0 || (request.any && request.column === undefined))
    return {
      sections: longestRecord(page, candidatesAmong(tables, { keys: request.keys }), request),
      transposed: false,
    };
  const joined =
    request.table === 'all'
      ? sections.every((section) => haveSameNames(section, sections[0]))
      : isOneRecord(page, sections, request);
  if (!joined) throw askWhich(page, layout, sections, request);
  requireClearEnd(page, layout, sections[sections.length - 1], request);
  return { sections, transposed: false };
}
