/** Bounds on the Bessel functions of one order over an interval of their argument. */

import { besselI, besselJ, besselK, besselY } from './bessel.js';

type Bessel = (order: number, x: number) => number;

/** Over a longer interval than this, J and Y are bounded by their modulus, and their crests are not searched for. */
const longestSearched = 8;

/** The values of J or Y at the ends of [low, high] and at the one crest that there may be between. */
function endsAndCrest(f: Bessel, order: number, low: number, high: number): number[] {
  const rises = (x: number): boolean => f(order - 1, x) > f(order + 1, x);
  const values = [f(order, low), f(order, high)];
  const first = rises(Math.max(low, 1e-9 * high));
  if (first === rises(high)) return values;
  let [from, to] = [low, high];
  for (let pass = 0; pass < 26; pass++) {
    if (rises((from + to) / 2) === first) from = (from + to) / 2;
    else to = (from + to) / 2;
  }
  return [...values, f(order, from), f(order, to)];
}

/** There is at most one crest below x = |order|, and those above it are more than 1 apart. */
function extremesOfWave(f: Bessel, order: number, low: number, high: number): number[] {
  const turn = Math.min(Math.max(Math.abs(order), low), high);
  const values = turn > low ? endsAndCrest(f, order, low, turn) : [f(order, low)];
  if (high - turn > longestSearched) {
    // The modulus falls as x grows.
    const modulus = Math.hypot(besselJ(order, turn), besselY(order, turn));
    const most = f === besselJ && order >= 0 ? Math.min(modulus, 1) : modulus;
    return [...values, -most, most];
  }
  for (let k = 0; k < high - turn; k++) values.push(...endsAndCrest(f, order, turn + k, Math.min(turn + k + 1, high)));
  return values;
}

/** Numbers between the least and the greatest of which `f`, one of the four Bessel functions, stays where it is defined. */
export function besselExtremes(f: Bessel, order: number, low: number, high: number): number[] {
  if (low < 0) {
    const right = high >= 0 ? besselExtremes(f, order, 0, high) : [];
    if (!Number.isInteger(order) || f === besselY || f === besselK) return high >= 0 ? right : [NaN];
    const left = besselExtremes(f, order, Math.max(-high, 0), -low);
    return [...left.map((value) => (-1) ** order * value), ...right];
  }
  if (f === besselJ || f === besselY) return extremesOfWave(f, order, low, high);
  if (f === besselK || order >= 0 || Number.isInteger(order)) return [f(order, low), f(order, high)];
  // I of a negative order is the sum of two monotone functions.
  const weight = (2 / Math.PI) * Math.sin(-Math.PI * order);
  return [low, high].flatMap((x) => [low, high].map((y) => besselI(-order, x) + weight * besselK(order, y)));
}
