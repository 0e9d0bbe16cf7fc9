/** `retrodict/published/flux-driven-source`: the time factor of a source, from a flow rate. */

import { isConstant } from '../../../src/expression/node.js';
import { parse } from '../../../src/expression/parse.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { flowModel } from './cases.js';
import { noEffect, type PenalizedIterate, penalizedSteps, responseOf, slopeAt } from './method.js';

/** u_t + ν (−Δ)^p u = g₀ + f(t) g₁ on an interval or a rectangle with a corner at 0, with u = 0 on its boundary. */
export interface Options {
  /** H = ∫ ω u at evenly spaced times from 0 to `end`, both included. Each gap between them is one step. */
  readonly data: ArrayLike<number>;
  readonly end: number;
  /** g₁, in x, y and t. */
  readonly profile: Formula;
  /** g₀, in x, y and t. Default 0. */
  readonly forcing?: Formula;
  /** ω, in x and y. Default 1. */
  readonly kernel?: Formula;
  /** ν, in x and y. With a `power` below 1 it is a number. Default 1. */
  readonly diffusivity?: Formula;
  /** p, in (0, 1]. Default 1. */
  readonly power?: number;
  /** u at t = 0, in x and y. Default 0. */
  readonly initial?: Formula;
  /** The side along x. Default 1. */
  readonly length?: number;
  /** The side along y, which makes the domain a rectangle. */
  readonly height?: number;
  /** Along each axis. Default 40. */
  readonly cells?: number;
  /** Default `crank-nicolson`, which gives f at the middles of the steps. `backward-euler` gives it at their ends. */
  readonly scheme?: 'crank-nicolson' | 'backward-euler';
  /** The first guess of f, in t, and the centre of the penalty. Default 0. */
  readonly start?: Formula;
  /** α in ‖∫ωu − H‖² + α ‖f − start‖². Default 0. */
  readonly weight?: number;
  /** The standard deviation of the noise. With it the iteration stops once the misfit is within 1.05 times the noise. */
  readonly sigma?: number;
  /** Default `fletcher-reeves`. */
  readonly driver?: 'fletcher-reeves' | 'steepest-descent';
  /** Tries the steps `firstStep`, `growth` × `firstStep` and so on while the cost falls. Default: the exact step. */
  readonly search?: { readonly firstStep: number; readonly growth: number };
  /** It stops once the gradient has fallen by this factor. Default 1e-8. */
  readonly tolerance?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

/** Minimises the misfit with the discrete adjoint. For Crank-Nicolson, it fits the means of neighbouring data. */
export async function recover(options: Options): Promise<Recovery<{ f: RecoveredFunction }>> {
  const axes = options?.height === undefined ? ['x'] : ['x', 'y'];
  const given = rule.readOptions(options, {
    data: rule.numbers({ fewest: 3 }),
    end: rule.positive,
    profile: rule.formula(...axes, 't'),
    forcing: rule.optional(rule.formula(...axes, 't'), 0),
    kernel: rule.optional(rule.formula(...axes), 1),
    diffusivity: rule.optional(rule.formula(...axes), 1),
    power: rule.optional(rule.number({ above: 0, max: 1 }), 1),
    initial: rule.optional(rule.formula(...axes), 0),
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive),
    cells: rule.optional(rule.integer(2), 40),
    scheme: rule.optional(rule.oneOf('crank-nicolson', 'backward-euler'), 'crank-nicolson'),
    start: rule.optional(rule.formula('t'), 0),
    weight: rule.optional(rule.notNegative, 0),
    sigma: rule.optional(rule.notNegative, 0),
    driver: rule.optional(rule.oneOf('fletcher-reeves', 'steepest-descent')),
    search: rule.optional(rule.record({ firstStep: rule.positive, growth: rule.number({ min: 1.001 }) })),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-8),
    maxIterations: rule.optional(rule.integer(0), 1000),
  });
  const { profile, forcing, kernel, diffusivity, initial, length, height, end, tolerance, maxIterations } = given;
  const box = { x: [0, length], y: [0, height ?? 1], t: [0, end] } as const;
  rule.requireSound(box, { profile, forcing, kernel, diffusivity, initial }, { diffusivity: { above: 0 } });
  if (isConstant(parse(profile), 0)) throw noEffect();
  const power = given.power < 1 ? given.power : undefined;
  if (power) rule.positive(diffusivity, ['diffusivity']);

  const steps = given.data.length - 1;
  const { model, times } = await flowModel({ ...given, power, steps, dimension: height ? 2 : 1 });
  const response = responseOf(model, steps, false);
  if (response.operator.apply(times).every((value) => value === 0)) throw noEffect();
  const centred = given.scheme === 'crank-nicolson';
  const data = given.data.slice(1).map((value, n) => (centred ? (value + given.data[n]) / 2 : value));
  const noise = centred ? given.sigma / Math.SQRT2 : given.sigma;
  const start = rule.valuesOf(['start'], given.start, { t: times });
  const sequence = penalizedSteps(response, data, { ...given, start });
  let point: PenalizedIterate = sequence.next().value;
  const flat = tolerance * slopeAt(point);
  const settled = (): boolean => point.misfit <= 1.05 * noise || slopeAt(point) <= flat;
  let iterations = 0;
  for (; iterations < maxIterations && !settled(); iterations++) point = sequence.next().value ?? point;
  const f = { points: { t: times }, values: point.x };
  return { estimates: { f }, converged: settled(), iterations, misfit: point.misfit };
}
