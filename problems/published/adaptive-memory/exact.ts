import { times } from '../../../src/core/vector.js';
import { denseMatrix, matrixOf, multiply } from '../../../src/linalg/dense/matrix.js';
import { complexPower, complexQuotient, complexSum, invertLaplace } from '../../../src/special/laplace.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { fieldOf, type Release } from './cases.js';

/** The inverse Laplace transform of 1/(s + β + λ s^(1−γ)), which is E_γ(−λt^γ) for β = 0. With decay it needs γ ≤ 1. */
function amplitude({ order, decay, end }: Release, eigenvalue: number): number {
  if (decay === 0) return mittagLeffler(order, 1, -eigenvalue * end ** order);
  return invertLaplace(
    (s) => complexQuotient([1, 0], complexSum([s[0] + decay, s[1]], eigenvalue, complexPower(s, 1 - order))),
    end,
  );
}

/** The field at the end with the five-point Laplacian and no error in time, as a sum over that stencil's sine modes. */
export function exactField(release: Release): Float64Array {
  const { nodes, spacing, diffusivity, diffusivityY = diffusivity, initial } = release;
  const angle = Math.PI / (nodes - 1);
  const sines = matrixOf(nodes, nodes, (i, k) => Math.sqrt(2 / (nodes - 1)) * Math.sin(angle * i * k));
  // The sine transform is its own inverse.
  const transform = (field: Float64Array): Float64Array =>
    multiply(multiply(sines, denseMatrix(nodes, nodes, field)), sines).data;
  const rate = (k: number): number => (2 - 2 * Math.cos(angle * k)) / spacing ** 2;
  const decays = matrixOf(nodes, nodes, (l, k) => amplitude(release, diffusivity * rate(k) + diffusivityY * rate(l)));
  return transform(times(decays.data, transform(fieldOf(release, initial))));
}
