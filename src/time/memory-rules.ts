/** The published rules that thin a Grünwald-Letnikov sum. */

import { createRandom } from '../core/random.js';
import { indices } from '../core/vector.js';

/** The earlier steps that a sum keeps, by their lag from 1 on, and how many steps each stands for. */
export interface KeptLags {
  readonly lags: readonly number[];
  readonly counts: readonly number[];
}

/** A way of thinning a sum over the past. It is asked for steps n = 0, 1, ... in order, and step n has lags up to n. */
export type MemoryRule = (n: number) => KeptLags;

export type MemorySettings =
  | {
      /** The newest `length` steps alone. */
      rule: 'short';
      /** The number of steps that are kept. @integer [1, steps] */
      length: number;
    }
  | {
      /** Lags beyond base^(s−1) in groups of 2s − 1, of which the middle one stands for all (Sprouse, MacDonald and Silva). */
      rule: 'adaptive';
      /** The number of newest steps that are all kept. @integer [2, steps] */
      base: number;
    }
  | {
      /** At most `count` steps of each weight 1, 2, 4, ... (Bhattacharya, 2014). */
      rule: 'power-law';
      /** The most steps of one weight. @integer [2, steps] */
      count: number;
    }
  | {
      /** A random share, falling exponentially at the rate `decay`, of each older block of `block` steps (Somathilake, 2022). */
      rule: 'random';
      /** The number of steps in a block. @integer [1, thinnedSteps] */
      block: number;
      /** The rate at which the share falls from block to block. @number [0, ∞) */
      decay: number;
      /** The seed of the random choice. @integer [0, ∞) */
      seed?: number;
    };

function newest(count: number): { lags: number[]; counts: number[] } {
  const lags = new Array<number>(count);
  for (let k = 0; k < count; k++) lags[k] = k + 1;
  return { lags, counts: new Array(count).fill(1) };
}

function adaptiveMemory(base: number): MemoryRule {
  return (n) => {
    const { lags, counts } = newest(Math.min(n, base));
    for (let s = 2, lag = base + 1; lag <= n; s++) {
      const end = Math.min(base ** s, n);
      for (let width = 2 * s - 1; lag <= end; lag += width) {
        if (lag + width - 1 > end) width = 1;
        lags.push(lag + (width - 1) / 2);
        counts.push(width);
      }
    }
    return { lags, counts };
  };
}

function powerLawMemory(count: number): MemoryRule {
  /** The kept steps of each weight, oldest first. */
  const byWeight: number[][] = [[]];
  return (n) => {
    byWeight[0].push(n);
    for (let power = 0; byWeight[power].length > count; power++) {
      byWeight[power + 1] ??= [];
      byWeight[power + 1].push(byWeight[power].splice(0, 2)[0]);
    }
    const kept = byWeight.flatMap((steps, power) =>
      steps.filter((step) => step < n).map((step) => [n - step, 2 ** power]),
    );
    return { lags: kept.map(([lag]) => lag), counts: kept.map(([, weight]) => weight) };
  };
}

function randomMemory(block: number, decay: number, seed: number, steps: number): MemoryRule {
  const random = createRandom('memory', seed);
  const draw = (age: number): number[] => {
    const keys = indices(block).map(() => random.uniform());
    return indices(block)
      .sort((a, b) => keys[a] - keys[b])
      .slice(0, Math.ceil(block * Math.exp((-decay * age * block) / steps)));
  };
  /** The lags of the old blocks beyond the exact steps. They change only when a block is added. */
  const beyond: number[] = [];
  const shares: number[] = [];
  let blocks = 0;
  return (n) => {
    const old = Math.max(0, Math.floor((n + 1) / block) - 1);
    for (; blocks < old; blocks++) {
      const offsets = draw(blocks + 1);
      for (const offset of offsets) {
        beyond.push(blocks * block + offset + 1);
        shares.push(block / offsets.length);
      }
    }
    const exact = n + 1 - block * old;
    const recent = newest(Math.min(n, exact));
    const [lags, counts] = [recent.lags.concat(beyond), recent.counts.concat(shares)];
    for (let k = recent.lags.length; k < lags.length; k++) lags[k] += exact;
    // The oldest block reaches one step before the start.
    const early = lags.indexOf(n + 1, Math.max(0, lags.length - block));
    if (early >= 0) for (const list of [lags, counts]) list.splice(early, 1);
    return { lags, counts };
  };
}

/** A fresh rule for a run of `steps` steps. */
export function memoryRule(settings: MemorySettings, steps: number): MemoryRule {
  switch (settings.rule) {
    case 'short':
      return (n) => newest(Math.min(n, settings.length));
    case 'adaptive':
      return adaptiveMemory(settings.base);
    case 'power-law':
      return powerLawMemory(settings.count);
    case 'random':
      return randomMemory(settings.block, settings.decay, settings.seed ?? 1, steps);
  }
}
