/** An interval, a rectangle or a box with a corner at 0, as the entry points take it. */

import { InputError, type Place } from '../../src/core/errors.js';
import { linspace } from '../../src/core/vector.js';
import { boxCoordinates } from '../../src/space/box.js';
import * as rule from './options.js';

export interface Box {
  /** The side along x. Default 1. */
  readonly length?: number;
  /** The side along y, which makes the domain a rectangle. */
  readonly height?: number;
  /** The side along z, which makes that rectangle a box. */
  readonly depth?: number;
}

export const boxRules: Record<keyof Box, rule.Rule<number | undefined>> = {
  length: rule.optional(rule.positive),
  height: rule.optional(rule.positive),
  depth: rule.optional(rule.positive),
};

export function sidesOf({ length = 1, height, depth }: Box): number[] {
  if (height === undefined && depth !== undefined) throw new InputError('a box needs a height too', ['depth']);
  return [length, height, depth].filter((side) => side !== undefined);
}

/** The names of the coordinates. The options need not have been checked yet. */
export function axesOf(box: Box): string[] {
  return sidesOf(box ?? {}).map((_, axis) => 'xyz'[axis]);
}

/** The two ends of each axis, by its name. */
export function rangesOf(box: Box): Record<string, readonly [number, number]> {
  return Object.fromEntries(sidesOf(box).map((side, axis) => ['xyz'[axis], [0, side]]));
}

/** The inner nodes of an even grid, with x running fastest. */
export function innerNodes(box: Box & { readonly cells: number }): Record<string, Float64Array> {
  const lines = sidesOf(box).map((side) => linspace(0, side, box.cells + 1).slice(1, -1));
  return Object.fromEntries(boxCoordinates(lines).map((values, axis) => ['xyz'[axis], values]));
}

/** The cells along each axis of the even grid that has these values at its inner nodes. */
export function cellsOf(place: Place, { length }: ArrayLike<number>, box: Box): number {
  const dimension = sidesOf(box).length;
  const along = Math.round(length ** (1 / dimension));
  if (along ** dimension === length) return along + 1;
  const wanted = dimension === 2 ? 'on a rectangle it needs a square' : 'in a box it needs a cubic';
  throw new InputError(`${wanted} number of entries, not ${length}`, place);
}
