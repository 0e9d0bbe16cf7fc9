/** The grids on which a job begins: those on which the model is roughly right at its start values. */

import { ModelError } from '../../src/core/errors.js';
import type { Linearization, Model } from '../../src/core/model.js';
import type { Discretization } from '../discrete/discretize.js';
import { coarsest } from '../discrete/grids.js';
import { axesOf } from '../resolution/builder.js';
import type { DiscreteProblem } from '../resolution/discrete-problem.js';
import { Refinement } from '../resolution/refinement.js';
import { settle } from '../resolution/settle.js';

/** The grids get the prediction right to this share, and can be run this often. */
const rough = { accuracy: 0.03, solves: 100 };

/** Runs `work`, and says of a model that fails that it did so at the start. */
export function atStart<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof ModelError)
      error.message = `At the start values, ${error.message}${error.message.includes('. ') ? '' : '. Check the equation, or start from other values'}`;
    throw error;
  }
}

/** Whether steps that pass the error test are well within the rough accuracy. In a wave, the errors of the phase add up. */
function hasSafeSteps({ description: { axes, time }, runs }: DiscreteProblem): boolean {
  const evolving = runs[0].equations.filter(({ steady }) => !steady);
  const diffusive = evolving.length === 1 && evolving.every(({ order }) => order.kind === 'number' && order.value <= 1);
  return !time.scheme && (axes.length === 0 || diffusive);
}

/** The first grids. If `unstepped`, automatic steps are yet to be chosen, which the first run under control will do. */
function settled(discrete: DiscreteProblem): { refinement: Refinement; start: Float64Array; unstepped: boolean } {
  const { start } = discrete.parameters(0);
  const refinement = atStart(() => new Refinement(discrete, coarsest, start));
  const trusted = hasSafeSteps(discrete) ? 'time' : undefined;
  const automatic = axesOf(discrete.description).filter((one) => one.automatic);
  const doubted = automatic.some(({ axis }) => axis !== trusted);
  if (doubted) atStart(() => settle(refinement, start, rough.accuracy, rough.solves, trusted));
  return { refinement, start, unstepped: !doubted && automatic.length > 0 };
}

/** For a fit. That of a nonlinear model chooses its own steps as it goes, unless they are to stay `fixed`. */
export function firstRefinement(discrete: DiscreteProblem, fixed: boolean = false): Refinement {
  const { refinement, start, unstepped } = settled(discrete);
  if (unstepped && (fixed || refinement.grids.model.linear)) atStart(() => refinement.predict(start));
  return refinement;
}

export function firstGrids(discrete: DiscreteProblem): Discretization {
  return firstRefinement(discrete, true).grids;
}

/** The model of the first grids. A driver begins at the start, so the run that chooses the steps there is kept for it. */
export function firstModel(discrete: DiscreteProblem): Model {
  const { refinement, start, unstepped } = settled(discrete);
  let first: Linearization | undefined = unstepped ? atStart(() => refinement.linearize(start)) : undefined;
  const [{ model }, origin] = [refinement.grids, start.slice()];
  return {
    ...model,
    linearize(parameters) {
      const known = parameters.length === origin.length && origin.every((value, i) => value === parameters[i]) && first;
      first = undefined;
      return known || model.linearize(parameters);
    },
  };
}
