import { unlessModelFails } from '../../../src/core/errors.js';
import type { Model } from '../../../src/core/model.js';
import { concatenate, filled, indices, norm, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { descentSteps, type Iterate } from '../../../src/inverse/drivers/descent-steps.js';
import { fit } from '../../../src/inverse/fit.js';
import { buildSparse, forEachEntry } from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import { halves, innerCount, innerNodes, laplacian, parametersOf, type Wave } from './model.js';

export interface Inversion {
  readonly wave: Wave;
  /** The `waveModel` of `wave`. */
  readonly model: Model;
  /** ψ_1, ψ_2, ... at the inner nodes. */
  readonly data: Float64Array;
  /** Iterations end once the Euclidean norm of the residual is at most this. */
  readonly noise: number;
  readonly maxIterations: number;
}

export interface Reconstruction {
  /** b and then u0, at the inner nodes. */
  readonly parameters: Float64Array;
  readonly iterations: number;
}

/** g ↦ (I − c Δ)⁻¹ g. */
function smoother(wave: Wave, c: number, boundary: 'neumann' | 'dirichlet'): (g: Float64Array) => Float64Array {
  if (c === 0) return (g) => g;
  const size = innerCount(wave);
  const factors = factorSparse(
    buildSparse(size, size, (add) => {
      forEachEntry(laplacian(wave, boundary), (i, j, value) => add(i, j, c * value + (i === j ? 1 : 0)));
    }),
  );
  return (g) => {
    const z = g.slice();
    factors.solve(z, 1);
    return z;
  };
}

/**
 * `blockwise-fletcher-reeves` on b and u0, with the publication's stop at the norm of the noise. `gap` is the norm of the last
 * residual. The publication descends along the gradient g; `smoothing` gives the c of (I − c Δ)⁻¹ g for b and for u0.
 */
export function twoStepConjugateGradient(
  { wave, model, data, noise, maxIterations }: Inversion,
  smoothing: readonly [number, number] = [0, 0],
  start: Float64Array = parametersOf(
    wave,
    () => 1,
    () => 0,
  ),
): Reconstruction & { gap: number } {
  const smoothers = [smoother(wave, smoothing[0], 'neumann'), smoother(wave, smoothing[1], 'dirichlet')];
  const size = innerCount(wave);
  const at = (x: Float64Array): Iterate => {
    const { prediction, jacobian } = model.linearize(x);
    return { x, jacobian, residual: subtract(prediction, data) };
  };
  // A step can leave one unknown a gradient that is only round-off. As a direction it would swamp all later ones.
  const largest = [0, 0];
  const gradientOf = (g: Float64Array, k: number): Float64Array => {
    largest[k] = Math.max(largest[k], norm(g));
    return norm(g) > 1e-12 * largest[k] ? smoothers[k](g) : filled(size, 0);
  };
  let [parameters, iterations, gap] = [start, -1, Infinity];
  for (const { x, residual } of descentSteps('blockwise-fletcher-reeves', at(start), {
    next: (to) => unlessModelFails(() => at(to)),
    blocks: [indices(size), indices(size).map((i) => size + i)],
    gradientOf: (derivative) => concatenate(halves(derivative).map(gradientOf)),
  })) {
    [parameters, iterations, gap] = [x, iterations + 1, norm(residual)];
    if (gap <= noise || iterations === maxIterations) break;
  }
  return { parameters, iterations, gap };
}

/**
 * The driver `gauss-newton` in one dimension, with the penalties ∫b′² and ∫u0″² and their weights by the default rule, from
 * b = 1 and u0 = 0. Exact data count as right to seven digits.
 */
export async function gaussNewton({ wave, model, data, noise, maxIterations }: Inversion): Promise<Reconstruction> {
  const [grid, size] = [lineGrid(innerNodes(wave).x), innerCount(wave)];
  return fit(
    {
      model,
      data,
      sigma: noise / Math.sqrt(data.length) || 1e-7 * rootMeanSquare(data),
      start: concatenate([filled(size, 1), filled(size, 0)]),
      penalties: [
        { grid, prior: 'smooth' },
        { grid, prior: 'smoother', offset: size },
      ],
    },
    { driver: 'gauss-newton', maxIterations, uncertainty: false },
  );
}
