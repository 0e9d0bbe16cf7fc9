/** What says on which grids a problem is solved. */

import type { Mesh } from '../../src/space/mesh.js';
import type { Shape } from '../description/shape.js';

/** Steps that were chosen for a run. */
export interface ChosenSteps {
  readonly ends: readonly number[];
  /** The level of time for which they were chosen. Each level beyond it halves them. */
  readonly level: number;
  /** How they did in the error test where they were chosen: their worst ratio, and how many steps that called for. */
  readonly tested?: { readonly worst: number; readonly needed: number };
}

/** The first grids, and how many times each has been halved. */
export interface Resolution {
  readonly time: number;
  /** Above 0, the solutions on the last two or three meshes are extrapolated. */
  readonly space: number;
  /** The grids of function unknowns. */
  readonly functions: number;
  /** By group, the steps and the first meshes that take the place of the plain ones. */
  readonly steps: ReadonlyMap<string, ChosenSteps>;
  readonly meshes: ReadonlyMap<string, ReadonlyMap<Shape, Mesh>>;
}

export const coarsest: Resolution = { time: 0, space: 0, functions: 0, steps: new Map(), meshes: new Map() };
