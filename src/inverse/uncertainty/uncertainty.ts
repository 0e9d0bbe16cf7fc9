/** Standard errors, correlations and the likelihood of a fit. */

import { Matrix } from 'ml-matrix';
import { dot, gather, indices, sum, unitVector } from '../../core/vector.js';
import { rowOf } from '../../linalg/dense/matrix.js';
import { student95 } from '../../special/student.js';
import type { Point, Task } from '../problem/task.js';
import type { Uncertainty } from '../types.js';
import { Residuals } from './noise-patterns.js';
import type { Posterior } from './posterior.js';

/** A number takes part in a direction if it has at least this share of it, with all effects scaled to one size. */
export const leastShare = 1e-5;

/** The numbers that take part in a direction along which the data do not change at all. */
export function undetermined({ form }: Posterior): number[] {
  const { vectors } = form.freeSpectrum;
  const lost = indices(vectors.rows).slice(form.rank);
  return form.numbers.filter((_, j) => lost.some((i) => Math.abs(rowOf(vectors, i)[j]) > leastShare));
}

/**
 * The variance of a residual of nominally unit variance, and the factor that makes a standard error a 95 % interval. A
 * level of noise that was fitted by likelihood is too small by what the model absorbed, and is itself in doubt.
 */
export function noiseOf(task: Task, point: Point, freedom: number): { variance: number; factor: number } {
  const { likelihood } = task;
  if (task.knownNoise && !likelihood?.estimatesNoise && !point.weighting?.independent)
    return { variance: 1, factor: student95(Infinity) };
  const absorbed = Math.max(0, freedom - (likelihood?.noiseParameters.size ?? 0));
  const left = task.data.length - absorbed;
  if (left < 0.5) return { variance: Infinity, factor: 1 };
  if (!likelihood) return { variance: point.misfit / left, factor: student95(left) };
  const { pooled, independent = Infinity } = point.weighting ?? {};
  const levels = likelihood.levels.size + Number(pooled !== undefined);
  const variance = pooled === undefined ? 1 : task.data.length / left;
  const shortfall = (1 + absorbed / Math.min(left, independent)) / variance;
  return { variance, factor: Math.sqrt(shortfall) * student95(Math.max(2, Math.min(left / levels, independent))) };
}

/** With all its constants. Without a sigma it is that of the likeliest one. */
export function logLikelihoodOf(task: Task, { misfit, weighting }: Point): number {
  const m = task.data.length;
  const { logStretch = 0, correlation = 0, series = [task.data] } = task.problem;
  const shift = logStretch - (Math.log1p(-(correlation ** 2)) * sum(series.map(({ length }) => length - 1))) / 2;
  if (weighting) return weighting.logLikelihood + shift;
  if (task.knownNoise) return -(misfit + m * Math.log(2 * Math.PI)) / 2 + sum(task.precision.map(Math.log)) + shift;
  return (-m * (Math.log((2 * Math.PI * Math.max(misfit, task.roundOff ** 2, 1e-300)) / m) + 1)) / 2 + shift;
}

/** The linearised posterior at a minimum, with the standard errors of what is sought. */
export interface Spread {
  /** The minimum, with the Jacobian from which error bars are made. */
  readonly point: Point;
  readonly posterior: Posterior;
  readonly errors: Float64Array;
  /** Of a residual, as the errors take it. */
  readonly variance: number;
  /** For each number, its column of the covariance of the numbers at unit variance. */
  readonly columns: readonly Float64Array[];
}

/** The normal matrix is never formed. */
export function spreadOf(task: Task, point: Point, posterior: Posterior): Spread {
  const { numbers } = task;
  const { variance } = noiseOf(task, point, posterior.freedom);
  const columns = numbers.map((i) => gather(posterior.covarianceTimes(unitVector(point.x.length, i)), numbers));
  const variances = posterior.variances();
  for (const [j, i] of numbers.entries()) variances[i] = columns[j][j];
  const errors = variances.map((value) => (value > 0 ? Math.sqrt(value * variance) : 0));
  for (const i of undetermined(posterior)) errors[i] = Infinity;
  return { point, posterior, errors, variance, columns };
}

/** Standard errors and correlations of the plain parameters. */
export function onPlainScales(
  task: Task,
  { point, posterior, errors: sought, variance, columns }: Spread,
): Omit<Uncertainty, 'lower' | 'upper'> {
  const { numbers } = task;
  const slopes = task.scales.slopes(point.x);
  const errors = sought.map((error, i) => error * slopes[i] || error);
  const lost = new Set(undetermined(posterior));
  const table = (entry: (j: number, k: number) => number): Matrix =>
    numbers.length === 0 ? new Matrix(0, 0) : new Matrix(numbers.map((_, j) => numbers.map((_, k) => entry(j, k))));
  const known = (j: number, k: number): boolean =>
    !lost.has(numbers[j]) && !lost.has(numbers[k]) && columns[j][k] !== 0;
  const pooled = task.knownNoise ? point.weighting?.pooled : 1;
  // Akaike's criterion counts a pooled level of noise as a parameter, and is that of the data as they are compared.
  const count = posterior.freedom + Number(pooled !== undefined);
  return {
    standardErrors: errors,
    numbers,
    covariance: table((j, k) => {
      if (j === k) return errors[numbers[j]] ** 2;
      return known(j, k) ? variance * columns[j][k] * slopes[numbers[j]] * slopes[numbers[k]] : 0;
    }),
    correlations: table((j, k) =>
      j === k ? 1 : known(j, k) ? columns[j][k] / Math.sqrt(columns[j][j]) / Math.sqrt(columns[k][k]) : 0,
    ),
    effectiveParameters: posterior.freedom,
    sigma: pooled && pooled * Math.sqrt(variance),
    aic: 2 * (count - logLikelihoodOf(task, point) + (task.problem.logStretch ?? 0)),
  };
}

/**
 * Standard errors of the numbers if the residuals of each series are autoregressive, with the correlation ρ that their
 * neighbours show: √(aᵀ R a) in place of |a|, where a is the estimate's dependence on the data and R_ij = ρ^|i − j|.
 */
export function correctedErrors(task: Task, { point, posterior }: Spread, plain: Float64Array): number[] {
  const m = task.data.length;
  const residuals = new Residuals(point.residual.subarray(0, m), task.problem.series ?? [indices(m)], undefined, 0);
  const lines = residuals.series.filter(({ length }) => length > 1).map((rows) => gather(point.residual, rows));
  const correlation = sum(lines.map((r) => dot(r.subarray(1), r.subarray(0, -1)))) / sum(lines.map((r) => dot(r, r)));
  return task.numbers.map((number) => {
    const influence = point.jacobian.apply(posterior.covarianceTimes(unitVector(point.x.length, number)));
    const own = influence.subarray(0, m);
    const extra = sum(residuals.sharesOf(own, { ...residuals.plain, correlation })) - dot(own, own);
    return plain[number] * Math.sqrt(Math.max(1, 1 + extra / dot(influence, influence) || 1));
  });
}
