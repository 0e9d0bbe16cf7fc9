/** Writes the numbers of a time axis as dates, and chooses round dates for its ticks. */

import { indices } from '../core/vector.js';
import type { Calendar } from './figure.js';

const [second, minute, hour, day] = [1e3, 6e4, 3.6e6, 8.64e7];
const month = (365.25 * day) / 12;
const evenSteps = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[second, minute].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12].map((count) => count * hour),
  ...[1, 2, 4, 7, 14].map((count) => count * day),
];
const monthSteps = [1, 2, 3, 6, ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000].map((years) => 12 * years)];
/** The years 0 and 10000, between which a date has its usual form. */
const writable = [-62_167_219_200_000, 253_402_300_800_000];

function momentOf({ origin, unit }: Calendar, t: number): number {
  return Math.round(origin + t * unit);
}

export function isWritable(calendar: Calendar, times: readonly number[]): boolean {
  return times.every((t) => momentOf(calendar, t) >= writable[0] && momentOf(calendar, t) < writable[1]);
}

function written(moment: number, from: number, to: number): string {
  return new Date(moment).toISOString().slice(from, to).replace('T', ' ');
}

/** The times as dates, all with as many fields as the finest needs. Times that `exact` does not vouch for end with the second. */
export function formatDates(calendar: Calendar, times: readonly number[], exact: boolean = true): string[] {
  const grain = exact || calendar.unit <= minute ? 1 : second;
  const moments = times.map((t) => grain * Math.round(momentOf(calendar, t) / grain));
  const whole = (step: number): boolean => moments.every((moment) => !(moment % step));
  const length = whole(day) ? 10 : whole(minute) ? 16 : whole(second) ? 19 : 23;
  return moments.map((moment, k) => (isWritable(calendar, [times[k]]) ? written(moment, 0, length) : ''));
}

export interface DateTicks {
  readonly labels: ReadonlyMap<number, string>;
  /** The day on which the axis begins, if the labels give only times of day. */
  readonly firstDay?: string;
}

export function dateTicks(calendar: Calendar, low: number, high: number): DateTicks {
  const [first, last] = [momentOf(calendar, low), momentOf(calendar, high)];
  const labelled = (moments: readonly number[], label: (moment: number) => string): Map<number, string> =>
    new Map(
      moments
        .filter((moment) => moment >= first && moment <= last)
        .map((moment) => [(moment - calendar.origin) / calendar.unit, label(moment)]),
    );
  // Whole dates are wide, so there are fewer of them.
  const step = evenSteps.find((size) => (last - first) / size < (size >= day || size < second ? 5 : 7));
  if (step) {
    const moments = indices(8).map((k) => step * (Math.ceil(first / step) + k));
    if (step >= day) return { labels: labelled(moments, (moment) => written(moment, 0, 10)) };
    const length = step >= minute ? 16 : step >= second ? 19 : 23;
    const label = (moment: number): string =>
      moment % day === 0 ? new Date(moment).toUTCString().slice(5, 11).replace(/^0/, '') : written(moment, 11, length);
    return { labels: labelled(moments, label), firstDay: written(first, 0, 10) };
  }
  const months = monthSteps.find((count) => (last - first) / (count * month) < (count < 12 ? 6 : 8)) ?? 24_000;
  const start = new Date(first);
  const before = months * Math.floor((12 * start.getUTCFullYear() + start.getUTCMonth()) / months);
  const moments = indices(10).map((k) => new Date(0).setUTCFullYear(0, before + k * months, 1));
  return { labels: labelled(moments, (moment) => written(moment, 0, months < 12 ? 7 : 4)) };
}
