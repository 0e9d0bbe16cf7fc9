/** How far a guess, or the priors of numbers, have moved the estimates from where the data alone would put them. */

import { axpy, scaled, unitVector } from '../../core/vector.js';
import { matrixOf } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import type { Point, Task } from '../problem/task.js';
import type { Posterior } from './posterior.js';

/** One Gauss-Newton step without the guess. Neither it nor its pull is in the task's own residuals. */
export function pullOfGuess(task: Task, point: Point, posterior: Posterior): Float64Array {
  const pull = new Float64Array(point.x.length);
  if (!task.options.guess || task.blocks.length > 0) return pull;
  const gradient = point.jacobian.applyTranspose(point.residual);
  const free = new Float64Array(pull.length);
  for (const i of task.movable(point.x, gradient)) free[i] = gradient[i];
  return posterior.covarianceTimes(free);
}

/** One Gauss-Newton step without the priors, by Woodbury's identity. Infinite for a number that only its prior holds. */
export function pullOfPriors(task: Task, { x }: Point, posterior: Posterior): Float64Array {
  const pull = new Float64Array(x.length);
  const priors = task.likelihood?.priors ?? [];
  if (priors.length === 0) return pull;
  const [plain, slopes] = [task.scales.plain(x), task.scales.slopes(x)];
  const terms = priors.map(({ index, at }) => {
    const { byLocation, ofLocation } = at(plain[index], true);
    const root = Math.sqrt(ofLocation) * slopes[index];
    const column = scaled(posterior.covarianceTimes(unitVector(x.length, index)), root);
    return { index, root, column, residual: byLocation / Math.sqrt(ofLocation) };
  });
  const left = matrixOf(
    terms.length,
    terms.length,
    (j, k) => Number(j === k) - terms[j].root * terms[k].column[terms[j].index],
  );
  const shares = solveLeastSquares(
    left,
    Float64Array.from(terms, ({ residual }) => residual),
    1e-12,
  );
  for (const [k, { column }] of terms.entries()) axpy(pull, shares[k], column);
  for (const [k, { index }] of terms.entries()) if (left.data[k * (terms.length + 1)] < 1e-3) pull[index] = Infinity;
  return pull;
}
