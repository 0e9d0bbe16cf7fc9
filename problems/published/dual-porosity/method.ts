import { unlessModelFails } from '../../../src/core/errors.js';
import type { Model } from '../../../src/core/model.js';
import { dot, filled } from '../../../src/core/vector.js';
import { descentSteps, type Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import type { DescribedModel } from '../../jobs/model.js';
import { iterateAt } from '../iterations.js';

/** The weight of each parameter in the L2 product: 1 for a number, and the grid's spacing for a function's value. */
export function metricOf({ start, unknowns }: DescribedModel): Float64Array {
  const metric = filled(start.length, 1);
  for (const { offset, size, points = {} } of Object.values(unknowns))
    for (const axis of Object.values(points))
      metric.fill((axis[size - 1] - axis[0]) / (size - 1), offset, offset + size);
  return metric;
}

export interface Settings {
  /** `minimal-error` is the paper's iteration as printed, with a scalar step. */
  readonly driver: 'minimal-error' | 'polak-ribiere';
  readonly metric: Float64Array;
  /** The ε of the stop. */
  readonly tolerance: number;
  /** Default 500. */
  readonly maxIterations?: number;
}

export interface Outcome extends Iterate {
  readonly iterations: number;
  /** Whether J changed by less than ε in the last step that was tried. */
  readonly converged: boolean;
}

/** The paper's stop: J = |prediction − data|² is lowered until it falls by less than ε. A step that raises J is discarded. */
export function minimize(model: Model, data: Float64Array, start: Float64Array, settings: Settings): Outcome {
  const { driver, metric, tolerance, maxIterations = 500 } = settings;
  const at = (x: Float64Array): Iterate => iterateAt(model, data, x);
  let [point, iterations, fall] = [at(start), -1, Infinity];
  const steps = descentSteps(driver, point, {
    gradientOf: (derivative) => derivative.map((entry, i) => entry / metric[i]),
    next(x, { residual }) {
      const trial = unlessModelFails(() => at(x));
      fall = trial ? dot(residual, residual) - dot(trial.residual, trial.residual) : NaN;
      return fall >= 0 ? trial : undefined;
    },
  });
  for (point of steps) if (++iterations >= maxIterations || fall < tolerance) break;
  return { ...point, iterations, converged: Math.abs(fall) < tolerance || point.residual.every((r) => r === 0) };
}
