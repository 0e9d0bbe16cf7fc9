/** Fits a problem on ever finer grids, until they no longer matter. */

import { ModelError } from '../../src/core/errors.js';
import type { RunOptions } from '../../src/core/progress.js';
import { judge, type Minimum, minimize } from '../../src/inverse/fit.js';
import type { Fit } from '../../src/inverse/types.js';
import type { DiscreteRun, Discretization } from '../discrete/discretize.js';
import { coarsest, type Resolution } from '../discrete/grids.js';
import { adaptSteps } from '../resolution/adapt.js';
import type { DiscreteProblem } from '../resolution/discrete-problem.js';
import { type Axis, axesOf, buildIfAllowed, finer, nextResolution, settle } from '../resolution/refinement.js';
import { checkResolution, coarseFunction, type Excess, resolutionWarnings } from '../resolution/resolution-check.js';
import { blamingInstability, stabilityWarnings } from '../resolution/stability.js';
import type { Data } from '../resolution/synthetic.js';

/** The first fit runs on grids that get the prediction at the start right to this share. */
const roughAccuracy = 0.03;

/** Runs `work`, and says of a model that fails that it did so at the start. */
export function atStart<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof ModelError)
      error.message = `At the start values, ${error.message}. Check the equation, or start from other values`;
    throw error;
  }
}

export function firstGrids(discrete: DiscreteProblem): Discretization {
  const { start } = discrete.parameters(0);
  if (!axesOf(discrete.description).some(({ automatic }) => automatic)) return discrete.build(coarsest);
  const { description, build } = discrete;
  // The steps of an ODE are fitted to its solution as they are chosen, which is already as good.
  if (description.axes.length === 0 && !description.time.scheme)
    return atStart(() => adaptSteps(description, build, coarsest, start));
  return atStart(() => settle(description, build, coarsest, start, roughAccuracy, 100).discretization);
}

/** The functions' grids halved. The model's grids run through their points, and where that halves those too it is undone. */
function withFinerFunctions(discrete: DiscreteProblem, base: Resolution): Resolution {
  const next = finer(base, 'functions');
  const [before, after] = [base, next].map((resolution) => buildIfAllowed(discrete.build, resolution)?.runs[0]);
  const halved = (count: (run: DiscreteRun) => number): number =>
    before && after && count(after) > 1.6 * count(before) ? 1 : 0;
  return {
    ...next,
    time: Math.max(0, base.time - halved(({ steps }) => steps)),
    space: Math.max(0, base.space - halved(({ meshes }) => meshes[0]?.cellCount ?? 0)),
  };
}

/** The grids for the next fit, or undefined if these will do or nothing finer is affordable. */
function refine(
  discrete: DiscreteProblem,
  current: Discretization,
  minimum: Minimum,
  excess: ReadonlyMap<Axis, Excess>,
): Resolution | undefined {
  const { description } = discrete;
  const automatic = axesOf(description).filter((entry) => entry.automatic);
  const { forward, tangent, adjoint } = minimum.task.solves;
  // A fit from a good start takes about two iterations.
  const sweeps =
    4 +
    ((forward + tangent + adjoint) * Math.min(2, minimum.outcome.iterations)) / Math.max(1, minimum.outcome.iterations);
  const wanted = new Map(automatic.map(({ axis }) => [axis, excess.get(axis)?.times ?? 0]));
  const crowded = coarseFunction(discrete, current, minimum)?.space?.refinable;
  let next = nextResolution(description, current, wanted, crowded ? 2 * sweeps : sweeps);
  if (crowded) {
    const d = description.axes.length;
    // In two dimensions a function is no finer than the mesh. On a line the mesh takes in the function's points.
    const held =
      d === 2 &&
      automatic.some(({ axis }) => axis === 'space') &&
      (next ?? current.resolution).space <= current.resolution.functions;
    const base = held
      ? nextResolution(description, current, new Map([['space', 2]]), 2 * sweeps)
      : (next ?? current.resolution);
    const affordable = nextResolution(description, current, new Map([['time', 2]]), 2 * sweeps) || current.work === 0;
    if (base && affordable) next = withFinerFunctions(discrete, base);
  }
  return next && buildIfAllowed(discrete.build, next) ? next : undefined;
}

export interface Solved {
  readonly fit: Fit;
  readonly grids: Discretization;
  readonly data: Data;
}

/** Fits on ever finer grids, until a finer one would not move the estimates. A `tolerance` makes the fits rough. */
export async function fitAndRefine(
  discrete: DiscreteProblem,
  dataFor: (resolution: Resolution) => Data,
  options: RunOptions,
  tolerance?: number,
): Promise<Solved> {
  const { description } = discrete;
  let grids = firstGrids(discrete);
  let from: Float64Array | undefined;
  const earlier: Minimum[] = [];
  for (;;) {
    const { functions } = grids.resolution;
    const data = dataFor(grids.resolution);
    const settings = { ...discrete.fitOptions(functions), ...(tolerance && { tolerance }) };
    const problem = discrete.inverseProblem(grids, data);
    const minimum = await minimize(problem, {
      ...settings,
      ...options,
      from,
      starts: from ? 1 : settings.starts,
    }).catch((error) => {
      // Drivers step round a failure anywhere else, so this one came at the first point.
      const first = from ?? Float64Array.from(problem.start);
      atStart(() => blamingInstability(grids, first, () => grids.model.predict(first)));
      throw error;
    });
    const { stopReason, point } = minimum.outcome;
    const interrupted = stopReason === 'cancelled' || stopReason === 'iteration-limit';
    const excess = interrupted ? new Map<Axis, Excess>() : checkResolution(discrete, grids, minimum);
    const next = interrupted ? undefined : refine(discrete, grids, minimum, excess);
    if (next) {
      const moved = discrete.parameters(next.functions).transfer(discrete.parameters(functions), point.x);
      grids = adaptSteps(description, discrete.build, next, moved);
      // Stopping early regularises only from the start itself.
      from =
        minimum.driver === 'conjugate-gradient' && minimum.outcome.rule
          ? discrete.parameters(next.functions).start
          : moved;
      earlier.push(minimum);
      continue;
    }
    const fit = await judge({ ...minimum, warnings: (earlier[0] ?? minimum).warnings });
    const all = [...earlier, minimum];
    const total = (count: (one: Minimum) => number): number => all.reduce((sum, one) => sum + count(one), 0);
    const crowded = interrupted ? undefined : coarseFunction(discrete, grids, minimum);
    const message = `The grid of ${crowded?.label} is too coarse for all that the data show of it. Give it more "points".`;
    return {
      grids,
      data,
      fit: {
        ...fit,
        iterations: total((one) => one.outcome.iterations),
        history: all.flatMap((one, k) => one.outcome.history.slice(k === 0 ? 0 : 1)),
        solves: {
          forward: total((one) => one.task.solves.forward),
          tangent: total((one) => one.task.solves.tangent),
          adjoint: total((one) => one.task.solves.adjoint),
        },
        warnings: [
          ...stabilityWarnings(grids, point.x),
          ...fit.warnings,
          ...resolutionWarnings(discrete, grids, excess),
          ...(crowded ? [{ code: 'under-resolved' as const, message }] : []),
        ],
      },
    };
  }
}
