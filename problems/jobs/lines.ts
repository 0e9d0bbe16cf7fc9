/** Sorts the rows of a series into the lines along which it is drawn. */

import { brief } from '../../src/core/errors.js';
import { distinct, groupBy, indices } from '../../src/core/vector.js';

export const mostCurves = 8;
export const mostPanels = 12;

/** Where the rows of a series lie. */
export interface Places {
  readonly at: Readonly<Record<string, ArrayLike<number>>>;
  readonly groups?: readonly string[];
  readonly count: number;
}

/** Some rows, with a label for what they share. */
export type Line = [label: string, rows: number[]];

export interface Lines {
  /** The coordinate with the most values, if any varies. */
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

/** The rows by their group and their values of `names`. */
export function rowsBy({ at, groups, count }: Places, names: readonly string[]): Line[] {
  const labelOf = (i: number): string =>
    [...(groups ? [`group ${groups[i]}`] : []), ...names.map((name) => `${name} = ${brief(at[name][i], 6)}`)].join(
      ', ',
    );
  return [...groupBy(indices(count), labelOf)];
}

export function linesOf(places: Places): Lines {
  const [first, ...rest] = Object.entries(places.at)
    .map(([name, column]) => ({ name, values: distinct(column) }))
    .filter(({ values }) => values.length > 1)
    .sort((a, b) => b.values.length - a.values.length);
  const others = rest.map(({ name }) => name);
  const all = rowsBy(places, others);
  const values = first?.values ?? [];
  const [low, middle, high] = [0, Math.floor(values.length / 2), values.length - 1].map((k) => values[k]);
  return {
    along: first?.name,
    others,
    all,
    scattered: places.count < 3 * all.length,
    logarithmic: values.length > 2 && low > 0 && high > 300 * low && middle < high / 8,
  };
}
