/** How far a guess, or the priors, have moved the estimates from where the data alone would put them. */

import { axpy, scaled, unitVector } from '../../core/vector.js';
import { matrixOf } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import { modelNumbers, shiftOfNumbers, undersmoothed } from '../drivers/undersmoothing.js';
import type { Point, Task } from '../problem/task.js';
import type { Posterior } from './posterior.js';
import type { Spread } from './uncertainty.js';

/** The gradient of half the misfit, but for the parameters that it holds at a bound. */
export function freeGradient(task: Task, { x, jacobian, residual }: Point): Float64Array {
  return task.freePart(x, jacobian.applyTranspose(residual));
}

/** One Gauss-Newton step without the guess. Neither it nor its pull is in the task's own residuals. */
export function pullOfGuess(task: Task, point: Point, posterior: Posterior): Float64Array {
  if (!task.options.guess || task.blocks.length > 0) return new Float64Array(point.x.length);
  return posterior.covarianceTimes(freeGradient(task, point));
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

/** How far the numbers would move under lower weights of the functions. Little is left of it where the driver has moved them. */
export function pullOfFunctions(task: Task, { x }: Point, posterior: Posterior): Float64Array {
  const [pull, numbers] = [new Float64Array(x.length), modelNumbers(task)];
  if (task.blocks.length === 0 || numbers.length === 0 || task.model.linear) return pull;
  const shift = shiftOfNumbers(task, numbers, x, posterior.solution(1), posterior.solution(undersmoothed));
  for (const [j, i] of numbers.entries()) pull[i] = shift[j];
  return pull;
}

/** If halving the weights multiplies a number's variance by more than this, four fifths of it come from the priors. */
const priorsGrowth = 2 ** 0.8;

/** The numbers that a function could stand in for, so that only its prior tells the two apart. */
export function fixedByFunctions(task: Task, { point, posterior, errors, columns }: Spread): number[] {
  const free = new Set(task.blocks.length > 0 ? modelNumbers(task) : []);
  return task.numbers.filter((i, j) => {
    if (!free.has(i) || !(errors[i] > 0 && errors[i] < Infinity)) return false;
    return posterior.covarianceTimes(unitVector(point.x.length, i), 0.5)[i] > priorsGrowth * columns[j][j];
  });
}
