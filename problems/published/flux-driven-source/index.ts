import type { Formula } from '../../file/problem.js';
import type { Box } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import { penalizedSteps, runUntil } from '../iterations.js';
import * as rule from '../options.js';
import { checkedResponse } from '../time-factor.js';
import { flowModel, slopeAt, timesOf } from './method.js';

/** u_t + ν (−Δ)^p u = g₀ + f(t) g₁ on an interval or a rectangle with a corner at 0, with u = 0 on its boundary. */
export interface Options extends Omit<Box, 'depth'> {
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
  const power = given.power < 1 ? given.power : undefined;
  if (power) rule.positive(given.diffusivity, ['diffusivity']);
  const channel = { ...given, power, steps: given.data.length - 1 };
  const [response, t] = [await checkedResponse(channel, flowModel), timesOf(channel)];
  const centred = given.scheme === 'crank-nicolson';
  const data = given.data.slice(1).map((value, n) => (centred ? (value + given.data[n]) / 2 : value));
  const noise = centred ? given.sigma / Math.SQRT2 : given.sigma;
  const start = rule.valuesOf(['start'], given.start, { t });
  let flat: number | undefined;
  const { x, converged, iterations, misfit } = runUntil(
    penalizedSteps(response, data, { ...given, start }),
    (point) => {
      flat ??= given.tolerance * slopeAt(point);
      return point.misfit <= 1.05 * noise || slopeAt(point) <= flat;
    },
    given.maxIterations,
  );
  return { estimates: { f: { points: { t }, values: x } }, converged, iterations, misfit };
}
