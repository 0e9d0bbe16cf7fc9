import type { Model } from '../../../src/core/model.js';
import { axpy, concatenate, dot, filled, norm, rootMeanSquare, scaled, subtract } from '../../../src/core/vector.js';
import { denseMatrix, fromRows, toDense, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { applySparse, buildSparse, forEachEntry } from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { halves, innerCount, laplacian, parametersOf, type Wave } from './model.js';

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
 * d = −z + (g·z / g_old·z_old) d_old for each of b and u0, with the two step lengths that minimise the linearised
 * residual |r + β_b J d_b + β_u J d_u|. The publication has z = g, the gradient; `smoothing` gives the c of
 * z = (I − c Δ)⁻¹ g for b and for u0.
 */
export function twoStepConjugateGradient(
  { wave, model, data, noise, maxIterations }: Inversion,
  smoothing: readonly [number, number] = [0, 0],
  start: Float64Array = parametersOf(
    wave,
    () => 1,
    () => 0,
  ),
): Reconstruction {
  const parameters = start.slice();
  const smoothers = [smoother(wave, smoothing[0], 'neumann'), smoother(wave, smoothing[1], 'dirichlet')];
  const directions = smoothers.map(() => new Float64Array(parameters.length));
  const products = [0, 0];
  let iterations = 0;
  for (; iterations < maxIterations; iterations++) {
    const { prediction, jacobian } = model.linearize(parameters);
    const residual = subtract(prediction, data);
    if (norm(residual) <= noise) break;
    halves(jacobian.applyTranspose(residual)).forEach((g, k) => {
      const z = smoothers[k](g);
      const d = halves(directions[k])[k];
      // From rest the first state is zero, and so is the first gradient of b.
      d.set(axpy(scaled(d, products[k] > 0 ? dot(g, z) / products[k] : 0), -1, z));
      products[k] = dot(g, z);
    });
    const sensitivities = transpose(fromRows(directions.map((d) => jacobian.apply(d))));
    const lengths = solveLeastSquares(sensitivities, residual);
    for (const [k, d] of directions.entries()) axpy(parameters, -lengths[k], d);
  }
  return { parameters, iterations };
}

/**
 * Gauss-Newton steps on ‖r‖² + λ (‖b′‖² + 0.01 ‖u0″‖²) in one dimension, from b = 1 and u0 = ψ_1. The weight starts at
 * λ = 0.01 mean(ψ²) and is halved after each step.
 */
export function halvingGaussNewton({ wave, model, data, noise, maxIterations }: Inversion): Reconstruction {
  const size = innerCount(wave);
  const parameters = concatenate([filled(size, 1), data.subarray(0, size)]);
  const root = buildSparse(2 * size - 1, 2 * size, (add) => {
    forEachEntry(laplacian(wave, 'dirichlet'), (i, j, value) => add(i, size + j, 0.1 * value));
    for (let i = 0; i < size - 1; i++) {
      add(size + i, i, -wave.cells);
      add(size + i, i + 1, wave.cells);
    }
  });
  let iterations = 0;
  for (; iterations < maxIterations; iterations++) {
    const { prediction, jacobian } = model.linearize(parameters);
    const residual = subtract(prediction, data);
    if (norm(residual) <= noise) break;
    const factor = 0.1 * rootMeanSquare(data) * 2 ** (-iterations / 2);
    const matrix = denseMatrix(data.length + root.rows, root.columns);
    matrix.data.set(toDense(jacobian).data);
    forEachEntry(root, (i, j, value) => {
      matrix.data[(data.length + i) * root.columns + j] = factor * value;
    });
    const right = concatenate([residual, scaled(applySparse(root, parameters), factor)]);
    axpy(parameters, -1, solveLeastSquares(matrix, right));
  }
  return { parameters, iterations };
}
