/** `retrodict/published/time-source-integral`: the time factor of a parabolic source, from a weighted integral. */

import type { Formula } from '../../file/problem.js';
import { axesOf, type Box, boxRules } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedResponse } from '../time-factor.js';
import { halfSteps, integralModel, minimize } from './method.js';

/** u_t − Σ ∂_i(a_i ∂_i u) + b u = f(t) φ + g on an interval, a rectangle or a box, with u = 0 on its boundary. */
export interface Options extends Box {
  /** h = ∫ ω u at the ends of even steps up to `end`, so without t = 0. */
  readonly data: ArrayLike<number>;
  readonly end: number;
  /** φ, in x, y, z and t. */
  readonly profile: Formula;
  /** g, in x, y, z and t. Default 0. */
  readonly forcing?: Formula;
  /** ω, in x, y and z. Default 1. */
  readonly kernel?: Formula;
  /** a, in x, y, z and t, or a list with one for each axis. Default 1. */
  readonly diffusivity?: Formula | readonly Formula[];
  /** b, in x, y, z and t. Default 0. */
  readonly absorption?: Formula;
  /** u at t = 0, in x, y and z. Default 0. */
  readonly initial?: Formula;
  /** Along each axis. Default 100, on a rectangle 30, and in a box 16. */
  readonly cells?: number;
  /** f*, in t: the first guess and the centre of the penalty. Default 0. */
  readonly start?: Formula;
  /** γ in ‖∫ωu − h‖² + γ ‖f − f*‖². Default 0. */
  readonly weight?: number;
  /** The standard deviation of the noise. With it the iteration stops once the misfit is within 1.05 times the noise. */
  readonly sigma?: number;
  /** It stops after a step that is shorter than this share of the norm of f. Default 1e-6. */
  readonly tolerance?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

/** Finds f at the middles of the steps by conjugate gradients with the discrete adjoint of the paper's splitting. */
export async function recover(options: Options): Promise<Recovery<{ f: RecoveredFunction }>> {
  const axes = axesOf(options);
  const field = rule.formula(...axes, 't');
  const fields = Array.isArray(options?.diffusivity) ? rule.listOf(field, { length: axes.length }) : field;
  const given = rule.readOptions(options, {
    ...boxRules,
    data: rule.numbers({ fewest: 2 }),
    end: rule.positive,
    profile: field,
    forcing: rule.optional(field, 0),
    kernel: rule.optional(rule.formula(...axes), 1),
    diffusivity: rule.optional<Formula | Formula[]>(fields, 1),
    absorption: rule.optional(field, 0),
    initial: rule.optional(rule.formula(...axes), 0),
    cells: rule.optional(rule.integer(2), [100, 30, 16][axes.length - 1]),
    start: rule.optional(rule.formula('t'), 0),
    weight: rule.optional(rule.notNegative, 0),
    sigma: rule.optional(rule.notNegative),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-6),
    maxIterations: rule.optional(rule.integer(0)),
  });
  const equation = { ...given, steps: given.data.length };
  const [response, t] = [await checkedResponse(equation, integralModel), halfSteps(equation)];
  const start = rule.valuesOf(['start'], given.start, { t });
  const { x, converged, iterations, misfit } = minimize(response, given.data, { ...given, start, relative: true });
  return { estimates: { f: { points: { t }, values: x } }, converged, iterations, misfit };
}
