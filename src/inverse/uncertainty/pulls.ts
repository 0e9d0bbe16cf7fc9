/** How far a guess, or the priors, have moved the estimates from where the data alone would put them. */

import { unlessModelFails } from '../../core/errors.js';
import { createRandom } from '../../core/random.js';
import { axpy, gather, mapped, plus, scaled, subtract, unitVector } from '../../core/vector.js';
import { matrixOf } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import type { Point, Task } from '../problem/task.js';
import type { Posterior } from './posterior.js';
import type { Spread } from './uncertainty.js';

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

/** Random probes of the trace below, and the length of the difference along each, in standard errors. */
const probing = { count: 2, step: 0.02 };

/**
 * A fit favours the numbers with which its functions can be smoothest. It leaves out that other numbers may allow more functions.
 * Summing over the functions adds ½ log det H to the cost, where H is their part of the Hessian, and this is the Gauss-Newton
 * step for that term (the Laplace approximation). Its gradient is the mean, over random signs z, of the derivative of Jᵀz along H⁻¹Jᵀz.
 */
export function pullOfFunctions(task: Task, { point, posterior, variance, columns }: Spread): Float64Array {
  const { x, jacobian } = point;
  const { numbers, likelihood } = task;
  const pull = new Float64Array(x.length);
  const affected = numbers.filter((i) => !likelihood?.noiseParameters.has(i));
  if (task.blocks.length === 0 || affected.length === 0 || task.model.linear || !(variance > 0 && variance < Infinity))
    return pull;
  const sizes = columns.map((column, j) => Math.sqrt(column[j]) || 1);
  const correlations = matrixOf(numbers.length, numbers.length, (j, k) => columns[j][k] / sizes[j] / sizes[k]);
  const withNumbersHeld = (g: Float64Array): Float64Array => {
    const moves = gather(posterior.covarianceTimes(g), numbers);
    const forces = solveLeastSquares(
      correlations,
      mapped(moves, (move, j) => move / sizes[j]),
    );
    const balanced = g.slice();
    for (const [j, i] of numbers.entries()) balanced[i] -= forces[j] / sizes[j];
    return posterior.covarianceTimes(balanced);
  };
  const [random, step] = [createRandom('pull of functions'), probing.step * Math.sqrt(variance)];
  const gradient = new Float64Array(x.length);
  for (let k = 0; k < probing.count; k++) {
    const signs = random.signs(jacobian.rows);
    const here = jacobian.applyTranspose(signs);
    const near = task.tryAt(plus(x, step, withNumbersHeld(here)));
    const there = near && unlessModelFails(() => task.informative(near).jacobian.applyTranspose(signs));
    if (there) axpy(gradient, variance / step / probing.count, subtract(there, here));
  }
  const moves = posterior.covarianceTimes(gradient);
  for (const i of affected) pull[i] = moves[i];
  return pull;
}
