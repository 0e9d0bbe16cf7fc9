import { unlessModelFails } from '../../../src/core/errors.js';
import type { Model } from '../../../src/core/model.js';
import { concatenate, indices, norm, rootMeanSquare } from '../../../src/core/vector.js';
import { descentSteps } from '../../../src/inverse/drivers/descent-steps.js';
import { fit } from '../../../src/inverse/fit.js';
import { buildSparse } from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import { axesOf, innerNodes } from '../box.js';
import { iterateAt, runUntil } from '../iterations.js';
import { halves, innerCount, parametersOf, type Wave } from './model.js';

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

/** g ↦ (I − c Δ)⁻¹ g on the inner nodes, with no flux or with zero values at the boundary. */
function smoother(wave: Wave, c: number, boundary: 'neumann' | 'dirichlet'): (g: Float64Array) => Float64Array {
  if (c === 0) return (g) => g;
  const [size, count, weight] = [innerCount(wave), wave.cells - 1, c * wave.cells ** 2];
  const factors = factorSparse(
    buildSparse(size, size, (add) => {
      for (const node of indices(size)) {
        add(node, node, 1);
        for (const stride of axesOf(wave).map((_, axis) => count ** axis)) {
          for (const side of [-1, 1]) {
            const inside = (1 + (Math.floor(node / stride) % count) + side) % wave.cells !== 0;
            if (inside) add(node, node + side * stride, -weight);
            if (inside || boundary === 'dirichlet') add(node, node, weight);
          }
        }
      }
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
  start: Float64Array = parametersOf(wave, 1, 0),
): Reconstruction & { gap: number } {
  const smoothers = [smoother(wave, smoothing[0], 'neumann'), smoother(wave, smoothing[1], 'dirichlet')];
  const size = innerCount(wave);
  const steps = descentSteps('blockwise-fletcher-reeves', iterateAt(model, data, start), {
    next: (x) => unlessModelFails(() => iterateAt(model, data, x)),
    blocks: [indices(size), indices(size).map((i) => size + i)],
    gradientOf: (derivative) => concatenate(halves(derivative).map((g, k) => smoothers[k](g))),
  });
  const { x, residual, iterations } = runUntil(steps, (point) => norm(point.residual) <= noise, maxIterations);
  return { parameters: x, iterations, gap: norm(residual) };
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
      start: parametersOf(wave, 1, 0),
      penalties: [
        { grid, prior: 'smooth' },
        { grid, prior: 'smoother', offset: size },
      ],
    },
    { driver: 'gauss-newton', maxIterations, uncertainty: false },
  );
}
