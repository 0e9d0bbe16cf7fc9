/** Tells times of day that pass midnight from times that start over. */

import { type ClockStart, clockSeconds, clockStarts, secondsPerDay } from './dates.js';

/** A step over midnight, or over a marker, may be so many times the longest of the others. */
const stepReach = 3;
/** So many times show the pace of a record. */
const fewestTimes = 4;

/**
 * The steps between times of day, if they only go forwards and pass midnight at their usual pace. Times that begin in the
 * first hours and fall back to them are more likely a second series.
 */
function stepsOverMidnight(times: ArrayLike<number>, day: number): { steps: number[]; midnight: number } | undefined {
  const steps: number[] = [];
  let [midnight, longest, longestOver] = [-1, 0, 0];
  for (let k = 1; k < times.length; k++) {
    const step = times[k] - times[k - 1];
    if (!(times[k] >= 0 && times[k] <= day && times[k - 1] <= day)) return undefined;
    if (step > day / 2) return undefined;
    if (step >= 0) longest = Math.max(longest, step);
    else if (step > -day / 2) return undefined;
    else {
      if (midnight < 0) midnight = k;
      longestOver = Math.max(longestOver, step + day);
    }
    steps.push(step < 0 ? step + day : step);
  }
  const passes = midnight > 0 && longestOver <= stepReach * longest && times[0] - times[midnight] > day / 24;
  return passes ? { steps, midnight } : undefined;
}

/** The first row at which plain numbers seem to pass midnight, and what they would then count. */
export function findMidnight(values: Float64Array): { row: number; clock: ClockStart } | undefined {
  let falls = false;
  for (let k = 1; k < values.length && !falls; k++) falls = !(values[k] >= values[k - 1]);
  if (!falls) return undefined;
  const present = values.filter((value) => !Number.isNaN(value));
  if (present.length < fewestTimes) return undefined;
  for (const clock of clockStarts) {
    const found = stepsOverMidnight(present, secondsPerDay / clockSeconds[clock]);
    if (!found) continue;
    let seen = 0;
    return { row: values.findIndex((value) => !Number.isNaN(value) && seen++ === found.midnight), clock };
  }
  return undefined;
}

/** True if the seconds of the day in `after` go on from those in `before`, in a record that passes midnight. */
export function goesOverMidnight(before: readonly number[], after: readonly number[]): boolean {
  const steps = stepsOverMidnight([...before, ...after], secondsPerDay)?.steps;
  if (!steps || after[0] === before[0]) return false;
  const [between] = steps.splice(before.length - 1, 1);
  return between <= stepReach * Math.max(...steps);
}
