/** An addition to the publication: positions and histories fitted to the readings themselves, on the shared engine. */

import { indices, rootMeanSquare, subtract, sum, tabulate } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Unknown } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import {
  activeTime,
  type Basin,
  basinModel,
  type Position,
  type Readings,
  type Source,
  thinned,
  thinnedPlaces,
} from './basin.js';
import { series, waves } from './histories.js';
import { locateSources, type Placement } from './locate.js';
import { momentsOf, type Survey } from './method.js';

export interface DirectFit {
  readonly sources: Source[];
  /** The root mean square of the residuals. */
  readonly residual: number;
}

/** A history is a sum of the cosines up to this one. */
const highest = 8;
/** Sources that are smooth in time need far fewer steps of the default scheme than there are readings. */
const steps = 25;

/** Gauss-Newton on the positions and the coefficients of the histories, from what the moments gave, on `cells` a side. */
export async function fitDirectly(
  basin: Basin,
  readings: Readings,
  { positions, totals }: Placement,
  cells: number,
  maxIterations: number = 30,
): Promise<DirectFit> {
  const duration = activeTime(basin);
  const rate = sum(totals) / positions.length / duration;
  const unknowns: Record<string, Unknown> = {};
  const pointSources = positions.map((position, j) => {
    const at = basin.size.map((length, axis) => {
      // The solution is even about each side, so a source that starts on one would never leave it.
      const start = Math.min(Math.max(position[axis], 0.02 * length), 0.98 * length);
      unknowns[`${'xy'[axis]}${j}`] = { start, min: 0, max: length };
      return `${'xy'[axis]}${j}`;
    });
    const terms = indices(highest + 1).map((l) => {
      unknowns[`a${j}_${l}`] = { start: l === 0 ? rate : 0 };
      return `a${j}_${l}*cos(${(l * Math.PI) / duration}*t)`;
    });
    return { at, strength: `t < ${duration} ? ${terms.join(' + ')} : 0` };
  });
  const described = await buildModel({
    model: basinModel({ ...basin, cells }, pointSources, { steps }),
    unknowns,
    observations: [{ file: thinnedPlaces(basin) }],
  });
  const data = thinned(basin, readings);
  const { parameters, prediction } = await fit(
    { ...described, data },
    { driver: 'gauss-newton', maxIterations, tolerance: 0.1, uncertainty: false },
  );
  const value = (name: string): number => parameters[described.unknowns[name].offset];
  return {
    sources: positions.map((_, j) => ({
      position: [value(`x${j}`), value(`y${j}`)] as Position,
      history: series(
        waves(basin, Math.cos, highest),
        tabulate(highest + 1, (l) => value(`a${j}_${l}`)),
      ),
    })),
    residual: rootMeanSquare(subtract(prediction, data)),
  };
}

/**
 * The fewest sources whose direct fit leaves a residual below 1.05 σ, or undefined if the survey's bound is too low.
 * A rough fit on a coarse grid is enough to tell.
 */
export async function countSources(survey: Survey, readings: Readings, sigma: number): Promise<number | undefined> {
  const moments = momentsOf(survey, readings);
  for (let count = 1; count <= survey.mostSources; count++) {
    const found = await fitDirectly(survey.basin, readings, await locateSources(survey, moments, count), 25, 10);
    if (found.residual < 1.05 * sigma) return count;
  }
  return undefined;
}
