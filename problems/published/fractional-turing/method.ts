import { ModelError } from '../../../src/core/errors.js';
import { allFinite, norm, subtract } from '../../../src/core/vector.js';
import { handOver } from '../../../src/forward/evolution.js';
import { Sweep } from '../../../src/forward/sweep.js';
import { runOf } from '../stepper.js';
import { problemOf, type Run } from './cases.js';

/** The iteration found no solution of a step. */
export class IterationFailure extends ModelError {
  constructor(readonly step: number) {
    super(`the fixed-point iteration does not converge in step ${step}. Take shorter steps`);
  }
}

const iterationLimit = 500;
/** For the change of each state in one iteration, relative to its norm at the last step. */
const tolerance = 1e-13;

/**
 * v at the end, by the iteration of Somathilake and Burrage. In each step the shared stepper solves for diffusion alone,
 * with the reactions of the iteration before as its load. That can fail if Δt^γ α² max v² > 1.
 */
export async function byFixedPoint(run: Run): Promise<Float64Array> {
  const { reaction, deposition } = run.coefficients;
  const { evolution, mesh } = await runOf(problemOf(run, [0, 0]));
  const weights = mesh.nodeWeights;
  const halves = (both: Float64Array): Float64Array[] => [
    both.subarray(0, weights.length),
    both.subarray(weights.length),
  ];
  const setup = evolution.at(new Float64Array(0));
  const sweep = new Sweep(setup.integration, 1);
  handOver(evolution.solveInitial(setup).forward.unknowns[0], sweep);
  const state = sweep.start.slice();
  const [[u, v], next] = [halves(state), halves(sweep.unknowns[0])];
  for (let n = 0; n < setup.integration.steps; n++) {
    sweep.begin(n);
    const factors = sweep.factor(n, 0);
    const limits = [u, v].map((last) => tolerance * norm(last));
    for (let count = 0, settled = false; !settled; count++) {
      if (count === iterationLimit || !allFinite(state)) throw new IterationFailure(n + 1);
      for (let i = 0; i < weights.length; i++) {
        const uptake = reaction * reaction * u[i] * v[i] * v[i];
        next[0][i] = weights[i] * (1 - u[i] - uptake);
        next[1][i] = weights[i] * (uptake - deposition * v[i]);
      }
      sweep.solveLinear(0, factors);
      settled = [u, v].every((last, c) => norm(subtract(next[c], last)) <= limits[c]);
      state.set(sweep.unknowns[0]);
    }
    sweep.finish(n);
  }
  return v;
}

/** The step in which the paper's iteration fails, or 0 if it does not. */
export async function failingStep(run: Run): Promise<number> {
  try {
    await byFixedPoint(run);
    return 0;
  } catch (error) {
    if (error instanceof IterationFailure) return error.step;
    throw error;
  }
}
