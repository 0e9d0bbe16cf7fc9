import { requireLength } from '../../../src/core/errors.js';
import type { LinearOperator, Model } from '../../../src/core/model.js';
import { dot, plus, scaled, subtract } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { denseOperator, toDense } from '../../../src/linalg/dense/matrix.js';

/** The trial steps β₀, d β₀, d² β₀, ... of the line search. */
export interface Search {
  /** Fletcher-Reeves directions, or minus the gradient. */
  readonly direction: 'conjugate' | 'steepest';
  /** β₀ > 0. */
  readonly firstStep: number;
  /** d > 1. */
  readonly growth: number;
}

export interface Minimizer {
  /** α. Default 0. */
  readonly weight?: number;
  /** Default: conjugate gradients with the exact step, the paper's version 2. */
  readonly search?: Search;
}

/** The last trial step before the cost stops falling, or 0 if the first already fails. */
export function searchStep(cost: (step: number) => number, { firstStep, growth }: Search): number {
  let best = 0;
  for (let step = firstStep; cost(step) < cost(best); step *= growth) best = step;
  return best;
}

/** f ← f + β q with β from the search, for the residual r = K f − target and the gradient G = Kᵀ r + α f. */
function* searchedSteps(
  response: LinearOperator,
  target: Float64Array,
  weight: number,
  search: Search,
): Generator<Float64Array> {
  let f: Float64Array = new Float64Array(response.columns);
  let q = f;
  let r = scaled(target, -1);
  for (let before = Infinity; ; ) {
    yield f;
    const gradient = plus(response.applyTranspose(r), weight, f);
    const size = dot(gradient, gradient);
    if (size === 0) return;
    q = plus(scaled(gradient, -1), search.direction === 'conjugate' ? size / before : 0, q);
    const image = response.apply(q);
    const step = searchStep((length) => {
      const [residual, trial] = [plus(r, length, image), plus(f, length, q)];
      return dot(residual, residual) + weight * dot(trial, trial);
    }, search);
    [f, r, before] = [plus(f, step, q), plus(r, step, image), size];
  }
}

/** With the exact step, the iterates are those of conjugate gradients on (KᵀK + α) f = Kᵀ target. */
function* exactSteps(response: LinearOperator, target: Float64Array, weight: number): Generator<Float64Array> {
  const normal = (q: Float64Array): Float64Array => plus(response.applyTranspose(response.apply(q)), weight, q);
  for (const { x } of conjugateGradientSteps(normal, response.applyTranspose(target))) yield x;
}

/**
 * Minimises ½ τ Σ (model(f) − data)² + ½ α τ Σ f² for an affine model, and returns f = 0 and the `count` iterates after
 * it. Sources and data share the inner product τ Σ a b, so the adjoint is the plain transpose and τ drops out.
 */
export function iterates(
  model: Model,
  data: Float64Array,
  count: number,
  { weight = 0, search }: Minimizer = {},
): Float64Array[] {
  const { prediction, jacobian } = model.linearize(new Float64Array(data.length));
  requireLength('data', data, prediction.length);
  const target = subtract(data, prediction);
  // The last step of conjugate gradients magnifies a millionfold any round-off between a solve and its adjoint. Where there
  // are more iterations than columns, the matrix is both cheaper and its own exact transpose.
  const response = count >= jacobian.columns ? denseOperator(toDense(jacobian)) : jacobian;
  const found: Float64Array[] = [];
  for (const f of search ? searchedSteps(response, target, weight, search) : exactSteps(response, target, weight))
    if (found.push(f) > count) break;
  // A method that has reached a zero gradient stays where it is.
  while (found.length <= count) found.push(found[found.length - 1]);
  return found;
}
