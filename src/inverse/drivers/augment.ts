/** Writes quadratic penalties as further residuals, for drivers that know only least squares. */

import { axpy, concatenate, filled, plus } from '../../core/vector.js';
import { denseMatrix } from '../../linalg/dense/matrix.js';
import {
  applySparse,
  applySparseTranspose,
  buildSparse,
  forEachEntry,
  type SparseMatrix,
} from '../../linalg/sparse/matrix.js';
import type { Block } from '../priors/prior.js';
import { type Point, Task, type TaskProblem } from '../problem/task.js';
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

/** Further residuals at a point, with their derivatives. */
type Further = (x: Float64Array) => { values: Float64Array; rows: SparseMatrix };

/** A task's residuals, shifted by `level` so that their round-off shows, and after them the further ones. */
function extend(task: Task, level: Float64Array, further: Further, linear: boolean): TaskProblem['model'] {
  const linearize: TaskProblem['model']['linearize'] = (x) => {
    const { residual, jacobian, deviance, misfit } = task.at(x);
    const { values, rows } = further(x);
    const [m, n] = [jacobian.rows, jacobian.columns];
    return {
      prediction: concatenate([plus(level, 1, residual), values]),
      surplus: deviance - misfit,
      jacobian: {
        rows: m + rows.rows,
        columns: n,
        apply: (v) => concatenate([jacobian.apply(v), applySparse(rows, v)]),
        applyTranspose: (y) =>
          axpy(applySparseTranspose(rows, y.subarray(m)), 1, jacobian.applyTranspose(y.slice(0, m))),
        toDense() {
          const matrix = denseMatrix(m + rows.rows, n);
          matrix.data.set(jacobian.toDense().data);
          forEachEntry(rows, (i, j, value) => {
            matrix.data[(m + i) * n + j] = value;
          });
          return matrix;
        },
      },
    };
  };
  return { linear, linearize, predict: (x) => linearize(x).prediction };
}

function levelOf(task: Task, { residual }: Point): Float64Array {
  return filled(residual.length, task.dataSize / Math.sqrt(residual.length));
}

/** A task of numbers with one more residual, for a rough descent. */
export function withResidual(
  task: Task,
  first: Point,
  residual: (x: Float64Array) => { value: number; gradient: Float64Array },
): Task {
  const further: Further = (x) => {
    const { value, gradient } = residual(x);
    const rows = buildSparse(1, x.length, (add) => {
      for (const [j, slope] of gradient.entries()) add(0, j, slope);
    });
    return { values: Float64Array.of(value), rows };
  };
  const level = levelOf(task, first);
  const model = extend(task, level, further, false);
  const problem = { model, data: concatenate([level, [0]]), start: first.x, min: task.min, max: task.max };
  return new Task(problem, { signal: task.options.signal, tolerance: 0.03 });
}

/** Runs a driver for plain least squares on a task with the further residuals `rows` · (x − centre). */
export async function withPenaltyRows(
  task: Task,
  first: Point,
  rows: SparseMatrix,
  centre: Float64Array,
  driver: (task: Task, first: Point) => Promise<Outcome>,
): Promise<Outcome> {
  const level = levelOf(task, first);
  const { guess, ...options } = task.options;
  const wider = new Task(
    {
      model: extend(task, level, (x) => ({ values: applySparse(rows, x), rows }), task.linear),
      data: concatenate([level, applySparse(rows, centre)]),
      sigma: 1,
      start: first.x,
      min: task.min,
      max: task.max,
    },
    {
      ...options,
      guess: guess && task.scales.sought(Float64Array.from(guess)),
      tolerance: task.tolerance,
      reuse: undefined,
    },
  );
  const outcome = await driver(wider, wider.at(first.x));
  return { ...outcome, point: task.at(outcome.point.x) };
}
