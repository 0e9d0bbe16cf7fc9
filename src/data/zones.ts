/** Finds where the clocks change in a column of local times: by a column of zones beside it, or by a repeated hour. */

import { secondsPerHour } from './dates.js';

/** What the search for zones needs of a table. */
interface Cells {
  readonly headers: readonly string[];
  text(column: number, row: number): string;
}

/** Hours east of Greenwich. Where a name has several meanings, it has the North American or the British one. */
const zoneNames: readonly [number, string][] = [
  [-10, 'HST'],
  [-9, 'AKST HDT'],
  [-8, 'PST AKDT'],
  [-7, 'MST PDT'],
  [-6, 'CST MDT'],
  [-5, 'EST CDT'],
  [-4, 'AST EDT'],
  [-3.5, 'NST'],
  [-3, 'ADT'],
  [-2.5, 'NDT'],
  [0, 'UTC GMT WET'],
  [1, 'CET MEZ BST WEST'],
  [2, 'EET CEST MESZ'],
  [3, 'EEST'],
  [8, 'AWST'],
  [9.5, 'ACST'],
  [10, 'AEST'],
  [10.5, 'ACDT'],
  [11, 'AEDT'],
  [12, 'NZST'],
  [13, 'NZDT'],
];
const zoneHours = new Map(
  zoneNames.flatMap(([hours, names]) => names.split(' ').map((name) => [name, hours] as const)),
);
const zoneHeader = /(?:^|[^a-z])tz(?![a-z])|time.?zone|^zone$|zeitzone|utc.?offset/i;
const writtenOffset = /^(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?$/;

/** The months, counted from 0, in which some part of the world leaves summer time. */
const autumnMonths = [2, 3, 8, 9, 10];
/** Clocks are set back on a Sunday, to a time no later than this hour. */
const latestChange = 3;

function offsetOf(cell: string, headed: boolean): number {
  const written = headed ? writtenOffset.exec(cell) : null;
  if (!written) return secondsPerHour * (zoneHours.get(cell) ?? NaN);
  const [, sign, hours, minutes = '0'] = written;
  return (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes));
}

/**
 * Each row's offset from UTC in seconds, if a column gives a zone for all the `times`. It must be headed as one, or come
 * straight after the columns of the time.
 */
export function zoneOffsets(table: Cells, columns: readonly number[], times: Float64Array): Float64Array | undefined {
  for (const [j, header] of table.headers.entries()) {
    const headed = zoneHeader.test(header);
    if (!headed && j !== Math.max(...columns) + 1) continue;
    const offsetAt = (row: number): number => offsetOf(table.text(j, row), headed);
    if (times.every((time, row) => Number.isNaN(time) || !Number.isNaN(offsetAt(row))))
      return times.map((time, row) => (Number.isNaN(time) ? NaN : offsetAt(row)));
  }
  return undefined;
}

/** The first row at which evenly spaced dates lose an hour, at a time when summer time may end. */
export function findRepeatedHour(times: Float64Array): number | undefined {
  for (let row = 2; row < times.length - 1; row++) {
    const step = times[row - 1] - times[row - 2];
    const lost = Math.sign(step) * (step - (times[row] - times[row - 1]));
    if (lost !== secondsPerHour || times[row + 1] - times[row] !== step) continue;
    const date = new Date(1000 * times[step > 0 ? row : row - 1]);
    if (date.getUTCDay() === 0 && date.getUTCHours() <= latestChange && autumnMonths.includes(date.getUTCMonth()))
      return row;
  }
  return undefined;
}
