/** Fits a wave from its early times onwards, so that no swing of the model is matched to the wrong one of the data. */

import type { LinearOperator, Model } from '../../core/model.js';
import { extent, gather, indices, indicesWhere, norm, times } from '../../core/vector.js';
import { fromRows, rowOf, toDense } from '../../linalg/dense/matrix.js';
import { Task } from '../problem/task.js';
import type { Outcome } from './outcome.js';

const slabs = 12;
/** Two waves of one size whose phases differ by φ leave the share 1 − cos φ of their energy in their difference. */
const inPhase = 0.35;
/** A slab with less than this share of the energy of the strongest has no phase to speak of. */
const faint = 0.03;
const iterationsPerWindow = 5;

function rowsOf(model: Model, rows: Int32Array): Model {
  const restricted = (jacobian: LinearOperator): LinearOperator => ({
    rows: rows.length,
    columns: jacobian.columns,
    apply: (x) => gather(jacobian.apply(x), rows),
    applyTranspose(y) {
      const whole = new Float64Array(jacobian.rows);
      for (const [k, row] of rows.entries()) whole[row] = y[k];
      return jacobian.applyTranspose(whole);
    },
    toDense() {
      const matrix = toDense(jacobian);
      return fromRows(Array.from(rows, (row) => rowOf(matrix, row)));
    },
  });
  return {
    predict: (x) => gather(model.predict(x), rows),
    linearize(x) {
      const { prediction, jacobian } = model.linearize(x);
      return { prediction: gather(prediction, rows), jacobian: restricted(jacobian) };
    },
  };
}

/** A start at which the model is in phase with the data throughout, if one can be found. Each window ends where it first is not. */
export async function inPhaseStart(
  task: Task,
  first: Float64Array,
  run: (window: Task, from: Float64Array) => Promise<Outcome>,
): Promise<Float64Array> {
  const { problem, data, precision } = task;
  const { waveTimes, start, min, max, penalties, scales } = problem;
  if (!waveTimes || task.model.linear) return first;
  const [begin, end] = extent(waveTimes);
  const slabOf = (i: number): number =>
    Math.min(slabs - 1, Math.floor((slabs * (waveTimes[i] - begin)) / (end - begin || 1)));
  let x = first;
  let atFirst: number | undefined;
  for (let last = -1; ; ) {
    const values = task.valuesAt(x);
    if (!values) return first;
    const { prediction, deviance } = values;
    atFirst ??= deviance;
    // A model that starts at rest has no phase yet, and what it lacks is found best from all the data.
    if (norm(times(prediction, precision)) < 0.3 * norm(times(data, precision))) return first;
    const [gaps, energies] = [new Float64Array(slabs), new Float64Array(slabs)];
    for (let i = 0; i < data.length; i++) {
      gaps[slabOf(i)] += ((prediction[i] - data[i]) * precision[i]) ** 2;
      energies[slabOf(i)] += (prediction[i] ** 2 + data[i] ** 2) * precision[i] ** 2;
    }
    const floor = faint * extent(energies)[1];
    const lost = indices(slabs).find((k) => k > last && gaps[k] > inPhase * Math.max(floor, energies[k]));
    if (lost === undefined || lost === slabs - 1) return deviance < atFirst ? x : first;
    last = lost;
    const rows = indicesWhere(data.length, (i) => slabOf(i) <= lost);
    const sigma = problem.sigma === undefined ? undefined : gather(precision, rows).map((value) => 1 / value);
    const window = new Task(
      {
        model: rowsOf(task.model, rows),
        data: gather(data, rows),
        sigma,
        start,
        min,
        max,
        penalties,
        scales,
        priors: problem.priors,
      },
      {
        signal: task.options.signal,
        onProgress: task.options.onProgress,
        maxIterations: iterationsPerWindow,
        tolerance: 0.3,
      },
      task.solves,
    );
    const outcome = await run(window, x);
    if (outcome.stopReason === 'cancelled') return x;
    x = outcome.point.x;
  }
}
