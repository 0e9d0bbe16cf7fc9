/** Runs on the shared engine: their values, and their stepper, for publications that work inside it or ask for its stability. */

import type { Evolution } from '../../src/forward/evolution.js';
import { stabilityOf } from '../../src/forward/stability.js';
import type { Mesh } from '../../src/space/mesh.js';
import { describe } from '../description/describe.js';
import { runsOf } from '../description/runs.js';
import { discretize } from '../discrete/discretize.js';
import { coarsest } from '../discrete/grids.js';
import type { Problem } from '../file/problem.js';
import { simulate } from '../jobs/simulate.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';

/** The values of each series of a problem. */
export async function observe(problem: Problem): Promise<Float64Array[]> {
  return (await simulate(problem)).series.map(({ values }) => Float64Array.from(values));
}

/** The one run of a problem, on the grids that the problem gives. */
export async function runOf(problem: Problem): Promise<{ evolution: Evolution; mesh: Mesh; steps: number }> {
  const description = await describe(problem);
  const { runs } = problem.unknowns
    ? new DiscreteProblem(description).build(coarsest)
    : discretize(description, runsOf(description, true), undefined, coarsest);
  return { evolution: runs[0].evolution as Evolution, mesh: runs[0].meshes[0], steps: runs[0].steps };
}

/** The step beyond which the engine warns of an `unstable-scheme`, for a problem without unknowns. */
export async function largestStableStep(problem: Problem): Promise<number> {
  return stabilityOf((await runOf(problem)).evolution, new Float64Array(0))?.stable ?? Infinity;
}
