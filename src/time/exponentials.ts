/** Approximates the kernel of a fractional integral by a sum of exponentials. */

import { lagrangeBasis } from '../special/quadrature.js';

/**
 * Rates λ_q and weights w_q with Σ w_q g(λ_q) ≈ −(sin πβ/π) ∫₀^∞ λ^β g(λ) dλ for −1 < β ≤ 1, where g(λ) is what the past
 * contributes to the solution of y' = −λy + v. That integral is the past's share of the derivative of order β of v.
 *
 * The rule is the trapezoid rule in log λ. Its two endless tails are folded, by polynomial interpolation, onto a few
 * rates each: g is smooth in λ where λ is small, and λ²g is smooth in 1/λ where λ is large. The rates do not depend on
 * β, so the sum is an analytic function of the order, and all its weights vanish at β = 0.
 */
export interface ExponentialSum {
  readonly rates: Float64Array;
  /** The weights for an order, and their derivatives in it. */
  weights(beta: number): { values: Float64Array; slopes: Float64Array };
}

interface Tail {
  /** The rates that stand for the tail. */
  readonly rates: number[];
  add(beta: number, values: Float64Array, slopes: Float64Array): void;
}

/** sin(πε)/(1 − e^(−εδ)) and its derivative in ε. */
function geometricFactor(epsilon: number, delta: number): [number, number] {
  if (Math.abs(epsilon) < 1e-6) return [(Math.PI / delta) * (1 + (epsilon * delta) / 2), Math.PI / 2];
  const gap = -Math.expm1(-epsilon * delta);
  const value = Math.sin(Math.PI * epsilon) / gap;
  return [value, (Math.PI * Math.cos(Math.PI * epsilon) - value * delta * (1 - gap)) / gap];
}

/** The trapezoid nodes edge·e^(−kδ) (`direction` 1) or edge·e^(kδ) (`direction` −1), k = 0, 1, ..., on `count` rates. */
function foldTail(edge: number, direction: 1 | -1, count: number, delta: number): Tail {
  const knots = Array.from({ length: count }, (_, j) => Math.sin((Math.PI * (j + 0.5)) / (2 * count)) ** 2);
  const limit = lagrangeBasis(knots, 0).values;
  const departures = Array.from({ length: Math.ceil(40 / delta) }, (_, k) =>
    lagrangeBasis(knots, Math.exp(-k * delta)).values.map((value, j) => value - limit[j]),
  );
  return {
    rates: knots.map((knot) => edge * knot ** direction),
    add(beta, values, slopes) {
      const epsilon = 1 + direction * beta;
      const [sine, cosine] = [Math.sin(Math.PI * epsilon), Math.PI * Math.cos(Math.PI * epsilon)];
      const [geometric, geometricSlope] = geometricFactor(epsilon, delta);
      const decays = departures.map((_, k) => Math.exp(-epsilon * k * delta));
      for (let j = 0; j < count; j++) {
        let total = geometric * limit[j];
        let slope = geometricSlope * limit[j];
        for (let k = 0; k < departures.length; k++) {
          total += sine * decays[k] * departures[k][j];
          slope += (cosine - sine * k * delta) * decays[k] * departures[k][j];
        }
        const front = ((direction * delta) / Math.PI) * edge ** (beta + 1) * (direction === 1 ? 1 : knots[j] ** -2);
        values[j] = front * total;
        slopes[j] = front * (direction * slope + Math.log(edge) * total);
      }
    },
  };
}

/**
 * A sum that is good to a relative `tolerance` for lags from `shortest` to `longest`. `fastTail` is needed where g
 * decays like 1/λ², as it does for a Runge-Kutta scheme, and not where it decays exponentially.
 */
export function exponentialSum(
  shortest: number,
  longest: number,
  tolerance: number,
  fastTail: boolean,
): ExponentialSum {
  const digits = -Math.log(tolerance);
  const delta = Math.PI ** 2 / (digits + 3);
  const slowest = 1 / longest;
  const inner = Math.ceil(Math.log((Math.max(30, digits + 5) * longest) / shortest) / delta);
  const middle = Array.from({ length: inner }, (_, k) => slowest * Math.exp((k + 1) * delta));
  const slow = foldTail(slowest, 1, Math.ceil(digits / 2.5), delta);
  const fast = foldTail(slowest * Math.exp((inner + 1) * delta), -1, fastTail ? Math.ceil(digits / 3) : 0, delta);
  const rates = Float64Array.from([...slow.rates, ...middle, ...fast.rates]);
  return {
    rates,
    weights(beta) {
      const [values, slopes] = [new Float64Array(rates.length), new Float64Array(rates.length)];
      const offset = slow.rates.length;
      slow.add(beta, values, slopes);
      middle.forEach((rate, k) => {
        const size = -delta * rate ** (beta + 1);
        values[offset + k] = (size * Math.sin(Math.PI * beta)) / Math.PI;
        slopes[offset + k] = size * Math.cos(Math.PI * beta) + Math.log(rate) * values[offset + k];
      });
      fast.add(beta, values.subarray(offset + inner), slopes.subarray(offset + inner));
      return { values, slopes };
    },
  };
}
