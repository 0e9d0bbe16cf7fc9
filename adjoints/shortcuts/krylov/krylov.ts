/**
 * A shortcut for M D^α u + K u = Σ g(t) b, where neither M nor K depends on time. The scheme then
 * treats each eigenvector of A = M⁻¹K alone, so its state at any time is
 *
 *     u = φ_initial(A) u₀ + φ_rate(A) u̇₀ + Σ φ_g(A) S⁻¹ b,    S = sM + K,
 *
 * where each φ is its own response for one eigenvalue. As a function of B = s S⁻¹M, whose eigenvalues lie in (0, 1], a φ is
 * smooth, and a few dozen Chebyshev terms give it. So the state lies in a Krylov space of B, and that many solves with one
 * matrix replace all the steps. No φ depends on M, K or b, so the parameters may enter all three. The derivatives are those
 * of the sums in chebyshev.ts and of the solves S y = b, for which S δy = δb − δM s y − δK y. An unknown order enters the φ
 * alone, so the derivative in it is the same sum with the series of ∂φ/∂α.
 *
 * A flow makes the matrices unsymmetric. The terms of a sum may then grow, which the check of its remainder sees.
 */

import { createRandom } from '../../../src/core/random.js';
import { allFinite, axpy, isZero, mapped, maxAbs, scaled, times } from '../../../src/core/vector.js';
import type { Evolution } from '../../../src/forward/evolution.js';
import type { Frame } from '../../../src/forward/inputs.js';
import type { Trajectory } from '../../../src/forward/trajectory.js';
import { addProduct, addTransposeProduct } from '../../../src/linalg/sparse/matrix.js';
import { addInitialAdjoint, addInner } from '../../adjoint.js';
import { BlockChanges } from '../../coefficients.js';
import type { ReadingJacobian, Shortcut } from '../../readings.js';
import { addOuter, initialTangent } from '../../tangent.js';
import { addTermAdjoint, addTermTangent } from '../../term.js';
import type { Series } from './chebyshev.js';
import type { ShiftedPencil } from './pencil.js';
import { type Form, formOf, type Plan, planOf, tolerance } from './plan.js';
import { shortening } from './shortening.js';

/** The largest remainder of the series, relative to the largest reading. */
export const mostRemainder = 5e-9;

/** Readings, or their changes, with a bound on what the series leave out of them. */
interface Summed {
  readonly readings: Float64Array;
  readonly remainder: number;
}

/** False where the readings are faint against their causes, as after a long decay, or are what is left of a cancellation. */
function isSound({ readings, remainder }: Summed): boolean {
  return allFinite(readings) && remainder <= mostRemainder * maxAbs(readings);
}

function clearRows(x: Float64Array, rows: Int32Array, width: number): Float64Array {
  for (let k = 0; k < rows.length; k++) for (let c = 0; c < width; c++) x[rows[k] * width + c] = 0;
  return x;
}

/** The readings at one point, with their derivative. */
class KrylovSolution implements ReadingJacobian, Summed {
  readonly readings: Float64Array;
  readonly remainder: number = 0;
  /** By drive, the vectors that δM and δK multiply: in the solve for a load's first term, and in those that follow. */
  private readonly solves: { first?: Float64Array[]; later: Float64Array[][] }[];
  /** The derivative of the readings in an unknown order, and that of the order in the parameters. */
  private readonly byOrder?: { readings: Float64Array; remainder: number; slopes: ReadonlyMap<number, number> };

