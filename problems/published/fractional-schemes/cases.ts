import { indices, sum } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import {
  type Complex,
  complexExp,
  complexPower,
  complexProduct,
  complexQuotient,
  complexSum,
  invertLaplace,
} from '../../../src/special/laplace.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import type { Equation } from './schemes.js';
import type { SubdiffusionEquation } from './variable-steps.js';

/** The exact solution at one time, as a function of x. */
export type Exact = (t: number) => (x: number) => number;

export interface AdaptiveCase extends SubdiffusionEquation {
  readonly exact: Exact;
}

const halfTurn = [0, Math.PI] as const;
const decay = (q: Complex, x: number): Complex => complexExp([-q[0] * x, -q[1] * x]);

/** u = [E_γ(−t^γ) + extra(t)] sin x. */
export function sineMode(order: number, extra: (t: number) => number = () => 0): Exact {
  return (t) => {
    const amplitude = mittagLeffler(order, 1, -(t ** order)) + extra(t);
    return (x) => amplitude * Math.sin(x);
  };
}

/** The spread of δ(x) on the whole line: û = q e^(−q|x|)/(2s), q = s^(γ/2). */
function propagator(order: number): Exact {
  return (t) => (x) =>
    invertLaplace((s) => {
      const q = complexPower(s, order / 2);
      return complexQuotient(complexProduct(q, decay(q, Math.abs(x))), s);
    }, t) / 2;
}

/** û = (e^(−qx) − e^(−q(8−x)))/(s (1 − e^(−8q))), q = s^(γ/2). */
function filling(order: number): Exact {
  return (t) => (x) =>
    invertLaplace((s) => {
      const q = complexPower(s, order / 2);
      const top = complexSum(decay(q, x), -1, decay(q, 8 - x));
      return complexQuotient(top, complexProduct(s, complexSum([1, 0], -1, decay(q, 8))));
    }, t);
}

export function sine(order: number): Equation {
  return { order, interval: halfTurn, initial: 'sin(x)' };
}

/** The periodic source as printed. It has the printed solution only if the derivative is taken from −∞. */
export function printedPeriodic(order: number): Equation {
  return { ...sine(order), source: `0.1*(sin(20*pi*t) + (20*pi)^${order}*sin(20*pi*t + ${order}*pi/2))*sin(x)` };
}

export function reservoir(order: number): Equation {
  return { order, interval: [0, 4], initial: 'max(0, 1 - x/h)', left: 1 };
}

export function cable(order: number, leakOrder: number): Equation {
  return { order, leakOrder, interval: [-2.5, 2.5], initial: 'max(0, 1 - abs(x)/h)/h' };
}

export function relaxing(order: number): AdaptiveCase {
  return { order, interval: halfTurn, cells: 40, initial: Math.sin, exact: sineMode(order) };
}

export const parabola: AdaptiveCase = {
  ...relaxing(0.25),
  initial: (x) => ((4 * x) / Math.PI) * (1 - x / Math.PI),
  exact: (t) => {
    const odd = indices(100).map((k) => 2 * k + 1);
    const amplitudes = odd.map((n) => (32 / (Math.PI * n) ** 3) * mittagLeffler(0.25, 1, -n * n * t ** 0.25));
    return (x) => sum(odd.map((n, k) => amplitudes[k] * Math.sin(n * x)));
  },
};

/** At order ¼, the source (f + ᶜD^γ f) sin x, which adds f(t) sin x to the solution. */
function forced(f: (t: number) => number, derivative: (t: number) => number): AdaptiveCase {
  return { ...relaxing(0.25), source: (x, t) => (f(t) + derivative(t)) * Math.sin(x), exact: sineMode(0.25, f) };
}

export const steep: AdaptiveCase = forced(
  (t) => 20 * t ** 20,
  (t) => (20 * gamma(21) * t ** 19.75) / gamma(20.75),
);

/** With the derivative from t = 0: ᶜD^γ sin νt = ν t^(1−γ) E_{2,2−γ}(−ν²t²), here for ν = 2π. */
export const periodic: AdaptiveCase = forced(
  (t) => 0.1 * Math.sin(2 * Math.PI * t),
  (t) => 0.2 * Math.PI * t ** 0.75 * mittagLeffler(2, 1.75, -((2 * Math.PI * t) ** 2)),
);

export const filledFromLeft: AdaptiveCase = { order: 0.25, interval: [0, 4], cells: 40, left: 1, exact: filling(0.25) };

export const injected: AdaptiveCase = {
  order: 0.5,
  interval: [-10, 10],
  cells: 100,
  injections: [0, 1].map((t) => ({ t, x: 0, amount: 1 })),
  exact: (t) => (x) => propagator(0.5)(t)(x) + (t > 1 ? propagator(0.5)(t - 1)(x) : 0),
};
