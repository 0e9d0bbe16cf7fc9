/** Adds to a result or a simulation what only its figures need. A part that would cost too many runs, or that fails, is left out. */

import { interruptible } from '../../src/core/interrupt.js';
import type { Description } from '../description/description.js';
import type { Series } from '../description/series.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Parameters } from '../discrete/parameters.js';
import { bandedCurves, plainCurves, statesAlongLine, throughData, unmeasuredStates } from './curves.js';
import { type Solved, spareSolves } from './fitting.js';
import { knownSources, outlinesOf } from './outlines.js';
import { profilesOf } from './profiles.js';
import type { Curve, Profile, Result, Simulation } from './result.js';
import { statesOf } from './states.js';
import { defined } from './summarize.js';

/** The runs that a band takes beyond one for each direction of its parameters, and the least that profiles need. */
const runs = { band: 20, profiles: 300 };

function attempt<T>(signal: AbortSignal | undefined, work: () => T): T | undefined {
  try {
    return signal?.aborted ? undefined : interruptible(signal, work);
  } catch {
    // No fault in a picture is worth the fit.
    return undefined;
  }
}

function fineCurves(description: Description, parameters: Parameters, solved: Solved, signal?: AbortSignal): Curve[] {
  const sets = [throughData, unmeasuredStates]
    .map((choose) => attempt(signal, () => choose(description)) ?? [])
    .filter((wanted) => wanted.length > 0);
  const { fit, intervals, grids } = solved;
  return sets.flatMap((wanted) => {
    const points = wanted.reduce((total, { series }) => total + series.count, 0);
    const affordable = runs.band + Math.min(points, 3 * parameters.size) <= spareSolves(grids);
    const banded =
      fit.converged && intervals && affordable
        ? attempt(signal, () => bandedCurves(description, wanted, parameters, solved))
        : undefined;
    return banded ?? attempt(signal, () => plainCurves(description, wanted, parameters, solved)) ?? [];
  });
}

async function affordableProfiles(
  parameters: Parameters,
  solved: Solved,
  signal?: AbortSignal,
): Promise<Result['profiles']> {
  const found: [string, Profile][] = [];
  try {
    for await (const one of profilesOf(parameters.entries, solved, () => !signal?.aborted)) found.push(one);
  } catch {
    // The runs that could be spared are used up, or the model has failed. The profiles that are whole still stand.
  }
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

/** Each prediction with the series that measures the same quantity, whose header and data its figure can then show. */
function linkedPredictions(description: Description, { predictions }: Result): Result['predictions'] {
  const [only] = description.states.keys();
  const quantityOf = ({ observation: { of, integral, minus } }: Series): string =>
    JSON.stringify([String(of ?? only).replaceAll(' ', ''), integral, minus !== undefined]);
  const measured = description.series.map(quantityOf);
  const asked = description.predictions?.series.map(quantityOf) ?? [];
  return predictions?.map((one, k) =>
    measured.includes(asked[k]) ? { ...one, series: measured.indexOf(asked[k]) } : one,
  );
}

export async function illustrate(
  description: Description,
  parameters: Parameters,
  solved: Solved,
  result: Result,
  signal?: AbortSignal,
): Promise<Pick<Result, 'predictions' | 'states' | 'curves' | 'profiles' | 'outlines'>> {
  const { fit, grids } = solved;
  const outlines = attempt(signal, () => outlinesOf(description));
  const states = fit.converged ? attempt(signal, () => statesOf(grids, fit.parameters)) : undefined;
  const curves = [
    ...fineCurves(description, parameters, solved, signal),
    ...(attempt(signal, () => statesAlongLine(grids, fit.parameters)) ?? []),
  ];
  // A profile takes a dozen fits, so for a costly model none is begun unasked.
  const profiles =
    description.problem.method?.profile || spareSolves(grids) >= runs.profiles
      ? await affordableProfiles(parameters, solved, signal)
      : undefined;
  const predictions = linkedPredictions(description, result);
  return defined({ predictions, curves: curves.length > 0 ? curves : undefined, profiles, outlines, states });
}

export function illustrateTruth(
  description: Description,
  grids: Discretization,
): Pick<Simulation, 'states' | 'curves' | 'outlines' | 'pointSources'> {
  const parameters = new Float64Array(0);
  const along = (choose: typeof throughData) => (): Curve[] => {
    const wanted = choose(description);
    return wanted.length > 0 ? plainCurves(description, wanted, undefined, { fit: { parameters }, grids }) : [];
  };
  const curves = [along(throughData), along(unmeasuredStates), () => statesAlongLine(grids, parameters)].flatMap(
    (work) => attempt(undefined, work) ?? [],
  );
  return defined({
    states: statesOf(grids, parameters),
    curves: curves.length > 0 ? curves : undefined,
    outlines: attempt(undefined, () => outlinesOf(description)),
    pointSources: attempt(undefined, () => knownSources(grids)),
  });
}
