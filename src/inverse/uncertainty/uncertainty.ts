/** Standard errors, intervals and correlations. */

import { Matrix } from 'ml-matrix';
import { dot, gather, indices, sum, unitVector } from '../../core/vector.js';
import { rowOf } from '../../linalg/dense/matrix.js';
import { student95 } from '../../special/student.js';
import type { Point, Task } from '../problem/task.js';
import type { Uncertainty } from '../types.js';
import type { Posterior } from './posterior.js';

/** A number takes part in a direction if it has at least this share of it, with all effects scaled to one size. */
export const leastShare = 1e-5;

/** The numbers that take part in a direction along which the data do not change at all. */
export function undetermined({ form }: Posterior): number[] {
  const { vectors } = form.freeSpectrum;
  const lost = indices(vectors.rows).slice(form.rank);
  return form.numbers.filter((_, j) => lost.some((i) => Math.abs(rowOf(vectors, i)[j]) > leastShare));
}

/** The variance of a residual of nominally unit variance, and the factor that makes a standard error a 95 % interval. */
export function noiseOf(task: Task, point: Point, freedom: number): { variance: number; factor: number } {
  if (task.knownNoise) return { variance: 1, factor: student95(Infinity) };
  const left = task.data.length - freedom;
  return left < 0.5 ? { variance: Infinity, factor: 1 } : { variance: point.misfit / left, factor: student95(left) };
}

/** Akaike's criterion with all its constants, counting an estimated noise level as a parameter. */
function akaike(task: Task, point: Point, freedom: number): number {
  const m = task.data.length;
  if (task.knownNoise)
    return point.misfit + m * Math.log(2 * Math.PI) - 2 * sum(task.precision.map(Math.log)) + 2 * freedom;
  return m * (Math.log((2 * Math.PI * Math.max(point.misfit, task.roundOff ** 2, 1e-300)) / m) + 1) + 2 * (freedom + 1);
}

/** Standard errors, intervals and correlations from the posterior. The normal matrix is never formed. */
export function uncertaintyOf(task: Task, point: Point, posterior: Posterior): Uncertainty {
  const { numbers } = task;
  const { x } = point;
  const { variance, factor } = noiseOf(task, point, posterior.freedom);
  const columns = numbers.map((i) => gather(posterior.covarianceTimes(unitVector(x.length, i)), numbers));
  const variances = posterior.variances();
  for (const [j, i] of numbers.entries()) variances[i] = columns[j][j];
  const errors = variances.map((value) => (value > 0 ? Math.sqrt(value * variance) : 0));
  const lost = new Set(undetermined(posterior));
  for (const i of lost) errors[i] = Infinity;
  const table = (entry: (j: number, k: number) => number): Matrix =>
    numbers.length === 0 ? new Matrix(0, 0) : new Matrix(numbers.map((_, j) => numbers.map((_, k) => entry(j, k))));
  const known = (j: number, k: number): boolean =>
    !lost.has(numbers[j]) && !lost.has(numbers[k]) && columns[j][k] !== 0;
  const isNumber = new Set(numbers);
  const edge = (sign: number): Float64Array => {
    const raw = x.map((value, i) => value + sign * factor * errors[i]);
    return task.clamp(raw).map((value, i) => (isNumber.has(i) ? raw[i] : value));
  };
  return {
    standardErrors: errors,
    lower: edge(-1),
    upper: edge(1),
    numbers,
    covariance: table((j, k) => (j === k ? errors[numbers[j]] ** 2 : known(j, k) ? variance * columns[j][k] : 0)),
    correlations: table((j, k) =>
      j === k ? 1 : known(j, k) ? columns[j][k] / Math.sqrt(columns[j][j]) / Math.sqrt(columns[k][k]) : 0,
    ),
    effectiveParameters: posterior.freedom,
    sigma: task.knownNoise ? undefined : Math.sqrt(variance),
    aic: akaike(task, point, posterior.freedom),
  };
}

/** The correlation of neighbouring residuals within the series, if it is beyond chance and large enough to matter. */
export function serialCorrelation(task: Task, { residual, misfit }: Point): number | undefined {
  let [product, square, pairs] = [0, 0, 0];
  for (const series of task.problem.series ?? [indices(residual.length)]) {
    if (series.length < 2) continue;
    const r = gather(residual, series);
    product += dot(r.subarray(1), r.subarray(0, -1));
    square += dot(r, r);
    pairs += series.length - 1;
  }
  // Residuals far below the accuracy of any solver, or far below the stated noise, are smooth without being noise.
  const trivial = Math.sqrt(misfit) < 1e9 * task.roundOff || (task.knownNoise && misfit < 0.1 * residual.length);
  const correlation = product / square;
  return !trivial && pairs >= 8 && correlation > Math.max(0.2, 3 / Math.sqrt(pairs)) ? correlation : undefined;
}

/**
 * Standard errors of the numbers if the residuals of each series are autoregressive: √(aᵀ R a) in place of |a|, where a
 * is the estimate's dependence on the data and R_ij = ρ^|i − j|.
 */
export function correctedErrors(
  task: Task,
  point: Point,
  posterior: Posterior,
  plain: Float64Array,
  correlation: number,
): number[] {
  const all = task.problem.series ?? [indices(task.data.length)];
  return task.numbers.map((number) => {
    const influence = point.jacobian.apply(posterior.covarianceTimes(unitVector(point.x.length, number)));
    let extra = 0;
    for (const series of all) {
      for (let k = 1, carried = 0; k < series.length; k++) {
        carried = correlation * (carried + influence[series[k - 1]]);
        extra += 2 * carried * influence[series[k]];
      }
    }
    return plain[number] * Math.sqrt(Math.max(1, 1 + extra / dot(influence, influence) || 1));
  });
}

/** Each interval widened on both sides by its parameter's margin, within the bounds that it kept before. */
export function widened(task: Task, uncertainty: Uncertainty, margins: Float64Array): Uncertainty {
  const lower = uncertainty.lower.map((end, i) => Math.max(end - margins[i], Math.min(end, task.min[i])));
  const upper = uncertainty.upper.map((end, i) => Math.min(end + margins[i], Math.max(end, task.max[i])));
  return { ...uncertainty, lower, upper };
}
