import { InputError } from '../../../src/core/errors.js';
import type { LinearOperator, Model } from '../../../src/core/model.js';
import { axpy, concatenate, dot, norm, rootMeanSquare, scaled, subtract } from '../../../src/core/vector.js';
import { descentSteps, type Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import { denseOperator, toDense } from '../../../src/linalg/dense/matrix.js';

/** The trial steps β₀, d β₀, d² β₀, ... of the line search. */
export interface Search {
  /** β₀ > 0. */
  readonly firstStep: number;
  /** d > 1. */
  readonly growth: number;
}

export interface Minimizer {
  /** Default `fletcher-reeves`. */
  readonly driver?: 'fletcher-reeves' | 'steepest-descent';
  /** α. Default 0. */
  readonly weight?: number;
  /** The first guess f*, which is also the centre of the penalty. Default 0. */
  readonly start?: Float64Array;
  /** Default: the exact step, the paper's version 2. */
  readonly search?: Search;
}

/** The data are `offset` + K f. */
export interface Response {
  readonly operator: LinearOperator;
  readonly offset: Float64Array;
}

/** The response of an affine model of `size` values. Storing K pays once there are more iterations than values. */
export function responseOf(model: Model, size: number, stored: boolean): Response {
  const { prediction, jacobian } = model.linearize(new Float64Array(size));
  return { operator: stored ? denseOperator(toDense(jacobian)) : jacobian, offset: prediction };
}

export function noEffect(): InputError {
  return new InputError('with this profile and kernel, f has no effect on the data', ['profile']);
}

/** The last trial step before the cost stops falling, or 0 if the first already fails. */
export function searchStep(cost: (step: number) => number, { firstStep, growth }: Search): number {
  let best = 0;
  for (let step = firstStep; cost(step) < cost(best); step *= growth) best = step;
  return best;
}

export interface PenalizedIterate extends Iterate {
  /** The root mean square of offset + K f − data. */
  readonly misfit: number;
  /** |offset + K f − data|² + α |f − f*|². */
  readonly cost: number;
}

/**
 * The first guess and the iterates after it, with the penalty as further residuals. Sources and data share the inner
 * product τ Σ a b, so the adjoint is the plain transpose and τ drops out.
 */
export function penalizedSteps(
  { operator, offset }: Response,
  data: Float64Array,
  { driver = 'fletcher-reeves', weight = 0, start = new Float64Array(operator.columns), search }: Minimizer,
): Generator<PenalizedIterate> {
  const [root, target] = [Math.sqrt(weight), subtract(data, offset)];
  const jacobian: Iterate['jacobian'] = {
    apply: (f) => concatenate([operator.apply(f), scaled(f, root)]),
    applyTranspose: (r) => axpy(operator.applyTranspose(r.subarray(0, data.length)), root, r.subarray(data.length)),
  };
  const at = (x: Float64Array): PenalizedIterate => {
    const gap = subtract(operator.apply(x), target);
    const residual = concatenate([gap, scaled(subtract(x, start), root)]);
    return { x, jacobian, residual, misfit: rootMeanSquare(gap), cost: dot(residual, residual) };
  };
  return descentSteps(driver, at(start), { next: at, search: search && ((cost) => searchStep(cost, search)) });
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