  constructor(
    private readonly plan: Plan,
    private readonly shifted: ShiftedPencil,
    private readonly initial: Trajectory,
    readsOnly: boolean,
  ) {
    const { pencil, sums, drives, varying } = plan;
    // Only matrices with parameters need the shift here, and they have no floor.
    const { shift } = shifted;
    const { size } = this;
    this.readings = new Float64Array(sums.sensors.rows);
    this.solves = drives.map(() => ({ later: [] }));
    if (!pencil.order.fixed && !readsOnly)
      this.byOrder = {
        readings: this.readings.slice(),
        remainder: 0,
        slopes: pencil.order.at(this.frame.parameters).slopes,
      };
    for (const [d, { series, slopes, offset, loads }] of drives.entries()) {
      const y = loads ? new Float64Array(size) : initial.forward.unknowns[0].subarray(offset, offset + size);
      for (const term of loads ?? []) term.addValue(this.frame, -1, y);
      if (isZero(y)) continue;
      if (loads) shifted.factors.solve(y, 1);
      const own = varying.length > 0 && !readsOnly ? this.solves[d] : undefined;
      if (own && loads) own.first = pencil.signalsFor(scaled(times(shifted.free, y), shift), y);
      const keep =
        own &&
        ((w: Float64Array, x: Float64Array) =>
          own.later.push(pencil.signalsFor(axpy(scaled(w, shift), -1, x), w.slice())));
      const start = this.startOf(loads && !own ? y : y.slice(), 1, loads && this.readings);
      if (this.byOrder && slopes) {
        const end = sums.addReadings(shifted, slopes, start.slice(), this.byOrder.readings);
        this.byOrder.remainder += sums.remainder(shifted, slopes, end(), tolerance);
      }
      const last = sums.addReadings(shifted, series, start, this.readings, undefined, keep);
      this.remainder += sums.remainder(shifted, series, last(), tolerance);
    }
  }

  /** False if the derivative in an unknown order is lost in its remainder. */
  get seesOrder(): boolean {
    return !this.byOrder || isSound(this.byOrder);
  }

  /** The derivative alone, where it is the same at all values of so many parameters. */
  constantJacobian(parameters: number): ReadingJacobian {
    const { plan, shifted, initial } = this;
    return shortening(this, plan, (shorter) => new KrylovSolution(shorter, shifted, initial, false), parameters);
  }

  private get size(): number {
    return this.shifted.free.length;
  }

  private get frame(): Frame {
    return this.initial.forward.frames[0].atPoint;
  }

  /** Clears the prescribed values in y, which go straight to `readings`. */
  private startOf(y: Float64Array, width: number, readings?: Float64Array): Float64Array {
    const { held } = this.shifted;
    const sensors = readings && this.plan.sums.sensorsAt(held);
    if (sensors) addProduct(readings, 1, sensors, y, width);
    return clearRows(y, held, width);
  }

  tangent(changes: Float64Array, width: number): Float64Array {
    return this.sumChanges(changes, width);
  }

  /** The tangent in one direction, with its remainder. */
  probe(change: Float64Array): Summed {
    let remainder = 0;
    const readings = this.sumChanges(change, 1, (series, last) => {
      remainder += this.plan.sums.remainder(this.shifted, series, last, tolerance);
    });
    return { readings, remainder };
  }

  /** `onEnd` sees the last term of each series. */
  private sumChanges(
    changes: Float64Array,
    width: number,
    onEnd?: (series: Series, last: Float64Array) => void,
  ): Float64Array {
    const { sums, drives, varying } = this.plan;
    const readings = new Float64Array(this.readings.length * width);
    const blocks = new BlockChanges(varying, this.frame, width).assemble(changes);
    let initial: Float64Array | undefined;
    for (const [d, { series, offset, loads, varies }] of drives.entries()) {
      const { first, later } = this.solves[d];
      let y: Float64Array = new Float64Array(this.size * width);
      if (loads) {
        for (const term of loads) addTermTangent(term, 'parameters', this.frame, changes, width, -1, y);
        if (first) blocks.subtractFrom(y, first);
      } else if (varies) {
        initial ??= initialTangent(this.initial, changes, width);
        y = initial.subarray(offset * width, (offset + this.size) * width);
      }
      if (later.length === 0 && isZero(y)) continue;
      if (loads) this.shifted.factors.solve(y, width);
      const source = (j: number, right: Float64Array): void => blocks.subtractFrom(right, later[j]);
      const start = this.startOf(y, width, loads && readings);
      const last = sums.addReadings(this.shifted, series, start, readings, later.length > 0 ? source : undefined);
      onEnd?.(series, last());
    }
    const { byOrder } = this;
    if (!byOrder) return readings;
    for (const [parameter, slope] of byOrder.slopes)
      addOuter(readings, scaled(byOrder.readings, slope), changes, parameter, width);
    return readings;
  }

