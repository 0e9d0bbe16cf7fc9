import type { LinearOperator } from '../../../src/core/model.js';
import { indices, norm, subtract, tabulate } from '../../../src/core/vector.js';
import { descentSteps, type Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import { applyDense, denseOperator, fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import { runUntil } from '../iterations.js';
import { type Flux, type Layer, levelsOf, Moments, type Profiles, type Sampling } from './layer.js';

export interface GreenSettings extends Sampling {
  /** m: each unknown is a sum of cos jx, sin jx (j = 1, ..., m) and 1, with its coefficients in that order. */
  readonly harmonics: number;
  /** Seeks u on x = 0 as well, and ignores the layer's `left`. */
  readonly leftUnknown?: boolean;
  /** The first guess at time t: the coefficients of the trace, of the source and of any left side. Default 0. */
  readonly start?: (t: number) => Float64Array;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

export interface GreenLevel extends Profiles {
  /** u(0, y), if it was sought. */
  readonly left?: (y: number) => number;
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
  { tolerance = 1e-6, maxIterations = 2000 }: GreenSettings,
): { e: Float64Array; iterations: number; converged: boolean } {
  const at = (x: Float64Array): Iterate => ({ x, jacobian, residual: subtract(jacobian.apply(x), f) });
  const solved = ({ residual }: Iterate): boolean => norm(jacobian.applyTranspose(residual)) < tolerance;
  const steps = descentSteps('fletcher-reeves', at(start), { next: at });
  const last = runUntil(steps, (point, before) => !!before && solved(point), maxIterations);
  return { e: last.x, iterations: last.iterations, converged: solved(last) };
}

/**
 * (λ + 1/τ)[uⁿ⁺¹]_k − [gⁿ⁺¹]_k = [uⁿ]_k/τ + e^(−λ height)([u_y]_k + λ[u_top]_k) + λ ∫ (u_left − (−1)^k u_right) e^(−λy) dy.
 *
 * The method of Koleva and Vulkov: Green's identity with sin(λx) e^(−λy), backward Euler, and at each level conjugate
 * gradients on the normal equations of A e = f. A is singular, so the answer depends on the start. The function that is
 * returned takes a measured flux to the reconstruction at each level.
 */
export function greenMethod(layer: Layer, settings: GreenSettings): (flux: Flux) => GreenLevel[] {
  const { harmonics: m, leftUnknown = false, start, steps } = settings;
  const size = 2 * m + 1;
  const rate = steps / layer.end;
  const moments = new Moments(
    leftUnknown ? { ...layer, left: () => 0 } : layer,
    (leftUnknown ? 3 : 2) * size,
    settings,
  );
  const { wavenumbers } = moments;
  const basis = indices(size).map(
    (j) => (x: number) => (j < m ? Math.cos((j + 1) * x) : j < 2 * m ? Math.sin((j + 1 - m) * x) : 1),
  );
  const series =
    (e: Float64Array, part: number) =>
    (x: number): number =>
      basis.reduce((total, term, j) => total + e[part * size + j] * term(x), 0);

  const decay = (lambda: number, y: number): number => Math.exp(-lambda * y);
  const columns = basis.map(moments.alongBottom);
  const toMoments = transpose(fromRows(columns));
  const transposed = fromRows([
    ...columns.map((column) => column.map((value, k) => (wavenumbers[k] + rate) * value)),
    ...[...columns, ...(leftUnknown ? basis.map(moments.alongSide(decay)) : [])].map((column) => column.map((v) => -v)),
  ]);
  const matrix = denseOperator(transpose(transposed));

  const damping = wavenumbers.map((lambda) => decay(lambda, layer.height));
  const sides = moments.ofSides(decay);
  const times = levelsOf(layer, settings);
  const known = times.map((t) => {
    const top = moments.alongBottom((x) => layer.top(x, t));
    return sides(t).map((value, k) => value + damping[k] * wavenumbers[k] * top[k]);
  });

  return (flux) => {
    let previous = moments.alongBottom(layer.initial);
    return moments.ofFlux(flux).map((measured, n) => {
      const f = tabulate(measured.length, (k) => rate * previous[k] + damping[k] * measured[k] + known[n][k]);
      const first = start?.(times[n]) ?? new Float64Array(matrix.columns);
      const { e, ...stop } = solveLevel(matrix, f, first, settings);
      previous = applyDense(toMoments, e.subarray(0, size));
      return { trace: series(e, 0), source: series(e, 1), ...(leftUnknown && { left: series(e, 2) }), ...stop };
    });
  };
}
