import { logGamma } from './elementary.js';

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

/** The t for which ±t holds 95 % of Student's distribution. Infinite `freedom` gives the normal value. */
export function student95(freedom: number): number {
  const z = normalQuantile;
  if (freedom > 2000)
    return z + (z ** 3 + z) / (4 * freedom) + (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * freedom ** 2);
  let [low, high] = [Math.log(z), Math.log(1e12)];
  for (let i = 0; i < 48; i++) {
    const middle = (low + high) / 2;
    if (incompleteBeta(freedom / (freedom + Math.exp(2 * middle)), freedom / 2, 0.5) > 0.05) low = middle;
    else high = middle;
  }
  return Math.exp((low + high) / 2);
}
