import { requireLength } from '../../../src/core/errors.js';
import type { LinearOperator } from '../../../src/core/model.js';
import { axpy, norm, plus, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';

/** The data are `offset` + G f. With G from a `SplittingModel`, `offset` is its prediction for f = 0. */
export interface Response {
  readonly operator: LinearOperator;
  readonly offset: Float64Array;
  /** Δt, in the norm ‖v‖² = Δt Σ v_m². */
  readonly step: number;
}

export interface Settings {
  /** γ. */
  readonly weight: number;
  /** f*. Default 0. */
  readonly guess?: Float64Array;
  /** Stops after a step shorter than this in the norm of L²(0, T). */
  readonly tolerance: number;
  /** Stops once the root mean square of the residual is at most this. */
  readonly discrepancy?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

export interface Recovery {
  /** f at the half steps. */
  readonly strength: Float64Array;
  readonly iterations: number;
  /** J. */
  readonly objective: number;
  readonly converged: boolean;
}

/** Minimises J(f) = ½‖G f − d‖² + (γ/2)‖f − f*‖² by conjugate gradients on (GᵀG + γ) f = Gᵀd + γ f*, from f = 0. */
export function recover({ operator, offset, step }: Response, data: Float64Array, settings: Settings): Recovery {
  const { weight, guess = new Float64Array(operator.columns), tolerance, discrepancy, maxIterations = 1000 } = settings;
  requireLength('data', data, operator.rows);
  requireLength('guess', guess, operator.columns);
  const reduced = subtract(data, offset);
  const residual = (f: Float64Array): Float64Array => subtract(operator.apply(f), reduced);
  const normal = (f: Float64Array): Float64Array => axpy(operator.applyTranspose(operator.apply(f)), weight, f);
  let [strength, iterations, converged] = [guess, -1, true];
  for (const { x } of conjugateGradientSteps(normal, plus(operator.applyTranspose(reduced), weight, guess))) {
    const settled = ++iterations > 0 && Math.sqrt(step) * norm(subtract(x, strength)) < tolerance;
    strength = x;
    if (settled || (discrepancy !== undefined && rootMeanSquare(residual(x)) <= discrepancy)) break;
    if (iterations >= maxIterations) {
      converged = false;
      break;
    }
  }
  const objective = 0.5 * step * (norm(residual(strength)) ** 2 + weight * norm(subtract(strength, guess)) ** 2);
  return { strength, iterations, objective, converged };
}

/** The paper's rule: a fixed γ, and a stop after a step shorter than 10⁻³. */
export function paperRule(weight: number): Settings {
  return { weight, tolerance: 1e-3 };
}

/** γ = 0, and a stop at 1.05 times the standard deviation δ/√3 of noise that is uniform on [−δ, δ]. */
export function discrepancyRule(level: number): Settings {
  return { weight: 0, tolerance: 0, discrepancy: (1.05 * level) / Math.sqrt(3) };
}
