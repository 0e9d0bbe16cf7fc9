/** Names the axes of figures after the headers of the data, and turns the time t back into dates. */

import { brief } from '../../src/core/errors.js';
import { formatDates } from '../../src/report/dates.js';
import type { Axis, Calendar } from '../../src/report/figure.js';
import { shortenLabel } from '../../src/report/svg.js';
import { timeUnits } from '../file/problem.js';
import type { SeriesValues, TimeScale } from '../jobs/result.js';

/** A name in a title has no more characters than this. */
const longestName = 64;

export function titled(name: string): string {
  return shortenLabel(name, longestName);
}

/** A header without the serial numbers that a logger adds to it. */
function withoutSerial(header: string): string {
  return header.replace(/ ?\([^()]{0,40}\bS\/N: ?\d[^()]{0,200}\)/, '') || header;
}

/** What a series measured, with its unit. */
export function quantityOf({ name, header }: SeriesValues): string {
  return withoutSerial(header ?? name);
}

/** A series as a title names it. One whose column was given by its position has no name of its own. */
export function titleOf(series: SeriesValues): string {
  return titled(/^value( \(\d+\))?$/.test(series.name) ? quantityOf(series) : withoutSerial(series.name));
}

/** A header as its words and the unit in brackets at its end. The unit begins with a space. */
function splitUnit(header: string): [words: string, unit: string] {
  const found = / ?[([]([^()[\]]{1,12})[)\]]$/.exec(header);
  return found ? [header.slice(0, found.index), found[1] === '-' ? '' : ` ${found[1]}`] : [header, ''];
}

/** The dates are those on the clock of the origin's own zone, which comes with them. */
export function calendarOf(time: TimeScale | undefined): (Calendar & { zone: string }) | undefined {
  const [, local, zone = ''] = /^(\d{4}-[\d-]+T[\d:.]+)(Z|[+-][\d:]+)?$/.exec(time?.origin ?? '') ?? [];
  return time && local ? { origin: Date.parse(`${local}Z`), unit: 1000 * timeUnits[time.unit], zone } : undefined;
}

/** The dates of some times, in a form that spreadsheets and problem files read. Undefined if t has no date. */
export function datesOf(time: TimeScale | undefined, times: readonly number[], exact?: boolean): string[] | undefined {
  const calendar = calendarOf(time);
  if (!calendar) return undefined;
  const zoned = (date: string): string => `${date}${date.length === 10 ? ' 00:00' : ''}${calendar.zone}`;
  return formatDates(calendar, times, exact).map((date) => (date && calendar.zone ? zoned(date) : date));
}

/** A value of a coordinate, as `x = 0.5` or as a date. */
export function describePlace(name: string, value: number, time: TimeScale | undefined): string {
  return (name === 't' && datesOf(time, [value], false)?.[0]) || `${name} = ${brief(value, 6)}`;
}

/** A group for a legend. A word speaks for itself, and a number or a letter follows the header of its column. */
function describeGroup(group: string, header: string = 'group'): string {
  const [words, unit] = splitUnit(header);
  if (Number.isFinite(Number(group))) return `${shortenLabel(words, 24)} ${group}${unit}`;
  return group.length > 2 ? group : `${shortenLabel(words, 24)} ${group}`;
}

/** What the rows of a line share: the group of this row, and its values of `names` with their units. */
export function describeLine(
  { at, groups }: Pick<SeriesValues, 'at' | 'groups'>,
  names: readonly string[],
  row: number,
  series: readonly SeriesValues[],
): string {
  const time = series.find((one) => one.time)?.time;
  const places = names.map((name) => {
    const unit = name === 't' && time?.origin ? '' : splitUnit(headerOf(name, series) ?? '')[1];
    return describePlace(name, at[name][row], time) + unit;
  });
  return [...(groups ? [describeGroup(groups[row], series[0]?.groupHeader)] : []), ...places].join(', ');
}

/** What t counts, as "years from 1958-03-01". */
export function describeTime(time: TimeScale): string {
  const origin = datesOf(time, [0])?.[0] ?? time.origin;
  return `${time.unit}s${origin === undefined ? '' : ` from ${origin}`}`;
}

/** The header of a coordinate, if the series' columns agree on one. */
function headerOf(name: string, series: readonly SeriesValues[]): string | undefined {
  const headers = new Set(series.flatMap(({ headers: own = {} }) => (Object.hasOwn(own, name) ? own[name] : [])));
  return headers.size === 1 ? withoutSerial([...headers][0]) : undefined;
}

/** The axis of a coordinate. */
export function axisOf(name: string, series: readonly SeriesValues[]): Axis {
  const time = name === 't' ? series.find((one) => one.time)?.time : undefined;
  const calendar = calendarOf(time);
  const header = headerOf(name, series);
  if (calendar) {
    const { zone, ...dates } = calendar;
    return { label: `${header ?? 'date'}${zone && ` (UTC${zone.replace('Z', '')})`}`, dates };
  }
  if (!time) return { label: header ?? name };
  // A header over clock times, or one without a unit, does not say what the numbers on the axis are.
  const complete = header !== undefined && time.origin === undefined && /[([/]/.test(header);
  return {
    label: complete ? header : `${time.origin === undefined ? (header ?? name) : name} (${describeTime(time)})`,
  };
}

/** The axis of a coordinate of the whole model. The header of one end of a difference does not name that. */
export function modelAxisOf(name: string, series: readonly SeriesValues[]): Axis {
  return axisOf(
    name,
    series.map((one) => (one.minus?.[name] ? { ...one, headers: undefined } : one)),
  );
}
