/** `retrodict/published/time-source-integral`: the time factor of a parabolic source, from a weighted integral. */

import { isConstant } from '../../../src/expression/node.js';
import { parse } from '../../../src/expression/parse.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import { noEffect, responseOf } from '../flux-driven-source/method.js';
import * as rule from '../options.js';
import { minimize } from './method.js';
import { halfSteps, integralModel } from './model.js';

/** u_t − Σ ∂_i(a_i ∂_i u) + b u = f(t) φ + g on an interval or a rectangle with a corner at 0, with u = 0 on its boundary. */
export interface Options {
  /** h = ∫ ω u at the ends of even steps up to `end`, so without t = 0. */
  readonly data: ArrayLike<number>;
  readonly end: number;
  /** φ, in x, y and t. */
  readonly profile: Formula;
  /** g, in x, y and t. Default 0. */
  readonly forcing?: Formula;
  /** ω, in x and y. Default 1. */
  readonly kernel?: Formula;
  /** a, in x, y and t, or a list with one for each axis. Default 1. */
  readonly diffusivity?: Formula | readonly Formula[];
  /** b, in x, y and t. Default 0. */
  readonly absorption?: Formula;
  /** u at t = 0, in x and y. Default 0. */
  readonly initial?: Formula;
  /** The side along x. Default 1. */
  readonly length?: number;
  /** The side along y, which makes the domain a rectangle. */
  readonly height?: number;
  /** Along each axis. Default 100, and on a rectangle 30. */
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

/** Finds f at the middles of the steps by conjugate gradients with the discrete adjoint. */
export async function recover(options: Options): Promise<Recovery<{ f: RecoveredFunction }>> {
  const axes = options?.height === undefined ? ['x'] : ['x', 'y'];
  const field = rule.formula(...axes, 't');
  const fields = Array.isArray(options?.diffusivity) ? rule.listOf(field, { length: axes.length }) : field;
  const given = rule.readOptions(options, {
    data: rule.numbers({ fewest: 2 }),
    end: rule.positive,
    profile: field,
    forcing: rule.optional(field, 0),
    kernel: rule.optional(rule.formula(...axes), 1),
    diffusivity: rule.optional<Formula | Formula[]>(fields, 1),
    absorption: rule.optional(field, 0),
    initial: rule.optional(rule.formula(...axes), 0),
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive),
    cells: rule.optional(rule.integer(2), axes.length === 1 ? 100 : 30),
    start: rule.optional(rule.formula('t'), 0),
    weight: rule.optional(rule.notNegative, 0),
    sigma: rule.optional(rule.notNegative),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-6),
    maxIterations: rule.optional(rule.integer(0)),
  });
  const { data, profile, forcing, kernel, diffusivity, absorption, initial, length, height, end } = given;
  const box = { x: [0, length], y: [0, height ?? 1], t: [0, end] } as const;
  rule.requireSound(box, { profile, forcing, kernel, diffusivity, absorption, initial }, { diffusivity: { above: 0 } });
  if (isConstant(parse(profile), 0)) throw noEffect();

  const equation = {
    ...given,
    lengths: height ? [length, height] : [length],
    diffusivity: Array.isArray(diffusivity) ? diffusivity : axes.map(() => diffusivity),
    steps: data.length,
  };
  const t = halfSteps(equation);
  const response = responseOf(await integralModel(equation), t.length, false);
  if (response.operator.apply(t).every((value) => value === 0)) throw noEffect();
  const start = rule.valuesOf(['start'], given.start, { t });
  const { x, converged, iterations, misfit } = minimize(response, data, { ...given, start, relative: true });
  return { estimates: { f: { points: { t }, values: x } }, converged, iterations, misfit };
}
