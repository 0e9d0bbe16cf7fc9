/** Guesses the start values of simple models, by trying shapes on the data. */

import { indices, sum } from '../src/core/vector.js';

/** Readings in the order of x, of which at least two differ in x. */
export interface Readings {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

/** The data are about `offset + factor * shape(x, setting)`. */
export interface Guess<Setting> {
  readonly setting: Setting;
  readonly offset: number;
  readonly factor: number;
}

/** The terms of the series for a slab. They suffice from a thousandth of its time of diffusion on. */
const slabTerms = 40;

/** Values from `low` to `high`, evenly spaced in their logarithm. */
export function geometric(low: number, high: number, count: number = 40): number[] {
  return indices(count).map((k) => low * (high / low) ** (k / (count - 1)));
}

/** The setting whose shape fits best, once it is stretched and, if it is `shifted`, moved up or down. */
export function bestGuess<Setting>(
  { x, y }: Readings,
  settings: readonly Setting[],
  shape: (x: number, setting: Setting) => number,
  shifted: boolean = true,
): Guess<Setting> {
  const levelOf = (values: readonly number[]): number => (shifted ? sum(values) / values.length : 0);
  const level = levelOf(y);
  let best = { setting: settings[0], offset: level, factor: 0 };
  let mostExplained = 0;
  for (const setting of settings) {
    const values = x.map((at) => shape(at, setting));
    const own = levelOf(values);
    const overlap = sum(values.map((value, i) => (value - own) * (y[i] - level)));
    const factor = overlap / sum(values.map((value) => (value - own) ** 2));
    if (!(Number.isFinite(factor) && factor * overlap > mostExplained)) continue;
    mostExplained = factor * overlap;
    best = { setting, offset: level - factor * own, factor };
  }
  return best;
}

/** How far the closed back of a slab has followed a step at its face, at the time τ = D t / L². */
export function backOfSlab(tau: number): number {
  if (tau < 0.01) return 0;
  const term = (n: number): number => {
    const wave = (n + 0.5) * Math.PI;
    return ((2 * (-1) ** n) / wave) * Math.exp(-wave * wave * tau);
  };
  return 1 - sum(indices(slabTerms).map(term));
}

/** The rise at a depth in a slab of unit thickness and diffusivity, with a closed back and a unit flux into its face. */
export function heatedSlab(tau: number, depth: number): number {
  if (tau <= 0) return 0;
  const term = (n: number): number => {
    const wave = (n + 1) * Math.PI;
    return (2 / wave ** 2) * Math.cos(wave * depth) * Math.exp(-wave * wave * tau);
  };
  return tau + 1 / 3 - depth + depth ** 2 / 2 - sum(indices(slabTerms).map(term));
}
