import { allFinite, norm, subtract } from '../../../src/core/vector.js';
import { handOver } from '../../../src/forward/evolution.js';
import { Sweep } from '../../../src/forward/sweep.js';
import { runOf } from '../stepper.js';
import { problemOf, type Run } from './cases.js';

const iterationLimit = 500;
/** For the change of each state in one iteration, relative to its norm at the last step. */
const tolerance = 1e-13;

/**
 * v at the end, by the iteration of Somathilake and Burrage. In each step the shared stepper solves for diffusion alone,
 * with the reactions of the iteration before as its load. That can fail if Δt^γ α² max v² > 1, and `failedAt` is then the step.
 */
export async function byFixedPoint(run: Run): Promise<{ v: Float64Array; failedAt?: number }> {
  const { reaction, deposition } = run.coefficients;
  const { evolution, mesh } = await runOf(problemOf(run, [0, 0]));
  const weights = mesh.nodeWeights;
  const setup = evolution.at(new Float64Array(0));
  const sweep = new Sweep(setup.integration, 1);
  handOver(evolution.solveInitial(setup).forward.unknowns[0], sweep);
  const state = sweep.start.slice();
  const size = weights.length;
  const [[u, v], next] = [state, sweep.unknowns[0]].map((both) => [both.subarray(0, size), both.subarray(size)]);
  for (let n = 0; n < setup.integration.steps; n++) {
    sweep.begin(n);
    const factors = sweep.factor(n, 0);
    const limits = [u, v].map((last) => tolerance * norm(last));
    for (let count = 0, settled = false; !settled; count++) {
      if (count === iterationLimit || !allFinite(state)) return { v, failedAt: n + 1 };
      for (let i = 0; i < size; i++) {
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
  return { v };
}
