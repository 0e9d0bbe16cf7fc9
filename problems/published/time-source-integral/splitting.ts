/**
 * The paper's splitting, in two or three dimensions. With everything taken at the half step,
 *
 *     u^{m+1} = A_1⋯A_n (A_n⋯A_1 u^m + Δt (f_m φ + g)),   A_i = 2 (I + Δt Λ_i/4)⁻¹ − I,
 *     (Λ_i u)_k = [a_i^{k−½}(u_k − u_{k−e_i}) − a_i^{k+½}(u_{k+e_i} − u_k)]/h_i² + (b_k/n) u_k.
 */

import { axpy, dot, indices, scaled, tabulate } from '../../../src/core/vector.js';
import { denseOperator, matrixOf } from '../../../src/linalg/dense/matrix.js';
import type { Formula } from '../../file/problem.js';
import type { Response } from '../flux-driven-source/method.js';
import { valuesOf } from '../options.js';
import { axisNames, type Equation, halfSteps } from './model.js';

/** The integrals at the ends of the steps as a `Response` to f, and u at the end for f = 0, with x running fastest. */
export function split(equation: Equation, columns: number = equation.steps): Response & { final: Float64Array } {
  const { lengths, cells, steps } = equation;
  const [count, step] = [cells - 1, equation.end / steps];
  const size = count ** lengths.length;
  const place = (k: number, axis: number): number => Math.floor(k / count ** axis) % count;
  /** A formula at the inner nodes, moved by `shift` cells along one axis. */
  const sample = (formula: Formula, t: number, along: number = 0, shift: number = 0): Float64Array => {
    const axes = lengths.map((length, axis) => [
      axisNames[axis],
      tabulate(size, (k) => ((place(k, axis) + 1 + (axis === along ? shift : 0)) * length) / cells),
    ]);
    return valuesOf([], formula, { ...Object.fromEntries(axes), t: tabulate(size, () => t) });
  };
  /** u ← A_i u, by elimination along each line of the axis. */
  const reflection = (axis: number, t: number): ((u: Float64Array) => void) => {
    const stride = count ** axis;
    const [behind, ahead] = [-0.5, 0.5].map((side) =>
      scaled(sample(equation.diffusivity[axis], t, axis, side), (step / 4) * (cells / lengths[axis]) ** 2),
    );
    const pivots = sample(equation.absorption, t).map(
      (b, k) => 1 + behind[k] + ahead[k] + (step * b) / 4 / lengths.length,
    );
    const linked = indices(size).filter((k) => place(k, axis) > 0);
    for (const k of linked) pivots[k] -= behind[k] ** 2 / pivots[k - stride];
    const factors = linked.map((k) => behind[k] / pivots[k - stride]);
    const v = new Float64Array(size);
    return (u) => {
      v.set(u);
      for (let j = 0; j < linked.length; j++) v[linked[j]] += factors[j] * v[linked[j] - stride];
      for (let k = 0; k < size; k++) v[k] /= pivots[k];
      for (let j = linked.length - 1; j >= 0; j--) v[linked[j] - stride] += factors[j] * v[linked[j]];
      for (let k = 0; k < size; k++) u[k] = 2 * v[k] - u[k];
    };
  };

  const volume = lengths.reduce((product, length) => (product * length) / cells, 1);
  const weights = scaled(sample(equation.kernel, 0), volume);
  // The first run has f = 0. Run j + 1 starts from rest, and is driven by f_j = 1 alone.
  const runs = [sample(equation.initial, 0)];
  const integrals = Array.from(halfSteps(equation), (t, m) => {
    const sweeps = lengths.map((_, axis) => reflection(axis, t));
    if (m < columns) runs.push(new Float64Array(size));
    return runs.map((u, run) => {
      for (const reflect of sweeps) reflect(u);
      if (run === 0 || run === m + 1) axpy(u, step, sample(run === 0 ? equation.forcing : equation.profile, t));
      for (const reflect of sweeps.toReversed()) reflect(u);
      return dot(weights, u);
    });
  });
  return {
    operator: denseOperator(matrixOf(steps, columns, (m, j) => integrals[m][j + 1] ?? 0)),
    offset: tabulate(steps, (m) => integrals[m][0]),
    final: runs[0],
  };
}
