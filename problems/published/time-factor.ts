/** What the two publications share that seek the time factor f of a source from a weighted integral of the state. */

import { InputError } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { axpy, concatenate, dot, maxAbs, rootMeanSquare, scaled, subtract, tabulate } from '../../src/core/vector.js';
import { isConstant } from '../../src/expression/node.js';
import { parse } from '../../src/expression/parse.js';
import { descentSteps, type Iterate } from '../../src/inverse/drivers/descent-steps.js';
import type { Formula, Observation, TimeSettings } from '../file/problem.js';
import { buildModel } from '../jobs/model.js';
import { axesOf, type Box, boxRules, rangesOf } from './box.js';
import type { RecoveredFunction, Recovery } from './entry.js';
import { type Response, responseOf, runUntil } from './iterations.js';
import * as rule from './options.js';

/** u_t − Σ ∂_i(a_i ∂_i u) + b u = f(t) φ + g on an interval, a rectangle or a box, with u = 0 on its boundary. */
export interface FactorOptions extends Box {
  readonly end: number;
  /** φ, in x, y, z and t. */
  readonly profile: Formula;
  /** g, in x, y, z and t. Default 0. */
  readonly forcing?: Formula;
  /** The ω of the data ∫ ω u, in x, y and z. Default 1. */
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
  /** The α in ‖∫ωu − data‖² + α ‖f − f*‖². Default 0. */
  readonly weight?: number;
  /** The standard deviation of the noise. With it the iteration stops once the misfit is within 1.05 times the noise. */
  readonly sigma?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

export function factorRules(options: FactorOptions) {
  const axes = axesOf(options);
  const field = rule.formula(...axes, 't');
  const fields = Array.isArray(options?.diffusivity) ? rule.listOf(field, { length: axes.length }) : field;
  return {
    ...boxRules,
    end: rule.positive,
    profile: field,
    forcing: rule.optional(field, 0),
    kernel: rule.optional(rule.formula(...axes), 1),
    diffusivity: rule.optional<Formula | Formula[]>(fields, 1),
    absorption: rule.optional(field, 0),
    initial: rule.optional(rule.formula(...axes), 0),
    cells: rule.optional(rule.integer(2), [100, 30, 16][axes.length - 1]),
    start: rule.optional(rule.formula('t'), 0),
    weight: rule.optional(rule.notNegative),
    sigma: rule.optional(rule.notNegative, 0),
    maxIterations: rule.optional(rule.integer(0)),
  };
}

/** An equation with its steps. */
export interface Equation extends FactorOptions {
  readonly steps: number;
  readonly scheme: TimeSettings['scheme'];
  /** The times of the data. Default: those of f. */
  readonly readAt?: Float64Array;
  /** Takes this power of the diffusion operator. */
  readonly power?: number;
}

/** Where the scheme reads f: at the middles of the steps, or for backward Euler at their ends. */
export function timesOf({ end, steps, scheme }: Equation): Float64Array {
  return tabulate(steps, (n) => (end * (n + (scheme === 'backward-euler' ? 1 : 0.5))) / steps);
}

/** From f to ∫ ω u, or to another observation. */
export async function factorModel(equation: Equation, observation?: Observation): Promise<Model> {
  const { end, profile, forcing = 0, diffusivity = 1, absorption = 0, initial = 0, kernel = 1, power } = equation;
  const source = `(${forcing}) + f*(${profile}) - (${absorption})*u`;
  const { model } = await buildModel({
    model: {
      type: 'pde',
      domain: { ...rangesOf(equation), cells: equation.cells },
      time: { end, steps: equation.steps, scheme: equation.scheme },
      states: { u: { diffusivity, power, source, initial, boundary: { all: { value: 0 } } } },
    },
    unknowns: { f: { of: 't', points: timesOf(equation) } },
    observations: [observation ?? { integral: kernel, at: { t: equation.readAt ?? timesOf(equation) } }],
  });
  return model;
}

export interface PenalizedIterate extends Iterate {
  /** The root mean square of offset + K f − data. */
  readonly misfit: number;
  /** |offset + K f − data|² + α |f − f*|². */
  readonly cost: number;
}

export interface DescentOptions {
  /** Default `fletcher-reeves`. */
  readonly driver?: 'fletcher-reeves' | 'steepest-descent';
  /** Tries the steps `firstStep`, `growth` × `firstStep` and so on while the cost falls. Default: the exact step. */
  readonly search?: { readonly firstStep: number; readonly growth: number };
}

export interface Minimizer extends DescentOptions, Pick<FactorOptions, 'weight' | 'sigma' | 'maxIterations'> {
  /** The publication's own stop. */
  settled?(point: PenalizedIterate, before?: PenalizedIterate): boolean;
}

/** The last trial step before the cost stops falling, or 0 if the first already fails. */
export function searchStep(cost: (step: number) => number, firstStep: number, growth: number): number {
  let best = 0;
  for (let step = firstStep; cost(step) < cost(best); step *= growth) best = step;
  return best;
}

/**
 * Lowers the cost from f* = `start`, with the penalty as further residuals. Sources and data share the inner product
 * τ Σ a b, so the adjoint is the plain transpose and τ drops out.
 */
export function minimize(
  { operator, offset }: Response,
  data: Float64Array,
  { driver = 'fletcher-reeves', weight = 0, sigma = 0, maxIterations = 1000, search, settled }: Minimizer,
  start: Float64Array = new Float64Array(operator.columns),
): PenalizedIterate & { iterations: number; converged: boolean } {
  const [root, target] = [Math.sqrt(weight), subtract(data, offset)];
  const jacobian: Iterate['jacobian'] = {
    apply: (f) => concatenate([operator.apply(f), scaled(f, root)]),
    applyTranspose: (r) => axpy(operator.applyTranspose(r.subarray(0, data.length)), root, r.subarray(data.length)),
  };
  const at = (x: Float64Array): PenalizedIterate => {
    const gap = subtract(operator.apply(x), target);
    const residual = concatenate([gap, scaled(subtract(x, start), root)]);
    return { x, jacobian, residual, misfit: rootMeanSquare(gap), cost: dot(residual, residual) };
  };
  const steps = descentSteps(driver, at(start), {
    next: at,
    search: search && ((cost) => searchStep(cost, search.firstStep, search.growth)),
  });
  const found = runUntil(steps, (now, last) => now.misfit <= 1.05 * sigma || !!settled?.(now, last), maxIterations);
  // Otherwise the steps end early only where the gradient vanishes.
  return { ...found, converged: found.converged || found.iterations < maxIterations };
}

/** On an interval with up to this many steps, forming K costs less than the iterations would. */
const mostStoredSteps = 500;
/** Below this share of the effect that a profile and a kernel of one sign would have, their parts have cancelled. */
const cancelled = 1e-6;

/** Minimises for a user's equation. Formulas that are not sound are refused, and so is an f that the data do not see. */
export async function recoverFactor(
  given: Equation & Minimizer,
  data: Float64Array,
): Promise<Recovery<{ f: RecoveredFunction }>> {
  const { end, steps, profile, forcing = 0, kernel = 1, diffusivity = 1, absorption = 0, initial = 0 } = given;
  const formulas = { profile, forcing, kernel, diffusivity, absorption, initial };
  rule.requireSound({ ...rangesOf(given), t: [0, end] }, formulas, { diffusivity: { above: 0 } });
  const unseen = new InputError('with this profile and kernel, f has no effect on the data', ['profile']);
  if (isConstant(parse(profile), 0)) throw unseen;
  const response = responseOf(await factorModel(given), steps, axesOf(given).length === 1 && steps <= mostStoredSteps);
  const uncancelled = await factorModel({ ...given, profile: `abs(${profile})`, kernel: `abs(${kernel})` });
  const effectOf = ({ operator }: Response): number => maxAbs(operator.apply(tabulate(steps, (n) => n + 1)));
  if (!(effectOf(response) > cancelled * effectOf(responseOf(uncancelled, steps, false)))) throw unseen;

  const t = timesOf(given);
  const start = rule.valuesOf(['start'], given.start ?? 0, { t });
  const { x, converged, iterations, misfit } = minimize(response, data, given, start);
  return { estimates: { f: { points: { t }, values: x } }, converged, iterations, misfit };
}
