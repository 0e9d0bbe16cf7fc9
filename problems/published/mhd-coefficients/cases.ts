import type { Random } from '../../../src/core/random.js';
import { type Channel, type Flow, type Pair, pairOf, type Setting } from './channel.js';
import { type FixedPoint, type Integrals, iterate } from './method.js';

export interface Case {
  readonly name: string;
  /** β and f. */
  readonly at: (t: number) => Pair;
}

export const smoothCase: Case = { name: 'TP1', at: (t) => [t ** 3 - 2 * t + 1, t ** 2 + t - 1] };
export const roughCase: Case = { name: 'TP2', at: (t) => (t < 0.5 ? [t + 1.5, 4 * t - 1] : [2.5 - t, 3 - t]) };

export function paperSetting(cells: number, steps: number): Setting {
  const walls = { left: [0, 'exp(t/2)'], right: ['exp(t)', 0] };
  return { diffusivity: [2, 1], initial: ['sin(pi*x/2)', 'cos(pi*x/2)'], ...walls, length: 1, end: 1, cells, steps };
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
