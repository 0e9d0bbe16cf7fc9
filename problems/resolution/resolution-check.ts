/** Measures what the errors of the grids do to the estimates. */

import { brief } from '../../src/core/errors.js';
import { axpy, mapped, maxAbs, plus, rootMeanSquare, scaled, times } from '../../src/core/vector.js';
import { type Minimum, parametersOf } from '../../src/inverse/fit.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import type { Warning } from '../../src/inverse/types.js';
import { applySparse, forEachEntry } from '../../src/linalg/sparse/matrix.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Entry } from '../discrete/parameters.js';
import { type Axis, axesOf, isAffordable } from './builder.js';
import type { DiscreteProblem } from './discrete-problem.js';
import type { GridError, Refinement } from './refinement.js';
import { accuracyFloors } from './settle.js';

/** All grids together may move an estimate by this share of its standard error, or of the width of its band. */
const allowedShare = 0.1;
const bandWidth = 2 * 1.96;
/** They may move the fitted values by this share of the noise, so that the sum of squares is right too. */
const allowedNoiseShare = 0.15;
/** Data with real noise are followed this far below the floor that holds for exact ones. */
const belowFloor = 1e-3;
/** A grid is checked by a finer run in any case if this many such runs could be afforded. */
const cheapRuns = 300;
/** Otherwise an earlier measure will do if it is within this share of the goal. That of the steps was made on other cells. */
const trustedExcess = { space: 1, time: 0.35 };
/** A given grid that matters is halved twice if this many such runs could be afforded. */
const closerRuns = 40;
/** A function's grid is crowded if the fit uses this share of its values. It is not refined for less than the floor. */
const crowdedShare = 0.6;
const functionFloor = 1e-4;

/** What the error of one grid does to a fit. */
export interface GridEffect {
  /** By how many times the grid misses its goal. */
  readonly excess: number;
  /** Both are absent if the error could not be measured, and the second if there are no error bars. */
  readonly change?: Float64Array;
  readonly shift?: Float64Array;
}

/** One over the size of the noise of each datum. */
export function precisionOf({ task, outcome: { point } }: Minimum): Float64Array {
  if (!point.weighting) return task.precision;
  const own = new Float64Array(task.data.length);
  forEachEntry(point.weighting.byPrediction, (row, column, entry) => {
    if (row === column) own[row] = Math.abs(entry);
  });
  return own;
}

/** For each parameter of an entry, how far it may move. */
function allowance(entry: Entry, { task, outcome, spread }: Minimum, share: number, floor: number): Float64Array {
  const size = floor * (task.scales.isLog(entry.offset) ? 1 : maxAbs(partOf(entry, outcome.point.x)));
  const errors = partOf(entry, spread?.errors ?? new Float64Array(outcome.point.x.length));
  const unjudged = spread?.variance === Infinity;
  return errors.map((error) => Math.max(size, unjudged ? 0 : share * error * (entry.space ? bandWidth : 1)));
}

/** How far the estimates would move without an error, by one Gauss-Newton step on the finer grid. */
function shiftOf({ change, factor, jacobian }: GridError, { task, spread }: Minimum): Float64Array | undefined {
  if (!spread) return undefined;
  const { point } = spread;
  const weighted = point.jacobian.weigh(change);
  const pull = jacobian
    ? axpy(
        times(
          jacobian.applyTranspose(times(plus(weighted, 1, point.residual), task.precision)),
          task.scales.slopes(point.x),
        ),
        -1,
        point.jacobian.applyTranspose(point.residual),
      )
    : point.jacobian.applyTranspose(weighted);
  return scaled(spread.posterior.covarianceTimes(pull), -factor);
}

function effectOf(error: GridError, entries: readonly Entry[], minimum: Minimum, share: number, d: number): GridEffect {
  const { task, outcome } = minimum;
  const { residual, prediction } = outcome.point;
  const precision = precisionOf(minimum);
  const moved = rootMeanSquare(times(error.change, precision));
  const scatter = rootMeanSquare(residual.subarray(0, prediction.length));
  // Residuals that the grid's own error explains are no noise, and refining would only chase them down.
  const floor =
    accuracyFloors[d] * ((task.knownNoise && !task.likelihood?.estimatesNoise) || scatter > moved ? belowFloor : 1);
  const size = rootMeanSquare(times(prediction, precision));
  const shift = shiftOf(error, minimum);
  const ofValues = moved / Math.max(allowedNoiseShare * Math.max(task.knownNoise ? 1 : 0, scatter), floor * size);
  const ofEstimates = (shift ? entries : []).map((entry) => {
    const allowed = allowance(entry, minimum, share, floor);
    return maxAbs(mapped(partOf(entry, shift as Float64Array), (move, i) => move / allowed[i] || 0));
  });
  const negligible = moved <= (task.blocks.length > 0 ? 1 : 0.01) * floor * size;
  return { excess: negligible ? 0 : Math.max(ofValues, ...ofEstimates), change: error.change, shift };
}

