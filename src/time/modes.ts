/** The coefficients of a history's modes for a step of given length, and their derivatives. */

import type { DenseMatrix } from '../core/model.js';
import { axpy, scaled, sum } from '../core/vector.js';
import { multiply, rowOf } from '../linalg/dense/matrix.js';
import { invert, invertTiny, matrixExp, matrixLog } from '../linalg/dense/small.js';
import { digamma, gamma } from '../special/elementary.js';
import type { ExponentialSum } from './exponentials.js';
import type { Scheme } from './schemes.js';

/**
 * One step of a history kept in modes y_q: z = local · v + read · y, and then y ← decay ∘ y + write · v.
 * `read` and `write` hold one row of modes per stage.
 */
export interface ModeStep {
  readonly local: Float64Array;
  readonly read: Float64Array;
  readonly decay: Float64Array;
  readonly write: Float64Array;
}

/** The coefficients for a step of length h, and their derivatives. */
export interface ModeRule {
  readonly stages: number;
  readonly modes: number;
  step(h: number): ModeStep;
  /** Only `local` and `read` depend on the order, so `decay` and `write` are those of `step`. */
  byOrder(h: number): ModeStep;
  byLength(h: number): ModeStep;
}

function emptyStep(local: Float64Array, stages: number, modes: number): ModeStep {
  return {
    local,
    read: new Float64Array(stages * modes),
    decay: new Float64Array(modes),
    write: new Float64Array(stages * modes),
  };
}

const logarithms = new WeakMap<Scheme, DenseMatrix>();

/**
 * The power β of the scheme's own derivative: convolution quadrature, in the form for uneven steps of López-Fernández
 * and Sauter (Numer. Math. 133, 2016). A step's weight on itself is (hA)^(−β), for the Runge-Kutta matrix A. Each mode is
 * the scheme's solution of y' = −λy + v, whose stages are G(y + hAv) with G = (I + hλA)⁻¹. The operator is a function of
 * the discrete derivative, so it is as stable as the scheme and passes smoothly through β = 0.
 */
export function powerRule(scheme: Scheme, beta: number, exponentials: ExponentialSum): ModeRule {
  const { rows: s, data: a } = scheme.tableau;
  const { rates } = exponentials;
  const modes = rates.length;
  const weights = exponentials.weights(beta);
  const logarithm = logarithms.get(scheme) ?? matrixLog(scheme.tableau, Math.max(0.4, a[0]));
  logarithms.set(scheme, logarithm);
  const power = matrixExp(logarithm, -beta);
  const [shifted, g, ga, ones] = [s * s, s * s, s * s, s].map((length) => new Float64Array(length));

  const fill = (h: number, local: Float64Array, w: Float64Array, byLength: boolean): ModeStep => {
    const step = emptyStep(local, s, modes);
    for (let q = 0; q < modes; q++) {
      for (let k = 0; k < s * s; k++) shifted[k] = h * rates[q] * a[k] + (k % (s + 1) === 0 ? 1 : 0);
      invertTiny(shifted, s, g);
      ga.fill(0);
      ones.fill(0);
      for (let i = 0; i < s; i++) {
        for (let k = 0; k < s; k++) {
          ones[i] += g[i * s + k];
          for (let j = 0; j < s; j++) ga[i * s + j] += g[i * s + k] * a[k * s + j];
        }
      }
      for (let i = 0; i < s; i++) {
        let carried = byLength ? 0 : ones[i];
        let fed = byLength ? 0 : h * ga[(s - 1) * s + i];
        // dG/dh = −λGAG, and d(hGA)/dh = G·GA.
        for (let k = 0; k < s && byLength; k++) {
          carried -= rates[q] * ga[i * s + k] * ones[k];
          fed += g[(s - 1) * s + k] * ga[k * s + i];
        }
        step.read[i * modes + q] = w[q] * carried;
        step.write[i * modes + q] = fed;
        step.decay[q] = carried;
      }
    }
    return step;
  };
  return {
    stages: s,
    modes,
    step: (h) => fill(h, scaled(power.data, h ** -beta), weights.values, false),
    byOrder(h) {
      const local = axpy(multiply(logarithm, power).data, Math.log(h), power.data);
      return fill(h, scaled(local, -(h ** -beta)), weights.slopes, false);
    },
    byLength: (h) => fill(h, scaled(power.data, -beta * h ** (-beta - 1)), weights.values, true),
  };
}

/** The L1 rule: the exact integral of order −β ≥ 0 of a v that is constant on each step. */
export function l1Rule(beta: number, exponentials: ExponentialSum): ModeRule {
  const { rates } = exponentials;
  const weights = exponentials.weights(beta);
  const local = (h: number): number => h ** -beta / gamma(1 - beta);
  const make = (h: number, own: number, w: Float64Array, byLength: boolean): ModeStep => {
    const decay = rates.map((rate) => Math.exp(-rate * h) * (byLength ? -rate : 1));
    const write = rates.map((rate) => (byLength ? Math.exp(-rate * h) : -Math.expm1(-rate * h) / rate));
    return { local: Float64Array.of(own), read: decay.map((factor, q) => w[q] * factor), decay, write };
  };
  return {
    stages: 1,
    modes: rates.length,
    step: (h) => make(h, local(h), weights.values, false),
    byOrder: (h) => make(h, local(h) * (digamma(1 - beta) - Math.log(h)), weights.slopes, false),
    byLength: (h) => make(h, (-beta * local(h)) / h, weights.values, true),
  };
}

/** The scheme's first derivative, (hA)⁻¹(v − y), whose one mode y is the value of v at the start of the step. */
export function derivativeRule(scheme: Scheme): ModeRule {
  const inverse = invert(scheme.tableau);
  const s = inverse.rows;
  const write = scheme.ending;
  const read = Float64Array.from(scheme.points, (_, i) => -sum(rowOf(inverse, i)));
  const make = (factor: number, kept: number): ModeStep => ({
    local: scaled(inverse.data, factor),
    read: scaled(read, factor),
    decay: Float64Array.of(kept * (1 - sum(write))),
    write: scaled(write, kept),
  });
  return {
    stages: s,
    modes: 1,
    step: (h) => make(1 / h, 1),
    byOrder: () => make(0, 1),
    byLength: (h) => make(-1 / h ** 2, 0),
  };
}
