/** What a set of chains says of one quantity, and how well they have mixed. */

import { dot, indices, mapped, quantile, sum } from '../../core/vector.js';
import type { PosteriorSummary } from '../types.js';

function meanOf(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** Ranks take the place of values, so that a heavy tail cannot hide chains that disagree. Equal values share one. */
function ranksOf(values: Float64Array): Float64Array {
  const order = indices(values.length).sort((a, b) => values[a] - values[b]);
  const ranks = new Float64Array(values.length);
  for (const [k, i] of order.entries())
    ranks[i] = k > 0 && values[i] === values[order[k - 1]] ? ranks[order[k - 1]] : k;
  return ranks;
}

/** Split R-hat, and the effective size by Geyer's initial monotone sequence, both on ranks. */
function mixingOf(values: Float64Array, chains: number): Pick<PosteriorSummary, 'rHat' | 'effectiveSize'> {
  const ranks = ranksOf(values);
  const [length, n] = [values.length / chains, Math.floor(values.length / chains / 2)];
  const halves = indices(chains).flatMap((c) =>
    [0, length - n].map((from) => ranks.subarray(c * length + from).subarray(0, n)),
  );
  const means = halves.map(meanOf);
  const centred = halves.map((half, k) => mapped(half, (rank) => rank - means[k]));
  const lagged = (lag: number): number =>
    meanOf(centred.map((half) => dot(half.subarray(0, n - lag), half.subarray(lag)) / n));
  const overall = meanOf(means);
  const within = (lagged(0) * n) / (n - 1);
  const total = lagged(0) + sum(means.map((mean) => (mean - overall) ** 2)) / (means.length - 1);
  if (total === 0) return { rHat: 1, effectiveSize: values.length };
  const correlation = (lag: number): number => (lag === 0 ? 1 : 1 - (within - lagged(lag)) / total);
  let time = -1;
  for (let lag = 0, last = Infinity; lag + 1 < n; lag += 2) {
    last = Math.min(last, correlation(lag) + correlation(lag + 1));
    if (!(last > 0)) break;
    time += 2 * last;
  }
  return {
    rHat: Math.sqrt(total / within),
    effectiveSize: values.length / Math.max(time, 1 / Math.log10(values.length)),
  };
}

/** `values` holds the chains, of equal length, one after another. */
export function summaryOf(values: Float64Array, chains: number): PosteriorSummary {
  const mean = meanOf(values);
  const gaps = mapped(values, (value) => value - mean);
  return {
    mean,
    sd: Math.sqrt(dot(gaps, gaps) / (values.length - 1)),
    quantiles: [quantile(values, 0.025), quantile(values, 0.5), quantile(values, 0.975)],
    ...mixingOf(values, chains),
  };
}
