/** A Grünwald-Letnikov history that keeps only the steps that a memory rule picks. */

import { axpy, indices, scaled } from '../core/vector.js';
import { grunwaldWeights } from './full-history.js';
import type { DifferentiableHistory, History, Memory } from './history.js';
import type { MemoryRule } from './memory-rules.js';

/** What a rule keeps at each step, and the last step at which each earlier one is needed. */
export class Thinning {
  readonly lags: Int32Array[] = [];
  readonly counts: Float64Array[] = [];
  /** For each step, the earlier steps that are read there for the last time. */
  readonly expiring: number[][];

  constructor(rule: MemoryRule, steps: number) {
    const lastUse = indices(steps);
    for (let n = 0; n < steps; n++) {
      const { lags, counts } = rule(n);
      const kept = new Int32Array(lags);
      this.lags.push(kept);
      this.counts.push(new Float64Array(counts));
      for (let k = 0; k < kept.length; k++) lastUse[n - kept[k]] = n;
    }
    this.expiring = lastUse.map(() => []);
    for (const [step, n] of lastUse.entries()) this.expiring[n].push(step);
  }

  /** The terms of all its sums, and the most steps that it holds at once. */
  get cost(): { terms: number; stored: number } {
    let [held, stored] = [0, 0];
    for (const leaving of this.expiring) {
      stored = Math.max(stored, held);
      held += 1 - leaving.length;
    }
    return { terms: this.lags.reduce((total, { length }) => total + length, 0), stored };
  }
}

/** It holds only the steps that a later sum will read. Its transpose hands out to the very same ones. */
function thinnedMemory(
  { lags, counts, expiring }: Thinning,
  weights: Float64Array,
  size: number,
  transposed: boolean,
): Memory {
  const kept: (Float64Array | undefined)[] = [];
  const spare: Float64Array[] = [];
  const take = (step: number): Float64Array => {
    kept[step] ??= spare.pop()?.fill(0) ?? new Float64Array(size);
    return kept[step];
  };
  const release = (step: number): void => {
    spare.push(take(step));
    kept[step] = undefined;
  };
  /** Four steps at a time, since reading and writing `out` for each would cost more than the products do. */
  const addKept = (out: Float64Array, n: number): void => {
    const lag = lags[n];
    const count = counts[n];
    let k = 0;
    for (; k + 3 < lag.length; k += 4) {
      const a = take(n - lag[k]);
      const b = take(n - lag[k + 1]);
      const c = take(n - lag[k + 2]);
      const d = take(n - lag[k + 3]);
      const ofA = count[k] * weights[lag[k]];
      const ofB = count[k + 1] * weights[lag[k + 1]];
      const ofC = count[k + 2] * weights[lag[k + 2]];
      const ofD = count[k + 3] * weights[lag[k + 3]];
      for (let i = 0; i < size; i++) out[i] += ofA * a[i] + ofB * b[i] + ofC * c[i] + ofD * d[i];
    }
    for (; k < lag.length; k++) axpy(out, count[k] * weights[lag[k]], take(n - lag[k]));
  };
  return {
    state: undefined,
    recall(n, [out]) {
      if (transposed) {
        axpy(out, 1, take(n));
        release(n);
      } else {
        addKept(out, n);
      }
    },
    record(n, [input]) {
      if (transposed) {
        for (let k = 0; k < lags[n].length; k++) axpy(take(n - lags[n][k]), counts[n][k] * weights[lags[n][k]], input);
      } else {
        take(n).set(input);
        for (const step of expiring[n]) release(step);
      }
    },
  };
}

/** The memory of H applied to the running sum of its input, where H has the weight `own` on the present step. */
function summing(inner: Memory, own: number, size: number, transposed: boolean): Memory {
  const total = [new Float64Array(size)];
  return {
    state: undefined,
    recall(n, out) {
      inner.recall(n, transposed ? total : out);
      axpy(out[0], transposed ? 1 : own, total[0]);
    },
    record(n, input) {
      axpy(total[0], transposed ? own : 1, input[0]);
      inner.record(n, transposed ? input : total);
    },
  };
}

/**
 * The Grünwald-Letnikov derivative of order β on even steps h, thinned by a rule. With `ofRate` the input is a rate, and
 * the rule thins the sum of order β + 1 over its integral, as the rules' authors do for a Caputo derivative.
 */
export function thinnedHistory(thinning: Thinning, beta: number, h: number, ofRate: boolean): DifferentiableHistory {
  const order = ofRate ? beta + 1 : beta;
  const plain = grunwaldWeights(order, thinning.lags.length);
  const historyOf = (unscaled: Float64Array): History => {
    const weights = scaled(unscaled, h ** -beta);
    return {
      local: () => weights.subarray(0, 1),
      open(size, transposed) {
        const memory = thinnedMemory(thinning, weights, size, transposed);
        return ofRate ? summing(memory, weights[0], size, transposed) : memory;
      },
    };
  };
  return {
    ...historyOf(plain),
    derivative(change) {
      const slopes = new Float64Array(plain.length);
      for (let k = 1; k < plain.length; k++) slopes[k] = slopes[k - 1] * (1 - (order + 1) / k) - plain[k - 1] / k;
      return historyOf(scaled(axpy(slopes, -Math.log(h), plain), change.order));
    },
  };
}
