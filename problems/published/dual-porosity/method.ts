import type { Model } from '../../../src/core/model.js';
import { dot, plus, scaled, subtract } from '../../../src/core/vector.js';

export interface DescentSettings {
  /** `minimal-error` is the paper's iteration, with a scalar step. `conjugate` is that of Polak and Ribière. */
  readonly rule: 'minimal-error' | 'conjugate';
  /** The weight of each parameter in the L2 product: 1 for a number, the grid's spacing for a function's value. */
  readonly metric: Float64Array;
  /** The ε of the stop. */
  readonly tolerance: number;
}

export interface Descent {
  readonly parameters: Float64Array;
  readonly prediction: Float64Array;
  readonly iterations: number;
}

const mostIterations = 500;

/**
 * Lowers J = |prediction − data|² = 2F along the L2 gradient F′ from the adjoint, with S the sensitivity:
 *
 *     minimal-error   a ← a − J/‖F′‖² F′
 *     conjugate       a ← a − ⟨F′, q⟩/|S q|² q,   q = F′ + max(0, ⟨F′, F′ − F′_old⟩/‖F′_old‖²) q_old
 *
 * It stops when J falls by less than ε, and discards a step that raises J. The engine's `conjugate-gradient` differs:
 * it smooths the gradient, gives each unknown its own step and stops by the discrepancy.
 */
export function descend(
  model: Model,
  data: Float64Array,
  start: Float64Array,
  { rule, metric, tolerance }: DescentSettings,
): Descent {
  let parameters = start;
  let point = model.linearize(start);
  let previous: { gradient: Float64Array; direction: Float64Array; square: number } | undefined;
  let iterations = 0;
  while (iterations < mostIterations) {
    const residual = subtract(point.prediction, data);
    const misfit = dot(residual, residual);
    const derivative = point.jacobian.applyTranspose(residual);
    const gradient = derivative.map((entry, i) => entry / metric[i]);
    const square = dot(derivative, gradient);
    if (square === 0) break;
    let step = scaled(gradient, misfit / square);
    if (rule === 'conjugate') {
      const direction: Float64Array = previous
        ? plus(gradient, Math.max(0, square - dot(derivative, previous.gradient)) / previous.square, previous.direction)
        : gradient;
      const image = point.jacobian.apply(direction);
      step = scaled(direction, dot(derivative, direction) / dot(image, image));
      previous = { gradient, direction, square };
    }
    const trial = subtract(parameters, step);
    const next = model.linearize(trial);
    const left = subtract(next.prediction, data);
    const fall = misfit - dot(left, left);
    if (!(fall >= 0)) break;
    [parameters, point, iterations] = [trial, next, iterations + 1];
    if (fall < tolerance) break;
  }
  return { parameters, prediction: point.prediction, iterations };
}
