/** Names the axes of figures after the headers of the data, and turns the time t back into dates. */

import { brief } from '../../src/core/errors.js';
import { formatDates } from '../../src/report/dates.js';
import type { Axis, Calendar } from '../../src/report/figure.js';
import { shortenLabel } from '../../src/report/svg.js';
import { timeUnits } from '../file/problem.js';
import type { SeriesValues, TimeScale } from '../jobs/result.js';

/** A name in a title has no more characters than this. */
const longestName = 36;

export function titled(name: string): string {
  return shortenLabel(name, longestName);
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

/** What t counts, as "years from 1958-03-01". */
export function describeTime(time: TimeScale): string {
  const origin = datesOf(time, [0])?.[0] ?? time.origin;
  return `${time.unit}s${origin === undefined ? '' : ` from ${origin}`}`;
}

/** The axis of a coordinate. It has the header of the series' columns if they agree on one. */
export function axisOf(name: string, series: readonly SeriesValues[]): Axis {
  const time = name === 't' ? series.find((one) => one.time)?.time : undefined;
  const calendar = calendarOf(time);
  const headers = new Set(series.flatMap(({ headers: own = {} }) => (Object.hasOwn(own, name) ? own[name] : [])));
  const [header] = headers.size === 1 ? headers : [];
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
