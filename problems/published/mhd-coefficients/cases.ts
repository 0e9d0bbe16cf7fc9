import type { Random } from '../../../src/core/random.js';
import { maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { type Channel, type Flow, type Pair, pairOf, type Setting } from './channel.js';
import { type FixedPoint, type Integrals, iterate } from './method.js';

export interface Case {
  readonly name: string;
  /** β and f. */
  readonly at: (t: number) => Pair;
}

export const smoothCase: Case = { name: 'TP1', at: (t) => [t ** 3 - 2 * t + 1, t ** 2 + t - 1] };
export const roughCase: Case = { name: 'TP2', at: (t) => (t < 0.5 ? [t + 1.5, 4 * t - 1] : [2.5 - t, 3 - t]) };

export interface NoisyCase {
  readonly name: string;
  readonly truth: Case;
  /** The half-widths of the relative noise on E and F. */
  readonly noise: Pair;
}

export const noisyCases: readonly NoisyCase[] = [
  { name: '2a', truth: smoothCase, noise: [0.003, 0.002] },
  { name: '2b', truth: smoothCase, noise: [0.01, 0.03] },
  { name: '2c', truth: roughCase, noise: [0.01, 0.03] },
];

export function paperSetting(cells: number, steps: number): Setting {
  const u = { viscosity: 2, left: 0, right: 'exp(t)', initial: 'sin(pi*x/2)' };
  const B = { viscosity: 1, left: 'exp(t/2)', right: 0, initial: 'cos(pi*x/2)' };
  return { fields: [u, B], length: 1, end: 1, cells, steps };
}

export function trueFlow(channel: Channel, truth: Case): Flow {
  return channel.flow(pairOf((c) => channel.times.subarray(1).map((t) => truth.at(t)[c])));
}

/** E (1 + σ₁ξ₁) and F (1 + σ₂ξ₂), with ξ uniform on [−1, 1]. */
export function perturb(clean: Integrals, noise: Pair, random: Random): Integrals {
  return pairOf((c) => clean[c].map((y) => y * (1 + noise[c] * (2 * random.uniform() - 1))));
}

/** The paper stops at an absolute change of 1e-6, and the largest state in all its cases is u(1, 1) = e. */
export function paperIteration(channel: Channel, data: Integrals, smoothingDegree?: number): Promise<FixedPoint> {
  return iterate(channel, data, { smoothingDegree, tolerance: 1e-6 / Math.E, maxIterations: 200 });
}

export interface Errors {
  /** The largest in u and B, over all levels and at level M − 1 alone. */
  readonly states: Pair;
  readonly lastButOne: Pair;
  /** In β and f. */
  readonly largest: Pair;
  readonly rootMeanSquare: Pair;
}

export function errorsOf({ cells }: Channel, found: Flow, exact: Flow): Errors {
  const states = pairOf((c) => subtract(found.states[c], exact.states[c]));
  const coefficients = pairOf((c) => subtract(found.coefficients[c], exact.coefficients[c]));
  return {
    states: pairOf((c) => maxAbs(states[c])),
    lastButOne: pairOf((c) => maxAbs(states[c].subarray(-2 * (cells + 1), -(cells + 1)))),
    largest: pairOf((c) => maxAbs(coefficients[c])),
    rootMeanSquare: pairOf((c) => rootMeanSquare(coefficients[c])),
  };
}
