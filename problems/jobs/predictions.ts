/** Runs the fitted model where nothing was measured, and gives it a band. */

import { brief, InputError, unlessModelFails } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { axpy, mapped, plus, scaled, subtract, tabulate, times, toList, unitVector } from '../../src/core/vector.js';
import type { Judged } from '../../src/inverse/fit.js';
import type { Warning } from '../../src/inverse/types.js';
import type { Intervals } from '../../src/inverse/uncertainty/intervals.js';
import { rowOf, toDense } from '../../src/linalg/dense/matrix.js';
import { argumentsOf } from '../description/declarations.js';
import { type Description, splitBySeries } from '../description/description.js';
import { type Run, runsOf } from '../description/runs.js';
import { coarsest } from '../discrete/grids.js';
import type { Parameters } from '../discrete/parameters.js';
import { Builder } from '../resolution/builder.js';
import { Refinement } from '../resolution/refinement.js';
import { featureWarnings } from '../resolution/resolution-check.js';
import { settle } from '../resolution/settle.js';
import { controlSteps } from '../resolution/step-control.js';
import type { Prediction } from './result.js';
import { defined, onDataScale } from './summarize.js';

/** By the number of dimensions, the share of its size to which a prediction is computed. */
const accuracies = [1e-6, 1e-4, 1e-3, 3e-3];
/** Up to this many numbers, the model itself is run at the ends of the axes of their ellipsoid. */
const mostProbed = 12;

/** The runs that make the predictions. Reading them finds any fault before the fit begins. */
export function predictionRuns(description: Description): Run[] | undefined {
  const { predictions, unknowns, end } = description;
  if (!predictions) return undefined;
  const runs = runsOf(predictions, false);
  const [late] = [...unknowns].find(([, unknown]) => argumentsOf(unknown).includes('t') && !unknown.range) ?? [];
  if (late !== undefined && predictions.end > end)
    throw new InputError(
      `they run to t = ${brief(predictions.end)}, but the unknown function ${late} is sought only up to ${brief(end)}. Set model.time.end`,
      ['predictions'],
    );
  return runs;
}

/**
 * The distances of the band from the prediction, below and above. A model that bends within the uncertainty of its numbers
 * makes them unequal: each is the root of the summed squares of the changes to that side, over the axes of the ellipsoid.
 */
function reachesOf(model: Model, prediction: Float64Array, rows: Float64Array[], intervals: Intervals): Float64Array[] {
  const { task, point, posterior, variance, factor } = intervals.bars;
  const spreads = rows.map((row) => intervals.along(row));
  const halves = tabulate(rows.length, (i) => spreads[i].half);
  const changeAt = (plain: Float64Array): Float64Array | undefined => {
    const there = unlessModelFails(() => model.predict(plain));
    return there?.every(Number.isFinite) ? subtract(there, prediction) : undefined;
  };
  if (intervals.corners.length > 0 || task.blocks.length > 0 || task.numbers.length > mostProbed || task.linear) {
    const changes = intervals.corners.flatMap((corner) => [changeAt(corner) ?? []].flat() as Float64Array[]);
    return [-1, 1].map((sign) =>
      mapped(halves, (half, i) => Math.max(half, ...changes.map((change) => sign * change[i]))),
    );
  }
  const squares = [new Float64Array(rows.length), new Float64Array(rows.length)];
  for (let k = 0; k < posterior.form.rank; k++) {
    const axis = scaled(rowOf(posterior.form.freeDirections, k), factor * Math.sqrt(variance));
    const [ahead, behind] = [1, -1].map((sign) => {
      const x = plus(point.x, sign, axis);
      const inside = x.every((value, i) => value >= task.min[i] && value <= task.max[i]);
      const linear = (): Float64Array =>
        tabulate(rows.length, (i) => sign * rows[i].reduce((total, slope, j) => total + slope * axis[j], 0));
      return (inside && changeAt(task.plain(x))) || linear();
    });
    for (const [side, sign] of [-1, 1].entries())
      axpy(
        squares[side],
        1,
        mapped(ahead, (change, i) => Math.max(0, sign * change, sign * behind[i]) ** 2),
      );
  }
  return squares.map((side) =>
    mapped(side, (square, i) =>
      halves[i] < Infinity ? Math.sqrt(square) * (halves[i] / (factor * spreads[i].error) || 1) : Infinity,
    ),
  );
}

/** `level` is that of the grids of the functions in `parameters`. */
export function predict(
  runs: readonly Run[],
  parameters: Parameters,
  level: number,
  { fit, intervals }: Judged,
): { predictions: Prediction[]; warnings: Warning[] } {
  const { description } = runs[0].scope;
  const x = fit.parameters;
  const refinement = new Refinement(
    new Builder(description, runs, () => parameters),
    { ...coarsest, functions: level },
    x,
  );
  const accuracy = accuracies[description.axes.length];
  const { prediction: best, discretization: grids, error } = settle(refinement, x, accuracy, 8);
  let ends: Float64Array[] | undefined;
  if (intervals) {
    const { task, point } = intervals.bars;
    const { prediction, jacobian } = grids.model.linearize(x);
    const matrix = jacobian.columns < jacobian.rows ? toDense(jacobian) : undefined;
    const slopes = task.scales.slopes(point.x);
    const rows = toList(prediction).map((_, i) =>
      times(matrix ? rowOf(matrix, i) : jacobian.applyTranspose(unitVector(prediction.length, i)), slopes),
    );
    const model = grids.model.linear ? grids.model : controlSteps(grids).model;
    const margins = mapped(prediction, (value, i) => intervals.marginOf(rows[i]) + Math.abs(value - best[i]));
    ends = reachesOf(model, prediction, rows, intervals).map((reach, side) =>
      plus(best, 2 * side - 1, plus(reach, 1, margins)),
    );
  }
  const [values, lower, upper] = [best, ...(ends ?? [])].map((all) => splitBySeries(description, all));
  const message = `The grids of the predictions stopped at their limit of work, with an error of about ${brief(error, 2)} of the largest value. The bands allow for that.`;
  return {
    predictions: description.series.map((series, k) =>
      defined({
        name: series.name,
        points: Object.fromEntries([...series.columns].map(([name, column]) => [name, toList(column)])),
        groups: description.problem.group === undefined ? undefined : series.groups?.slice(),
        values: onDataScale(series, values[k]),
        lower: lower && onDataScale(series, lower[k]),
        upper: upper && onDataScale(series, upper[k]),
      }),
    ),
    warnings: [
      ...(error > 10 * accuracy ? [{ code: 'under-resolved' as const, message }] : []),
      ...featureWarnings(new Set([...refinement.blindAxes(x), ...refinement.unseen]), grids),
    ],
  };
}
