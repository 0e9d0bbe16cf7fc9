import { indices, sum, tabulate } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import {
  complexPower,
  complexProduct,
  complexQuotient,
  complexSum,
  invertLaplace,
} from '../../../src/special/laplace.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { centreNode, type Plate } from './cases.js';
import { ip3, pulseTimes } from './dendrite.js';

/** P = (1/2w) Σ_j (−z)^j / (j! Γ(1 − γ(j + 1)/2)), with w = √(α t^γ) and z = |x|/w. The series suits z up to about 5. */
export function impulseResponse(order: number, diffusivity: number, x: number, t: number): number {
  const w = Math.sqrt(diffusivity * t ** order);
  const terms = tabulate(80, (j) => {
    const a = (order * (j + 1)) / 2;
    // 1/Γ(1 − a) by reflection, which has no poles.
    return ((-Math.abs(x) / w) ** j * gamma(a) * Math.sin(Math.PI * a)) / (Math.PI * gamma(j + 1));
  });
  return sum(terms) / (2 * w);
}

/** The centre of a plate from the Gaussian start, exact in time: each sine mode of the grid decays as E_γ(−λ t^γ). */
export function exactCentre({ order, diffusivity, spacing, cells }: Plate, t: number): number {
  const [across, along] = cells.map((count, a) =>
    indices(count - 1).map((k) => {
      const angle = (Math.PI * (k + 1)) / count;
      const start = tabulate(
        count,
        (i) => Math.sin(angle * i) * Math.exp(-(((i - centreNode) * spacing[a]) ** 2) / 50),
      );
      return {
        share: (2 / count) * sum(start) * Math.sin(angle * centreNode),
        rate: diffusivity[a] * ((2 * Math.sin(angle / 2)) / spacing[a]) ** 2,
      };
    }),
  );
  return sum(
    across.flatMap((p) =>
      along.map((q) => p.share * q.share * mittagLeffler(order, 1, -(p.rate + q.rate) * t ** order)),
    ),
  );
}

/**
 * IP3 at a spine of width W on an endless grid, exact in time. A release with the transform Q raises it by
 * W Q / √((s + k)(Δx² (s + k) + 4 D s^(1−γ))). A spacing of 0 gives the continuous dendrite.
 */
export function exactSpine(order: number, width: number, spacing: number, t: number): number {
  const afterPulse = (elapsed: number): number =>
    invertLaplace((s) => {
      const loss = complexSum(s, 1, [ip3.degradation, 0]);
      const spread = complexSum(
        complexProduct(loss, [spacing ** 2, 0]),
        4 * ip3.diffusivity,
        complexPower(s, 1 - order),
      );
      const release = complexQuotient([width * ip3.pulseHeight, 0], complexSum(s, 1, [ip3.pulseDecay, 0]));
      return complexProduct(release, complexProduct(complexPower(loss, -0.5), complexPower(spread, -0.5)));
    }, elapsed);
  return ip3.rest + sum(pulseTimes().map((onset) => (onset < t ? afterPulse(t - onset) : 0)));
}
