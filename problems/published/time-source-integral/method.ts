import type { Model } from '../../../src/core/model.js';
import { linspace, rootMeanSquare, subtract, tabulate } from '../../../src/core/vector.js';
import type { Observation } from '../../file/problem.js';
import { type PenalizedIterate, penalizedSteps, type Response, runUntil } from '../iterations.js';
import { type Equation, timeFactorModel } from '../time-factor.js';

export function halfSteps({ end, steps }: Equation): Float64Array {
  return tabulate(steps, (m) => ((m + 0.5) * end) / steps);
}

/** From f at the half steps to h at the ends of the steps, or to another observation, by the paper's scheme. */
export function integralModel(equation: Equation, observation?: Observation): Promise<Model> {
  const { height, end, steps, kernel } = equation;
  const integrals = { integral: kernel, at: { t: linspace(0, end, steps + 1).slice(1) } };
  const scheme = height ? 'splitting' : 'crank-nicolson';
  return timeFactorModel(equation, scheme, halfSteps(equation), observation ?? integrals);
}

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
  const settled = ({ x, misfit }: PenalizedIterate, before?: PenalizedIterate): boolean =>
    misfit <= 1.05 * sigma ||
    (!!before && rootMeanSquare(subtract(x, before.x)) <= tolerance * (relative ? rootMeanSquare(x) : 1));
  const found = runUntil(penalizedSteps(response, data, settings), settled, maxIterations);
  // Otherwise the steps end early only where the gradient vanishes.
  return { ...found, converged: found.converged || found.iterations < maxIterations };
}

/** The paper's rule: a fixed γ, and a stop after a step shorter than 10⁻³. */
export function paperRule(weight: number): Settings {
  return { weight, tolerance: 1e-3 };
}

/** γ = 0, and a stop at the standard deviation δ/√3 of noise that is uniform on [−δ, δ]. */
export function discrepancyRule(level: number): Settings {
  return { weight: 0, tolerance: 0, sigma: level / Math.sqrt(3) };
}
