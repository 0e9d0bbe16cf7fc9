/** `retrodict/published/flux-driven-source`: the time factor of a source, from a flow rate. */

import { norm } from '../../../src/core/vector.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { type DescentOptions, type FactorOptions, factorRules, type Minimizer, recoverFactor } from '../time-factor.js';

export interface Options extends FactorOptions, DescentOptions {
  /** H = ∫ ω u at evenly spaced times from 0 to `end`, both included. Each gap between them is one step. */
  readonly data: ArrayLike<number>;
  /** Below 1, diffusion is a (−Δ)^power u, and the diffusivity a is one number. Default 1. */
  readonly power?: number;
  /** Default `crank-nicolson`, which gives f at the middles of the steps. `backward-euler` gives it at their ends. */
  readonly scheme?: 'crank-nicolson' | 'backward-euler';
  /** It stops once the gradient has fallen by this factor. Default 1e-8. */
  readonly tolerance?: number;
}

/** Minimises the misfit with the discrete adjoint. For Crank-Nicolson, it fits the means of neighbouring data. */
export async function recover(options: Options): Promise<Recovery<{ f: RecoveredFunction }>> {
  const given = rule.readOptions(options, {
    data: rule.numbers({ fewest: 3 }),
    ...factorRules(options),
    power: rule.optional(rule.number({ above: 0, max: 1 }), 1),
    scheme: rule.optional(rule.oneOf('crank-nicolson', 'backward-euler'), 'crank-nicolson'),
    driver: rule.optional(rule.oneOf('fletcher-reeves', 'steepest-descent')),
    search: rule.optional(rule.record({ firstStep: rule.positive, growth: rule.number({ min: 1.001 }) })),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-8),
  });
  const power = given.power < 1 ? given.power : undefined;
  if (power) rule.positive(given.diffusivity, ['diffusivity']);
  const centred = given.scheme === 'crank-nicolson';
  const data = given.data.slice(1).map((value, n) => (centred ? (value + given.data[n]) / 2 : value));
  const sigma = centred ? given.sigma / Math.SQRT2 : given.sigma;
  let flat: number | undefined;
  const settled: Minimizer['settled'] = ({ jacobian, residual }) => {
    const slope = norm(jacobian.applyTranspose(residual));
    flat ??= given.tolerance * slope;
    return slope <= flat;
  };
  return recoverFactor({ ...given, power, sigma, settled, steps: data.length }, data);
}
