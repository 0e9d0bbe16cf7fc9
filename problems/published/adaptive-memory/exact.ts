import { tabulate } from '../../../src/core/vector.js';
import { matrixOf, multiply } from '../../../src/linalg/dense/matrix.js';
import { complexPower, complexQuotient, complexSum, invertLaplace } from '../../../src/special/laplace.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { middleOf, type Release } from './cases.js';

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
  const { nodes, spacing, diffusivity, peak, shoulder } = release;
  const cells = nodes - 1;
  const sine = (i: number, k: number): number => Math.sqrt(2 / cells) * Math.sin((Math.PI * i * k) / cells);
  const cosines = tabulate(nodes, (k) => Math.cos((Math.PI * k) / cells));
  const middle = middleOf(release);
  const modes = matrixOf(nodes, nodes, (k, l) => {
    const neighbors = 2 * (cosines[k] + cosines[l]);
    const initial = sine(middle, k) * sine(middle, l) * (peak + shoulder * neighbors);
    return initial * amplitude(release, (diffusivity * (4 - neighbors)) / spacing ** 2);
  });
  const sines = matrixOf(nodes, nodes, sine);
  return multiply(multiply(sines, modes), sines).data;
}
