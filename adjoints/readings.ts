/** The readings of an evolution with their Jacobian, by stepping or by a shortcut. */

import type { Evolution, Solution, Watcher } from '../src/forward/evolution.js';
import { addEvolutionAdjoint } from './adjoint.js';
import { evolutionTangent } from './tangent.js';

/** The derivative of the probes' readings with respect to the parameters, for `width` vectors side by side. */
export interface ReadingJacobian {
  tangent(changes: Float64Array, width: number): Float64Array;
  addAdjoint(weights: Float64Array, width: number, gradient: Float64Array): void;
}

/** A way to get the readings and their derivative. `watch` sees the steps, if any are taken. */
export interface Reader {
  read(parameters: Float64Array, watch?: Watcher): Float64Array;
  linearize(parameters: Float64Array, watch?: Watcher): { readings: Float64Array; jacobian: ReadingJacobian };
}

/** A quicker way than the general stepper, which may decline any point. */
export interface Shortcut {
  read(parameters: Float64Array, watch?: Watcher): Float64Array | undefined;
  linearize(parameters: Float64Array, watch?: Watcher): ReturnType<Reader['linearize']> | undefined;
}

export function preferring(shortcut: Shortcut, reader: Reader): Reader {
  return {
    read: (parameters, watch) => shortcut.read(parameters, watch) ?? reader.read(parameters, watch),
    linearize: (parameters, watch) => shortcut.linearize(parameters, watch) ?? reader.linearize(parameters, watch),
  };
}

function steppedJacobian(solution: Solution): ReadingJacobian {
  return {
    tangent: (changes, width) => evolutionTangent(solution, changes, width),
    addAdjoint: (weights, width, gradient) => addEvolutionAdjoint(solution, weights, width, gradient),
  };
}

/** Reads by stepping. `shortcut` may offer a faster form of the derivative at a solution. */
export function steppingReader(
  evolution: Evolution,
  shortcut?: (solution: Solution) => ReadingJacobian | undefined,
): Reader {
  return {
    read: (parameters, watch) => evolution.read(parameters, watch),
    linearize(parameters, watch) {
      const solution = evolution.solve(parameters, watch);
      return { readings: solution.readings, jacobian: shortcut?.(solution) ?? steppedJacobian(solution) };
    },
  };
}
