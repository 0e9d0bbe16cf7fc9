/** The first guess and the stopping rules of Newton's method on a step. */

import type { Stepper } from './stepper.js';

const tolerance = 1e-13;
/** From an extrapolated guess Newton's method gets this many steps. If it needs more, the guess was no good. */
export const stepsFromGuess = 7;

/** With the matrix of an earlier stage it converges only linearly, and gets more. */
export const stepsWithOldMatrix = 12;
/** A guess that moves a state by more than this share of its size speaks of a layer, beyond which it could lead to another root. */
const mostGuessedShare = 0.3;

/** Whether a scheme that takes one stage at a time makes guesses. They repay their risk only where factors are costly. */
function guessesStages({ system, matrix }: Stepper): boolean {
  return matrix.costly && !system.split && !system.storages?.length;
}

/** Continues the line through the two stages before stage i of a scheme that takes one at a time. False if that is not to be trusted. */
export function guessStage(
  stepper: Stepper,
  i: number,
  start: Float64Array,
  unknowns: readonly Float64Array[],
): boolean {
  const { scheme, system } = stepper;
  if (i === 0 || !guessesStages(stepper)) return false;
  const { nodes } = scheme;
  const factor = (nodes[i] - nodes[i - 1]) / (nodes[i - 1] - (i > 1 ? nodes[i - 2] : 0));
  const [before, last, next] = [i > 1 ? unknowns[i - 2] : start, unknowns[i - 1], unknowns[i]];
  for (const { offset, size } of system.states) {
    let change = 0;
    let largest = 0;
    for (let e = offset; e < offset + size; e++) {
      next[e] = last[e] + factor * (last[e] - before[e]);
      change = Math.max(change, Math.abs(next[e] - last[e]));
      largest = Math.max(largest, Math.abs(last[e]));
    }
    if (!(change <= mostGuessedShare * largest)) return false;
  }
  return true;
}

/** `size` is that of the last correction, relative to the state, and `rate` its ratio to the one before. */
export function hasConverged(size: number, rate: number): boolean {
  return size * (rate > 0 && rate < 0.5 && size < 1e-6 ? 2 * rate : 1) < tolerance;
}

export function needsFreshMatrix(size: number, rate: number, costly: boolean): boolean {
  return costly ? rate > 0.05 : size > 3e-4 || rate > 0.01;
}

/** The point from which Newton's method starts: the last step's polynomial, continued into this one. */
export class Extrapolation {
  /** The start and the unknowns of the last step, one after another. Empty where no guess is made from them. */
  readonly past: Float64Array;
  private readonly known = new Map<number, number[]>();
  private weights: number[] = [];
  private ratio = NaN;

  constructor(private readonly stepper: Stepper) {
    const { linear, scheme, system } = stepper;
    const guesses = !linear && (scheme.groups.length === 1 || guessesStages(stepper));
    this.past = new Float64Array(guesses ? system.size * (1 + scheme.nodes.length) : 0);
  }

  /** The vectors may hold `width` solutions side by side, of which the first counts. */
  remember(start: Float64Array, unknowns: Float64Array, width: number = 1): void {
    const { past } = this;
    const { size } = this.stepper.system;
    for (let e = 0; e < past.length; e++) past[e] = e < size ? start[e * width] : unknowns[(e - size) * width];
  }

  private useRatio(ratio: number): void {
    const { nodes, between } = this.stepper.scheme;
    if (this.known.size > 64) this.known.clear();
    this.weights = this.known.get(ratio) ?? nodes.flatMap((node) => between(1 + ratio * node).values);
    this.known.set(ratio, this.weights);
    this.ratio = ratio;
  }

  /** Fills the first group of step n. False if the state has jumped, the step has grown much, or the guess is not to be trusted. */
  guess(lengths: Float64Array, n: number, start: Float64Array, unknowns: Float64Array, width: number = 1): boolean {
    const { past } = this;
    const { size, states } = this.stepper.system;
    const ratio = n > 0 && past.length > 0 ? lengths[n] / lengths[n - 1] : NaN;
    const last = past.length - size;
    if (!(ratio <= 2.01)) return false;
    for (let e = 0; e < size; e++) if (start[e * width] !== past[last + e]) return false;
    if (ratio !== this.ratio) this.useRatio(ratio);
    const { weights } = this;
    const filled = size * this.stepper.scheme.groups[0].length;
    for (let first = 0, row = 0; first < filled; first += size, row += past.length / size) {
      for (let e = 0; e < size; e++) {
        let value = 0;
        for (let j = row, at = e; at < past.length; j++, at += size) value += weights[j] * past[at];
        unknowns[(first + e) * width] = value;
      }
    }
    for (let k = 0; k < states.length; k++) {
      let change = 0;
      let largest = 0;
      for (let e = states[k].offset, end = e + states[k].size; e < end; e++) {
        const from = past[last + e];
        change = Math.max(
          change,
          Math.abs(unknowns[(filled - size + e) * width] - from) - 3 * Math.abs(from - past[e]),
        );
        largest = Math.max(largest, Math.abs(from));
      }
      if (change > mostGuessedShare * largest) return false;
    }
    return true;
  }
}
