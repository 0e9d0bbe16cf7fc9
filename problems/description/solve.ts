import type { RunOptions } from '../../src/core/progress.js';
import { describe } from './description.js';
import { fitAndRefine } from './fitting.js';
import { Posed } from './posed.js';
import type { Problem } from './problem.js';
import type { Result } from './result.js';
import { findSources, searchedState } from './source-search.js';
import { summarize } from './summarize.js';
import { dataSource } from './synthetic.js';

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
  const posed = new Posed(description);
  const { fit, grids, data } = await fitAndRefine(posed, dataSource(description), options);
  const { noise, method } = description.problem;
  return summarize(
    description,
    posed.parameters(grids.resolution.functions),
    grids,
    data,
    fit,
    (noise ? noise.seed : method?.seed) ?? 1,
  );
}
