/** Reads linear functionals of the solution at any times, through the scheme's interpolant. */

import { findInterval } from '../core/vector.js';
import { type SparseMatrix, sortByKey } from '../linalg/sparse/matrix.js';
import { timeTolerance } from '../time/timeline.js';
import type { Integration } from './integration.js';
import type { StepValues } from './sweep.js';

/** Linear readings of the solution: probe k is row `rows[k]` of `functionals`, applied to the state at `times[k]`. */
export interface Probes {
  readonly times: Float64Array;
  readonly rows: Int32Array;
  readonly functionals: SparseMatrix;
  /** Takes their place where the mesh moves under the sensors. The sensors' formulas carry the derivative of that. */
  readonly functionalsAt?: (parameters: Float64Array) => SparseMatrix;
}

function endOfRun(times: Float64Array, first: number): number {
  let end = first + 1;
  while (end < times.length && times[end] === times[first]) end++;
  return end;
}

/**
 * The probes of each step. A probe at the end of a step reads the next step's start, and so sees a dose given at that
 * time. The others read the scheme's interpolant.
 */
export class ProbeSchedule {
  /** The probes of step n are `order[starts[n]]` up to `order[starts[n + 1]]`. Step number `steps` is the final time. */
  readonly starts: Int32Array;
  readonly order: Int32Array;
  /** For each probe, the weights of the start and of each unknown. */
  readonly weights: Float64Array;
  /** The derivatives of the weights along each motion of the steps. */
  readonly weightChanges: readonly Float64Array[];
  private readonly span: number;

  constructor(
    readonly probes: Probes,
    { timeline: { times, lengths }, motions, stepper: { scheme }, steps }: Integration,
  ) {
    const count = probes.times.length;
    const span = scheme.nodes.length + 1;
    const tolerance = timeTolerance(times[0], times[steps]);
    const stepOf = new Int32Array(count);
    this.span = span;
    this.weights = new Float64Array(count * span);
    this.weightChanges = motions.map(() => new Float64Array(count * span));
    const place = (time: number, k: number): void => {
      let n = findInterval(times, time);
      const near = Math.max(1e-6 * lengths[n], 4 * Number.EPSILON * Math.abs(time));
      if (steps > 0 && times[n + 1] - time <= Math.min(tolerance, near, time - times[n])) n++;
      stepOf[k] = n;
      this.weights[k * span] = 1;
      const onLevel = n === steps || time - times[n] <= Math.min(tolerance, 1e-6 * lengths[n]);
      if (n === steps || (onLevel && motions.length === 0)) return;
      const fraction = onLevel ? 0 : (time - times[n]) / lengths[n];
      const { values, slopes } = scheme.between(fraction);
      this.weights.set(values, k * span);
      motions.forEach((motion, m) => {
        const shift = -(motion.times[n] + fraction * motion.lengths[n]) / lengths[n];
        for (let j = 0; j < span; j++) this.weightChanges[m][k * span + j] = shift * slopes[j];
      });
    };
    // The probes of an image share their time, and so all take after the first.
    for (let k = 0, end = 0; k < count; k = end) {
      end = endOfRun(probes.times, k);
      place(probes.times[k], k);
      if (end === k + 1) continue;
      stepOf.fill(stepOf[k], k, end);
      for (const weights of [this.weights, ...this.weightChanges])
        for (let done = 1; done < end - k; done *= 2)
          weights.copyWithin((k + done) * span, k * span, (k + Math.min(done, end - k - done)) * span);
    }
    ({ starts: this.starts, order: this.order } = sortByKey(stepOf, steps + 1));
  }

  /** Adds the readings of step n to `out`, or, `transposed`, hands `out` back to the sweep's vectors. */
  exchange(
    n: number,
    sweep: StepValues,
    out: Float64Array,
    transposed: boolean,
    weights: Float64Array = this.weights,
  ): void {
    const { starts, indices, values } = this.probes.functionals;
    const { width } = sweep;
    for (let at = this.starts[n]; at < this.starts[n + 1]; at++) {
      const k = this.order[at];
      const row = this.probes.rows[k];
      for (let j = 0; j < this.span; j++) {
        const weight = weights[k * this.span + j];
        if (weight === 0) continue;
        const state = j === 0 ? sweep.start : sweep.unknowns[j - 1];
        for (let e = starts[row]; e < starts[row + 1]; e++) {
          const factor = weight * values[e];
          const node = indices[e] * width;
          if (transposed) for (let c = 0; c < width; c++) state[node + c] += factor * out[k * width + c];
          else for (let c = 0; c < width; c++) out[k * width + c] += factor * state[node + c];
        }
      }
    }
  }
}