/** The effect of each grid of the model. Given grids are checked only if there are error bars to compare with. */
export function checkResolution(
  discrete: DiscreteProblem,
  refinement: Refinement,
  minimum: Minimum,
): Map<Axis, GridEffect> {
  const { description } = discrete;
  const [x, { prediction }] = [parametersOf(minimum), minimum.outcome.point];
  const d = description.axes.length;
  const all = axesOf(description);
  const { entries } = discrete.parameters(refinement.grids.resolution.functions);
  const judged = (error: GridError | undefined): GridEffect | undefined =>
    error && effectOf(error, entries, minimum, allowedShare / all.length, d);
  // With large residuals the change of the Jacobian moves the estimates too. For a few numbers that is cheap to include.
  const withJacobian = Boolean(minimum.spread) && minimum.task.blocks.length === 0 && !minimum.task.likelihood && d < 2;
  const effects = all
    .filter(({ automatic }) => automatic || minimum.spread)
    .map(({ axis, automatic }): [Axis, GridEffect] => {
      const costly = !isAffordable(refinement.grids, { [axis]: 1 }, cheapRuns);
      const inherited = costly ? judged(refinement.inheritedError(axis)) : undefined;
      if (inherited && inherited.excess <= trustedExcess[axis]) return [axis, inherited];
      const effect = judged(refinement.errorAlong(axis, x, prediction, withJacobian)) ?? { excess: 4 };
      // The error of a given grid stays in the answer, so it is worth a closer look if it matters.
      const again = !automatic && effect.excess > 1 && isAffordable(refinement.grids, { [axis]: 2 }, closerRuns);
      return [axis, (again && judged(refinement.errorAlong(axis, x, prediction, withJacobian, 2))) || effect];
    });
  return new Map(effects);
}

/**
 * The function whose own grid is too coarse for it, if there is one: one that uses most of its values, or that bends so
 * much between them that a grid of half the spacing would move it by a good part of its band.
 */
export function coarseFunction(discrete: DiscreteProblem, level: number, minimum: Minimum): Entry | undefined {
  const functions = discrete
    .parameters(level)
    .entries.filter(({ space, unknown }) => space && unknown.prior !== 'sparse' && unknown.prior !== 'piecewise');
  const { spread, outcome, task } = minimum;
  if (!spread) return undefined;
  const values = task.start.length - task.numbers.length;
  return functions.find((entry) => {
    if (spread.posterior.freedom - task.numbers.length > crowdedShare * values) return true;
    const { grid } = entry.space as NonNullable<Entry['space']>;
    const curvature = grid.curvature();
    const magnitudes = { ...curvature, values: curvature.values.map(Math.abs) };
    // A second difference is 8 times the gap between a parabola and its chord, and its weights add up to 4.
    const allowed = applySparse(magnitudes, allowance(entry, minimum, allowedShare, functionFloor));
    return (
      rootMeanSquare(
        applySparse(curvature, partOf(entry, outcome.point.x)).map((bend, k) => bend / (2 * allowed[k]) || 0),
      ) > 1
    );
  });
}

/** The sizes of the shifts added up, for the unknowns where that is over the allowed share, and else zero. */
export function gridMargins(
  entries: readonly Entry[],
  minimum: Minimum,
  effects: ReadonlyMap<Axis, GridEffect>,
): Float64Array {
  const { x } = minimum.outcome.point;
  const margins = new Float64Array(x.length);
  for (const { shift } of effects.values()) if (shift) axpy(margins, 1, mapped(shift, Math.abs));
  for (const entry of entries) {
    const allowed = allowance(entry, minimum, allowedShare, 1e3 * Number.EPSILON);
    if (partOf(entry, margins).every((margin, i) => margin <= allowed[i])) partOf(entry, margins).fill(0);
  }
  return margins;
}

const gridKeys = { time: 'model.time.steps', space: 'model.domain.cells' };

function describeGrid(axis: Axis, { runs: [{ steps, meshes }] }: Discretization): string {
  return axis === 'time'
    ? `${steps} steps`
    : `${meshes[0].cellCount} ${['cells', 'cells', 'triangles', 'tetrahedra'][meshes[0].dimension]}`;
}

