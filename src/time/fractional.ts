/** Chooses how the history of a fractional derivative is kept. */

import { extent, sum } from '../core/vector.js';
import { type ExponentialSum, exponentialSum } from './exponentials.js';
import { fullMemory, grunwaldRows, l1Rows, modalRows, shareEvenRows } from './full-history.js';
import type { DifferentiableHistory } from './history.js';
import { modalHistory } from './modal-history.js';
import { l1Rule, powerRule } from './modes.js';
import type { Scheme } from './schemes.js';
import { type Thinning, thinnedHistory } from './thinned-history.js';

export interface HistoryOptions {
  /** `fast` is the sum of exponentials and `full` the sum over all steps. Default: `full` only for short runs.
   * A thinning needs the Grünwald-Letnikov scheme on even steps. */
  readonly history?: 'fast' | 'full' | Thinning;
  /** The relative accuracy of the fast history. */
  readonly tolerance: number;
}

/** Up to this many steps, a single-stage scheme has fewer terms in its full sum than the fast one has modes. */
const shortRun = 80;
const roundOff = 1e-15;
const sums = new Map<string, ExponentialSum>();

/** The range of lags is widened to powers of two, so that one sum serves steps that move a little. */
function sumFor(lengths: Float64Array, tolerance: number, fastTail: boolean): ExponentialSum {
  const shortest = 2 ** Math.floor(Math.log2(extent(lengths)[0]));
  const longest = 2 ** Math.ceil(Math.log2(Math.max(sum(lengths), 4 * extent(lengths)[1])) - 1e-9);
  const key = [shortest, longest, tolerance, fastTail].join();
  if (sums.size > 64) sums.clear();
  const found = sums.get(key) ?? exponentialSum(shortest, longest, tolerance, fastTail);
  sums.set(key, found);
  return found;
}

/**
 * The Riemann-Liouville derivative of order −1 < β ≤ 1, an integral where β is negative. Applied to the rate of a state
 * it gives the Caputo derivative of order 1 + β. `ofRate` says that it is used so, and the l1 scheme then takes the L1 rule.
 */
export function fractionalHistory(
  scheme: Scheme,
  beta: number,
  lengths: Float64Array,
  ofRate: boolean,
  options: HistoryOptions,
): DifferentiableHistory {
  if (typeof options.history === 'object') return thinnedHistory(options.history, beta, lengths[0], ofRate);
  const exactOnSteps = ofRate && scheme.fractional === 'l1';
  const closedForm = exactOnSteps || (scheme.nodes.length === 1 && lengths.every((h) => h === lengths[0]));
  const full = options.history ? options.history === 'full' : closedForm && lengths.length <= shortRun;
  const exponentials = sumFor(lengths, full ? roundOff : options.tolerance, !exactOnSteps);
  const rule = exactOnSteps ? l1Rule(beta, exponentials) : powerRule(scheme, beta, exponentials);
  const modal = modalHistory(rule, lengths);
  if (!full) return modal;
  const weights = exactOnSteps
    ? l1Rows(beta, lengths)
    : closedForm
      ? grunwaldRows(beta, lengths[0])
      : modalRows(rule, lengths);
  const rows = shareEvenRows(weights, lengths);
  return { ...modal, open: (size, transposed) => fullMemory(rows, size, transposed) };
}
