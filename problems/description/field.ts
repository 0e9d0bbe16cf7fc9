/** Functions that are given by their values on a grid. */

import type { Place } from '../../src/core/errors.js';
import type { SparseMatrix } from '../../src/linalg/sparse/matrix.js';
import type { Mesh, Points } from '../../src/space/mesh.js';

export const spaceAxes: readonly string[] = ['x', 'y', 'z'];
/** The function that gives a state's slope along each. */
export const slopeOperators: readonly string[] = ['dx', 'dy', 'dz'];

/** A function given by values on a grid: a known input, or an unknown whose values are parameters from `offset` on. */
export interface Field {
  readonly place: Place;
  readonly values: Float64Array | { readonly offset: number };
  /** Its interpolation in the coordinates `names`. The points that lie outside its range come with their distance. */
  readonly space?: {
    readonly names: readonly string[];
    readonly locate: (points: Points) => { matrix: SparseMatrix; outside: Float64Array };
    /** For each name the coordinates at which it has kinks or steps, where those lie along lines. */
    readonly knots: readonly Float64Array[];
    /** The mesh of a known function whose points are scattered. */
    readonly mesh?: Mesh;
  };
  /** Its one further variable: the time, a state, or for a curve any column. */
  readonly axis?: { readonly name: string; readonly knots: Float64Array };
  readonly step: boolean;
  /** True if it may be used beyond its range. */
  readonly holds: boolean;
}

export function variablesOfField({ space, axis }: Field): string[] {
  return [...(space?.names ?? []), ...(axis ? [axis.name] : [])];
}

/** How a key with one formula for each axis is written. */
export function describeVector(axes: readonly string[]): string {
  return [
    'in one dimension it is one formula',
    'in two dimensions it is a pair, for x and y',
    'in three dimensions it is a triple, for x, y and z',
  ][Math.max(0, axes.length - 1)];
}
