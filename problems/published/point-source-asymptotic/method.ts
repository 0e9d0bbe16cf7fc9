import { InputError } from '../../../src/core/errors.js';
import type { DenseMatrix } from '../../../src/core/model.js';
import { axpy, dot, extent, linspace, scaled } from '../../../src/core/vector.js';
import { matrixOf } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { distance, type Vertex } from '../../../src/space/triangulate.js';
import { type Readings, type Setting, stepEnds } from './model.js';

/** The s with |s − y_j|² − r_j² the same for all three circles. For equal radii it is the circumcentre. */
function radicalCentre(sensors: readonly Vertex[], radii: readonly number[]): Vertex {
  const [x, y] = sensors[0];
  const [[a, b, p], [c, d, q]] = [1, 2].map((j) => {
    const [dx, dy] = [sensors[j][0] - x, sensors[j][1] - y];
    return [dx, dy, (dx * dx + dy * dy + radii[0] ** 2 - radii[j] ** 2) / 2];
  });
  const determinant = a * d - b * c;
  if (!(Math.abs(determinant) > 1e-12 * Math.hypot(a, b) * Math.hypot(c, d)))
    throw new InputError('the three sensors lie on one line', ['positions']);
  return [x + (p * d - b * q) / determinant, y + (a * q - p * c) / determinant];
}

/**
 * L_j(α) = Σ ψ_j(t_n) exp(−α² t_n) ≈ c(α) exp(−α r_j)/√r_j, where r_j is the distance from sensor j to the source.
 *
 * So e_j = ln(L_j(α)/L_j(α + 1)) gives the differences of the r_j, and the ratio of two transforms the ratio of two r_j.
 * The position is taken at the first α of `scan` at which the three circles meet, or else where they come closest.
 * It is undefined if no α gives positive transforms and radii. `readings` are the source's part alone. The diffusivity
 * is 1, and the default scan suits distances and times of about 1.
 */
export function asymptoticPosition(
  sensors: readonly Vertex[],
  times: Float64Array,
  readings: readonly Float64Array[],
  scan: Iterable<number> = linspace(0.5, 12, 576),
): Vertex | undefined {
  const circumcentre = radicalCentre(sensors, [0, 0, 0]);
  const transforms = (alpha: number): number[] => {
    const kernel = times.map((t) => Math.exp(-alpha * alpha * t));
    return readings.map((series) => dot(series, kernel));
  };
  let best: { position: Vertex; gap: number } | undefined;
  for (const alpha of scan) {
    const [here, next] = [transforms(alpha), transforms(alpha + 1)];
    if (![...here, ...next].every((value) => value > 0)) continue;
    const e = here.map((value, j) => Math.log(value / next[j]));
    const [low, high] = extent(e);
    const spread = high - low;
    if (spread <= 1e-12 * Math.abs(high)) return circumcentre;
    const ratio = (here[e.indexOf(high)] / here[e.indexOf(low)]) * Math.exp(alpha * spread);
    const radii = e.map((value) => spread / (1 - ratio ** 2) + value - high);
    if (!radii.every((radius) => radius > 0 && radius < Infinity)) continue;
    const position = radicalCentre(sensors, radii);
    const gap = distance(position, sensors[0]) - radii[0];
    if (best && gap * best.gap <= 0) return position;
    if (!best || Math.abs(gap) < Math.abs(best.gap)) best = { position, gap };
  }
  return best?.position;
}

/** The `asymptoticPosition` in a setting's own units. It is not a number where the method gives none. */
export function positionOf(setting: Setting, readings: Readings): Vertex {
  const { sensors, unit, diffusivity } = setting;
  const places = sensors.map(([x, y]): Vertex => [x / unit, y / unit]);
  const [x, y] = asymptoticPosition(places, scaled(stepEnds(setting), diffusivity / unit ** 2), readings) ?? [NaN, NaN];
  return [unit * x, unit * y];
}

/** B_nk = β_{n−k+1} − β_{n−k}, where β is what a source of intensity 1 gives at the ends of equal steps. */
export function duhamelMatrix(beta: Float64Array): DenseMatrix {
  return matrixOf(beta.length, beta.length, (n, k) => (k > n ? 0 : beta[n - k] - (k < n ? beta[n - k - 1] : 0)));
}

/** (BᵀB + damping · I) N = Bᵀψ, solved for each sensor and averaged: Duhamel's formula with Tikhonov's penalty. */
export function duhamelIntensity(unitReadings: Readings, readings: Readings, damping: number = 1e-6): Float64Array {
  const mean = new Float64Array(readings[0].length);
  for (const [j, beta] of unitReadings.entries())
    axpy(mean, 1 / unitReadings.length, solveLeastSquares(duhamelMatrix(beta), readings[j], damping, 0));
  return mean;
}
