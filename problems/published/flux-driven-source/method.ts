import type { Model } from '../../../src/core/model.js';
import { norm, tabulate } from '../../../src/core/vector.js';
import type { Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import { type Minimizer, penalizedSteps, responseOf } from '../iterations.js';
import { type Equation, timeFactorModel } from '../time-factor.js';

export interface Channel extends Equation {
  readonly scheme: 'crank-nicolson' | 'backward-euler';
}

/** The middles of the steps, or for backward Euler their ends. */
export function timesOf({ end, steps, scheme }: Channel): Float64Array {
  return tabulate(steps, (n) => (end * (n + (scheme === 'backward-euler' ? 1 : 0.5))) / steps);
}

/** From f to the flow rate, both at `timesOf`. */
export function flowModel(channel: Channel): Promise<Model> {
  const t = timesOf(channel);
  return timeFactorModel(channel, channel.scheme, t, { integral: channel.kernel, at: { t } });
}

/** The norm of the gradient of the cost, but for a constant factor. */
export function slopeAt({ jacobian, residual }: Iterate): number {
  return norm(jacobian.applyTranspose(residual));
}

/** f = 0 and the `count` iterates after it. */
export function iterates(model: Model, data: Float64Array, count: number, minimizer: Minimizer = {}): Float64Array[] {
  const found: Float64Array[] = [];
  // The last step of conjugate gradients magnifies a millionfold any round-off between a solve and its adjoint. A stored
  // matrix is its own exact transpose.
  for (const { x } of penalizedSteps(responseOf(model, data.length, true), data, minimizer))
    if (found.push(x) > count) break;
  // A method that has reached a zero gradient stays where it is.
  while (found.length <= count) found.push(found[found.length - 1]);
  return found;
}