  addAdjoint(weights: Float64Array, width: number, gradient: Float64Array): void {
    const { sums, drives, varying } = this.plan;
    const { held, factors } = this.shifted;
    const blocks = new BlockChanges(varying, this.frame, width);
    let initial: Float64Array | undefined;
    for (const [d, { series, offset, loads, varies }] of drives.entries()) {
      const { first, later } = this.solves[d];
      if (!varies && !first && later.length === 0) continue;
      const meet = (j: number, multiplier: Float64Array, factor: number): void =>
        blocks.gather(multiplier, -factor, later[j]);
      const bars = sums.transpose(this.shifted, series, weights, later.length > 0 ? meet : undefined);
      clearRows(bars, held, width);
      if (loads) {
        const sensors = sums.sensorsAt(held);
        if (sensors) addTransposeProduct(bars, 1, sensors, weights, width);
        factors.solveTranspose(bars, width);
        for (const term of loads) addTermAdjoint(term, 'parameters', this.frame, bars, width, -1, gradient);
        if (first) blocks.gather(bars, -1, first);
      } else if (varies) {
        initial ??= new Float64Array(this.initial.forward.start.length * width);
        initial.set(bars, offset * width);
      }
    }
    blocks.addTo(gradient);
    const { byOrder } = this;
    if (byOrder)
      for (const [parameter, slope] of byOrder.slopes)
        addInner(gradient, parameter, scaled(byOrder.readings, slope), weights, width);
    if (initial) addInitialAdjoint(this.initial, initial, width, gradient);
  }
}

/** A change of each parameter by about its size, with no two in proportion. */
function probeOf(sizes: Float64Array): Float64Array {
  const random = createRandom('rational probe');
  return mapped(sizes, (size) => (Math.abs(size) || 1) * (0.5 + random.uniform()));
}

const stepless = new WeakSet<Evolution>();

/** True if the shortcut has served this evolution, so that more steps would cost next to nothing. */
export function takesNoSteps(evolution: Evolution): boolean {
  return stepless.has(evolution);
}

/**
 * Readings without steps, where the evolution has the form above. The readings and their derivative are each checked against
 * the remainder of the series. An `affine` evolution has one derivative at all parameters. Points whose readings are not
 * `tolerant` of that remainder are declined.
 */
export function krylovShortcut(
  evolution: Evolution,
  affine: boolean,
  tolerant: (readings: Float64Array, parameters: Float64Array) => boolean = () => true,
): Shortcut {
  let form: Form | false | undefined;
  let last: { order: number; plan?: Plan } | undefined;
  let constant: ReadingJacobian | false | undefined;
  const solve = (parameters: Float64Array, readsOnly: boolean): KrylovSolution | undefined => {
    form ??= formOf(evolution, parameters) ?? false;
    if (!form) return undefined;
    const order = form.pencil.order.at(parameters).value;
    if (last?.order === order && !last.plan) return undefined;
    const initial = evolution.solveInitial(evolution.at(parameters));
    const frame = initial.forward.frames[0].atPoint;
    if (last?.order !== order) last = { order, plan: planOf(evolution, form, frame) };
    const shifted = last.plan?.factorsAt(frame);
    const solution = last.plan && shifted && new KrylovSolution(last.plan, shifted, initial, readsOnly);
    if (!solution || tolerant(solution.readings, parameters)) return solution;
    stepless.delete(evolution);
    return undefined;
  };
  return {
    read(parameters) {
      const solution = solve(parameters, true);
      if (!solution || !isSound(solution)) return undefined;
      stepless.add(evolution);
      return solution.readings;
    },
    linearize(parameters) {
      const solution = constant === false ? undefined : solve(parameters, false);
      if (!solution) return undefined;
      const passes = (sizes: Float64Array): boolean => solution.seesOrder && isSound(solution.probe(probeOf(sizes)));
      if (affine)
        constant ??= passes(new Float64Array(parameters.length)) && solution.constantJacobian(parameters.length);
      const jacobian = constant ?? (passes(parameters) && solution);
      if (!jacobian) return undefined;
      if (isSound(solution)) stepless.add(evolution);
      return { readings: isSound(solution) ? solution.readings : evolution.read(parameters), jacobian };
    },
  };
}
