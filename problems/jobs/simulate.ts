/** The job `simulate`: the model at its truth. */

import { brief } from '../../src/core/errors.js';
import { version } from '../../src/core/version.js';
import { describe } from '../description/describe.js';
import type { Problem } from '../file/problem.js';
import { assumptionWarnings } from '../resolution/assumptions.js';
import { featureWarnings } from '../resolution/resolution-check.js';
import { accuracyFloors } from '../resolution/settle.js';
import { stabilityWarnings } from '../resolution/stability.js';
import { noiseOf, relativeLevel, Truth, withNoise } from '../resolution/synthetic.js';
import { illustrateTruth } from './illustrate.js';
import type { Simulation } from './result.js';
import type { StateOptions } from './states.js';
import { dataWarnings, defined, gridSummary, seriesValues } from './summarize.js';

/** Runs the model at `truth`, and returns its observations, with `noise` added if the problem has any. */
export async function simulate(problem: Problem, options: StateOptions = {}): Promise<Simulation> {
  const description = await describe(problem);
  const { noise, seed } = noiseOf(description);
  const tolerance = Math.max(accuracyFloors[description.axes.length], 0.02 * relativeLevel(noise));
  const truth = new Truth(description);
  const { prediction, discretization, error, blind } = truth.simulate(tolerance);
  const series = withNoise(description, prediction, noise, seed).map(({ values, sigma }, k) =>
    seriesValues(description, description.series[k], values, sigma),
  );
  const message = `The automatic refinement stopped at its limit of work, with an error of about ${brief(error, 2)} of the largest value. Set steps and cells to go further.`;
  const warnings = [
    ...(error > tolerance ? [{ code: 'under-resolved' as const, message }] : []),
    ...featureWarnings(blind, discretization),
    ...stabilityWarnings(discretization, new Float64Array(0)),
    ...assumptionWarnings(truth.builder, discretization, new Float64Array(0)),
    ...dataWarnings(description),
  ];
  const pictures = options.states ? illustrateTruth(description, discretization) : {};
  return defined({ format: 1, version, series, resolution: gridSummary(discretization), seed, warnings, ...pictures });
}
