/**
 * The discrete adjoint of the stepper: the statements of tangent.ts, transposed and in reverse order. A bar marks the
 * derivative of the weighted sum of readings. For each step, from the last:
 *
 *   1. Ū gets ū of the next step (at its last stage), the probes' share, and the memory's: the memory was fed
 *      v = D U + d u − u̇₀, so its transpose gives v̄, and Ū += Dᵀ v̄, ū += dᵀ v̄, u̇₀-bar −= v̄.
 *   2. For each group of stages, from the last: solve the transposed matrix for the multiplier λ from Ū. Then
 *      k̄_i = −M_iᵀ λ_i, p̄ −= (∂R/∂p)ᵀ λ_i and t̄_i = −(∂R/∂t)·λ_i, and earlier stages get Ū_j += W_ij k̄_i.
 *   3. k̄ goes where k came from: ū += wᵀ k̄, u̇₀-bar += rᵀ k̄, θ̄ += k̄·∂z/∂θ, and into the transposed memory.
 *
 * The sweep's vectors hold the barred quantities; λ takes the place of Ū.
 */

import { axpy, clear, concatenate } from '../src/core/vector.js';
import type { Solution, Watcher } from '../src/forward/evolution.js';
import type { Trajectory } from '../src/forward/trajectory.js';
import { addTransposeProduct } from '../src/linalg/sparse/matrix.js';
import { DerivativeSweep } from './derivative-sweep.js';
import { addTermAdjoint, FieldGradients } from './term.js';

class AdjointSweep extends DerivativeSweep {
  private readonly fieldGradients?: FieldGradients =
    this.integration.steps > 1 ? new FieldGradients(this.width) : undefined;

  /** Adds to `gradient` what was gathered over all steps. */
  addTo(gradient: Float64Array): void {
    this.fieldGradients?.addTo(gradient);
    this.blockChanges?.addTo(gradient);
    const { lasting, width } = this;
    if (!lasting) return;
    for (const term of lasting.terms)
      addTermAdjoint(term, 'parameters', this.frameOf(term, 0), lasting.vector, width, -1, gradient);
  }

  /** Makes the start of the step after the one to come the end of that one. */
  stepBack(): void {
    for (const stage of this.unknowns) clear(stage);
    this.unknowns[this.unknowns.length - 1].set(this.start);
    clear(this.start);
  }

  solve(n: number, gradient: Float64Array): void {
    this.restore(n);
    this.enter(n);
    this.takeFromMemories(n);
    for (let g = this.groups.length - 1; g >= 0; g--) {
      this.factor(n, g).solveTranspose(this.groups[g], this.width);
      const group = this.integration.stepper.scheme.groups[g];
      for (const i of group) {
        this.addToGradient(n, i, gradient);
        this.passBack(i, group[0]);
      }
    }
    for (const { operator, known, start, rate, weights, memory } of this.buffers) {
      if (operator.plain) continue;
      for (let i = 0; i < known.length; i++) {
        axpy(start, weights.start[i], known[i]);
        if (operator.usesInitialRate) axpy(rate, weights.rate[i], known[i]);
      }
      memory?.record(n, known);
    }
    for (let v = 0; v < this.variations.length; v++) {
      const { parameter, signal } = this.trajectory.variations[v];
      for (let i = 0; i < this.unknowns.length; i++) {
        addInner(gradient, parameter, this.variations[v][i], this.buffers[signal].known[i], this.width);
      }
    }
  }

  private takeFromMemories(n: number): void {
    const s = this.unknowns.length;
    for (const { operator, inner, start, rate, unknowns, weights, memory } of this.buffers) {
      if (!memory) continue;
      for (const stage of inner) clear(stage);
      memory.recall(n, inner);
      for (let i = 0; i < s; i++) {
        for (let j = 0; j < s; j++) {
          if (weights.inner.stages[i * s + j] !== 0) axpy(unknowns[j], weights.inner.stages[i * s + j], inner[i]);
        }
        axpy(start, weights.inner.start[i], inner[i]);
        if (operator.usesInitialRate) axpy(rate, -1, inner[i]);
      }
    }
  }

