/** Newton's method and the tangent equations for one step of a compiled system. */

import { clear } from '../../../src/core/vector.js';
import type { Frame } from '../../../src/forward/inputs.js';
import type { Integration } from '../../../src/forward/integration.js';
import { Extrapolation, hasConverged, needsFreshMatrix, stepsFromGuess } from '../../../src/forward/newton.js';
import type { Stepper } from '../../../src/forward/stepper.js';
import type { SmallSystem } from './small-system.js';

/** From the start of the step, Newton's method gets this many steps. What needs more needs the general stepper's care. */
const stepsFromStart = 16;

/** One step of a compiled system: its vectors, as `StepCode` lays them out, and Newton's method on them. */
export class SmallStep {
  readonly start: Float64Array;
  readonly unknowns: Float64Array;
  readonly known: Float64Array;
  readonly weights: Float64Array;
  private readonly given: Float64Array;
  private readonly correction: Float64Array;
  private readonly factors: Float64Array;
  private readonly extrapolation: Extrapolation;
  private readonly frame: Frame;

  constructor(
    private readonly stepper: Stepper,
    private readonly system: SmallSystem,
    private readonly width: number,
  ) {
    const { size } = stepper.system;
    const stages = stepper.scheme.nodes.length;
    const { families, givens, code } = system;
    const members = families.reduce((total, { signals }) => total + signals.length, 0);
    this.start = new Float64Array(size * width);
    this.unknowns = new Float64Array(stages * size * width);
    this.known = new Float64Array(stages * members * width);
    this.weights = new Float64Array(families.length * stages * stages);
    this.given = new Float64Array(stages * givens.length);
    this.correction = new Float64Array(stages * size);
    this.factors = new Float64Array(code.solver.valueCount);
    this.extrapolation = new Extrapolation(stepper);
    this.frame = { parameters: this.start, time: 0, side: 0, delays: [], signals: [] };
  }

  private loadGivens({ times, lengths, sides }: Integration['timeline'], n: number): void {
    const { givens } = this.system;
    const { nodes, points } = this.stepper.scheme;
    const { frame, given } = this;
    frame.side = sides[n];
    for (let i = 0, at = 0; at < given.length; i++) {
      for (let k = 0; k < givens.length; k++) {
        const { slot, atNodes } = givens[k];
        const fraction = atNodes ? nodes[i] : points[i];
        frame.time = fraction === 1 ? times[n + 1] : times[n] + fraction * lengths[n];
        slot.load(frame);
        given[at++] = slot.values[0];
      }
    }
  }

  private factor(): boolean {
    const { matrix, solver } = this.system.code;
    matrix(this.factors, this.unknowns, this.known, this.weights, this.given, this.frame.parameters, this.width);
    return solver.factor(this.factors);
  }

  /** Applies the correction, and returns its largest part, each state's relative to that state's size. */
  private correct(): number {
    const { unknowns, correction, start, width } = this;
    const { size } = this.stepper.system;
    let worst = 0;
    for (let state = 0; state < size; state++) {
      let change = 0;
      let value = Math.abs(start[state * width]);
      for (let e = state; e < correction.length; e += size) {
        unknowns[e * width] += correction[e];
        change = Math.max(change, Math.abs(correction[e]));
        value = Math.max(value, Math.abs(unknowns[e * width]));
      }
      if (change !== 0) worst = Math.max(worst, change / Math.max(value, change, 1e-280));
    }
    return worst;
  }

  /** False unless every correction is smaller than the last, but for the first few. */
  private newton(mostSteps: number): boolean {
    const { residual, solver } = this.system.code;
    let previous = Infinity;
    for (let iteration = 0, stale = true; iteration < mostSteps; iteration++) {
      residual(this.correction, this.unknowns, this.known, this.weights, this.given, this.frame.parameters, this.width);
      if (stale && !this.factor()) return false;
      solver.solve(this.factors, this.correction, 1, 0);
      const size = this.correct();
      const rate = size / previous;
      if (!(size <= 1)) return false;
      if (this.stepper.linear || hasConverged(size, rate) || (rate > 0.5 && size < 1e-10)) return true;
      if (rate > 1 && iteration > 3) return false;
      stale = needsFreshMatrix(size, rate, false);
      previous = size;
    }
    return false;
  }

  /** Solves step n, given `start`, `known` and `weights`. False if that is not plain sailing. */
  solve(timeline: Integration['timeline'], n: number, parameters: Float64Array): boolean {
    const { start, unknowns, extrapolation, width } = this;
    this.frame.parameters = parameters;
    if (this.given.length > 0) this.loadGivens(timeline, n);
    if (!(extrapolation.guess(timeline.lengths, n, start, unknowns, width) && this.newton(stepsFromGuess))) {
      if (this.stepper.linear) clear(unknowns);
      else for (let e = 0; e < unknowns.length; e += width) unknowns[e] = start[e % start.length];
      if (!this.newton(stepsFromStart)) return false;
    }
    extrapolation.remember(start, unknowns, width);
    return true;
  }

  /** Solves the tangent equations of the solved step, given the derivatives in `known`. */
  solveDerivatives(): boolean {
    const { sources, solver } = this.system.code;
    if (!this.stepper.linear && !this.factor()) return false;
    sources(this.unknowns, this.unknowns, this.known, this.weights, this.given, this.frame.parameters, this.width);
    solver.solve(this.factors, this.unknowns, this.width, 1);
    return true;
  }
}
