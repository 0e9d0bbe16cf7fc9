/** Sorts the rows of a series into the lines along which it is drawn. */

import { brief } from '../../src/core/errors.js';
import { distinct, indices, sum } from '../../src/core/vector.js';
import { spaceAxes } from '../description/field.js';

export const mostCurves = 8;
export const mostPanels = 12;
/** With this many times, a series is drawn against time even if a column that is no place has more values. */
const enoughTimes = 4;

/** Where the rows of a series lie. */
export interface Places {
  readonly at: Readonly<Record<string, ArrayLike<number>>>;
  readonly groups?: readonly string[];
  readonly count: number;
}

/** Some rows, with a label for what they share. */
export type Line = [label: string, rows: number[]];

export interface Lines {
  /** The coordinate along which the lines run, if any varies. */
  readonly along?: string;
  /** The others that vary. They and the group tell the lines apart. */
  readonly others: readonly string[];
  readonly all: readonly Line[];
  /** True if there are too few rows to a line for it to be a curve. */
  readonly scattered: boolean;
  /** True if the values along the lines crowd at the low end of several decades. */
  readonly logarithmic: boolean;
}

/** Up to `count` of the items, evenly spread. */
export function spread<T>(items: readonly T[], count: number): T[] {
  return items.length <= count
    ? [...items]
    : indices(count).map((k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}

/** The rows by their group and their values of `names`. Groups keep their order, and values rise. */
export function rowsBy({ at, groups, count }: Places, names: readonly string[]): Line[] {
  const labelOf = (i: number): string =>
    [...(groups ? [`group ${groups[i]}`] : []), ...names.map((name) => `${name} = ${brief(at[name][i], 6)}`)].join(
      ', ',
    );
  const ranks = new Map([...new Set(groups)].map((group, k) => [group, k]));
  const keysOf = (i: number): number[] => [ranks.get(groups?.[i] ?? '') ?? 0, ...names.map((name) => at[name][i])];
  return [...Map.groupBy(indices(count), labelOf)]
    .map((line) => ({ line, keys: keysOf(line[1][0]) }))
    .sort((a, b) => a.keys.reduce((order, key, k) => order || key - b.keys[k], 0))
    .map(({ line }) => line);
}

/** True if the values crowd at the low end of several decades. */
export function isLogarithmic(column: ArrayLike<number>): boolean {
  const values = distinct(column);
  const [low, middle, high] = [0, Math.floor(values.length / 2), values.length - 1].map((k) => values[k]);
  return values.length > 2 && low > 0 && high > 300 * low && middle < high / 8;
}

/** The lines run along the coordinate with the most values, or along time. */
export function linesOf(places: Places): Lines {
  const varying = Object.entries(places.at)
    .map(([name, column]) => ({ name, count: distinct(column).length }))
    .filter(({ count }) => count > 1)
    .sort((a, b) => b.count - a.count);
  const linesAlong = (along: string | undefined): Lines => {
    const others = varying.map(({ name }) => name).filter((name) => name !== along);
    const all = rowsBy(places, others);
    const logarithmic = along !== undefined && isLogarithmic(places.at[along]);
    return { along, others, all, scattered: places.count < 3 * all.length, logarithmic };
  };
  const first = varying.at(0)?.name;
  const timed = varying.some(({ name, count }) => name === 't' && count >= enoughTimes);
  const inTime = timed && first !== 't' && !spaceAxes.includes(first ?? '') ? linesAlong('t') : undefined;
  return inTime && !inTime.scattered ? inTime : linesAlong(first);
}

/**
 * The share of the values' variance that is left between neighbours along a column, which is von Neumann's ratio. It is
 * near 0 if they follow that column, and near 1 if they have nothing to do with it.
 */
export function roughnessAlong(column: ArrayLike<number>, values: readonly number[]): number {
  const mean = sum(values) / values.length;
  const sorted = indices(values.length)
    .sort((a, b) => column[a] - column[b])
    .map((i) => values[i]);
  const steps = sum(sorted.slice(1).map((value, k) => (value - sorted[k]) ** 2));
  return steps / (2 * sum(values.map((value) => (value - mean) ** 2))) || 0;
}
