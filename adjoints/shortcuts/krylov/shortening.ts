/** A Jacobian that is the same at all parameters is applied many times, so it takes the shortest series that will do. */

import { leeway } from '../../../src/core/leeway.js';
import { createRandom } from '../../../src/core/random.js';
import { extent, mapped, maxAbs, plus } from '../../../src/core/vector.js';
import type { ReadingJacobian } from '../../readings.js';
import { chebyshevSeries } from './modal-response.js';
import { type Plan, tolerance } from './plan.js';

/** What shorter series may change without any leeway, relative to the largest reading. */
const leastError = 1e-9;
/** The terms that a series drops are each below this share of the error that is allowed. */
const termShare = 0.3;

/**
 * A plan that has each response right to `error` of its smallest value. That takes fewer terms where a response is of much
 * the same size for all modes. Undefined if none is.
 */
function shortened(plan: Plan, error: number): Plan | undefined {
  const evenness = (own: Float64Array): number => extent(mapped(own, Math.abs))[0] / maxAbs(own) || 0;
  const drives = plan.drives.map((drive) => {
    const share = termShare * error * Math.min(...drive.values.map(evenness));
    return share > tolerance ? { ...drive, series: drive.values.map((own) => chebyshevSeries(own, share)) } : drive;
  });
  return drives.some((drive, d) => drive !== plan.drives[d]) ? { ...plan, drives } : undefined;
}

/** `full` is the Jacobian by the `plan`. Shorter series serve only if they agree with it on a rough change of the parameters. */
export function shortening(
  full: ReadingJacobian,
  plan: Plan,
  jacobianBy: (shorter: Plan) => ReadingJacobian,
  parameters: number,
): ReadingJacobian {
  let probe: { change: Float64Array; image: Float64Array } | undefined;
  const agrees = (short: ReadingJacobian, error: number): boolean => {
    const change = probe?.change ?? createRandom('rough probe').normals(parameters);
    probe ??= { change, image: full.tangent(change, 1) };
    return maxAbs(plus(short.tangent(change, 1), -1, probe.image)) <= error * maxAbs(probe.image);
  };
  const byError = new Map<number, ReadingJacobian>();
  const present = (): ReadingJacobian => {
    const error = Math.max(leastError, 2 ** Math.floor(Math.log2(leeway())));
    let jacobian = byError.get(error);
    if (!jacobian) {
      const shorter = shortened(plan, error);
      const short = shorter && jacobianBy(shorter);
      jacobian = short && agrees(short, error) ? short : full;
      byError.set(error, jacobian);
    }
    return jacobian;
  };
  return {
    tangent: (changes, width) => present().tangent(changes, width),
    addAdjoint: (weights, width, gradient) => present().addAdjoint(weights, width, gradient),
  };
}
