import { unlessModelFails } from './errors.js';
import type { LinearOperator, Model } from './model.js';
import { createRandom } from './random.js';
import { dot, median, norm, plus, rootMeanSquare, subtract, tabulate, times } from './vector.js';

export interface CheckOptions {
  seed?: number;
  /** The typical size of each parameter. Default: its magnitude, or 1 where it is zero. */
  scale?: ArrayLike<number>;
}

export interface DotTest {
  /** |⟨A x, y⟩ − ⟨x, Aᵀ y⟩|, relative to the size of the two products. */
  error: number;
  passed: boolean;
}

export interface TaylorTest {
  /** The measured order of the remainder: 2 for a right gradient, 1 for a wrong one. */
  order: number;
  passed: boolean;
  steps: number[];
  remainders: number[];
}

/** Tests ⟨A x, y⟩ = ⟨x, Aᵀ y⟩ for seeded random x and y. */
export function dotTest(operator: LinearOperator, { seed = 1, scale }: CheckOptions = {}): DotTest {
  const random = createRandom('dot test', seed);
  const x = tabulate(operator.columns, (i) => random.normal() * (scale?.[i] ?? 1));
  const image = operator.apply(x);
  // A part of y along A x keeps the product away from zero, so that it can serve as the scale of the error.
  const size = rootMeanSquare(image);
  const y = plus(random.normals(operator.rows), size > 0 ? 1 / size : 0, image);
  const terms = times(x, operator.applyTranspose(y));
  const reference = Math.max(norm(times(image, y)), Math.abs(dot(image, y)), norm(terms));
  const gap = Math.abs(dot(image, y) - terms.reduce((total, term) => total + term, 0));
  const error = reference === 0 ? 0 : gap / reference;
  return { error, passed: error < 1e-10 };
}

export interface TaylorOptions extends CheckOptions {
  /** The data of the misfit. Default: the prediction, shifted by a seeded random vector. */
  data?: ArrayLike<number>;
  /** Bounds, from which the test direction points away. */
  min?: ArrayLike<number>;
  max?: ArrayLike<number>;
}

/**
 * Measures the order of |J(p + h d) − J(p) − h ∇J·d| for J = ½‖predict(p) − data‖², with the gradient from the adjoint.
 * The order comes from the smallest steps whose remainder stands clear of round-off.
 */
export function taylorTest(model: Model, parameters: ArrayLike<number>, options: TaylorOptions = {}): TaylorTest {
  const point = Float64Array.from(parameters);
  const random = createRandom('taylor test', options.seed ?? 1);
  const direction = point.map((value, i) => {
    const length = (0.5 + random.uniform()) * (options.scale?.[i] ?? (Math.abs(value) || 1));
    const sign = random.uniform() < 0.5 ? -1 : 1;
    const reach = value + 0.01 * sign * length;
    const outside = reach < (options.min?.[i] ?? -Infinity) || reach > (options.max?.[i] ?? Infinity);
    return (outside ? -sign : sign) * length;
  });
  const { prediction, jacobian } = model.linearize(point);
  const residual = options.data
    ? subtract(prediction, Float64Array.from(options.data))
    : plus(new Float64Array(prediction.length), 0.1 * (rootMeanSquare(prediction) || 1), random.normals(jacobian.rows));
  const slope = dot(jacobian.applyTranspose(residual), direction);
  const steps: number[] = [];
  const remainders: number[] = [];
  let shift = 0;
  for (let step = 4e-3; step > 3e-6; step /= 2) {
    const moved = unlessModelFails(() => model.predict(plus(point, step, direction)));
    if (!moved) continue;
    const change = subtract(moved, prediction);
    const remainder = Math.abs(dot(change, residual) + 0.5 * dot(change, change) - step * slope);
    if (!Number.isFinite(remainder)) continue;
    if (steps.length >= 4 && remainder < 1e-11 * norm(residual) * norm(prediction)) break;
    shift = Math.max(shift, norm(change));
    steps.push(step);
    remainders.push(remainder);
  }
  // A model that ignores its parameters has a zero gradient and no remainder, which is right to every order.
  if (steps.length > 1 && shift === 0 && slope === 0) return { order: 2, passed: true, steps, remainders };
  const orders = remainders
    .slice(1)
    .map((value, i) => Math.log(remainders[i] / value) / Math.log(steps[i] / steps[i + 1]));
  const measured = median(orders.slice(-3));
  const order = Number.isFinite(measured) ? measured : 0;
  return { order, passed: order > 1.9, steps, remainders };
}
