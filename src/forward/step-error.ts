/**
 * The error test of a step. It takes the highest term of the polynomial that a scheme lays through the step, which is
 * h^d u⁽ᵈ⁾/d!, against the size of the state. That needs no further solve, holds for equations of any order, and is not
 * upset by stiff modes that have died away. A state with many nodes is measured by the integral of its magnitude.
 */

import type { Scheme } from '../time/schemes.js';
import type { StepValues } from './sweep.js';

/** A state whose steps are tested. */
export interface TestedState {
  readonly offset: number;
  /** The weight of each node. That of a prescribed node is 0. */
  readonly weights: Float64Array;
  /** For a state of one node: true if its equation cannot take it below zero in step n. */
  readonly cannotRunOut?: (n: number, values: StepValues) => boolean;
}

export interface ErrorTest {
  readonly states: readonly TestedState[];
  /** The share of a state's size that the highest term may reach. */
  readonly tolerance: number;
  /** True if a state's size is its present value, however small. Otherwise it is how far it has moved so far. */
  readonly relative: boolean;
  /** True if the solution is rough on every scale after a jump. The graded steps there suit it, so the first is not tested. */
  readonly layered: boolean;
}

/** The least size of a state, as a share of its largest in the whole run. */
const leastShare = { relative: 1e-9, moved: 1e-3 };
/** A change below this share of a state's value is round-off. */
const roundOff = 1e-10;
/** The error ratio of a step that takes a state through a zero that it cannot pass. */
const ranOut = 8;

/** The degree of the highest term, and its weights on the start and the unknowns. One stage has none but a difference. */
function highestTerm(scheme: Scheme): { degree: number; weights: number[] } {
  const degree = scheme.name === 'radau' ? 3 : 2;
  const knots = Array.from({ length: degree + 1 }, (_, k) => k / degree);
  const weights = [0, ...scheme.nodes].map(() => 0);
  for (const knot of knots) {
    const divisor = knots.reduce((product, other) => (other === knot ? product : product * (knot - other)), 1);
    for (const [j, value] of scheme.between(knot).values.entries()) weights[j] += value / divisor;
  }
  return { degree, weights };
}

const highestTerms = new WeakMap<Scheme, ReturnType<typeof highestTerm>>();

/** Measures the steps of one run. */
export class StepErrors {
  readonly degree: number;
  /** For each state, its largest size so far. */
  readonly sizes: number[];
  private readonly weights: readonly number[];
  private readonly peaks: number[];
  /** The state at the start of the run, and of the last step. */
  private readonly origin: number[] = [];
  private readonly before: number[] = [];
  /** For each step and state in turn: the highest term, the size and the magnitude. The last step may be yet to be accepted. */
  private readonly records: number[] = [];
  private accepted = 0;

  constructor(
    private readonly test: ErrorTest,
    scheme: Scheme,
  ) {
    const term = highestTerms.get(scheme) ?? highestTerm(scheme);
    highestTerms.set(scheme, term);
    ({ degree: this.degree, weights: this.weights } = term);
    this.sizes = test.states.map(() => 0);
    this.peaks = test.states.map(() => 0);
  }

  get steps(): number {
    return this.accepted;
  }

  /** Measures the solved step n. `afterJump` says that it is the first of a smooth stretch. */
  measure(n: number, values: StepValues, afterJump: boolean): void {
    const { start, unknowns, width, integration } = values;
    const { test, weights, origin, before, records } = this;
    const end = unknowns[unknowns.length - 1];
    const oneStage = unknowns.length === 1;
    const { lengths } = integration.timeline;
    const growth = oneStage && !afterJump ? lengths[n] / lengths[n - 1] : 0;
    const untested = afterJump && (test.layered || oneStage);
    for (let e = origin.length; e * width < start.length; e++) origin.push(start[e * width]);
    for (let s = 0, at = 3 * this.accepted * test.states.length; s < test.states.length; s++) {
      const { offset, weights: masses, cannotRunOut } = test.states[s];
      let term = 0;
      let moved = 0;
      let magnitude = 0;
      for (let i = 0, e = offset; i < masses.length; i++, e++) {
        const from = start[e * width];
        const to = end[e * width];
        let top = oneStage && !untested ? ((to - from - growth * (from - before[e])) * growth) / (1 + growth) : 0;
        for (let j = 0; j < unknowns.length && !oneStage; j++) top += weights[j + 1] * (unknowns[j][e * width] - from);
        term += masses[i] * Math.abs(top);
        moved += masses[i] * Math.max(Math.abs(from - origin[e]), Math.abs(to - origin[e]));
        magnitude += masses[i] * Math.max(Math.abs(from), Math.abs(to));
      }
      const crosses = start[offset * width] > 0 && end[offset * width] < -roundOff * Math.max(this.peaks[s], magnitude);
      records[at++] = crosses && cannotRunOut?.(n, values) ? Infinity : untested ? 0 : term;
      records[at++] = test.relative
        ? magnitude
        : Math.max(this.sizes[s], moved, (roundOff * magnitude) / test.tolerance);
      records[at++] = magnitude;
    }
  }

  /** Goes on from the step that was last measured. */
  accept({ start, width, unknowns }: StepValues): void {
    const { sizes, peaks, records, before } = this;
    for (let s = 0, at = 3 * this.accepted * sizes.length; s < sizes.length; s++, at += 3) {
      sizes[s] = Math.max(sizes[s], records[at + 1]);
      peaks[s] = Math.max(peaks[s], records[at + 2]);
    }
    if (unknowns.length === 1) for (let e = 0; e * width < start.length; e++) before[e] = start[e * width];
    this.accepted++;
  }

  /** The error of the k-th step over what is allowed, given each state's largest size in the whole run. */
  ratio(k: number, overall: readonly number[]): number {
    const { records, test, sizes } = this;
    const share = test.relative ? leastShare.relative : leastShare.moved;
    let worst = 0;
    for (let s = 0, at = 3 * k * sizes.length; s < sizes.length; s++, at += 3) {
      const size = Math.max(records[at + 1], share * Math.max(overall[s], sizes[s]));
      worst = Math.max(worst, records[at] === Infinity ? ranOut : records[at] / (test.tolerance * size) || 0);
    }
    return worst;
  }
}
