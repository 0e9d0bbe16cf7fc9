import { InputError } from './errors.js';
import type { Random } from './random.js';
import { filled, rootMeanSquare, tabulate } from './vector.js';

export const noiseKinds = [
  'gaussian',
  'uniform',
  'multiplicative',
  'autocorrelated',
  'outliers',
  'laplace',
  'student',
  'poisson',
  'negativeBinomial',
  'stated',
] as const;

export interface NoiseOptions {
  /**
   * The standard deviation, relative to the series' root mean square (to each value, for `multiplicative`).
   * For `stated` it is a factor on each series' own sigma. Counts have no level, and take any above 0.
   * @number [0, 1e6]
   */
  level: number;
  /** The distribution of the noise. Default `gaussian`. */
  kind?: (typeof noiseKinds)[number];
  /** For `autocorrelated`: the correlation of neighbouring values. Default 0.8. @number (-1, 1) */
  correlation?: number;
  /** For `outliers`: the share of values that are outliers. Default 0.05. @number [0, 1] */
  fraction?: number;
  /**
   * For `outliers`: their standard deviation, in units of the ordinary one. For `negativeBinomial`: its size. Default 10.
   * @number (0, ∞)
   */
  size?: number;
  /** For `student`: the degrees of freedom. Default 3. @number (2, ∞) */
  degrees?: number;
}

/** A draw of the gamma distribution of unit scale (Marsaglia and Tsang, ACM TOMS 26, 2000). */
function drawGamma(shape: number, random: Random): number {
  if (shape < 1) return drawGamma(shape + 1, random) * random.uniform() ** (1 / shape);
  for (const d = shape - 1 / 3; ; ) {
    const z = random.normal();
    const v = (1 + z / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(random.uniform()) < (z * z) / 2 + d * (1 - v + Math.log(v))) return d * v;
  }
}

/** A count with the variance mean + mean²/size. A Poisson process is followed in leaps of many arrivals while it can be. */
export function drawCount(mean: number, size: number, random: Random): number {
  let time = Math.max(0, mean) * (size < Infinity ? drawGamma(size, random) / size : 1);
  let count = 0;
  while (time > 100 && time < Infinity) {
    const leap = Math.floor(time - 8 * Math.sqrt(time));
    [count, time] = [count + leap, time - drawGamma(leap, random)];
  }
  for (time += Math.log(1 - random.uniform()); time > 0 && time < Infinity; count++)
    time += Math.log(1 - random.uniform());
  return count;
}

/** A draw at scale 1: of `laplace`, of `student` with these degrees, or else of the normal distribution. */
export function drawUnit(distribution: string, degrees: number, random: Random): number {
  if (distribution === 'laplace') return Math.log((1 - random.uniform()) / (1 - random.uniform()));
  return random.normal() * (distribution === 'student' ? Math.sqrt(degrees / 2 / drawGamma(degrees / 2, random)) : 1);
}

/** One series with noise added, and the standard deviation that a fit is told for each value. */
export function addNoise(
  clean: Float64Array,
  options: NoiseOptions,
  random: Random,
): { data: Float64Array; sigma: Float64Array } {
  const { level, kind = 'gaussian', correlation = 0.8, fraction = 0.05, size = 10, degrees = 3 } = options;
  if (kind === 'stated')
    throw new InputError('it needs a problem whose observations state their noise', ['noise', 'kind']);
  if (kind === 'poisson' || kind === 'negativeBinomial') {
    const own = kind === 'poisson' ? Infinity : size;
    return {
      data: clean.map((mean) => drawCount(mean, own, random)),
      sigma: clean.map((mean) => Math.sqrt(Math.max(1e-3, mean + mean ** 2 / own))),
    };
  }
  const scale = rootMeanSquare(clean) || 1;
  // A value of zero would get a sigma of zero and so an infinite weight.
  const sigma =
    kind === 'multiplicative'
      ? clean.map((value) => level * Math.max(Math.abs(value), 1e-3 * scale))
      : filled(clean.length, level * scale);
  let last = 0;
  const draw = (i: number): number => {
    if (kind === 'uniform') return Math.sqrt(3) * (2 * random.uniform() - 1);
    if (kind === 'laplace') return Math.SQRT1_2 * drawUnit(kind, 0, random);
    if (kind === 'student') return Math.sqrt(1 - 2 / degrees) * drawUnit(kind, degrees, random);
    if (kind === 'outliers') return (random.uniform() < fraction ? size : 1) * random.normal();
    if (kind !== 'autocorrelated') return random.normal();
    last = i === 0 ? random.normal() : correlation * last + Math.sqrt(1 - correlation ** 2) * random.normal();
    return last;
  };
  return { data: tabulate(clean.length, (i) => clean[i] + sigma[i] * draw(i)), sigma };
}
