/** The warnings on convergence, bounds and residuals. */

import { brief } from '../../core/errors.js';
import type { Outcome } from '../drivers/outcome.js';
import type { Point, Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import { listOf } from './identifiability.js';

export function convergenceWarnings({ stopReason, iterations, failure }: Outcome): Warning[] {
  const reasons: Partial<Record<Outcome['stopReason'], string>> = {
    'iteration-limit': `The limit of ${iterations} iterations was reached. Raise maxIterations, or start nearer the answer.`,
    'no-progress':
      'No step lowered the objective, though the point is not a minimum. Try another start, or bounds that keep the model valid.',
    cancelled: 'The run was cancelled.',
  };
  const reason = failure === undefined ? reasons[stopReason] : `The fit could not go on, since ${failure}.`;
  return reason
    ? [{ code: 'not-converged', message: `${reason} These values are the best so far, not an answer.` }]
    : [];
}

export function boundWarnings(task: Task, { x }: Point): Warning[] {
  return task.numbers
    .filter((i) => task.min[i] < task.max[i] && (x[i] === task.min[i] || x[i] === task.max[i]))
    .map((i) => ({
      code: 'at-bound',
      message:
        `${task.nameOf(i)} sits at its ${x[i] === task.min[i] ? 'lower' : 'upper'} bound ${brief(x[i])}, so its standard error and interval do not hold. ` +
        'Widen the bound if it is not physical; otherwise fix it as a constant, or ask for profile intervals.',
    }));
}

/** The misfit is far above sigma if it is half as large again as expected, and four standard deviations out. */
export function fitWarnings(task: Task, point: Point, freedom: number): Warning[] {
  const left = task.data.length - freedom;
  if (!task.knownNoise) {
    const message =
      'There are no more data than unknowns, so the noise cannot be estimated and there are no error bars. Give sigma, or more data.';
    return left < 0.5 ? [{ code: 'no-error-estimate', message }] : [];
  }
  const expected = Math.max(left, 1);
  const ratio = point.misfit / expected;
  // The cube root of χ² is close to normal (Wilson and Hilferty).
  const deviations = (Math.cbrt(ratio) - 1 + 2 / (9 * expected)) / Math.sqrt(2 / (9 * expected));
  if (ratio < 1.5 || deviations < 4) return [];
  const message =
    `The residuals are ${brief(Math.sqrt(ratio), 2)} times as large as sigma says, so the intervals are too narrow. ` +
    'Either sigma is too small, the model misses something, or this is a false minimum. Look at the residuals, and try several starts.';
  return [{ code: 'poor-fit', message }];
}

export function correlationWarning(
  task: Task,
  correlation: number,
  plain: Float64Array,
  corrected: readonly number[],
): Warning {
  const changes = task.numbers.flatMap((i, j) =>
    plain[i] < Infinity ? `${task.nameOf(i)} ${brief(corrected[j], 2)} (not ${brief(plain[i], 2)})` : [],
  );
  const advice =
    changes.length > 0
      ? `Use the corrected standard errors: ${listOf(changes)}.`
      : 'Read the bands as lower limits, and expect noise in the estimate.';
  const message = `Neighbouring residuals are correlated (${brief(correlation, 2)}), so the plain error bars are too narrow. ${advice} A pattern in the residuals often means that the model misses something.`;
  return { code: 'correlated-residuals', message };
}
