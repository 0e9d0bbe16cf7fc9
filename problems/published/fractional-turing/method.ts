import { ModelError } from '../../../src/core/errors.js';
import { allFinite, axpy, concatenate, filled, maxAbs, norm } from '../../../src/core/vector.js';
import { buildSparse, type SparseMatrix } from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { fractionalHistory } from '../../../src/time/fractional.js';
import { schemeOf } from '../../../src/time/schemes.js';
import { type Grid, nodeWeights, type Run } from './cases.js';

export interface IterationOptions {
  /**
   * Adds κu to both sides of the equation for u, with κ within a tenth of ½ α² max v², and starts each step from the
   * parabola through the last three. The solution stays the same. Default false.
   */
  readonly shifted?: boolean;
  /** For the change of each state in one iteration, relative to its norm at the last step. Default 1e-13. */
  readonly tolerance?: number;
}

export interface Iterated {
  /** v at each time. */
  readonly snapshots: Float64Array[];
  /** The iterations of each step. */
  readonly iterations: number[];
}

/** The iteration found no solution of a step. */
export class IterationFailure extends ModelError {
  constructor(readonly step: number) {
    super(`the fixed-point iteration does not converge in step ${step}. Shift it, or take shorter steps`);
  }
}

const iterationLimit = 500;

/** W (c − d Δ), for the central differences Δ with mirrored walls. The trapezoid weights W make it symmetric. */
function stepMatrix(grid: Grid, c: number, d: number): SparseMatrix {
  const { length, cells, dimensions } = grid;
  const weights = nodeWeights(grid);
  return buildSparse(weights.length, weights.length, (add) =>
    weights.forEach((weight, node) => {
      const link = weight * d * (cells / length) ** 2;
      add(node, node, weight * c + 2 * dimensions * link);
      for (const stride of [1, cells + 1].slice(0, dimensions)) {
        const i = Math.floor(node / stride) % (cells + 1);
        add(node, node + (i === 0 ? stride : -stride), -link);
        add(node, node + (i === cells ? -stride : stride), -link);
      }
    }),
  );
}

/**
 * (Δt^−γ − diag(1, d) Δ) U = Δt^−γ U_last − past + R(U), the implicit Grünwald-Letnikov step for U = (u, v) with the
 * reactions R. As in Somathilake and Burrage, R lags one iteration behind. Unshifted, it can fail if Δt^γ α² max v² > 1.
 */
export function byFixedPoint(run: Run, { shifted = false, tolerance = 1e-13 }: IterationOptions = {}): Iterated {
  const { grid, step, coefficients } = run;
  const { order, reaction, deposition, diffusivity } = coefficients;
  const wanted = run.times.map((t) => Math.round(t / step));
  const lengths = filled(Math.max(...wanted), step);
  const history = fractionalHistory(schemeOf('grunwald'), order - 1, lengths, true, { tolerance: 1e-10 });
  const weights = nodeWeights(grid);
  const [size, c] = [weights.length, step ** -order];
  const memory = history.open(2 * size, false);
  const [plain, mass] = [stepMatrix(grid, c, 1), stepMatrix(grid, c + 1, 1).values];
  plain.values.forEach((value, k) => {
    mass[k] -= value;
  });
  const [forU, forV] = [factorSparse(plain), factorSparse(stepMatrix(grid, c, diffusivity))];
  const state = concatenate([run.u, run.v]);
  const [u, v] = [state.subarray(0, size), state.subarray(size)];
  const [nextU, nextV] = [new Float64Array(size), new Float64Array(size)];
  const [past, last] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  const [rate, earlierRate] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  let shift = 0;
  const result: Iterated = { snapshots: [], iterations: [] };
  for (let n = 0; n < lengths.length; n++) {
    memory.recall(n, [past.fill(0)]);
    last.set(state);
    const ideal = shifted ? (reaction * maxAbs(v)) ** 2 / 2 : 0;
    if (Math.abs(ideal - shift) > ideal / 10) {
      shift = ideal;
      forU.factor(axpy(plain.values.slice(), shift, mass));
    }
    const [limitU, limitV] = [tolerance * norm(u), tolerance * norm(v)];
    if (shifted && n > 1) axpy(axpy(state, 2 * step, rate), -step, earlierRate);
    let count = 0;
    for (let settled = false; !settled; ) {
      if (++count > iterationLimit || !allFinite(state)) throw new IterationFailure(n + 1);
      for (let i = 0; i < size; i++) {
        const uptake = reaction * reaction * u[i] * v[i] * v[i];
        nextU[i] = weights[i] * (c * last[i] - past[i] + 1 + (shift - 1) * u[i] - uptake);
        nextV[i] = weights[i] * (c * last[size + i] - past[size + i] - deposition * v[i] + uptake);
      }
      forU.solve(nextU, 1);
      forV.solve(nextV, 1);
      settled = norm(axpy(v, -1, nextV)) <= limitV && norm(axpy(u, -1, nextU)) <= limitU;
      u.set(nextU);
      v.set(nextV);
    }
    earlierRate.set(rate);
    for (let i = 0; i < rate.length; i++) rate[i] = (state[i] - last[i]) / step;
    memory.record(n, [rate]);
    result.iterations.push(count);
    if (wanted.includes(n + 1)) result.snapshots.push(v.slice());
  }
  return result;
}

/** The step in which the paper's iteration fails, or 0 if it does not. */
export function failingStep(run: Run): number {
  try {
    byFixedPoint(run);
    return 0;
  } catch (error) {
    if (error instanceof IterationFailure) return error.step;
    throw error;
  }
}