/** The unknown that the margins affect most, in words. */
function describeShift(entries: readonly Entry[], { task, outcome, spread }: Minimum, margins: Float64Array): string {
  const errors = spread?.errors ?? margins;
  const ratios = mapped(margins, (margin, i) => margin / errors[i] || (margin > 0 ? Number.MIN_VALUE : 0));
  const worst = ratios.indexOf(maxAbs(ratios));
  const { label, space } = entries.findLast(({ offset }) => offset <= worst) as Entry;
  const inErrors = errors[worst] < Infinity ? `, which is ${brief(ratios[worst], 2)} standard errors` : '';
  return `move ${label} by ${space ? 'up to' : 'about'} ${brief(margins[worst] * task.scales.slopes(outcome.point.x)[worst], 2)}${inErrors}. The ${space ? 'band' : 'interval'} allows for that`;
}

export function resolutionWarnings(
  discrete: DiscreteProblem,
  grids: Discretization,
  minimum: Minimum,
  effects: ReadonlyMap<Axis, GridEffect>,
  margins: Float64Array,
): Warning[] {
  const all = axesOf(discrete.description);
  const { entries } = discrete.parameters(grids.resolution.functions);
  const advice = (axis: Axis): string => {
    if (!all.find((entry) => entry.axis === axis)?.automatic) return `Raise ${gridKeys[axis]}, or leave it out.`;
    const limit = (effects.get(axis)?.excess ?? 0) > 1 ? 'work' : 'accuracy';
    // A given grid is even and is not extrapolated, so it must be far finer than the automatic one to do better.
    const [{ steps, meshes }] = grids.runs;
    if (axis === 'space' && grids.runs[0].run.equations[0].shape.named)
      return `The automatic refinement stopped at its limit of ${limit}. To go further, give a mesh that is finer where it matters.`;
    const finer =
      axis === 'time'
        ? 4 * steps
        : (meshes[0].dimension === 3 ? 1.2 : 4) * meshes[0].cellCount ** (1 / meshes[0].dimension);
    const each = axis === 'space' && meshes[0].dimension > 1 ? ' (along each axis)' : '';
    return `The automatic refinement stopped at its limit of ${limit}. To go further, at many times the cost, set ${gridKeys[axis]} to ${brief(finer, 2)}${each} or more.`;
  };
  const warning = (axis: Axis, effect: string): Warning => ({
    code: 'under-resolved',
    message: `A finer grid than these ${describeGrid(axis, grids)} ${effect}. ${advice(axis)}`,
  });
  const unmeasured = [...effects]
    .filter(([, { change }]) => !change)
    .map(([axis]) => warning(axis, 'could not be run, so their error is not known'));
  const sizeOf = ({ shift }: GridEffect): number =>
    shift ? maxAbs(mapped(shift, (move, i) => (margins[i] > 0 ? move / margins[i] : 0))) : 0;
  const [worst] = [...effects].sort(([, a], [, b]) => sizeOf(b) - sizeOf(a));
  if (maxAbs(margins) > 0)
    return [...unmeasured, warning(worst[0], `would ${describeShift(entries, minimum, margins)}`)];
  const rough = [...effects].filter(([, { change, excess }]) => change && excess > all.length);
  return [
    ...unmeasured,
    ...rough.map(([axis]) => warning(axis, 'would change the fitted values by a good part of the noise')),
  ];
}

/** For grids that are too coarse to show a pulse, a narrow source or a thin layer at all. */
export function featureWarnings(axes: Iterable<Axis>, grids: Discretization): Warning[] {
  return [...axes].map((axis) => ({
    code: 'under-resolved',
    message: `A known function has detail in ${axis} that is too narrow for these ${describeGrid(axis, grids)}, so the answer may be wrong by any amount. Set ${gridKeys[axis]} high enough to show it, or make the detail wider.`,
  }));
}

/** The error of the grids may pass for a pattern in the residuals from this share of their scatter, on average or at one datum. */
const visible = { mean: 0.3, most: 1.5 };
const ofResiduals: readonly Warning['code'][] = ['poor-fit', 'outlier', 'unequal-noise', 'correlated-residuals'];

/** Where the grids' own error shows in the residuals, the warnings that would blame the data say so first. */
export function blamingGrids(
  warnings: readonly Warning[],
  minimum: Minimum,
  effects: ReadonlyMap<Axis, GridEffect>,
): readonly Warning[] {
  if (!warnings.some(({ code }) => ofResiduals.includes(code))) return warnings;
  const { residual, prediction } = minimum.outcome.point;
  const error = new Float64Array(prediction.length);
  for (const { change } of effects.values()) if (change) axpy(error, 1, times(change, precisionOf(minimum)));
  const scatter = rootMeanSquare(residual.subarray(0, prediction.length));
  if (!(rootMeanSquare(error) > visible.mean * scatter || maxAbs(error) > visible.most * scatter)) return warnings;
  const doubt = `The error of the grids reaches ${brief(maxAbs(error) / scatter, 2)} times the scatter of the residuals, so try finer grids before you act on this.`;
  return warnings.map((one) => (ofResiduals.includes(one.code) ? { ...one, message: `${doubt} ${one.message}` } : one));
}
