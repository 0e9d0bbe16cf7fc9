/** Solves the stage equations R(t_i, z_i; p) = 0 of one step after another. */

import { brief, ModelError } from '../core/errors.js';
import { allFinite, axpy, clear, copy, isZero, maxAbs } from '../core/vector.js';
import { type Factorization, SingularMatrixError } from '../linalg/sparse/factorization.js';
import type { Integration } from './integration.js';
import {
  Extrapolation,
  guessStage,
  hasConverged,
  needsFreshMatrix,
  stepsFromGuess,
  stepsWithOldMatrix,
} from './newton.js';
import { Sweep } from './sweep.js';
import type { StateBlock } from './system.js';
import type { Term } from './term.js';

/** A step that could not be taken. A shorter one may succeed. */
export class StepFailure extends ModelError {}

/** A correction below this share of a state's largest value so far is round-off, though the state may have run out since. */
const negligible = 1e-13;

/** Corrections of states with a storage are limited from this relative size on. An amount may always move by a share of its size. */
const leastLimited = 1e-4;
const freeShare = 0.05;
const mostHalvings = 40;

/** The forward solve: each group of stages by one linear solve, or by Newton's method to round-off. */
export class ForwardSweep extends Sweep {
  private readonly correction: Float64Array;
  private readonly corrections: readonly Float64Array[];
  private readonly lastCorrection: Float64Array;
  /** True if the last correction was round-off, against each state's peak or against all states together. */
  private roundOffOnly = false;
  private asked?: Float64Array;
  private lastFactors?: Factorization;
  /** True until something sets a linear system going. Unknown loads and initial states mostly start from zero. */
  private atRest = true;

  readonly extrapolation: Extrapolation;
  /** Each state's largest value at the start of a step so far. */
  readonly peaks: Float64Array;

  /** Without `keepsSignals`, a linear system does not fill `signals`. */
  constructor(
    integration: Integration,
    private readonly keepsSignals: boolean,
    private readonly mostNewtonSteps: number = 60,
  ) {
    super(integration, 1);
    const { size, states } = integration.stepper.system;
    const { linear, scheme } = integration.stepper;
    this.correction = new Float64Array(linear ? 0 : this.groups[0].length);
    this.corrections = scheme.groups[0].map((_, k) => this.correction.subarray(k * size, (k + 1) * size));
    this.lastCorrection = this.correction.slice();
    this.extrapolation = new Extrapolation(integration.stepper);
    this.peaks = new Float64Array(states.length);
  }

  /** Solves step n for `unknowns`. `finish` then moves on. */
  solve(n: number): void {
    const { stepper, loads } = this.integration;
    this.begin(n);
    for (let g = 0; g < this.groups.length; g++) {
      const group = stepper.scheme.groups[g];
      if (stepper.linear) {
        const factors = this.factorOrFail(n, g);
        clear(this.groups[g]);
        for (const i of group) this.subtractTerms(loads, i, this.unknowns[i]);
        this.atRest &&= isZero(this.groups[g]) && isZero(this.start) && isZero(this.rate);
        if (!this.atRest) this.solveLinear(g, factors);
      } else if (!this.solvedFromGuess(n, g)) {
        for (const i of group) copy(this.unknowns[i], g === 0 ? this.start : this.unknowns[group[0] - 1]);
        this.newton(n, g, this.mostNewtonSteps);
      }
      if (this.keepsSignals) this.fillSignals(group);
      this.passOn(g);
    }
    const end = this.unknowns[this.unknowns.length - 1];
    if (!allFinite(end)) throw this.failure(n, 'is not finite', this.culprit(n));
  }

  override finish(n: number): void {
    this.extrapolation.remember(this.start, this.all);
    super.finish(n);
  }

  /** The stages of one step have matrices of the same form, so a later one first tries the factors of the one before. */
  private solvedFromGuess(n: number, g: number): boolean {
    const { stepper, timeline } = this.integration;
    const guessed =
      g === 0
        ? this.extrapolation.guess(timeline.lengths, n, this.start, this.groups[0])
        : guessStage(stepper, g, this.start, this.unknowns);
    if (!guessed) return false;
    try {
      if (g === 0) this.newton(n, g, stepsFromGuess);
      else this.newton(n, g, stepsWithOldMatrix, this.lastFactors);
      return true;
    } catch (error) {
      if (error instanceof ModelError) return false;
      throw error;
    }
  }