  private addToGradient(n: number, i: number, gradient: Float64Array): void {
    const { integration, width, timeChange } = this;
    if (this.lasting) axpy(this.lasting.vector, 1, this.unknowns[i]);
    this.blockChanges?.gather(this.unknowns[i], -1, this.signals[i]);
    for (const term of this.parametric)
      addTermAdjoint(
        term,
        'parameters',
        this.frameOf(term, i),
        this.unknowns[i],
        width,
        -1,
        gradient,
        this.fieldGradients,
      );
    if (integration.motions.length === 0) return;
    for (const term of integration.terms) {
      clear(timeChange);
      addTermAdjoint(term, 'time', this.frameOf(term, i), this.unknowns[i], width, -1, timeChange);
      for (const motion of integration.motions) {
        const speed = this.speed(motion, n, i, term);
        for (let c = 0; c < width; c++) gradient[motion.parameter * width + c] += speed * timeChange[c];
      }
    }
  }

  /** Forms k̄ at stage i, and passes it to the stages before `first`. */
  private passBack(i: number, first: number): void {
    const s = this.unknowns.length;
    for (let k = 0; k < this.buffers.length; k++) {
      const { operator, known, unknowns, weights } = this.buffers[k];
      if (operator.plain) continue;
      clear(known[i]);
      addTransposeProduct(known[i], -1, this.integration.solver.blocks[i][k], this.unknowns[i], this.width);
      for (let j = 0; j < first; j++) axpy(unknowns[j], weights.stages[i * s + j], known[i]);
    }
  }
}

/** Row `parameter` of gradient += columnᵀ bars. */
export function addInner(
  gradient: Float64Array,
  parameter: number,
  column: Float64Array,
  bars: Float64Array,
  width: number,
): void {
  for (let c = 0; c < width; c++) {
    let total = 0;
    for (let e = 0; e < column.length; e++) total += column[e] * bars[e * width + c];
    gradient[parameter * width + c] += total;
  }
}

/**
 * Adds to `gradient` the gradients of `width` weighted sums of the readings, whose weights are stored side by side. `watch`
 * sees the multipliers of each step, and as step −1 those of the initial equations.
 */
export function addEvolutionAdjoint(
  solution: Solution,
  weights: Float64Array,
  width: number,
  gradient: Float64Array,
  watch?: Watcher,
): void {
  const { integration, schedule } = solution;
  for (const [m, { parameter }] of integration.motions.entries())
    addInner(gradient, parameter, solution.readingChanges[m], weights, width);
  if (integration.steps === 0 && solution.doses.size === 0) {
    // A steady state is read as it starts, and needs none of the vectors of a step.
    const start = new Float64Array(solution.initialTrajectory.forward.start.length * width);
    schedule.exchange(0, { integration, width, start, unknowns: [] }, weights, true);
    addInitialAdjoint(solution.initialTrajectory, start, width, gradient, watch);
    return;
  }
  const sweep = new AdjointSweep(solution.trajectory, width, true);
  for (let n = integration.steps; n >= 0; n--) {
    if (n < integration.steps) sweep.stepBack();
    schedule.exchange(n, sweep, weights, true);
    if (n < integration.steps) {
      sweep.solve(n, gradient);
      watch?.(n, sweep);
    }
    const due = solution.doses.get(n);
    for (let k = 0; due && k < due.length; k++) {
      for (const [parameter, slope] of due[k].amount.slopes) {
        for (let c = 0; c < width; c++) gradient[parameter * width + c] += slope * sweep.start[due[k].row * width + c];
      }
    }
  }
  sweep.addTo(gradient);
  const withRate = solution.initialTrajectory.forward.start.length * width > sweep.start.length;
  const bars = withRate ? concatenate([sweep.start, sweep.rate]) : sweep.start;
  addInitialAdjoint(solution.initialTrajectory, bars, width, gradient, watch);
}

/** Adds to `gradient` the share that comes through the initial state. `bars` holds the state's, and after them any initial rate's. */
export function addInitialAdjoint(
  trajectory: Trajectory,
  bars: Float64Array,
  width: number,
  gradient: Float64Array,
  watch?: Watcher,
): void {
  const sweep = new AdjointSweep(trajectory, width, true);
  sweep.unknowns[0].set(bars.subarray(0, sweep.start.length));
  sweep.solve(0, gradient);
  watch?.(-1, sweep);
  sweep.addTo(gradient);
}
