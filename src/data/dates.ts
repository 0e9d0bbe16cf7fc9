/** Reads one cell as a date, a clock time or both. */

export const dateOrders = ['day-first', 'month-first', 'year-first'] as const;
export type DateOrder = (typeof dateOrders)[number];

export const clockStarts = ['hours', 'minutes', 'seconds'] as const;
export type ClockStart = (typeof clockStarts)[number];

/** A date, a clock time or both, as written. */
export interface Stamp {
  /** The three fields of the date, in the order written. */
  readonly fields?: readonly number[];
  /** The orders that its spelling allows. */
  readonly orders: readonly DateOrder[];
  /** Seconds since midnight, less the offset from UTC if one is written. */
  readonly seconds: number;
  readonly zoned: boolean;
  /** For a bare time of two fields, what it can begin with. If that is `either`, `seconds` takes it for hours. */
  readonly pair?: 'either' | 'minutes';
}

/** In characters. */
export const longestStamp = 60;
export const secondsPerHour = 3600;
export const secondsPerDay = 86_400;
export const clockSeconds: Readonly<Record<ClockStart, number>> = { hours: secondsPerHour, minutes: 60, seconds: 1 };
const months = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];
const clock =
  /(?:^|[T_ ]|, )(\d{1,4}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)? ?(Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

/** Minutes and seconds with a fraction, as in 03:30.5. */
const stopwatch = /^(\d{1,4}):([0-5]\d[.,]\d+)$/;

/** The number of the month that a word of three letters or more begins, or 0. */
export function monthOf(word: string): number {
  return word.length < 3 ? 0 : months.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
}

function parseDate(text: string): Pick<Stamp, 'fields' | 'orders'> | undefined {
  const numeric = /^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)$/.exec(text);
  if (numeric) {
    const [, first, separator, second, third] = numeric;
    const fields = [first, second, third].map(Number);
    if (first.length === 4) return third.length < 4 ? { fields, orders: ['year-first'] } : undefined;
    if (third.length < 2) return undefined;
    if (separator === '.') return { fields, orders: ['day-first'] };
    return { fields, orders: separator === '-' && third.length === 2 ? dateOrders : ['day-first', 'month-first'] };
  }
  const words = text.replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, '');
  const dayFirst = /^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?,?[- /]?(\d{4}|\d\d)$/i.exec(words);
  const monthFirst = /^([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4}|\d\d)$/i.exec(words);
  const [day, month, year] = dayFirst
    ? dayFirst.slice(1)
    : monthFirst
      ? [monthFirst[2], monthFirst[1], monthFirst[3]]
      : [];
  return month && monthOf(month) > 0
    ? { fields: [Number(year), monthOf(month), Number(day)], orders: ['year-first'] }
    : undefined;
}

/** Reads a trimmed cell. Nothing here depends on the machine's time zone or language. */
export function parseStamp(cell: string): Stamp | undefined {
  if (cell.length > longestStamp) return undefined;
  const text = cell.replace(/\s+/g, ' ');
  const lap = stopwatch.exec(text);
  if (lap) {
    const seconds = 60 * Number(lap[1]) + Number(lap[2].replace(',', '.'));
    return { orders: dateOrders, seconds, zoned: false, pair: 'minutes' };
  }
  const time = clock.exec(text);
  const dateText = (time ? text.slice(0, time.index) : text).trim();
  const date: ReturnType<typeof parseDate> = dateText === '' && time ? { orders: dateOrders } : parseDate(dateText);
  if (!date) return undefined;
  const { fields, orders } = date;
  if (!time) return { fields, orders, seconds: 0, zoned: false };
  const [, hourText, minutes, secondText = '0', half, zone, sign, offsetHours = '0', offsetMinutes = '0'] = time;
  const [hour, second] = [Number(hourText), Number(secondText.replace(',', '.'))];
  if (Number(minutes) > 59 || second >= 61 || (half ? hour > 12 : hour > 24 && dateText !== '')) return undefined;
  const hours = half ? (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  const offset = (sign === '-' ? -60 : 60) * (60 * Number(offsetHours) + Number(offsetMinutes));
  const seconds = secondsPerHour * hours + 60 * Number(minutes) + second - offset;
  const zoned = Boolean(zone ?? sign);
  const paired = !fields && !half && !zoned && time[3] === undefined;
  return { fields, orders, seconds, zoned, pair: paired ? 'either' : undefined };
}

/** Seconds since 1970 (since midnight, for a bare clock time), or NaN if there is no such date in that order. */
export function secondsOf({ fields, orders, seconds }: Stamp, preferred: DateOrder): number {
  if (!fields) return seconds;
  const order =
    orders.length === 1 && (orders[0] === 'year-first' || preferred === 'year-first') ? orders[0] : preferred;
  const [a, b, c] = fields;
  const [written, month, day] = order === 'year-first' ? [a, b, c] : order === 'day-first' ? [c, b, a] : [c, a, b];
  const date = new Date(Date.UTC(written < 100 ? written + (written < 69 ? 2000 : 1900) : written, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / 1000 + seconds : NaN;
}

/** A spreadsheet's day number, counted from 30 December 1899, as seconds since 1970, to the millisecond. */
export function secondsOfSerial(days: number): number {
  return Math.round((days - 25_569) * secondsPerDay * 1000) / 1000;
}