  private subtractTerms(terms: readonly Term[], stage: number, out: Float64Array): void {
    for (let k = 0; k < terms.length; k++) terms[k].addValue(this.frameOf(terms[k], stage), -1, out);
  }

  private fillSignals(group: readonly number[]): void {
    const first = group[0];
    const end = first + group.length;
    const s = this.unknowns.length;
    for (let k = 0; k < this.buffers.length; k++) {
      const { operator, known, unknowns, weights } = this.buffers[k];
      for (let i = first; i < end; i++) {
        const signal = this.signals[i][k];
        copy(signal, operator.plain ? unknowns[i] : known[i]);
        if (!operator.plain) for (let j = first; j < end; j++) axpy(signal, weights.stages[i * s + j], unknowns[j]);
      }
    }
  }

  private factorOrFail(n: number, g: number): Factorization {
    try {
      return this.factor(n, g);
    } catch (error) {
      if (!(error instanceof SingularMatrixError)) throw error;
      const row = this.rowWithoutCoefficient();
      if (row !== undefined)
        throw this.failure(
          n,
          'has a coefficient that is not finite',
          row,
          ' (a negative diffusivity or capacity counts as such)',
        );
      throw this.failure(n, 'is not determined by its equation (the matrix is singular)', error.row);
    }
  }

  private rowWithoutCoefficient(): number | undefined {
    for (const { starts, values } of this.integration.solver.blocks.flat()) {
      const entry = values.findIndex((value) => !Number.isFinite(value));
      if (entry >= 0) return starts.findLastIndex((start) => start <= entry);
    }
    return undefined;
  }

  /** Sets `correction` to minus the residual of a group, and says whether that is finite. */
  private fillResidual(group: readonly number[]): boolean {
    this.fillSignals(group);
    clear(this.correction);
    for (let k = 0; k < group.length; k++) this.subtractTerms(this.integration.terms, group[k], this.corrections[k]);
    return allFinite(this.correction);
  }

  /** The largest correction, each state's relative to that state's size. */
  private correctionSize(group: readonly number[]): number {
    let worst = 0;
    let largestChange = 0;
    let largestValue = 0;
    let belowPeaks = true;
    const { states, levels } = this.integration.stepper.system;
    for (let s = 0; s < states.length; s++) {
      const { offset, size } = states[s];
      // A multiplier is all but zero, so it has no size to be measured against.
      if (levels?.some(({ multiplier }) => multiplier === offset)) continue;
      for (let e = offset; e < offset + size; e++) this.peaks[s] = Math.max(this.peaks[s], Math.abs(this.start[e]));
      let change = 0;
      let value = 0;
      for (let k = 0; k < group.length; k++) {
        const unknowns = this.unknowns[group[k]];
        const correction = this.corrections[k];
        for (let e = offset; e < offset + size; e++) {
          change = Math.max(change, Math.abs(correction[e]));
          value = Math.max(value, Math.abs(unknowns[e] + correction[e]), Math.abs(this.start[e]));
        }
      }
      if (change !== 0) worst = Math.max(worst, change / Math.max(value, change, 1e-280));
      belowPeaks &&= change <= negligible * this.peaks[s];
      largestChange = Math.max(largestChange, change);
      largestValue = Math.max(largestValue, value);
    }
    this.roundOffOnly = belowPeaks || largestChange < 0.1 * negligible * largestValue;
    return worst;
  }

