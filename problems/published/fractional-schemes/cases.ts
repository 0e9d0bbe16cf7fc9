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

/** A case for the schemes on even steps. Its equation depends on the cell size where it begins with a spike. */
export interface EvenCase {
  equation(cells: number): Equation;
  readonly exact: Exact;
}

export interface AdaptiveCase extends SubdiffusionEquation {
  readonly exact: Exact;
}

const one: Complex = [1, 0];
const halfTurn = [0, Math.PI] as const;
const decay = (q: Complex, x: number): Complex => complexExp([-q[0] * x, -q[1] * x]);

/** u = [E_γ(−t^γ) + extra(t)] sin x. */
function sineMode(order: number, extra: (t: number) => number = () => 0): Exact {
  return (t) => {
    const amplitude = mittagLeffler(order, 1, -(t ** order)) + extra(t);
    return (x) => amplitude * Math.sin(x);
  };
}

/** The cable from δ(x) on the whole line: û = s^(γ₁−1) e^(−q|x|)/(2q), q² = s^γ₁ (1 + leak · s^(−γ₂)). */
function propagator(order: number, leak: number, leakOrder: number): Exact {
  return (t) => (x) =>
    invertLaplace((s) => {
      const root = complexPower(complexSum(one, leak, complexPower(s, -leakOrder)), 0.5);
      const q = complexProduct(complexPower(s, order / 2), root);
      return complexQuotient(complexProduct(complexPower(s, order - 1), decay(q, Math.abs(x))), q);
    }, t) / 2;
}

/** û = (e^(−qx) − e^(−q(8−x)))/(s (1 − e^(−8q))), q = s^(γ/2). */
function filling(order: number): Exact {
  return (t) => (x) =>
    invertLaplace((s) => {
      const q = complexPower(s, order / 2);
      const top = complexSum(decay(q, x), -1, decay(q, 8 - x));
      return complexQuotient(top, complexProduct(s, complexSum(one, -1, decay(q, 8))));
    }, t);
}

/** u = sin x and u_t = rate · sin x at the start. */
export function sine(order: number, rate: number = 0): EvenCase {
  return {
    equation: () => ({ order, interval: halfTurn, initial: 'sin(x)', initialRate: rate && `${rate}*sin(x)` }),
    exact: sineMode(order, (t) => rate * t * mittagLeffler(order, 2, -(t ** order))),
  };
}

/** The periodic source and its solution as printed. They belong together only if the derivative is taken from −∞. */
export function printedPeriodic(order: number): EvenCase {
  const source = `0.1*(sin(20*pi*t) + (20*pi)^${order}*sin(20*pi*t + ${order}*pi/2))*sin(x)`;
  return {
    equation: () => ({ order, interval: halfTurn, initial: 'sin(x)', source }),
    exact: sineMode(order, (t) => 0.1 * Math.sin(20 * Math.PI * t)),
  };
}

export function reservoir(order: number): EvenCase {
  return {
    equation: (cells) => ({ order, interval: [0, 4], initial: `max(0, 1 - x*${cells / 4})`, left: 1 }),
    exact: filling(order),
  };
}

export function cable(order: number, leakOrder: number): EvenCase {
  const spike = (height: number): string => `${height}*max(0, 1 - ${height}*abs(x))`;
  return {
    equation: (cells) => ({ order, leakOrder, interval: [-2.5, 2.5], initial: spike(cells / 5) }),
    exact: propagator(order, 1, leakOrder),
  };
}

export function relaxing(order: number): AdaptiveCase {
  return { order, interval: halfTurn, cells: 40, initial: Math.sin, exact: sineMode(order) };
}

export const parabola: AdaptiveCase = {
  order: 0.25,
  interval: halfTurn,
  cells: 40,
  initial: (x) => ((4 * x) / Math.PI) * (1 - x / Math.PI),
  exact: (t) => {
    const odd = indices(100).map((k) => 2 * k + 1);
    const amplitudes = odd.map((n) => (32 / (Math.PI * n) ** 3) * mittagLeffler(0.25, 1, -n * n * t ** 0.25));
    return (x) => sum(odd.map((n, k) => amplitudes[k] * Math.sin(n * x)));
  },
};

/** At order ¼, the source (f + ᶜD^γ f) sin x, which adds f(t) sin x to the solution. */
function forced(f: (t: number) => number, derivative: (t: number) => number): AdaptiveCase {
  return {
    order: 0.25,
    interval: halfTurn,
    cells: 40,
    initial: Math.sin,
    source: (x, t) => (f(t) + derivative(t)) * Math.sin(x),
    exact: sineMode(0.25, f),
  };
}

export function steep(): AdaptiveCase {
  return forced(
    (t) => 20 * t ** 20,
    (t) => (20 * gamma(21) * t ** 19.75) / gamma(20.75),
  );
}

/** With the derivative from t = 0: ᶜD^γ sin νt = ν t^(1−γ) E_{2,2−γ}(−ν²t²). */
export function periodic(): AdaptiveCase {
  const frequency = 2 * Math.PI;
  return forced(
    (t) => 0.1 * Math.sin(frequency * t),
    (t) => 0.1 * frequency * t ** 0.75 * mittagLeffler(2, 1.75, -((frequency * t) ** 2)),
  );
}

export function filledFromLeft(): AdaptiveCase {
  return { order: 0.25, interval: [0, 4], cells: 40, left: 1, exact: filling(0.25) };
}

export function injected(): AdaptiveCase {
  const spread = propagator(0.5, 0, 1);
  return {
    order: 0.5,
    interval: [-10, 10],
    cells: 100,
    injections: [0, 1].map((t) => ({ t, x: 0, amount: 1 })),
    exact: (t) => (x) => spread(t)(x) + (t > 1 ? spread(t - 1)(x) : 0),
  };
}
