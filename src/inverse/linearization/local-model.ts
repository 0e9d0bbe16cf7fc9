/** The Gauss-Newton model |r + J s|² of the misfit near a point, and its trust-region step. */

import type { DenseMatrix } from '../../core/model.js';
import { axpy, dot, norm, scaled } from '../../core/vector.js';
import { applyDense, applyDenseTranspose, columnNorms, denseMatrix, matrixOf } from '../../linalg/dense/matrix.js';
import { asColumn, svd } from '../../linalg/dense/svd.js';
import { isTall } from '../../linalg/dense/tall.js';
import type { Point, Task } from '../problem/task.js';

/** Columns of unit length that are dependent to this degree cannot be told apart. */
export const rankTolerance = 1e-10;

/** The given columns, each divided by its scale. */
export function scaledColumns(matrix: DenseMatrix, columns: readonly number[], scale: Float64Array): DenseMatrix {
  const result = denseMatrix(matrix.rows, columns.length);
  const factors = columns.map((j) => (scale[j] > 0 ? 1 / scale[j] : 0));
  for (let i = 0, k = 0; i < matrix.rows; i++) {
    for (let j = 0; j < columns.length; j++)
      result.data[k++] = matrix.data[i * matrix.columns + columns[j]] * factors[j];
  }
  return result;
}

/** |r + J s|² near a point, over the parameters that may move, reduced to |target + matrix s|² plus a constant. */
export class LocalModel {
  readonly free: number[];
  readonly norms: Float64Array;
  readonly matrix: DenseMatrix;
  readonly target: Float64Array;
  /** The change of the residuals under the Gauss-Newton step. It is zero at a minimum, and free of all units. */
  readonly reach: number;
  /** False if some combination of the free parameters has no effect. */
  readonly fullRank: boolean;

  constructor(task: Task, point: Point) {
    const { matrix: jacobian, vector: residual } = isTall(point.jacobian)
      ? point.jacobian.reduced(point.residual)
      : { matrix: point.jacobian.toDense(), vector: point.residual };
    const gradient = applyDenseTranspose(jacobian, residual);
    this.norms = columnNorms(jacobian);
    this.free = task.movable(point.x, gradient).filter((i) => !task.fades(point, i, gradient[i], this.norms[i]));
    const count = this.free.length;
    const { values, left, right } = svd(scaledColumns(jacobian, this.free, this.norms));
    const rank = values.filter((s) => s > rankTolerance * values[0]).length;
    const rows = right.apply(matrixOf(count, rank, (i, j) => (i === j ? values[j] : 0)));
    this.matrix = denseMatrix(rank, jacobian.columns);
    this.free.forEach((column, j) => {
      for (let i = 0; i < rank; i++)
        this.matrix.data[i * jacobian.columns + column] = rows.data[j * rank + i] * this.norms[column];
    });
    this.target = left.applyTranspose(asColumn(residual)).data.slice(0, rank);
    this.reach = norm(this.target);
    this.fullRank = rank === count;
  }

  /** The fall of the misfit that the model predicts for a step. */
  predictedFall(step: Float64Array): number {
    const image = applyDense(this.matrix, step);
    return -2 * dot(image, this.target) - dot(image, image);
  }

  /** Completes `taken` by the best step of the `columns` whose length |scale ∘ step| is within about `radius`. */
  step(columns: readonly number[], scale: Float64Array, radius: number, taken?: Float64Array): Float64Array {
    const step = taken?.slice() ?? new Float64Array(scale.length);
    const rest = scaled(axpy(applyDense(this.matrix, step), 1, this.target), -1);
    const { values, left, right } = svd(scaledColumns(this.matrix, columns, scale));
    const along = left.applyTranspose(asColumn(rest)).data;
    const damped = (damping: number): Float64Array =>
      values.map((s, i) => (s > 1e-16 * values[0] ? along[i] / (s + damping / s) : 0));
    // Newton's method on 1/|step|, which is nearly linear in the damping (Moré, Lecture Notes in Math. 630, 1978).
    let damping = 0;
    let z = damped(0);
    for (let pass = 0; pass < 50 && norm(z) > 1.02 * radius; pass++) {
      const slope = norm(z.map((entry, i) => (entry === 0 ? 0 : entry / Math.sqrt(values[i] ** 2 + damping))));
      damping += (norm(z) / slope) ** 2 * (norm(z) / radius - 1);
      z = damped(damping);
    }
    const own = right.apply(asColumn(z, columns.length)).data;
    for (const [j, column] of columns.entries()) step[column] = scale[column] > 0 ? own[j] / scale[column] : 0;
    return step;
  }
}