  /**
   * Where an amount hardly changes with its state, as in dry soil, the linearisation asks for a change of the state that goes
   * far too far. At such nodes the last correction of the state is halved until the amount's formula moves about as the amount
   * did. True if any was.
   */
  private limitCorrection(g: number): boolean {
    const { system, scheme } = this.integration.stepper;
    const group = scheme.groups[g];
    let limited = false;
    for (const { state, amount, term } of system.storages ?? []) {
      for (const [k, stage] of group.entries()) {
        const own = (vector: Float64Array, { offset, size }: StateBlock): Float64Array =>
          vector.subarray(offset, offset + size);
        const [values, step] = [
          own(this.unknowns[stage], state),
          own(this.lastCorrection.subarray(k * system.size), state),
        ];
        const gaps = (): Float64Array => {
          this.fillSignals(group);
          term.addValue(this.frameOf(term, stage), 1, clear(this.corrections[k]));
          return own(this.corrections[k], amount);
        };
        axpy(values, -1, step);
        this.asked ??= new Float64Array(system.size);
        const asked = own(this.asked, amount);
        asked.set(gaps());
        axpy(values, 1, step);
        const least = freeShare * maxAbs(own(this.start, amount));
        for (let round = 0, again = true; again && round < mostHalvings; round++) {
          const left = gaps();
          again = false;
          for (let i = 0; i < values.length; i++) {
            if (Math.abs(left[i] - asked[i]) <= Math.max(2 * Math.abs(asked[i]), least)) continue;
            step[i] /= 2;
            values[i] -= step[i];
            limited = again = true;
          }
        }
      }
    }
    return limited;
  }

  private newton(n: number, g: number, mostSteps: number, old?: Factorization): void {
    const { scheme, matrix } = this.integration.stepper;
    const group = scheme.groups[g];
    const { correction, lastCorrection } = this;
    let factors = old;
    let previous = Infinity;
    for (let iteration = 0; iteration < mostSteps; iteration++) {
      if (!this.fillResidual(group)) {
        const row = correction.findIndex((value) => !Number.isFinite(value));
        if (iteration === 0 || iteration === mostSteps - 1)
          throw this.failure(n, 'has an equation that is not finite', row);
        for (let e = 0; e < correction.length; e++) lastCorrection[e] /= 2;
        axpy(this.groups[g], -1, lastCorrection);
        factors = undefined;
        previous = Infinity;
        continue;
      }
      const fresh = !factors;
      factors ??= this.factorOrFail(n, g);
      this.lastFactors = factors;
      factors.solve(correction, 1);
      const size = this.correctionSize(group);
      const rate = size / previous;
      const atRoundOff = rate > 0.5 && (size < 1e-10 || (iteration > 8 && this.roundOffOnly));
      if (!fresh && !(rate <= 0.5) && !atRoundOff) {
        factors = undefined;
        continue;
      }
      const damping = rate > 1 && iteration > 3 && !atRoundOff ? 0.5 : 1;
      for (let e = 0; e < correction.length; e++) lastCorrection[e] = damping * correction[e];
      axpy(this.groups[g], 1, lastCorrection);
      if (size > leastLimited && this.limitCorrection(g)) {
        [factors, previous] = [undefined, Infinity];
        continue;
      }
      if (atRoundOff || hasConverged(size, rate)) return;
      if (needsFreshMatrix(size, rate, matrix.costly)) factors = undefined;
      previous = size;
    }
    const moved = lastCorrection.map(Math.abs);
    const row = moved.indexOf(moved.reduce((a, b) => Math.max(a, b)));
    // The equations of the initial instant are the only ones without a step.
    const steady = this.integration.timeline.lengths[n] === 0;
    throw this.failure(
      n,
      steady
        ? 'has no steady state that could be found from its initial value: the iteration blows up'
        : 'blows up, or changes too fast to follow,',
      Math.max(row, 0),
    );
  }

  /** The row to blame for a result that is not finite: one whose load is not, or else the largest value. */
  private culprit(n: number): number {
    const load = new Float64Array(this.start.length);
    this.enter(n);
    for (let i = 0; i < this.frames.length; i++) this.subtractTerms(this.integration.loads, i, load);
    const row = load.findIndex((value) => !Number.isFinite(value));
    return row >= 0
      ? row
      : this.start.reduce((best, value, i, all) => (Math.abs(value) > Math.abs(all[best]) ? i : best), 0);
  }

  private failure(n: number, what: string, row: number, remark: string = ''): StepFailure {
    const { states, size } = this.integration.stepper.system;
    const { times } = this.integration.timeline;
    const state = states.findLast(({ offset }) => offset <= row % size) ?? states[0];
    const node = (row % size) - state.offset;
    const place = state.coordinates.map((axis, a) => `, ${'xyz'[a]} = ${brief(axis[node])}`).join('');
    return new StepFailure(`${state.name} ${what} at t = ${brief(times[n + 1], 6)}${place}${remark}`);
  }
}
