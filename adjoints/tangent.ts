/**
 * The tangent of the stepper. At stage i of a step the forward solve meets R(t_i, z_i; p) = 0, where each signal is
 *
 *     z_i = Σ_j W_ij U_j + k_i,    k = w u + r u̇₀ + (what the memory recalls),
 *
 * U being the step's unknowns and u its start. Differentiating, with M_i = ∂R/∂z at the stage:
 *
 *     Σ_signals M_i Σ_j W_ij δU_j = −Σ_signals M_i (δk_i + Σ_θ (∂z_i/∂θ) δθ) − (∂R/∂p) δp − (∂R/∂t) δt_i.
 *
 * The left side is the forward solve's own matrix. k is linear in the past, so δk comes from the same memories, fed with
 * δU. The θ are the parameters that change the operators themselves: orders, and switching times that move the steps.
 * ∂z/∂θ is taken at fixed U and was stored by the forward solve, and δt_i follows from the motion of the steps.
 */
import { clear, copy } from '../src/core/vector.js';
import { handOver, type Solution } from '../src/forward/evolution.js';
import type { Sweep } from '../src/forward/sweep.js';
import type { Trajectory } from '../src/forward/trajectory.js';
import { DerivativeSweep } from './derivative-sweep.js';
import { addTermTangent } from './term.js';

class TangentSweep extends DerivativeSweep {
  constructor(
    trajectory: Trajectory,
    private readonly change: Float64Array,
    width: number,
  ) {
    super(trajectory, width, false);
    this.blockChanges?.assemble(change);
    const { lasting } = this;
    if (!lasting) return;
    for (const term of lasting.terms)
      addTermTangent(term, 'parameters', this.frameOf(term, 0), change, width, -1, lasting.vector);
  }

  solve(n: number): void {
    const { integration, change, width, timeChange } = this;
    const { scheme } = integration.stepper;
    this.restore(n);
    this.begin(n);
    for (let v = 0; v < this.variations.length; v++) {
      const { parameter, signal } = this.trajectory.variations[v];
      for (let i = 0; i < this.unknowns.length; i++) {
        addOuter(this.buffers[signal].known[i], this.variations[v][i], change, parameter, width);
      }
    }
    for (let g = 0; g < this.groups.length; g++) {
      const factors = this.factor(n, g);
      clear(this.groups[g]);
      for (const i of scheme.groups[g]) {
        if (this.lasting) copy(this.unknowns[i], this.lasting.vector);
        this.blockChanges?.subtractFrom(this.unknowns[i], this.signals[i]);
        for (const term of this.parametric)
          addTermTangent(term, 'parameters', this.frameOf(term, i), change, width, -1, this.unknowns[i]);
        if (integration.motions.length === 0) continue;
        for (const term of integration.terms) {
          clear(timeChange);
          for (const motion of integration.motions) {
            const speed = this.speed(motion, n, i, term);
            for (let c = 0; c < width; c++) timeChange[c] += speed * change[motion.parameter * width + c];
          }
          addTermTangent(term, 'time', this.frameOf(term, i), timeChange, width, -1, this.unknowns[i]);
        }
      }
      this.solveLinear(g, factors);
      this.passOn(g);
    }
  }
}

/** out += column ⊗ (row `parameter` of change). */
export function addOuter(
  out: Float64Array,
  column: Float64Array,
  change: Float64Array,
  parameter: number,
  width: number,
): void {
  for (let c = 0; c < width; c++) {
    const factor = change[parameter * width + c];
    if (factor !== 0) for (let e = 0; e < column.length; e++) out[e * width + c] += factor * column[e];
  }
}

/** The change of the initial state, and after it of the initial rate. */
export function initialTangent(trajectory: Trajectory, change: Float64Array, width: number): Float64Array {
  const sweep = new TangentSweep(trajectory, change, width);
  sweep.solve(0);
  return sweep.unknowns[0];
}

/** The change of the readings for each of `width` changes of the parameters, stored side by side. */
export function evolutionTangent(
  solution: Solution,
  change: Float64Array,
  width: number,
  watch?: (n: number, sweep: Sweep) => void,
): Float64Array {
  const { integration, schedule } = solution;

  const sweep = new TangentSweep(solution.trajectory, change, width);
  handOver(initialTangent(solution.initialTrajectory, change, width), sweep);
  const readings = new Float64Array(solution.readings.length * width);
  for (let n = 0; n <= integration.steps; n++) {
    const due = solution.doses.get(n);
    for (let k = 0; due && k < due.length; k++) {
      for (const [parameter, slope] of due[k].amount.slopes) {
        for (let c = 0; c < width; c++) sweep.start[due[k].row * width + c] += slope * change[parameter * width + c];
      }
    }
    if (n < integration.steps) sweep.solve(n);
    watch?.(n, sweep);
    schedule.exchange(n, sweep, readings, false);
    if (n < integration.steps) sweep.finish(n);
  }
  for (const [m, { parameter }] of integration.motions.entries())
    addOuter(readings, solution.readingChanges[m], change, parameter, width);
  return readings;
}
