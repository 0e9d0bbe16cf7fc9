/** The form that every equation takes once it is discrete in space: R(t, z; p) = 0. */

import type { SharedFactors } from '../linalg/sparse/shared-factors.js';
import type { Points } from '../space/mesh.js';
import type { Scalar } from './scalar.js';
import type { Term } from './term.js';

/** The nodal values of one state, which lie together in the vector of unknowns. */
export interface StateBlock {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly coordinates: Points;
  /** For the mesh of a box, its nodes along each axis. */
  readonly lengths?: readonly number[];
  /** On a periodic mesh, the node that holds the value of each node. The others hold zero. */
  readonly twins?: Int32Array;
}

/**
 * A linear operator in time, applied to one state. `unknown` is a step's unknown itself, and `value` is the state where
 * the scheme takes the equation; for most schemes the two are the same.
 */
export type Signal =
  | { readonly kind: 'unknown' | 'value'; readonly state: StateBlock }
  | { readonly kind: 'caputo' | 'riemannLiouville'; readonly state: StateBlock; readonly order: Scalar };

/** A state's conserved amount, as unknowns of its own. `term` is their equation: at each node, the amount less its formula. */
export interface Storage {
  readonly state: StateBlock;
  readonly amount: StateBlock;
  readonly term: Term;
}

/** Equations R(t, z; p) = 0 in signals z, one for each nodal value of each state. */
export interface System {
  readonly size: number;
  readonly states: readonly StateBlock[];
  readonly signals: readonly Signal[];
  readonly terms: readonly Term[];
  /** Loads whose points move with the parameters. They do not depend on the signals. */
  readonly movingLoads?: (parameters: Float64Array) => Term[];
  /** True if each stage acts along one axis alone. */
  readonly split?: boolean;
  readonly storages?: readonly Storage[];
  /** For the scheme `l2`: each state of an order above 1, with the unknowns that hold its difference quotient. */
  readonly quotients?: readonly { readonly state: StateBlock; readonly quotient: StateBlock }[];
  /** For each state whose mean is fixed: one of its rows, and that of the multiplier which takes up any net load. */
  readonly levels?: readonly { readonly row: number; readonly multiplier: number }[];
  /** Throws a `ModelError` at parameters for which the equations have no meaning. */
  readonly requireValid?: (parameters: Float64Array) => void;
  /** Where other systems on the same mesh leave their factors, since they may have the same matrices. */
  readonly shared?: SharedFactors;
}

export function hasFixedOrders({ signals }: System): boolean {
  return signals.every((signal) => !('order' in signal) || signal.order.fixed);
}
