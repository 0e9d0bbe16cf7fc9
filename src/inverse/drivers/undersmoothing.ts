/**
 * Keeps the priors of functions from biasing the numbers beside them. A joint minimum favours the numbers with which the functions
 * can be smoothest: an initial state is smoothest if it has not diffused at all. The numbers are therefore those of the linearised
 * problem under a small share of the weights, which costs them almost no precision, and the functions are fitted to go with them.
 */

import type { DenseMatrix } from '../../core/model.js';
import { gather, mapped, norm, plus, scaled, subtract, unitVector } from '../../core/vector.js';
import { symmetricEigen } from '../../linalg/dense/eigen.js';
import {
  applyDense,
  applyDenseTranspose,
  fromRows,
  identity,
  matrixOf,
  multiply,
  transpose,
} from '../../linalg/dense/matrix.js';
import { excessOverNoise } from '../../special/chi-square.js';
import { covarianceTimes } from '../linearization/covariance.js';
import { dampedSolution, pathPoint } from '../linearization/spectrum.js';
import type { Point, Task } from '../problem/task.js';
import type { Factored } from './outcome.js';
import type { Proposal } from './tikhonov.js';

/** The share of the weights under which the numbers are found. */
export const undersmoothed = 0.05;
/** A shift by fewer standard errors than this is not worth a second factorisation, and is left to the interval. */
const leastShift = 1;
/** Noise alone gives a shift whose square is this many times its variance in one case of twenty. */
const chance = 3.84;
/** The numbers are moved once the linearisation promises to leave this share of the misfit. */
const nearMisfit = 0.1;

function eigenOf(matrix: DenseMatrix): { values: Float64Array; vectors: DenseMatrix } {
  const { values, vectors } = symmetricEigen(matrix);
  return { values, vectors: vectors.apply(identity(matrix.rows)) };
}

/**
 * The part of a shift that noise does not explain, and the lengths of the whole and of that part in standard errors. The
 * covariance of the estimates is `tight` before the shift and `loose` after it, so that of the shift is their difference
 * (Hausman's test). Where only the prior holds a number, the shift is all noise, and nothing is left of it.
 */
function beyondNoise(
  shift: Float64Array,
  tight: DenseMatrix,
  loose: DenseMatrix,
): { step: Float64Array; length: number; kept: number } {
  const p = shift.length;
  const errors = mapped(shift, (_, i) => Math.sqrt(tight.data[i * (p + 1)]));
  const { values, vectors } = eigenOf(matrixOf(p, p, (i, j) => tight.data[i * p + j] / errors[i] / errors[j] || 0));
  const root = (power: number): DenseMatrix =>
    matrixOf(p, p, (i, j) =>
      values[j] > 1e-13 * values[0] && errors[i] > 0
        ? vectors.data[i * p + j] * (errors[i] * Math.sqrt(values[j])) ** power
        : 0,
    );
  const whiten = root(-1);
  const growth = eigenOf(multiply(transpose(whiten), multiply(loose, whiten)));
  const whole = applyDenseTranspose(growth.vectors, applyDenseTranspose(whiten, shift));
  const parts = mapped(whole, (part, j) =>
    part === 0 ? 0 : part * Math.max(0, 1 - ((chance * Math.max(0, growth.values[j] - 1)) / part ** 2) ** 2),
  );
  return { step: applyDense(root(1), applyDense(growth.vectors, parts)), length: norm(whole), kept: norm(parts) };
}

/**
 * How far some numbers of x are from the `loose` solution, which heeds no bounds. The bounds of a function pull on them as its prior
 * does. A number's own bound is meant to, so where one holds, only the way from the `tight` solution counts.
 */
export function shiftOfNumbers(
  { min, max }: Task,
  numbers: readonly number[],
  x: Float64Array,
  tight: Float64Array,
  loose: Float64Array,
): Float64Array {
  const bounded = numbers.some((i) => x[i] <= min[i] || x[i] >= max[i]);
  return gather(subtract(loose, bounded ? tight : x), numbers);
}

/** The numbers of the model that are free. */
export function modelNumbers({ numbers, min, max, likelihood }: Task): number[] {
  return numbers.filter((i) => min[i] < max[i] && !likelihood?.noiseParameters.has(i));
}

export class Undersmoothing {
  /** None unless a rule chooses the weights. A given weight and a profile both refer to the objective as it stands. */
  readonly numbers: number[];
  /** Once the numbers have been moved they always are, so that the iteration has one point to go to. */
  private engaged = false;

  constructor(private readonly task: Task) {
    const { blocks, model, options } = task;
    // Spikes can fix a number that no smooth function would.
    const spiky = blocks.some(({ prior }) => prior === 'sparse');
    const applies = !model.linear && !options.profile && !spiky && blocks.some(({ weight }) => weight === undefined);
    this.numbers = applies ? modelNumbers(task) : [];
  }

  /** The solution and the covariance of its numbers, at the weights and at their small share. */
  private estimates({ linearized, multiple }: Factored): { solution: Float64Array; covariance: DenseMatrix }[] {
    const { task, numbers } = this;
    const { form } = linearized;
    const spectrum = linearized.solvedFor(multiple);
    const { misfit, freedom } = pathPoint(spectrum, multiple, form.rank);
    const left = Math.max(1, task.data.length - freedom);
    const variance = task.knownNoise ? (excessOverNoise(misfit, left) ?? 1) : misfit / left;
    const column = (damping: number, i: number): Float64Array =>
      scaled(gather(covarianceTimes(form, spectrum, damping, unitVector(task.start.length, i)), numbers), variance);
    return [multiple, undersmoothed * multiple].map((damping) => ({
      solution: linearized.parameters(dampedSolution(spectrum, damping)),
      covariance: fromRows(numbers.map((i) => column(damping, i))),
    }));
  }

  /** `target` with its numbers moved, or undefined if they have no need to. `smooth` is the solution under quadratic priors. */
  moved(point: Point, smooth: Proposal, target: Float64Array): Float64Array | undefined {
    const { task, numbers } = this;
    const { factored, misfit = 0 } = smooth;
    const noisy = Math.sqrt(misfit) > 1e3 * task.roundOff;
    if (numbers.length === 0 || !factored || !noisy || misfit < nearMisfit * point.misfit) return undefined;
    const [tight, loose] = this.estimates(factored);
    const shift = shiftOfNumbers(task, numbers, target, tight.solution, loose.solution);
    const { step, length, kept } = beyondNoise(shift, tight.covariance, loose.covariance);
    this.engaged ||= length > leastShift && kept > 0;
    if (!this.engaged || !(kept > 0)) return undefined;
    const moved = target.slice();
    for (const [j, i] of numbers.entries()) moved[i] += step[j];
    return task.clamp(moved);
  }

  /** The force that holds the numbers at `target`, in the problem as linearised at a point. */
  tiltFor({ jacobian, residual, x }: Point, target: Float64Array): Float64Array {
    const gradient = jacobian.applyTranspose(plus(residual, 1, jacobian.apply(subtract(target, x))));
    const tilt = new Float64Array(x.length);
    for (const i of this.numbers) tilt[i] = -gradient[i];
    return tilt;
  }
}
