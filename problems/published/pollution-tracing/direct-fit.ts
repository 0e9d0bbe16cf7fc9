import { type Basin, type Position, type Readings, type Source, thinned } from './basin.js';
import { series, waves } from './histories.js';
import { type Responses, responsesOf } from './kernel.js';
import { locateSources } from './locate.js';
import { momentsOf, type Survey } from './method.js';
import { place } from './separable.js';

export interface DirectFit {
  readonly sources: Source[];
  /** The root mean square of the residuals. */
  readonly residual: number;
}

/** The responses to the nine cosines in which the direct fit expands a history. */
export function cosineResponses(basin: Basin): Responses {
  return responsesOf(basin, waves(basin, Math.cos, 8));
}

/** Minimises ‖Σ g_j ∗ G(·, s_j) − readings‖ by Gauss-Newton on the positions, with the histories eliminated. */
export async function fitDirectly(
  basin: Basin,
  responses: Responses,
  readings: Readings,
  start: readonly Position[],
): Promise<DirectFit> {
  // The kernel is even about each side, so a source that starts on one would never leave it.
  const inside = (x: number, length: number): number => Math.min(Math.max(x, 0.02 * length), 0.98 * length);
  const { positions, coefficients, residual } = await place(
    responses,
    thinned(basin, readings),
    start.map(([x, y]) => [inside(x, basin.size[0]), inside(y, basin.size[1])]),
    basin.size,
    30,
  );
  return {
    sources: positions.map((position, j) => ({ position, history: series(responses.basis, coefficients[j]) })),
    residual,
  };
}

/** The fewest sources whose direct fit leaves a residual below 1.05 σ, or undefined if the survey's bound is too low. */
export async function countSources(
  survey: Survey,
  responses: Responses,
  readings: Readings,
  sigma: number,
): Promise<DirectFit | undefined> {
  const moments = momentsOf(survey, readings);
  for (let count = 1; count <= survey.mostSources; count++) {
    const { positions } = await locateSources(survey, moments, count);
    const found = await fitDirectly(survey.basin, responses, readings, positions);
    if (found.residual < 1.05 * sigma) return found;
  }
  return undefined;
}
