/** Measures what finer grids would do to the estimates. */

import { brief, unlessModelFails } from '../../src/core/errors.js';
import { axpy, maxAbs, rootMeanSquare, subtract, times } from '../../src/core/vector.js';
import type { Minimum } from '../../src/inverse/fit.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import type { Warning } from '../../src/inverse/types.js';
import { applySparse } from '../../src/linalg/sparse/matrix.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Entry } from '../discrete/parameters.js';
import type { DiscreteProblem } from './discrete-problem.js';
import { type Axis, accuracyFloors, axesOf, buildIfAllowed, finer } from './refinement.js';

/** All grids together may move an estimate by this share of its standard error, or of the width of its band. */
const allowedShare = 0.1;
/** They may move the fitted values by this share of the noise, so that the sum of squares is right too. */
const allowedNoiseShare = 0.15;

/** By how many times a grid misses its goal, and the unknown that it affects most. */
export interface Excess {
  readonly times: number;
  readonly label?: string;
}

/** For each parameter of an entry, how far it may move. */
function allowance(entry: Entry, { outcome, spread }: Minimum, share: number, floor: number): Float64Array {
  const size = floor * maxAbs(partOf(entry, outcome.point.x));
  const errors = partOf(entry, spread?.uncertainty.standardErrors ?? new Float64Array(outcome.point.x.length));
  const unjudged = spread?.uncertainty.sigma === Infinity;
  return errors.map((error) => Math.max(size, unjudged ? 0 : share * error * (entry.space ? 2 * 1.96 : 1)));
}

/** What halving one grid would do to the estimates, by one Gauss-Newton step on the finer grid. */
function excessOf(
  discrete: DiscreteProblem,
  probe: Discretization,
  minimum: Minimum,
  share: number,
): Excess | undefined {
  const { task, outcome, spread } = minimum;
  const { point } = outcome;
  const d = discrete.description.axes.length;
  const floor = accuracyFloors[d];
  // With large residuals the change of the Jacobian moves the estimates too. For a few numbers that is cheap to include.
  const whole = spread && task.blocks.length === 0 && d < 2;
  const closer = unlessModelFails(() =>
    whole ? probe.model.linearize(point.x) : { prediction: probe.model.predict(point.x), jacobian: undefined },
  );
  if (!closer) return undefined;
  const change = times(subtract(closer.prediction, point.prediction), task.precision);
  const size = rootMeanSquare(times(point.prediction, task.precision));
  const noise = Math.max(task.knownNoise ? 1 : 0, Math.sqrt(point.misfit / change.length));
  if (rootMeanSquare(change) <= (task.blocks.length > 0 ? 1 : 0.01) * floor * size) return { times: 0 };
  let worst: Excess = { times: rootMeanSquare(change) / Math.max(allowedNoiseShare * noise, floor * size) };
  if (!spread) return worst;
  const pull = closer.jacobian
    ? axpy(
        closer.jacobian.applyTranspose(times(axpy(change, 1, point.residual), task.precision)),
        -1,
        point.jacobian.applyTranspose(point.residual),
      )
    : point.jacobian.applyTranspose(change);
  const shift = spread.posterior.covarianceTimes(pull);
  for (const entry of discrete.parameters(probe.resolution.functions).entries) {
    const allowed = allowance(entry, minimum, share, floor);
    const ratio = maxAbs(partOf(entry, shift).map((move, i) => move / allowed[i] || 0));
    if (ratio > worst.times) worst = { times: ratio, label: entry.label };
  }
  return worst;
}

/** For each grid of the model, by how many times it misses the goal of the automatic resolution. */
export function checkResolution(
  discrete: DiscreteProblem,
  current: Discretization,
  minimum: Minimum,
): Map<Axis, Excess> {
  const all = axesOf(discrete.description);
  const checked = all.filter(({ automatic }) => automatic || minimum.spread);
  return new Map(
    checked.flatMap(({ axis, automatic }) => {
      const probe = buildIfAllowed(discrete.build, finer(current.resolution, axis));
      const excess = probe && excessOf(discrete, probe, minimum, allowedShare / all.length);
      return excess || automatic ? [[axis, excess ?? { times: 4 }] as const] : [];
    }),
  );
}

/**
 * The function whose own grid is too coarse for it, if there is one: one that uses most of its values, or that bends so
 * much between them that a grid of half the spacing would move it by a good part of its band.
 */
export function coarseFunction(
  discrete: DiscreteProblem,
  current: Discretization,
  minimum: Minimum,
): Entry | undefined {
  const functions = discrete
    .parameters(current.resolution.functions)
    .entries.filter(({ space, unknown }) => space && unknown.prior !== 'sparse' && unknown.prior !== 'piecewise');
  const { spread, outcome, task } = minimum;
  if (!spread) return undefined;
  const values = task.start.length - task.numbers.length;
  return functions.find((entry) => {
    if (spread.posterior.freedom - task.numbers.length > 0.6 * values) return true;
    const { grid } = entry.space as NonNullable<Entry['space']>;
    const curvature = grid.curvature();
    const magnitudes = { ...curvature, values: curvature.values.map(Math.abs) };
    // A second difference is 8 times the gap between a parabola and its chord, and its weights add up to 4.
    const allowed = applySparse(magnitudes, allowance(entry, minimum, allowedShare, 1e-4));
    return (
      rootMeanSquare(
        applySparse(curvature, partOf(entry, outcome.point.x)).map((bend, k) => bend / (2 * allowed[k]) || 0),
      ) > 1
    );
  });
}

export function resolutionWarnings(
  discrete: DiscreteProblem,
  current: Discretization,
  excess: ReadonlyMap<Axis, Excess>,
): Warning[] {
  const [{ steps, meshes }] = current.runs;
  const all = axesOf(discrete.description);
  return [...excess]
    .filter(([, { times }]) => times > all.length)
    .map(([axis, { times, label }]) => {
      const grid = axis === 'time' ? `${steps} steps` : `${meshes[0].cellCount} cells`;
      const effect = label
        ? `move ${label} by about ${brief((times * allowedShare) / all.length, 2)} of its error bar`
        : 'change the fitted values by a good part of the noise';
      const key = axis === 'time' ? 'model.time.steps' : 'model.domain.cells';
      const advice = all.find((entry) => entry.axis === axis)?.automatic
        ? `The automatic refinement stopped at its limit of work; set ${key} to go further.`
        : `Raise ${key}, or leave it out.`;
      return {
        code: 'under-resolved',
        message: `A finer grid than these ${grid} would ${effect}, which the intervals leave out. ${advice}`,
      };
    });
}
