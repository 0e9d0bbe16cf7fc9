import type { Random } from '../../../src/core/random.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import { Channel, type Level, type Pair, stateGaps } from './channel.js';
import type { Integrals } from './method.js';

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

export function paperChannel(cells: number, steps: number): Channel {
  const u = { viscosity: 2, left: () => 0, right: Math.exp, initial: (x: number) => Math.sin((Math.PI * x) / 2) };
  const B = {
    viscosity: 1,
    left: (t: number) => Math.exp(t / 2),
    right: () => 0,
    initial: (x: number) => Math.cos((Math.PI * x) / 2),
  };
  return new Channel([u, B], cells, steps);
}

export function trueLevels(channel: Channel, truth: Case): Generator<Level> {
  return channel.levels((n) => truth.at(channel.times[n]));
}

export function cleanData(channel: Channel, truth: Case): Integrals {
  const pairs = [channel.integrals(channel.initial)];
  for (const { state } of trueLevels(channel, truth)) pairs.push(channel.integrals(state));
  return [Float64Array.from(pairs, ([E]) => E), Float64Array.from(pairs, ([, F]) => F)];
}

/** E (1 + σ₁ξ₁) and F (1 + σ₂ξ₂), with ξ uniform on [−1, 1]. */
export function perturb(clean: Integrals, noise: Pair, random: Random): Integrals {
  const series = (c: number): Float64Array => clean[c].map((y) => y * (1 + noise[c] * (2 * random.uniform() - 1)));
  return [series(0), series(1)];
}

export function smoothed({ times }: Channel, [E, F]: Integrals): Integrals {
  return [smoothByPolynomial(times, E, 7), smoothByPolynomial(times, F, 7)];
}

export interface Errors {
  /** The largest in u and B, over all levels and at level M − 1 alone. */
  readonly states: number[];
  readonly lastButOne: number[];
  /** In β and f. */
  readonly largest: number[];
  readonly rootMeanSquare: number[];
}

/** Compares level by level, since the finest grids have too many to store. */
export function errorsOf({ steps }: Channel, found: Iterable<Level>, exact: Iterator<Level>): Errors {
  const [states, lastButOne, largest, squares] = [0, 1, 2, 3].map(() => [0, 0]);
  let n = 0;
  for (const level of found) {
    const truth: Level = exact.next().value;
    const gaps = stateGaps(level.state, truth.state);
    n++;
    [level.coupling - truth.coupling, level.pressureGradient - truth.pressureGradient].forEach((error, c) => {
      states[c] = Math.max(states[c], gaps[c]);
      if (n === steps - 1) lastButOne[c] = gaps[c];
      largest[c] = Math.max(largest[c], Math.abs(error));
      squares[c] += error ** 2 / steps;
    });
  }
  return { states, lastButOne, largest, rootMeanSquare: squares.map(Math.sqrt) };
}
