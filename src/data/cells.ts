/** Tells what a single cell of a file holds: a value, a unit, the name of a statistic or some other word. */

import { parseStamp } from './dates.js';
import { isMissing, looksNumeric } from './numbers.js';

const censorMark = /^[<>≤≥]=? ?/;
const plainName = /^[a-z]\w*$/i;
const withoutLetters = /^[^\p{L}\d#]*\d[^\p{L}]*$/u;
const markedNumber = /^(?:[~≈<>≤≥(*]|ca?\.|ca |approx\.?|about)? ?[-+−]?\.?\d[\d.,]* ?[\p{L}°%*?)]{0,5}$/u;
const simpleUnit =
  '(?:[pnµμumcdhkMG]?(?:s|m|g|l|L|V|A|W|J|N|S|Pa|Hz|K|M|mol|bar|[oO]hm)|h|hr|d|dy|mo|mn|yr|sec|min|ft|°.?|deg ?[CFKT]?|C|F|1|%)' +
  '(?:\\^?-?\\d|[²³])?';
const unitWord =
  '[[(].*[\\])]|[-#]|TS|RN|Avg|Smp|Tot|(?:day|hour|year|minute|second|count|unit|bit|volt)s?|pp[mb]|a\\.?u\\.?|none';
const unit = new RegExp(`^(?:${unitWord}|${simpleUnit}(?:[/ ·*.]${simpleUnit})*)$`);
const statistic = new RegExp(
  '^(?:(?:grand |sub)?totals?|sum|means?|averages?|avg|median|min|max|minimum|maximum|count|variance|' +
    's\\.?d|s\\.?e\\.?m?|rsd|%? ?cv|st(?:d|andard)?[. _]*(?:dev|err)[a-z]*|std|mittelwert|summe|moyenne)' +
    '(?:[.:]*$|[ (:]+\\D)',
  'i',
);

/** A name in the one spelling by which headers are matched. */
export function foldName(name: string): string {
  return name.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** The positions of the names that match. Case and stray spaces do not count, except that one letter must be exact. */
export function matchName(names: readonly string[], wanted: string): number[] {
  const name = wanted.trim();
  const exact = [...names.keys()].filter((j) => names[j] === name);
  if (exact.length > 0 || name.length <= 1) return exact;
  const folded = foldName(name);
  return [...names.keys()].filter((j) => foldName(names[j]) === folded);
}

/** For a cell such as `<0.4` or `>90`: −1 or 1 for the side on which the reading lay, and the text of its limit. */
export function censoredReading(cell: string): { side: number; limit: string } | undefined {
  const [mark] = censorMark.exec(cell.trimStart()) ?? [];
  const limit = mark && cell.trim().slice(mark.length).trim();
  return limit && looksNumeric(limit) ? { side: /[<≤]/.test(mark) ? -1 : 1, limit } : undefined;
}

/** A number, a date, a clock time, or a censored reading such as `<0.4`. */
export function isValue(cell: string): boolean {
  if (!/\d/.test(cell)) return false;
  return looksNumeric(cell) || looksNumeric(cell.replace(censorMark, '')) || parseStamp(cell) !== undefined;
}

/** A value, or what was meant for one, such as `~0.5`, `6 h` or `1.2.3`. */
export function isFigure(cell: string): boolean {
  return withoutLetters.test(cell) || markedNumber.test(cell) || isValue(cell);
}

export function isWord(cell: string): boolean {
  return !isMissing(cell) && (plainName.test(cell) || !isFigure(cell));
}

export function isUnit(cell: string): boolean {
  return cell.length <= 40 && unit.test(cell);
}

/** A label such as `Mean` or `SD (n = 4)`. A numbered label such as `Std 1` names a sample. */
export function isStatistic(cell: string): boolean {
  return statistic.test(cell);
}
