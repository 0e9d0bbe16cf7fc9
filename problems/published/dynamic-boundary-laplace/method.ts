import type { LinearOperator } from '../../../src/core/model.js';
import { indices, linspace, norm, scaled, subtract, tabulate } from '../../../src/core/vector.js';
import { descentSteps, type Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import { applyDense, denseOperator, fromRows, matrixOf, transpose } from '../../../src/linalg/dense/matrix.js';
import { gaussLegendre, type QuadratureRule } from '../../../src/special/quadrature.js';
import type { Formula } from '../../file/problem.js';
import { runUntil } from '../iterations.js';
import { functionOf } from '../options.js';

/** Δu = 0 in (0, length) × (0, height), with u_t = u_y + g on y = 0 and u given on the other three sides. */
export interface Slab {
  readonly end: number;
  /** Default 1. */
  readonly length?: number;
  /** Default 1. */
  readonly height?: number;
  /** u on the bottom at t = 0, in x. Default 0. */
  readonly initial?: Formula;
  /** u on x = 0, in y and t, or null to seek it too. Default 0. */
  readonly left?: Formula | null;
  /** u on x = `length`, in y and t. Default 0. */
  readonly right?: Formula;
  /** u on the top, in x and t. Default 0. */
  readonly top?: Formula;
  /** m: each unknown is a sum of 1, cos jx and sin jx for j up to m. So lengths should be near 1. Default 3. */
  readonly harmonics?: number;
  /** The bound on the residual of the normal equations. It is absolute, as published, and shapes the answer. Default 1e-6. */
  readonly tolerance?: number;
  /** At each level. Default 2000. */
  readonly maxIterations?: number;
}

/** A function of the position along one side. */
type Profile = (position: number) => number;

/** u(x, 0), g(x) and u(0, y) at one time level. The last is zero unless it was sought. */
export interface Level extends Record<'trace' | 'source' | 'left', Profile> {
  readonly iterations: number;
  readonly converged: boolean;
}

/**
 * A e = f by conjugate gradients on the normal equations, with the publication's stop: after at least one step, once
 * ‖Aᵀ(A e − f)‖ is below an absolute bound. Like the unscaled rows, that bound is part of what selects the answer.
 */
function solveLevel(
  jacobian: LinearOperator,
  f: Float64Array,
  start: Float64Array,
  { tolerance = 1e-6, maxIterations = 2000 }: Slab,
): { e: Float64Array; iterations: number; converged: boolean } {
  const at = (x: Float64Array): Iterate => ({ x, jacobian, residual: subtract(jacobian.apply(x), f) });
  const solved = ({ residual }: Iterate): boolean => norm(jacobian.applyTranspose(residual)) < tolerance;
  const steps = descentSteps('fletcher-reeves', at(start), { next: at });
  const last = runUntil(steps, (point, before) => !!before && solved(point), maxIterations);
  return { e: last.x, iterations: last.iterations, converged: solved(last) };
}

/** w ↦ ∫ w kernel(λ, ·) for each wavenumber λ, by a quadrature rule. w is a function, or its values at the nodes. */
function momentsBy(
  { nodes, weights }: QuadratureRule,
  wavenumbers: Float64Array,
  kernel: (lambda: number, at: number) => number,
): (w: Profile | Float64Array) => Float64Array {
  const matrix = matrixOf(wavenumbers.length, nodes.length, (k, i) => weights[i] * kernel(wavenumbers[k], nodes[i]));
  return (w) => applyDense(matrix, typeof w === 'function' ? nodes.map(w) : w);
}

/** Simpson's rule on an odd number of points. */
function simpson(count: number, length: number): QuadratureRule {
  const weights = tabulate(count, (i) => (i === 0 || i === count - 1 ? 1 : 2 + 2 * (i % 2)));
  return { nodes: linspace(0, length, count), weights: scaled(weights, length / (count - 1) / 3) };
}

/**
 * (λ + 1/τ)[uⁿ⁺¹]_k − [gⁿ⁺¹]_k = [uⁿ]_k/τ + e^(−λ height)([u_y]_k + λ[u_top]_k) + λ ∫ (u_left − (−1)^k u_right) e^(−λy) dy,
 * where [w]_k = ∫ w sin λx dx and λ = kπ/length.
 *
 * The method of Koleva and Vulkov: Green's identity with sin(λx) e^(−λy), backward Euler, and at each level conjugate
 * gradients on the normal equations of A e = f. `flux` holds u_y on the top at the end of each step. e has the coefficients of
 * cos jx, sin jx and 1 in the trace, in the source and in any left side. A is singular, so the answer depends on the `start`.
 */
export function greenMethod(layer: Slab, flux: readonly Float64Array[], start?: (t: number) => Float64Array): Level[] {
  const { end, length = 1, height = 1, harmonics: m = 3 } = layer;
  const [size, rate, leftUnknown] = [2 * m + 1, flux.length / end, layer.left === null];
  const count = (leftUnknown ? 3 : 2) * size;
  const wavenumbers = tabulate(count, (k) => ((k + 1) * Math.PI) / length);
  const sine = (lambda: number, x: number): number => Math.sin(lambda * x);
  const ofSamples = momentsBy(simpson(flux[0].length, length), wavenumbers, sine);
  const across = momentsBy(gaussLegendre(count + 20, 0, length), wavenumbers, sine);
  const upwards = gaussLegendre(Math.ceil(count * Math.max(1, height / length)) + 20, 0, height);
  const up = momentsBy(upwards, wavenumbers, (lambda, y) => lambda * Math.exp(-lambda * y));
  const [initial, top] = (['initial', 'top'] as const).map((key) => functionOf([key], layer[key] ?? 0, 'x', 't'));
  const [left, right] = (['left', 'right'] as const).map((key) => functionOf([key], layer[key] ?? 0, 'y', 't'));

  const basis = indices(size).map(
    (j) => (x: number) => (j < m ? Math.cos((j + 1) * x) : j < 2 * m ? Math.sin((j + 1 - m) * x) : 1),
  );
  const columns = basis.map(across);
  const toMoments = transpose(fromRows(columns));
  const transposed = fromRows([
    ...columns.map((column) => column.map((value, k) => (wavenumbers[k] + rate) * value)),
    ...[...columns, ...(leftUnknown ? basis.map(up) : [])].map((column) => scaled(column, -1)),
  ]);
  const matrix = denseOperator(transpose(transposed));

  let previous = across((x) => initial(x, 0));
  return flux.map((samples, n) => {
    const t = (end * (n + 1)) / flux.length;
    const [measured, onTop] = [ofSamples(samples), across((x) => top(x, t))];
    const [onLeft, onRight] = [left, right].map((side) => up((y) => side(y, t)));
    const f = wavenumbers.map((lambda, k) => {
      const fromTop = Math.exp(-lambda * height) * (measured[k] + lambda * onTop[k]);
      return rate * previous[k] + fromTop + onLeft[k] + (-1) ** k * onRight[k];
    });
    const { e, ...stop } = solveLevel(matrix, f, start?.(t) ?? new Float64Array(count), layer);
    previous = applyDense(toMoments, e.subarray(0, size));
    const series = (part: number) => (x: number) =>
      basis.reduce((total, term, j) => total + (e[part * size + j] ?? 0) * term(x), 0);
    return { trace: series(0), source: series(1), left: series(2), ...stop };
  });
}
