/**
 * Bessel functions of real order and real argument. Y and K come from integrals, on which the trapezoidal rule converges
 * exponentially. Where J and I are the small solutions, they follow from those by the Wronskian.
 */

import { gamma } from './elementary.js';

/** The trapezoidal sums stop at terms that are this many powers of e below the largest. */
const negligible = 42;
/** J and Y take one step of a recurrence for each unit of the order, so higher orders are left undefined. */
const highestOrder = 1e6;

/** sin(πx), which is exactly zero at whole numbers. */
function sinPi(x: number): number {
  const whole = Math.round(x);
  return (whole % 2 === 0 ? 1 : -1) * Math.sin(Math.PI * (x - whole));
}

/** A term of a reflection formula, which is absent if its weight is zero, even where the function is infinite. */
function weighted(weight: number, f: (order: number, x: number) => number, order: number, x: number): number {
  return weight === 0 ? 0 : weight * f(order, x);
}

/** The continued fraction for J (sign −1) or I (sign 1) at order + 1 over the same at order. */
function ratioToNext(order: number, x: number, sign: number, depth: number): number {
  let ratio = 0;
  for (let k = Math.ceil(depth); k >= 1; k--) ratio = x / (2 * (order + k) + sign * x * ratio);
  return ratio;
}

/** The logarithm of K = ½ ∫ exp(νt − x cosh t) dt, summed outwards from the peak of the integrand. */
function logK(order: number, x: number): number {
  const radius = Math.hypot(order, x);
  const rising = radius / 2 + order / 2;
  const logFalling = 2 * Math.log(x) - Math.log(rising) - 2 * Math.LN2;
  const falling = (x / 2) * (x / 2 / rising);
  const step = 0.5 / Math.sqrt(radius + 6);
  const excess = (s: number): number => (Math.abs(s) < 1e-5 ? (s * s * (1 + s / 3)) / 2 : Math.expm1(s) - s);
  let sum = 1;
  for (const stride of [step, -step]) {
    for (let k = 1, drop = 0; drop < negligible; k++) {
      const s = k * stride;
      drop = rising * excess(s) + (s > -30 ? falling * excess(-s) : Math.exp(logFalling - s));
      sum += Math.exp(-drop);
    }
  }
  const peak = order < 1e100 * x ? Math.asinh(order / x) : Math.log(2 * order) - Math.log(x);
  return order * peak - radius + Math.log((sum * step) / 2);
}

/** The modified Bessel function of the second kind. */
export function besselK(order: number, x: number): number {
  if (!(x >= 0) || !Number.isFinite(order)) return NaN;
  if (x === 0 || x === Infinity) return 1 / Math.abs(x);
  return Math.exp(logK(Math.abs(order), x));
}

/** The power series of J (sign −1) or I (sign 1), for x up to 1. */
function series(order: number, x: number, sign: number): number {
  let sum = 1;
  for (let k = 10; k >= 1; k--) sum = 1 + (sign * sum * x * x) / (4 * k * (order + k));
  return ((x / 2) ** order / gamma(order + 1)) * sum;
}

/** The modified Bessel function of the first kind. A negative x needs a whole order. */
export function besselI(order: number, x: number): number {
  if (Number.isNaN(x) || !Number.isFinite(order)) return NaN;
  if (x < 0) return (-1) ** order * besselI(order, -x);
  if (order < 0) return besselI(-order, x) + weighted((2 / Math.PI) * sinPi(-order), besselK, order, x);
  if (x <= 1) return series(order, x, 1);
  if (x === Infinity) return x;
  const next = logK(order + 1, x);
  const leading = -next - Math.log(x);
  if (!(Math.abs(leading) < 750)) return Math.exp(leading);
  const ratio = ratioToNext(order, x, 1, 20 + 7 * Math.sqrt(x));
  return Math.exp(leading - Math.log1p(ratio * Math.exp(logK(order, x) - next)));
}

/**
 * J and Y at an order in [0, 2), as the parts of Hankel's integral
 * √(2/πx) exp(i(x − νπ/2 − π/4)) / Γ(ν + ½) ∫ exp(−u) (u + iu²/2x)^(ν − ½) du, with u = min(x, 1) exp(s − exp(−s)).
 */
function hankel(order: number, x: number): [number, number] {
  const step = 0.15625;
  const logX = Math.log(x);
  let [re, im] = [0, 0];
  for (let s = -4.375, u = 0; u < negligible; s += step) {
    const squeeze = Math.exp(-s);
    const logU = Math.min(logX, 0) + s - squeeze;
    u = Math.exp(logU);
    const slope = u / x / 2;
    const logModulus = slope > 1e9 ? logU - logX - Math.LN2 : Math.log1p(slope * slope) / 2;
    const size = (1 + squeeze) * Math.exp((order + 0.5) * logU - u + (order - 0.5) * logModulus - logX / 2);
    const angle = (order - 0.5) * (Math.atan(slope) - Math.PI / 2) - Math.PI / 2;
    re += size * Math.cos(angle);
    im += size * Math.sin(angle);
  }
  const factor = (step * Math.sqrt(2 / Math.PI)) / gamma(order + 0.5);
  const [cos, sin] = [factor * Math.cos(x), factor * Math.sin(x)];
  return [re * cos - im * sin, re * sin + im * cos];
}

/** J (part 0) or Y (part 1) at the order and the next, by the upward recurrence. For J that is stable up to the order x. */
function upwards(order: number, x: number, part: 0 | 1): [number, number] {
  const fraction = order % 1;
  let [here, next] = [hankel(fraction, x)[part], hankel(fraction + 1, x)[part]];
  for (let k = 1; k <= order; k++)
    [here, next] = [next, Number.isFinite(next) ? ((2 * (fraction + k)) / x) * next - here : -Infinity];
  return [here, next];
}

/** The Bessel function of the first kind. A negative x needs a whole order. */
export function besselJ(order: number, x: number): number {
  if (Number.isNaN(x) || !(Math.abs(order) <= highestOrder)) return NaN;
  if (x < 0) return (-1) ** order * besselJ(order, -x);
  if (order < 0) return weighted(sinPi(order + 0.5), besselJ, -order, x) + weighted(sinPi(order), besselY, -order, x);
  if (x <= 1) return series(order, x, -1);
  if (x === Infinity) return 0;
  if (order <= x) return order < 2 ? hankel(order, x)[0] : upwards(order, x, 0)[0];
  const [here, next] = upwards(order, x, 1);
  if (next === -Infinity) return 0;
  return 2 / (Math.PI * x) / (ratioToNext(order, x, -1, 20 + 10 * Math.cbrt(x)) * here - next);
}

/** The Bessel function of the second kind. */
export function besselY(order: number, x: number): number {
  if (!(x >= 0 && Math.abs(order) <= highestOrder)) return NaN;
  if (order < 0) return weighted(sinPi(order + 0.5), besselY, -order, x) - weighted(sinPi(order), besselJ, -order, x);
  if (x === Infinity) return 0;
  if (x === 0) return -Infinity;
  const value = order < 2 ? hankel(order, x)[1] : upwards(order, x, 1)[0];
  return Number.isFinite(value) ? value : -Infinity;
}
