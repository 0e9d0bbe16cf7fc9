import { linspace, tabulate, unitVector } from '../../src/core/vector.js';
import { add, call, multiply } from '../../src/expression/build.js';
import { constant, type Expression } from '../../src/expression/node.js';
import { matrixOf } from '../../src/linalg/dense.js';
import { solveLeastSquares } from '../../src/linalg/svd.js';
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
  const spacing = d === 1 ? 0.85 : 1.3;
  const [from, to] = [Math.log(lowest), Math.log(highest)];
  const count = Math.ceil((to - from) / spacing) + 5;
  // Beyond the spectrum the terms change slowly with the shift, so a few widely spaced ones stand for all.
  const shifts = [from - 3, from - 1, ...linspace(from, to, count - 5), to + 1, to + 2.5, to + 5.5].map(Math.exp);
  const samples = tabulate(3 * count, (j) =>
    Math.exp(from + (to - from) * Math.sin((Math.PI * j) / (6 * count - 2)) ** 2),
  );
  const middle = power.kind === 'number' ? power.value : 0.5;
  const basis = matrixOf(
    samples.length,
    shifts.length,
    (j, q) => (samples[j] ** (1 - middle) * shifts[q] ** middle) / (samples[j] + shifts[q]),
  );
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
