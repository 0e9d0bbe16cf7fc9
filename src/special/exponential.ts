/** Relatives of the exponential function: its integral, Lambert's W, the scaled error function and log cosh. */

import { erfc } from './elementary.js';

const eulerGamma = 0.5772156649015329;

/** The exponential integral E₁, by its power series up to 1 and by its continued fraction beyond. */
export function expint(x: number): number {
  if (!(x >= 0)) return NaN;
  if (x <= 1) {
    let sum = 0;
    for (let k = 1, power = -1; k <= 18; k++) {
      power *= -x / k;
      sum += power / k;
    }
    return sum - eulerGamma - Math.log(x);
  }
  let tail = 0;
  for (let k = Math.ceil(10 + 110 / x); k >= 1; k--) tail = (k * k) / (x + 2 * k + 1 - tail);
  return Math.exp(-x) / (x + 1 - tail);
}

/** By how much the double nearest to 1/e exceeds it. */
const roundingOfBranchPoint = 1.2428753672788363e-17;
/** The series of W about −1/e, in powers of √(2(ex + 1)). */
const branchSeries = [-1, 1, -1 / 3, 11 / 72, -43 / 540, 769 / 17280, -221 / 8505];

/** The principal branch of the solution of w exp(w) = x, for x from −1/e. */
export function lambertW(x: number): number {
  const distance = x + 1 / Math.E;
  if (!(distance >= 0)) return NaN;
  if (x === Infinity) return x;
  let w = Math.log1p(x);
  if (x < -0.2) {
    const p = Math.sqrt(2 * Math.E * Math.max(distance - roundingOfBranchPoint, 0));
    w = branchSeries.reduceRight((sum, coefficient) => sum * p + coefficient, 0);
    if (p < 0.01) return w;
  } else if (w > 2) w -= Math.log(w);
  // Halley's method triples the digits in each pass.
  for (let pass = 0; pass < 4; pass++) {
    const gap = w - x * Math.exp(-w);
    w -= gap / (w + 1 - ((w + 2) * gap) / (2 * w + 2));
  }
  return w;
}

/** From here on erfcx(x) is 1/(√π (x + tail)), with the tail of Laplace's continued fraction. */
const fractionFrom = 4;

function laplaceTail(x: number): number {
  let tail = 0;
  for (let k = 30; k >= 1; k--) tail = k / 2 / (x + tail);
  return tail;
}

/** exp(x²) erfc(x), which does not underflow for large x. */
export function erfcx(x: number): number {
  return x < fractionFrom ? Math.exp(x * x) * erfc(x) : 1 / Math.sqrt(Math.PI) / (x + laplaceTail(x));
}

/** The derivative of erfcx, free of the cancellation that its usual formula has for large x. */
export function erfcxSlope(x: number): number {
  return x < fractionFrom ? 2 * x * erfcx(x) - 2 / Math.sqrt(Math.PI) : -2 * laplaceTail(x) * erfcx(x);
}

/** log(cosh(x)) without overflow. Near zero its error is absolute, which suits its use as an exponent. */
export function logCosh(x: number): number {
  return Math.abs(x) + Math.log1p(Math.expm1(-2 * Math.abs(x)) / 2);
}
