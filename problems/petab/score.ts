/** Compares the simulation of an imported problem with its measurements, as PEtab defines the comparison. */

import { evaluate } from '../../src/expression/build.js';
import { predictedName } from '../../src/inverse/likelihood/noise-terms.js';
import { describe } from '../description/describe.js';
import { runsOf } from '../description/runs.js';
import { statedNoise } from '../description/stated-noise.js';
import type { Problem } from '../file/problem.js';
import type { Simulation } from '../jobs/result.js';

export interface Score {
  /** The logarithm of the density of the data as given, without priors. */
  readonly logLikelihood: number;
  /** The sum of the squared residuals over sigma, on the scale on which they are compared. */
  readonly chiSquare: number;
}

export async function scoreOf(problem: Problem, simulation: Simulation): Promise<Score> {
  const description = await describe(problem);
  let [logLikelihood, chiSquare] = [0, 0];
  for (const noise of statedNoise(description, runsOf(description, true), true)) {
    const { series, own } = noise.reading;
    const { values } = simulation.series[description.series.indexOf(series)];
    for (let k = 0; k < own.length; k++) {
      const [datum, predicted] = [series.data?.[own[k]] ?? NaN, values[own[k]]];
      const valueNamed = (name: string): number =>
        name === predictedName ? predicted : (noise.columns.get(name)?.[k] ?? NaN);
      const sigma = noise.sigma ? evaluate(noise.sigma, valueNamed) : NaN;
      const residual = (datum - (noise.logarithms ? Math.log(predicted) : predicted)) / sigma;
      chiSquare += residual ** 2;
      logLikelihood -=
        noise.distribution === 'laplace'
          ? Math.log(2 * sigma) + Math.abs(residual)
          : Math.log(Math.sqrt(2 * Math.PI) * sigma) + residual ** 2 / 2;
      if (noise.logarithms) logLikelihood -= datum;
    }
  }
  return { logLikelihood, chiSquare };
}
