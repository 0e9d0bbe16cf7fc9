/** Functions that are given by their values on a grid. */

import type { Place } from '../../src/core/errors.js';
import type { SparseMatrix } from '../../src/linalg/sparse/matrix.js';
import type { Mesh, Points } from '../../src/space/mesh.js';

export const spaceAxes: readonly string[] = ['x', 'y'];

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
