/** The tails of Student's and Fisher's distributions. */

import { erfc, logGamma } from './elementary.js';

const normalQuantile = 1.959963984540054;

/** The regularised incomplete beta function I_x(a, b), by its continued fraction (modified Lentz). */
function incompleteBeta(x: number, a: number, b: number): number {
  if (x > (a + 1) / (a + b + 2)) return 1 - incompleteBeta(1 - x, b, a);
  const front = Math.exp(logGamma(a + b) - logGamma(a) - logGamma(b) + a * Math.log(x) + b * Math.log1p(-x)) / a;
  let [c, d, fraction] = [1e300, 1, 1];
  for (let k = 1; k < 2000; k++) {
    const m = k >> 1;
    const top = k % 2 === 1 ? -(a + m) * (a + b + m) : m * (b - m);
    const term = (top * x) / ((a + k - 1) * (a + k));
    d = 1 / (1 + term * d);
    c = k === 1 ? 1 : 1 + term / c;
    fraction *= c * d;
    if (Math.abs(c * d - 1) < 1e-15) break;
  }
  return front * fraction;
}

/** The chance that Student's t is larger in size than this. */
export function studentTail(t: number, freedom: number): number {
  if (freedom > 1e7) return erfc(Math.abs(t) / Math.SQRT2);
  return Math.abs(t) < Infinity ? incompleteBeta(freedom / (freedom + t * t), freedom / 2, 0.5) : 0;
}

/** The chance that a ratio of variances with these degrees of freedom exceeds this. Infinite `below` makes it χ²/above. */
export function fisherTail(ratio: number, above: number, below: number): number {
  const lower = Math.min(below, 1e6);
  return ratio > 0 ? incompleteBeta(lower / (lower + above * ratio), lower / 2, above / 2) || 0 : 1;
}

const quantiles = new Map<number, number>();

/** The t for which ±t holds 95 % of Student's distribution. Infinite `freedom` gives the normal value. */
export function student95(freedom: number): number {
  const z = normalQuantile;
  if (freedom > 2000)
    return z + (z ** 3 + z) / (4 * freedom) + (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * freedom ** 2);
  const known = quantiles.get(freedom);
  if (known !== undefined) return known;
  let [low, high] = [Math.log(z), Math.log(1e12)];
  for (let i = 0; i < 48; i++) {
    const middle = (low + high) / 2;
    if (studentTail(Math.exp(middle), freedom) > 0.05) low = middle;
    else high = middle;
  }
  if (Number.isInteger(freedom)) quantiles.set(freedom, Math.exp((low + high) / 2));
  return Math.exp((low + high) / 2);
}
