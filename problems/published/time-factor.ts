/** What the two publications share that seek the time factor f of a source from a weighted integral of the state. */

import { InputError } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { isConstant } from '../../src/expression/node.js';
import { parse } from '../../src/expression/parse.js';
import type { Formula, Observation, TimeSettings } from '../file/problem.js';
import { buildModel } from '../jobs/model.js';
import { type Box, rangesOf } from './box.js';
import { type Response, responseOf } from './iterations.js';
import { requireSound } from './options.js';

/** u_t + a (−Δ)^p u + b u = f(t) φ + g in a box, with u = 0 on its boundary, and its grids. It is seen through ∫ ω u. */
export interface Equation extends Box {
  readonly end: number;
  /** φ. */
  readonly profile: Formula;
  /** g. */
  readonly forcing: Formula;
  /** a, or one for each axis. */
  readonly diffusivity: Formula | readonly Formula[];
  /** b. Default 0. */
  readonly absorption?: Formula;
  /** p. Default 1. */
  readonly power?: number;
  readonly initial: Formula;
  /** ω. */
  readonly kernel: Formula;
  /** Along each axis. */
  readonly cells: number;
  readonly steps: number;
}

/** From f at `points` to one series of observations. */
export async function timeFactorModel(
  equation: Equation,
  scheme: TimeSettings['scheme'],
  points: Float64Array,
  observation: Observation,
): Promise<Model> {
  const { end, profile, forcing, diffusivity, absorption = 0, power, initial, cells, steps } = equation;
  const source = `(${forcing}) + f*(${profile}) - (${absorption})*u`;
  const { model } = await buildModel({
    model: {
      type: 'pde',
      domain: { ...rangesOf(equation), cells },
      time: { end, steps, scheme },
      states: { u: { diffusivity, power, source, initial, boundary: { all: { value: 0 } } } },
    },
    unknowns: { f: { of: 't', points } },
    observations: [observation],
  });
  return model;
}

/** The response of a user's equation. Formulas that are not sound are refused, and so is an f that the data do not see. */
export async function checkedResponse<Given extends Equation>(
  equation: Given,
  modelOf: (equation: Given) => Promise<Model>,
): Promise<Response> {
  const { end, steps, profile, forcing, kernel, diffusivity, absorption = 0, initial } = equation;
  const formulas = { profile, forcing, kernel, diffusivity, absorption, initial };
  requireSound({ ...rangesOf(equation), t: [0, end] }, formulas, { diffusivity: { above: 0 } });
  const response = isConstant(parse(profile), 0) ? undefined : responseOf(await modelOf(equation), steps, false);
  if (response?.operator.apply(Float64Array.from({ length: steps }, (_, n) => n + 1)).some(Boolean)) return response;
  throw new InputError('with this profile and kernel, f has no effect on the data', ['profile']);
}
