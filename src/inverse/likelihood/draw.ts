/** Draws data from a stated model of their noise. */

import { drawCount, drawUnit } from '../../core/noise.js';
import type { Random } from '../../core/random.js';
import { indices, mapped } from '../../core/vector.js';
import { isCount } from './distributions.js';
import { evaluatorOf, type NoiseTerm } from './noise-terms.js';

/** Data about the `means` of a term's rows. Each scale is `level` times the term's own, or `level` if it has none. */
export function drawFrom(
  term: NoiseTerm,
  parameters: Float64Array,
  means: Float64Array,
  level: number,
  random: Random,
): Float64Array {
  const { distribution, correlation } = term;
  const predicted = term.logarithms ? mapped(means, Math.exp) : means;
  const [sigma, shape, time] = [term.sigma, term.shape, correlation?.time].map(
    (formula) => formula && evaluatorOf(formula, term)(parameters, predicted).values,
  );
  if (isCount(distribution)) return mapped(means, (mean, k) => drawCount(mean, shape?.[k] ?? Infinity, random));
  const noise = mapped(means, (_, k) => drawUnit(distribution, shape?.[k] ?? 0, random));
  if (correlation && time) {
    const next = new Map(indices(noise.length).map((k) => [correlation.previous[k], k]));
    for (const first of indices(noise.length).filter((k) => correlation.previous[k] < 0)) {
      for (let before = first, k = next.get(first); k !== undefined; before = k, k = next.get(k)) {
        const kept = Math.exp(-correlation.gaps[k] / time[k]);
        noise[k] = kept * noise[before] + Math.sqrt(1 - kept ** 2) * noise[k];
      }
    }
  }
  return mapped(means, (mean, k) => mean + level * (sigma?.[k] ?? 1) * noise[k]);
}
