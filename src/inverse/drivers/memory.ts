/** Finds correlation in the noise that a function would otherwise fit, and so hide. */

import { dot, gather, indices, sum } from '../../core/vector.js';
import { evidenceCost } from '../linearization/evidence.js';
import { balancedStrengths, Linearized, regularizersOf } from '../linearization/linearized.js';
import { isSmall } from '../linearization/standard-form.js';
import { isQuadratic } from '../priors/prior.js';
import type { Task } from '../problem/task.js';
import type { Outcome } from './outcome.js';

const correlations = [0.3, 0.5, 0.65, 0.75, 0.82, 0.88, 0.92, 0.95, 0.97];
/** The gain in twice the logarithm of the evidence that is needed. Clean noise gives it about once in a hundred times. */
const convincing = 5.5;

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
  const expected = -(factored?.linearized.freedomAt(factored.multiple) ?? 0) / m;
  const small = task.knownNoise && point.misfit < 0.5 * m;
  if (seen - expected < 1 / Math.sqrt(pairs) && !small) return undefined;
  const balanced = balancedStrengths(blocks, point);
  const exact = blocks.every(isQuadratic) && !weights.includes(0);
  const regularizers = regularizersOf(
    blocks,
    blocks.map((_, j) => (exact ? 2 * weights[j] : balanced[j] || 1)),
  );
  const costOf = (correlation: number): number => {
    const own = task.withCorrelation(correlation);
    return (
      evidenceCost(new Linearized(own, own.reweighted(point), regularizers)) + pairs * Math.log1p(-(correlation ** 2))
    );
  };
  const clean = costOf(0);
  let best = { correlation: 0, cost: clean };
  for (const correlation of correlations) {
    const cost = costOf(correlation);
    if (!(cost < best.cost)) break;
    best = { correlation, cost };
  }
  return clean - best.cost > convincing ? best.correlation : undefined;
}
