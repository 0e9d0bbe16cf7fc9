import { sum } from '../../../src/core/vector.js';
import {
  complexPower,
  complexProduct,
  complexQuotient,
  complexSum,
  invertLaplace,
} from '../../../src/special/laplace.js';
import { ip3, pulseTimes } from './dendrite.js';

/**
 * IP3 at a spine of width W on an endless grid, exact in time. A release with the transform Q raises it by
 * W Q / √((s + k)(Δx² (s + k) + 4 D s^(1−γ))). A spacing of 0 gives the continuous dendrite.
 */
export function exactSpine(order: number, width: number, spacing: number, t: number): number {
  const afterPulse = (elapsed: number): number =>
    invertLaplace((s) => {
      const loss = complexSum(s, 1, [ip3.degradation, 0]);
      const memory = complexPower(s, 1 - order);
      const spread = complexSum(complexProduct(loss, [spacing ** 2, 0]), 4 * ip3.diffusivity, memory);
      const release = complexQuotient([width * ip3.pulseHeight, 0], complexSum(s, 1, [ip3.pulseDecay, 0]));
      return complexProduct(release, complexProduct(complexPower(loss, -0.5), complexPower(spread, -0.5)));
    }, elapsed);
  return ip3.rest + sum(pulseTimes.map((onset) => (onset < t ? afterPulse(t - onset) : 0)));
}
