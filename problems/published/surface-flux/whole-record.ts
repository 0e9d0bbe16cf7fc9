import { ModelError } from '../../../src/core/errors.js';
import type { Model } from '../../../src/core/model.js';
import { indices, norm, plus, subtract, tabulate } from '../../../src/core/vector.js';
import { applyDense, applyDenseTranspose, multiply, toDense, transpose } from '../../../src/linalg/dense/matrix.js';
import type { Factorization } from '../../../src/linalg/sparse/factorization.js';
import { buildSparse, forEachEntry, weightedGram } from '../../../src/linalg/sparse/matrix.js';
import { sparseFactorizer } from '../../../src/linalg/sparse/multifrontal.js';

/** Rows by time, the initial one first, to one series after another, as a described model orders them. */
export function toSeries(rows: readonly Float64Array[]): Float64Array {
  const steps = rows.length - 1;
  return tabulate(steps * rows[0].length, (k) => rows[1 + (k % steps)][Math.floor(k / steps)]);
}

/**
 * Minimises |model(α) − ψ|² + λ |D₂ α|² for an affine model of amplitudes with `steps` values each, halving λ from 1e4
 * until the residual is within 1.05 times the norm of the noise. Unlike `fit`, it gives all amplitudes one weight, so
 * every record shares the factorisations.
 */
export function wholeRecordSolver(
  model: Model,
  count: number,
  steps: number,
): (readings: readonly Float64Array[], noiseNorm: number) => Float64Array[] {
  const size = count * steps;
  const { prediction, jacobian } = model.linearize(new Float64Array(size));
  const matrix = toDense(jacobian);
  const gram = multiply(transpose(matrix), matrix).data;
  const differences = buildSparse(size, size, (add) => {
    for (const k of indices(size).filter((k) => k % steps >= 2))
      for (const j of [0, 1, 2]) add(k, k - j, j === 1 ? -2 : 1);
  });
  const penalty = new Float64Array(size * size);
  forEachEntry(weightedGram(differences), (i, j, value) => {
    penalty[i * size + j] = value;
  });
  const factorizer = sparseFactorizer({
    rows: size,
    columns: size,
    starts: new Int32Array(size + 1).map((_, i) => i * size),
    indices: new Int32Array(size * size).map((_, k) => k % size),
  });
  const factors: Factorization[] = [];
  return (readings, noiseNorm) => {
    const data = subtract(toSeries(readings), prediction);
    const right = applyDenseTranspose(matrix, data);
    for (let k = 0; k < 60; k++) {
      if (!factors[k]) {
        factors[k] = factorizer();
        factors[k].factor(plus(gram, 1e4 / 2 ** k, penalty));
      }
      const found = right.slice();
      factors[k].solve(found, 1);
      if (norm(subtract(applyDense(matrix, found), data)) <= 1.05 * noiseNorm)
        return readings.map((_, n) => tabulate(count, (i) => (n > 0 ? found[i * steps + n - 1] : 0)));
    }
    throw new ModelError(`no weight brings the residual down to the noise, whose norm is ${noiseNorm}`);
  };
}
