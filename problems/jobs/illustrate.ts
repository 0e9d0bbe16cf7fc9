/** Adds to a result what only its figures need. Each part has a limit of time, and one that fails is left out. */

import { interruptible } from '../../src/core/interrupt.js';
import type { Description } from '../description/description.js';
import type { Parameters } from '../discrete/parameters.js';
import { bandedCurves, plainCurves, statesAlongLine, throughData, unmeasuredStates } from './curves.js';
import type { Solved } from './fitting.js';
import { outlinesOf } from './outlines.js';
import { profilesOf } from './profiles.js';
import type { Curve, Profile, Result } from './result.js';
import { statesOf } from './states.js';
import { defined } from './summarize.js';

/** The curves may take as long as the fit did, and so may the profiles. Each has these milliseconds at least. */
const leastTime = { curves: 2500, profiles: 1500 };

/** A signal that is also raised after some milliseconds. The engine reads nothing of a signal but `aborted`. */
function limited(signal: AbortSignal | undefined, milliseconds: number): AbortSignal {
  const deadline = performance.now() + milliseconds;
  const own: Pick<AbortSignal, 'aborted'> = {
    get aborted() {
      return Boolean(signal?.aborted) || performance.now() > deadline;
    },
  };
  return own as AbortSignal;
}

function attempt<T>(signal: AbortSignal | undefined, work: () => T): T | undefined {
  try {
    return signal?.aborted ? undefined : interruptible(signal, work);
  } catch {
    // No fault in a picture is worth the fit.
    return undefined;
  }
}

/** The plain curves come first, so that they stand if their bands take too long. */
function fineCurves(description: Description, parameters: Parameters, solved: Solved, signal: AbortSignal): Curve[] {
  const sets = [throughData, unmeasuredStates]
    .map((choose) => attempt(signal, () => choose(description)) ?? [])
    .filter((wanted) => wanted.length > 0);
  const plain = sets.map((wanted) => attempt(signal, () => plainCurves(description, wanted, parameters, solved)));
  const hasBands = solved.fit.converged && solved.intervals !== undefined;
  return sets.flatMap(
    (wanted, k) =>
      (hasBands && attempt(signal, () => bandedCurves(description, wanted, parameters, solved))) || plain[k] || [],
  );
}

async function profilesWithin(
  parameters: Parameters,
  solved: Solved,
  signal: AbortSignal,
): Promise<Result['profiles']> {
  const found: [string, Profile][] = [];
  try {
    for await (const one of profilesOf(parameters.entries, solved, () => !signal.aborted)) found.push(one);
  } catch {
    // The runs that could be spared are used up, or the model has failed. The profiles that are whole still stand.
  }
  return found.length > 0 ? Object.fromEntries(found) : undefined;
}

/** `fitTime` is in milliseconds. */
export async function illustrate(
  description: Description,
  parameters: Parameters,
  solved: Solved,
  fitTime: number,
  signal?: AbortSignal,
): Promise<Pick<Result, 'states' | 'curves' | 'profiles' | 'outlines'>> {
  const { fit, grids } = solved;
  const outlines = attempt(signal, () => outlinesOf(description));
  const states = fit.converged ? attempt(signal, () => statesOf(grids, fit.parameters)) : undefined;
  const curves = [
    ...fineCurves(description, parameters, solved, limited(signal, Math.max(leastTime.curves, fitTime))),
    ...(attempt(signal, () => statesAlongLine(grids, fit.parameters)) ?? []),
  ];
  // A profile takes a dozen fits, so after a slow fit none is begun unasked.
  const profiles =
    description.problem.method?.profile || fitTime < 2 * leastTime.profiles
      ? await profilesWithin(parameters, solved, limited(signal, Math.max(leastTime.profiles, fitTime)))
      : undefined;
  return defined({ curves: curves.length > 0 ? curves : undefined, profiles, outlines, states });
}
