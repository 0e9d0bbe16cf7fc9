/** The spectral power (−Δ)^p as a sum of shifted solves. */

import { filled, linspace, tabulate, unitVector } from '../../src/core/vector.js';
import { add, call, multiply } from '../../src/expression/build.js';
import { constant, type Expression } from '../../src/expression/node.js';
import { matrixOf } from '../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../src/linalg/dense/svd.js';
import type { Mesh } from '../../src/space/mesh.js';

/**
 * A^p ≈ Σ w_q A (A + s_q)⁻¹ for the Laplacian A of a mesh. Each term is the solution of a sparse system, so the spectral
 * power needs no eigenvectors. The shifts are spread evenly in their logarithm over the spectrum and beyond it. The
 * weights are a least-squares fit of λ^p, which is linear in the values λ_j^p, and so a formula in p.
 */
export function spectralPower(mesh: Mesh, power: Expression): { shift: number; weight: Expression }[] {
  const { dimension: d, hatSlopes } = mesh;
  const lowest = (1 / mesh.diameter) ** 2;
  const highest = (d + 1) * (d + 2) * d * hatSlopes.reduce((most, slope) => Math.max(most, slope * slope), 0);
  // Closer shifts would make the formula for an unknown power noisy, and cost too much in two dimensions.
  const fine = d === 1 && power.kind === 'number';
  const spacing = fine ? 0.7 : d === 1 ? 0.85 : 1.3;
  const [from, to] = [Math.log(lowest), Math.log(highest)];
  const inner = Math.ceil((to - from) / spacing);
  // Beyond the spectrum the terms change slowly with the shift, so a few widely spaced ones stand for all.
  const [below, above] = fine
    ? [
        [3.5, 1.8, 0.8],
        [0.7, 1.5, 2.4, 3.6, 6],
      ]
    : [
        [3, 1],
        [1, 2.5, 5.5],
      ];
  const shifts = [...below.map((gap) => from - gap), ...linspace(from, to, inner), ...above.map((gap) => to + gap)].map(
    Math.exp,
  );
  const count = shifts.length;
  const samples = tabulate(3 * count, (j) =>
    Math.exp(from + (to - from) * Math.sin((Math.PI * j) / (6 * count - 2)) ** 2),
  );
  const middle = power.kind === 'number' ? power.value : 0.5;
  const basis = matrixOf(
    samples.length,
    shifts.length,
    (j, q) => (samples[j] ** (1 - middle) * shifts[q] ** middle) / (samples[j] + shifts[q]),
  );
  // A known power is fitted directly, which spares it the cancellation in the sum below.
  if (power.kind === 'number') {
    const weights = solveLeastSquares(basis, filled(samples.length, 1));
    return shifts.map((shift, q) => ({ shift, weight: constant(weights[q] * shift ** middle) }));
  }
  const responses = Array.from(samples, (_, j) => solveLeastSquares(basis, unitVector(samples.length, j)));
  return shifts.map((shift, q) => ({
    shift,
    weight: add(
      ...responses.map((response, j) =>
        multiply(constant(response[q] * (shift / samples[j]) ** middle), call('^', constant(samples[j]), power)),
      ),
    ),
  }));
}
