/** The job `solve`: from a problem to its result. */

import { ModelError } from '../../src/core/errors.js';
import { Interrupted, interruptible } from '../../src/core/interrupt.js';
import type { RunOptions } from '../../src/core/progress.js';
import { toList } from '../../src/core/vector.js';
import type { TaskOptions } from '../../src/inverse/problem/task.js';
import type { Chain } from '../../src/inverse/sampling/chain.js';
import { runChain } from '../../src/inverse/sampling/sample.js';
import { describe } from '../description/describe.js';
import type { Run } from '../description/runs.js';
import type { Parameters } from '../discrete/parameters.js';
import type { Problem } from '../file/problem.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { dataSource } from '../resolution/synthetic.js';
import { type DerivedQuantity, derivedQuantities, estimateDerived } from './derived.js';
import { fitAndRefine, lastMinimum, type Solved } from './fitting.js';
import { illustrate } from './illustrate.js';
import { predict, predictionRuns } from './predictions.js';
import type { NumberEstimate, Result } from './result.js';
import { findSources, searchedState } from './source-search.js';
import type { StateOptions } from './states.js';
import { defined, summarize } from './summarize.js';

export type SolveOptions = RunOptions & StateOptions & Pick<TaskOptions, 'shareChains' | 'team'>;

async function withDerived(
  result: Result,
  quantities: readonly DerivedQuantity[],
  parameters: Parameters,
  solved: Solved,
): Promise<Result> {
  const derived: [string, NumberEstimate][] = [];
  const columns = Object.entries(result.draws?.values ?? {});
  for (const quantity of quantities) {
    const { estimate, draws } = await estimateDerived(quantity, parameters, solved);
    derived.push([quantity.label, estimate]);
    if (draws) columns.push([quantity.label, toList(draws)]);
  }
  const draws = result.draws && { ...result.draws, values: Object.fromEntries(columns) };
  return derived.length > 0 ? defined({ ...result, derived: Object.fromEntries(derived), draws }) : result;
}

/** A model that fails beyond the data loses its predictions, and not its fit. */
function withPredictions(result: Result, runs: readonly Run[], parameters: Parameters, solved: Solved): Result {
  try {
    const { predictions, warnings } = predict(runs, parameters, solved.grids.resolution.functions, solved);
    return { ...result, predictions, warnings: [...result.warnings, ...warnings] };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const message = `There are no predictions, since ${error.message}. The fit itself stands.`;
    return { ...result, warnings: [...result.warnings, { code: 'not-converged', message }] };
  }
}

export async function solveWith(problem: Problem, options: SolveOptions): Promise<Result> {
  const description = await describe(problem);
  const state = searchedState(description);
  if (state !== undefined) {
    const { problem: ordinary, warnings, ...sourceSearch } = await findSources(description, state, options);
    const result = await solveWith(ordinary, { ...options, shareChains: undefined });
    return { ...result, warnings: [...warnings, ...result.warnings], sourceSearch };
  }
  const discrete = new DiscreteProblem(description);
  const [quantities, runs] = [derivedQuantities(description), predictionRuns(description)];
  const solved = await fitAndRefine(discrete, dataSource(description), options);
  const { fit, grids, data } = solved;
  const { noise, method } = description.problem;
  const parameters = discrete.parameters(grids.resolution.functions);
  const plain = summarize(description, parameters, grids, data, fit, (noise ? noise.seed : method?.seed) ?? 1);
  try {
    const derived = await withDerived(plain, quantities, parameters, solved);
    if (fit.stopReason === 'cancelled') return derived;
    const result = runs
      ? interruptible(options.signal, () => withPredictions(derived, runs, parameters, solved))
      : derived;
    if (!options.states) return result;
    return { ...result, ...(await illustrate(description, parameters, solved, result, options.signal)) };
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    const message = 'The run was cancelled after the fit, before all that is derived or predicted from it was ready.';
    return {
      ...plain,
      converged: false,
      stopReason: 'cancelled',
      warnings: [{ code: 'not-converged', message }, ...plain.warnings],
    };
  }
}

/** Recovers the unknowns of a problem. Bad input throws an `InputError`, and a model that cannot start a `ModelError`. */
export function solve(
  problem: Problem,
  { signal, onProgress, states }: RunOptions & StateOptions = {},
): Promise<Result> {
  return solveWith(problem, { signal, onProgress, states });
}

/** Some of the chains of a problem's sample. The fit is made again for them, and comes out the same. */
export async function chainsOf(problem: Problem, numbers: readonly number[]): Promise<Chain[]> {
  const description = await describe(problem);
  const { task, outcome, spread } = await lastMinimum(new DiscreteProblem(description), dataSource(description));
  const chains: Chain[] = [];
  for (const chain of numbers) if (spread) chains.push(await runChain(task, outcome, spread, chain));
  return chains;
}
