/** Finds correlation in the noise that a function would otherwise fit, and so hide. */

import { dot, gather, indices, sum } from '../../core/vector.js';
import { excessOverNoise } from '../../special/chi-square.js';
import { evidenceCost } from '../linearization/evidence.js';
import { balancedStrengths, Linearized, regularizersOf } from '../linearization/linearized.js';
import { isSmall } from '../linearization/standard-form.js';
import { type Block, isQuadratic, quadraticOf } from '../priors/prior.js';
import type { Task } from '../problem/task.js';
import type { Outcome } from './outcome.js';

const correlations = [0.3, 0.5, 0.65, 0.75, 0.82, 0.88, 0.92, 0.95, 0.97];
/** The gain in twice the logarithm of the evidence that is needed. Clean noise gives it about once in a hundred times. */
const convincing = 5.5;

/** A function that takes this share of the degrees of freedom may be fitting noise. */
const busy = 0.12;

function likeliest(costOf: (correlation: number) => number): { correlation: number; gain: number } {
  const clean = costOf(0);
  let best = { correlation: 0, gain: 0 };
  for (const correlation of correlations) {
    const gain = clean - costOf(correlation);
    if (!(gain > best.gain)) break;
    best = { correlation, gain };
  }
  return best;
}

/**
 * The correlation of neighbouring errors, if the evidence for one is strong. The residuals alone cannot show it, since a
 * rule lowers the weight until the function has fitted the smooth part of the noise.
 */
export function hiddenCorrelation(
  task: Task,
  { point, weights, blocks = task.blocks, factored, failure }: Outcome,
): number | undefined {
  const m = task.data.length;
  const series = (task.problem.series ?? [indices(m)]).filter(({ length }) => length > 1);
  const pairs = sum(series.map(({ length }) => length - 1));
  const ruled = task.blocks.some(({ weight }) => weight === undefined);
  const noisy = Math.sqrt(point.misfit) > 1e9 * task.roundOff;
  if (!ruled || task.likelihood || failure !== undefined || pairs < 16 || !noisy || !isSmall(point.jacobian))
    return undefined;
  // Taking smooth modes out of clean noise leaves neighbours that correlate negatively.
  const lines = series.map((rows) => gather(point.residual, rows));
  const seen = sum(lines.map((r) => dot(r.subarray(1), r.subarray(0, -1)))) / point.misfit;
  const freedom = factored?.linearized.freedomAt(factored.multiple) ?? 0;
  const expected = -freedom / m;
  const small = task.knownNoise && point.misfit < 0.5 * m;
  if (seen - expected < 1 / Math.sqrt(pairs) && !small) return undefined;
  const knownNoise = task.knownNoise && !excessOverNoise(point.misfit, m - freedom);
  const costsUnder = (own: readonly Block[], given: boolean): ((correlation: number) => number) => {
    const strengths = given
      ? weights.map((weight) => 2 * weight)
      : balancedStrengths(own, point).map((one) => one || 1);
    return (correlation) => {
      const other = task.withCorrelation(correlation);
      const linearized = new Linearized(other, other.reweighted(point), regularizersOf(own, strengths));
      const { cost } = evidenceCost(linearized, false, { ...linearized.context, knownNoise, variance: 1 });
      return cost + pairs * Math.log1p(-(correlation ** 2));
    };
  };
  // A prior that is not quadratic has no evidence, and `smooth` stands in for it.
  const standIns = blocks.map((block) =>
    isQuadratic(block) ? block : { ...block, quadratic: quadraticOf(block.grid, 1) },
  );
  const costOf = costsUnder(standIns, blocks.every(isQuadratic) && !weights.includes(0));
  const own = likeliest(costOf);
  if (own.gain > convincing) return own.correlation;
  // Under `smooth` a function is itself much like correlated noise. A smoother one may tell the two apart, unless the
  // stated prior speaks against what that finds, as it does where the function has a real jump.
  if (freedom < busy * m || !blocks.some(({ prior }) => prior === 'smooth')) return undefined;
  const smoother = blocks.map((block) =>
    block.prior === 'smooth' ? { ...block, quadratic: quadraticOf(block.grid, 2, true) } : block,
  );
  const second = likeliest(costsUnder(smoother, false));
  if (!(second.gain > 3 * convincing)) return undefined;
  const clean = costOf(0);
  return correlations.findLast((correlation) => correlation <= second.correlation && costOf(correlation) < clean + 2);
}
