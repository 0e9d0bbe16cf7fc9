import { rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { type PenalizedIterate, penalizedSteps, type Response } from '../flux-driven-source/method.js';

export interface Settings {
  /** γ. */
  readonly weight: number;
  /** f*, which is also the first guess. Default 0. */
  readonly start?: Float64Array;
  /** It stops after a step whose root mean square is below this, or with `relative` below this share of that of f. */
  readonly tolerance: number;
  readonly relative?: boolean;
  /** It stops once the root mean square of the residual is at most 1.05 times this. */
  readonly sigma?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

export interface Outcome extends PenalizedIterate {
  readonly iterations: number;
  readonly converged: boolean;
}

/** Lowers J(f) = ½‖G f − d‖² + (γ/2)‖f − f*‖² by the conjugate gradients of Fletcher and Reeves, with the paper's stop. */
export function minimize(response: Response, data: Float64Array, settings: Settings): Outcome {
  const { tolerance, relative, sigma = 0, maxIterations = 1000 } = settings;
  const sequence = penalizedSteps(response, data, settings);
  let point: PenalizedIterate = sequence.next().value;
  for (let iterations = 0, short = false; ; iterations++) {
    const converged = short || point.misfit <= 1.05 * sigma;
    if (converged || iterations === maxIterations) return { ...point, iterations, converged };
    const next: PenalizedIterate | undefined = sequence.next().value;
    if (!next) return { ...point, iterations, converged: true };
    short = rootMeanSquare(subtract(next.x, point.x)) <= tolerance * (relative ? rootMeanSquare(next.x) : 1);
    point = next;
  }
}

/** The paper's rule: a fixed γ, and a stop after a step shorter than 10⁻³. */
export function paperRule(weight: number): Settings {
  return { weight, tolerance: 1e-3 };
}

/** γ = 0, and a stop at the standard deviation δ/√3 of noise that is uniform on [−δ, δ]. */
export function discrepancyRule(level: number): Settings {
  return { weight: 0, tolerance: 0, sigma: level / Math.sqrt(3) };
}
