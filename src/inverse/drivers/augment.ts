/** Writes quadratic penalties as further residuals, for drivers that know only least squares. */

import type { Model } from '../../core/model.js';
import { axpy, concatenate, dot, filled } from '../../core/vector.js';
import { denseMatrix, toDense } from '../../linalg/dense/matrix.js';
import {
  applySparse,
  applySparseTranspose,
  buildSparse,
  forEachEntry,
  type SparseMatrix,
} from '../../linalg/sparse/matrix.js';
import type { Block } from '../priors/prior.js';
import { type Point, Task } from '../problem/task.js';
import type { Outcome } from './outcome.js';

/** The matrix L with ½|L d|² = Σ weight × penalty, for quadratic penalties. */
export function penaltyRows(blocks: readonly Block[], weights: readonly number[], columns: number): SparseMatrix {
  const rows = blocks.reduce((total, block) => total + block.quadratic.root.rows, 0);
  return buildSparse(rows, columns, (add) => {
    let first = 0;
    blocks.forEach(({ quadratic: { root }, offset }, j) => {
      forEachEntry(root, (row, column, value) => add(first + row, offset + column, Math.sqrt(2 * weights[j]) * value));
      first += root.rows;
    });
  });
}

function extend(model: Model, rows: SparseMatrix): Model {
  return {
    linear: model.linear,
    predict: (x) => concatenate([model.predict(x), applySparse(rows, x)]),
    linearize(x) {
      const { prediction, jacobian } = model.linearize(x);
      const [m, n] = [jacobian.rows, jacobian.columns];
      return {
        prediction: concatenate([prediction, applySparse(rows, x)]),
        jacobian: {
          rows: m + rows.rows,
          columns: n,
          apply: (v) => concatenate([jacobian.apply(v), applySparse(rows, v)]),
          applyTranspose: (y) =>
            axpy(applySparseTranspose(rows, y.subarray(m)), 1, jacobian.applyTranspose(y.slice(0, m))),
          toDense() {
            const matrix = denseMatrix(m + rows.rows, n);
            matrix.data.set(toDense(jacobian).data);
            forEachEntry(rows, (i, j, value) => {
              matrix.data[(m + i) * n + j] = value;
            });
            return matrix;
          },
        },
      };
    },
  };
}

/** Runs a driver for plain least squares on a task with the further residuals `rows` · (x − centre). */
export async function withPenaltyRows(
  task: Task,
  first: Point,
  rows: SparseMatrix,
  centre: Float64Array,
  driver: (task: Task, first: Point) => Promise<Outcome>,
): Promise<Outcome> {
  const wider = new Task(
    {
      model: extend(task.model, rows),
      data: concatenate([task.data, applySparse(rows, centre)]),
      sigma: concatenate([task.precision.map((value) => 1 / value), filled(rows.rows, 1)]),
      start: first.x,
      min: task.min,
      max: task.max,
    },
    { ...task.options, reuse: undefined },
  );
  const outcome = await driver(wider, wider.at(first.x)).catch((error) => {
    const { x, prediction, residual } = wider.best ?? first;
    const own = residual.subarray(0, task.data.length);
    task.best = { ...first, x, prediction: prediction.subarray(0, own.length), residual: own, misfit: dot(own, own) };
    throw error;
  });
  for (const kind of ['forward', 'tangent', 'adjoint'] as const) task.solves[kind] += wider.solves[kind];
  return { ...outcome, point: task.at(outcome.point.x) };
}
