/** Fractional histories as the sum over all earlier steps. */

import { axpy } from '../core/vector.js';
import { gamma } from '../special/elementary.js';
import type { Memory } from './history.js';
import { stepsByLength } from './modal-history.js';
import type { ModeRule } from './modes.js';

/** The weights W_nj of step n on each earlier step j, as n blocks of stages × stages. */
export type WeightRows = (n: number) => Float64Array;

/** The sum over all earlier steps. Its transpose hands each step's multiplier out to the steps before it. */
export function fullMemory(rows: WeightRows, size: number, transposed: boolean): Memory {
  const kept: Float64Array[][] = [];
  const blank = (like: readonly Float64Array[]): Float64Array[] => like.map(() => new Float64Array(size));
  const eachWeight = (
    n: number,
    s: number,
    action: (i: number, j: number, k: number, weight: number) => void,
  ): void => {
    const weights = rows(n);
    for (let j = 0; j < n; j++) {
      for (let k = 0; k < s * s; k++)
        if (weights[j * s * s + k] !== 0) action(Math.floor(k / s), j, k % s, weights[j * s * s + k]);
    }
  };
  // A run that resumes from a checkpoint finds the earlier steps still here, so there is nothing to save.
  const state = new Float64Array(0);
  if (!transposed) {
    return {
      state,
      recall: (n, out) => eachWeight(n, out.length, (i, j, k, weight) => axpy(out[i], weight, kept[j][k])),
      record(n, input) {
        kept[n] ??= blank(input);
        for (let i = 0; i < input.length; i++) kept[n][i].set(input[i]);
      },
    };
  }
  return {
    state,
    recall(n, out) {
      if (n < kept.length) for (let i = 0; i < out.length; i++) axpy(out[i], 1, kept[n][i]);
    },
    record(n, input) {
      while (kept.length < n) kept.push(blank(input));
      eachWeight(n, input.length, (i, j, k, weight) => axpy(kept[j][k], weight, input[i]));
    },
  };
}

/** On even steps a weight depends on the lag alone, so every row is an end of the last one. */
export function shareEvenRows(rows: WeightRows, lengths: Float64Array): WeightRows {
  const last = lengths.length - 1;
  if (last < 1 || lengths.some((h) => h !== lengths[0])) return rows;
  const longest = rows(last);
  return (n) => longest.subarray(((last - n) * longest.length) / last);
}

/** [(b + h_j)^(−β) − b^(−β)]/Γ(1 − β) with b = t_{n+1} − t_{j+1}, in a form that does not cancel on graded steps. */
export function l1Rows(beta: number, lengths: Float64Array): WeightRows {
  const factor = 1 / gamma(1 - beta);
  return (n) => {
    const row = new Float64Array(n);
    for (let j = n - 1, lag = lengths[n]; j >= 0; lag += lengths[j--]) {
      row[j] = factor * lag ** -beta * Math.expm1(-beta * Math.log1p(lengths[j] / lag));
    }
    return row;
  };
}

/** The Grünwald-Letnikov weights, the coefficients of (1 − ζ)^β. */
export function grunwaldWeights(beta: number, count: number): Float64Array {
  const weights = new Float64Array(count).fill(1);
  for (let k = 1; k < count; k++) weights[k] = weights[k - 1] * (1 - (beta + 1) / k);
  return weights;
}

export function grunwaldRows(beta: number, h: number): WeightRows {
  return (n) =>
    grunwaldWeights(beta, n + 1)
      .subarray(1)
      .reverse()
      .map((weight) => weight * h ** -beta);
}

/** The weights that a rule's modes add up to. With a sum of exponentials good to round-off they are the exact weights. */
export function modalRows(rule: ModeRule, lengths: Float64Array): WeightRows {
  const { stages: s, modes } = rule;
  const stepAt = stepsByLength(lengths, rule.step);
  return (n) => {
    const row = new Float64Array(n * s * s);
    const reach = stepAt(n).read.slice();
    for (let j = n - 1; j >= 0; j--) {
      const { write, decay } = stepAt(j);
      for (let i = 0; i < s; i++) {
        for (let q = 0; q < modes; q++) {
          for (let k = 0; k < s; k++) row[(j * s + i) * s + k] += reach[i * modes + q] * write[k * modes + q];
          reach[i * modes + q] *= decay[q];
        }
      }
    }
    return row;
  };
}
