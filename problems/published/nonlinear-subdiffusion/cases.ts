import { gamma } from '../../../src/special/elementary.js';
import type { Formula } from '../../file/problem.js';

/** D^α u = (u^m u_x)_x + f on (0, length), with −u^m u_x = inflow at x = 0 and u = 0 at the far end. */
export interface Case {
  /** α. */
  readonly order: Formula;
  /** m. */
  readonly exponent: Formula;
  /** In u and t. The paper has u^q. */
  readonly inflow: string;
  /** f, in x and t. */
  readonly source?: string;
  readonly initial: Formula;
  readonly length: number;
  readonly end: number;
}

export interface Grid {
  readonly cells: number;
  readonly steps: number;
}

export const paperGrid: Grid = { cells: 100, steps: 200 };

export const paperCase: Case = {
  order: 0.5,
  exponent: 2,
  inflow: 'u',
  initial: 'max(1 - x^2, 0)^2',
  length: 5,
  end: 1,
};

/** u = (1 + t²)(1 − x²). */
export const manufactured: Case = {
  order: 0.5,
  exponent: 2,
  inflow: 'u - (1 + t^2)',
  source: '(1 - x^2)*(2*t^1.5/gamma(2.5) - (1 + t^2)^3*(10*x^2 - 2))',
  initial: '1 - x^2',
  length: 1,
  end: 1,
};

/**
 * u = ((ct − x)₊/p)^p with p = (2 − α)/m and c^α = p^(1−pm) (p(m + 1) − 1) Γ(p + 1 − α)/Γ(p + 1). Its inflow is u^q with
 * q = m + 1 − 1/p, and is prescribed as a function of t, because u = 0 obeys that law too. `exact` is u at the end.
 */
export function travellingFront(order: number, exponent: number): { setting: Case; exact: (x: number) => number } {
  const p = (2 - order) / exponent;
  const power = p * (exponent + 1) - 1;
  const speed = ((p ** (1 - p * exponent) * power * gamma(p + 1 - order)) / gamma(p + 1)) ** (1 / order);
  return {
    setting: { order, exponent, inflow: `(${speed / p}*t)^${power}`, initial: 0, length: 3, end: 1 },
    exact: (x) => (Math.max(speed - x, 0) / p) ** p,
  };
}
