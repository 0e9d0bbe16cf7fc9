/** The job `solve`: from a problem to its result. */

import type { RunOptions } from '../../src/core/progress.js';
import { describe } from '../description/description.js';
import type { Problem } from '../file/problem.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { dataSource } from '../resolution/synthetic.js';
import { fitAndRefine } from './fitting.js';
import type { Result } from './result.js';
import { findSources, searchedState } from './source-search.js';
import { summarize } from './summarize.js';

/** Recovers the unknowns of a problem. Bad input throws an `InputError`, and a model that cannot start a `ModelError`. */
export async function solve(problem: Problem, { signal, onProgress }: RunOptions = {}): Promise<Result> {
  const options = { signal, onProgress };
  const description = await describe(problem);
  const state = searchedState(description);
  if (state !== undefined) {
    const { problem: ordinary, warnings, ...sourceSearch } = await findSources(description, state, options);
    const result = await solve(ordinary, options);
    return { ...result, warnings: [...warnings, ...result.warnings], sourceSearch };
  }
  const discrete = new DiscreteProblem(description);
  const { fit, grids, data } = await fitAndRefine(discrete, dataSource(description), options);
  const { noise, method } = description.problem;
  return summarize(
    description,
    discrete.parameters(grids.resolution.functions),
    grids,
    data,
    fit,
    (noise ? noise.seed : method?.seed) ?? 1,
  );
}
