/** `retrodict/published/pollution-tracing`: the positions and emissions of point sources, from readings on the whole shore. */

import { InputError } from '../../../src/core/errors.js';
import { concatenate, linspace, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import { simulate } from '../../jobs/simulate.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { type Basin, basinProblem, shorePoints } from './basin.js';
import { approximatedHistories, fourierHistories, highest } from './histories.js';
import { locateSources } from './locate.js';
import { momentsOf, mostSources, prepare } from './method.js';

/** u_t − κΔu = Σ g_j(t) δ(x − s_j) on (0, length) × (0, height), with no flux through the shore and u = 0 at t = 0. */
export interface Options {
  /**
   * For each of 4n points of the shore, u at evenly spaced times from 0 to `end`, both included. The points cut each side
   * into n equal parts, and run anticlockwise from the origin. n is even and at least 20. These are the grids too.
   */
  readonly data: readonly ArrayLike<number>[];
  readonly end: number;
  /** T*, from which on all sources are silent. It is one of the times of the data, with at least 10 more on either side. */
  readonly silentFrom: number;
  /** κ. */
  readonly diffusivity: number;
  /** The number of sources, up to 7. */
  readonly count: number;
  /** Default 1. */
  readonly length?: number;
  /** Default 1. */
  readonly height?: number;
  /** Which of the paper's two methods finds the histories. Default `approximation`. */
  readonly method?: 'approximation' | 'inverse-fourier';
}

/** For the sources in the order of their x: the rate `source1` on (0, T*), its place, and its integral from the moments. */
export type Estimates = Record<`source${number}`, RecoveredFunction> &
  Record<`source${number}_${'x' | 'y' | 'total'}`, number>;

/** Turns the readings into moments of the sources by boundary controls, and fits the positions to those. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    data: rule.series({ fewest: 80 }, 21),
    end: rule.positive,
    silentFrom: rule.positive,
    diffusivity: rule.positive,
    count: rule.integer(1, mostSources),
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive, 1),
    method: rule.optional(rule.oneOf('approximation', 'inverse-fourier'), 'approximation'),
  });
  const { data, end, silentFrom, diffusivity, count, length, height } = given;
  const steps = data[0].length - 1;
  if (data.length % 8 !== 0)
    throw new InputError(`it has ${data.length} entries, but needs 4n for an even n`, ['data']);
  if (data.every((series) => series.every((value) => value === 0)))
    throw new InputError('every reading is zero, so there is no source to find', ['data']);
  const step = end / steps;
  const activeSteps = Math.round(silentFrom / step);
  if (Math.abs(silentFrom / step - activeSteps) > 1e-6 || activeSteps < 10 || activeSteps > steps - 10)
    throw new InputError(
      `it must be a multiple of the step ${step}, at least 10 steps from 0 and from end, not ${silentFrom}`,
      ['silentFrom'],
    );

  const basin: Basin = { size: [length, height], diffusivity, cells: data.length / 4, step, activeSteps, steps };
  const readings = transpose(fromRows(data));
  const fourier = given.method === 'inverse-fourier';
  const survey = await prepare(basin, fourier ? highest : 0);
  const moments = momentsOf(survey, readings);
  const { positions, totals, converged, iterations } = await locateSources(survey, moments, count);
  const histories = fourier
    ? fourierHistories(survey, moments, positions)
    : await approximatedHistories(basin, readings, positions);
  const sources = histories.map((source, j) => ({ ...source, total: totals[j] })).sort((a, b) => a.at[0] - b.at[0]);
  const t = linspace(0, silentFrom, activeSteps + 1);
  const estimates = sources.flatMap(({ at, strength, total }, j) => [
    [`source${j + 1}`, { points: { t }, values: rule.valuesOf([], strength, { t }) }],
    [`source${j + 1}_x`, at[0]],
    [`source${j + 1}_y`, at[1]],
    [`source${j + 1}_total`, total],
  ]);
  const observations = shorePoints(basin).map(([x, y]) => ({ at: { t: linspace(0, end, steps + 1), x, y } }));
  const { series } = await simulate(basinProblem(basin, sources, observations));
  const misfit = rootMeanSquare(subtract(concatenate(series.map(({ values }) => values)), concatenate(data)));
  return { estimates: Object.fromEntries(estimates), converged, iterations, misfit };
}
