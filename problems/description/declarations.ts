/** What a problem declares, before its data are read. */

import type { Place } from '../../src/core/errors.js';
import type { OdeState, PdeState, Problem, TimeSettings, Unknown } from '../file/problem.js';
import type { Clock } from './clock.js';
import type { Constants } from './constants.js';
import type { KnownInput } from './known-inputs.js';
import type { Shape } from './shape.js';

export interface State {
  readonly given: Partial<OdeState> & PdeState;
  readonly place: Place;
  readonly shape: Shape;
}

/** The names that a problem declares. */
export interface Declarations {
  readonly problem: Problem;
  readonly constants: Constants;
  readonly clock: Clock;
  readonly time: TimeSettings;
  readonly states: ReadonlyMap<string, State>;
  readonly unknowns: ReadonlyMap<string, Unknown>;
  readonly inputs: ReadonlyMap<string, KnownInput>;
  /** The coordinates of space: none, or x and perhaps y and z. */
  readonly axes: readonly string[];
}

export function argumentsOf(unknown: Unknown | undefined): readonly string[] {
  return [unknown?.of ?? []].flat();
}

export function declaredNames({ constants, states, unknowns, inputs }: Declarations): string[] {
  return [...states.keys(), ...unknowns.keys(), ...constants.names, ...inputs.keys()];
}
