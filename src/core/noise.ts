import type { Random } from './random.js';
import { filled, rootMeanSquare, tabulate } from './vector.js';

export const noiseKinds = ['gaussian', 'uniform', 'multiplicative', 'autocorrelated', 'outliers'] as const;

export interface NoiseOptions {
  /**
   * The standard deviation, relative to the series' root mean square (to each value, for `multiplicative`).
   * @number [0, 1e6]
   */
  level: number;
  /** The distribution of the noise. Default `gaussian`. */
  kind?: (typeof noiseKinds)[number];
  /** For `autocorrelated`: the correlation of neighbouring values. Default 0.8. @number (-1, 1) */
  correlation?: number;
  /** For `outliers`: the share of values that are outliers. Default 0.05. @number [0, 1] */
  fraction?: number;
  /** For `outliers`: their standard deviation, in units of the ordinary one. Default 10. @number (0, ∞) */
  size?: number;
}

/** One series with noise added, and the standard deviation that a fit is told for each value. */
export function addNoise(
  clean: Float64Array,
  options: NoiseOptions,
  random: Random,
): { data: Float64Array; sigma: Float64Array } {
  const { level, kind = 'gaussian', correlation = 0.8, fraction = 0.05, size = 10 } = options;
  const scale = rootMeanSquare(clean) || 1;
  // A value of zero would get a sigma of zero and so an infinite weight.
  const sigma =
    kind === 'multiplicative'
      ? clean.map((value) => level * Math.max(Math.abs(value), 1e-3 * scale))
      : filled(clean.length, level * scale);
  let last = 0;
  const draw = (i: number): number => {
    if (kind === 'uniform') return Math.sqrt(3) * (2 * random.uniform() - 1);
    if (kind === 'outliers') return (random.uniform() < fraction ? size : 1) * random.normal();
    if (kind !== 'autocorrelated') return random.normal();
    last = i === 0 ? random.normal() : correlation * last + Math.sqrt(1 - correlation ** 2) * random.normal();
    return last;
  };
  return { data: tabulate(clean.length, (i) => clean[i] + sigma[i] * draw(i)), sigma };
}
