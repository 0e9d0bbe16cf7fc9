/** The job `preview`: the model at its start values beside the data, without a fit. */

import { InputError, ModelError } from '../../src/core/errors.js';
import { extent, isZero, median, rootMeanSquare, subtract, sum } from '../../src/core/vector.js';
import { version } from '../../src/core/version.js';
import type { Warning } from '../../src/inverse/types.js';
import { describe } from '../description/describe.js';
import { type Description, splitBySeries } from '../description/description.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Parameters } from '../discrete/parameters.js';
import type { PdeModel, Problem } from '../file/problem.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { blamingInstability, stabilityWarnings } from '../resolution/stability.js';
import { dataSource, isSimulated, Truth } from '../resolution/synthetic.js';
import { plainCurves, throughData } from './curves.js';
import { atStart, firstGrids } from './first-grids.js';
import type { Curve, GridSummary, SeriesValues } from './result.js';
import { searchedState } from './source-search.js';
import { dataWarnings, defined, gridSummary, onDataScale, replacedDataWarnings, seriesValues } from './summarize.js';

/**
 * How the model lies beside a series. It is `near` or `rough` if a fit can be expected to start from it. Otherwise it is
 * `flat` where the data vary, runs `opposite` to them, is `too-large` or `too-small` by a factor, or is `distant`.
 */
export type Agreement = 'near' | 'rough' | 'flat' | 'opposite' | 'too-large' | 'too-small' | 'distant';

export interface PreviewSeries extends SeriesValues {
  /** The model at the start values, for each datum. */
  readonly model: number[];
  readonly dataRange: [number, number];
  readonly modelRange: [number, number];
  /** The root mean square of data less model; with `transform: log`, of their logarithms. */
  readonly misfit: number;
  /** The misfit over the standard deviation of the data, or over three times their noise if that is more. */
  readonly relativeMisfit: number;
  readonly agreement: Agreement;
  /** True if the values were simulated from the truth. */
  readonly simulated?: true;
}

export interface Preview {
  readonly format: 1;
  readonly version: string;
  /** True if the model is so far from some series that a fit may not find its way. */
  readonly farOff: boolean;
  /** The start of each unknown number, by its label. */
  readonly starts: Record<string, number>;
  /** The labels of the unknown functions. */
  readonly functions: string[];
  /** True if `solve` will search for further point sources. The model is shown without them. */
  readonly sourcesLeftOut?: true;
  readonly series: PreviewSeries[];
  /** The model between the data, for the series that can be drawn as lines. */
  readonly curves: Curve[];
  readonly resolution: GridSummary;
  readonly seed: number;
  readonly warnings: Warning[];
}

/** Relative misfits. At 1 the model is no better than the mean of the data. */
const misfits = { near: 0.5, rough: 1, distant: 3 };
/** A model is flat if it varies by less than this share of what the data do. */
const flatShare = 0.02;
/** The correlation below which a model runs opposite to the data. */
const oppositeCorrelation = -0.5;
/** The factor between the typical sizes of model and data from which one is too large or too small. */
const sizeFactor = 10;
/** Data that vary by less than this many times their noise are judged by the noise. */
const noiseWidths = 3;
/** A model without unknowns is run to the accuracy of a fit's first grids. */
const roughAccuracy = 0.03;

function centred(values: Float64Array): Float64Array {
  const mean = sum(values) / values.length;
  return values.map((value) => value - mean);
}

function agreementOf(data: Float64Array, model: Float64Array, relativeMisfit: number, sizeRatio: number): Agreement {
  if (relativeMisfit <= misfits.near) return 'near';
  const [ofData, ofModel] = [centred(data), centred(model)];
  const [dataSpread, modelSpread] = [rootMeanSquare(ofData), rootMeanSquare(ofModel)];
  if (modelSpread < flatShare * dataSpread) return 'flat';
  if (relativeMisfit <= misfits.rough) return 'rough';
  if (sizeRatio > sizeFactor) return 'too-large';
  if (sizeRatio < 1 / sizeFactor) return 'too-small';
  const correlation = sum(ofData.map((value, i) => (value / dataSpread) * (ofModel[i] / modelSpread))) / data.length;
  if (correlation < oppositeCorrelation) return 'opposite';
  return relativeMisfit > misfits.distant ? 'distant' : 'rough';
}

function compare(
  description: Description,
  k: number,
  data: Float64Array,
  prediction: Float64Array,
  sigma: Float64Array | undefined,
): PreviewSeries {
  const series = description.series[k];
  const simulated = isSimulated(description, series);
  const shown = seriesValues(description, series, data, sigma);
  const model = onDataScale(series, prediction);
  // A model that lies beyond the limit of a censored reading agrees with it.
  const sides = simulated ? undefined : series.censored;
  const misfit = rootMeanSquare(subtract(data, prediction).map((gap, i) => (gap * (sides?.[i] ?? 0) < 0 ? 0 : gap)));
  const [least, greatest] = extent(data);
  const variation = least < greatest ? rootMeanSquare(centred(data)) : Math.abs(least);
  const scale = Math.max(variation, sigma ? noiseWidths * rootMeanSquare(sigma) : 0);
  const relativeMisfit = misfit === 0 ? 0 : misfit / (scale || misfit);
  const [modelSize, dataSize] = [model, shown.values].map((values) => median(values.map(Math.abs)));
  return defined({
    ...shown,
    model,
    dataRange: extent(shown.values),
    modelRange: extent(model),
    misfit,
    relativeMisfit,
    agreement: agreementOf(data, prediction, relativeMisfit, dataSize > 0 ? modelSize / dataSize : 1),
    simulated: simulated ? (true as const) : undefined,
  });
}

interface Start extends Pick<Preview, 'starts' | 'functions' | 'curves'> {
  readonly grids: Discretization;
  readonly parameters: Float64Array;
  readonly prediction: Float64Array;
  /** True if some unknown function is 0 everywhere. */
  readonly blank: boolean;
}

/** A model that cannot be run between its data is still shown at them. */
function curvesAtStart(description: Description, layout: Parameters | undefined, grids: Discretization): Curve[] {
  const wanted = throughData(description);
  try {
    return wanted.length > 0
      ? plainCurves(description, wanted, layout, { fit: { parameters: layout?.start ?? new Float64Array(0) }, grids })
      : [];
  } catch (error) {
    if (error instanceof InputError || error instanceof ModelError) return [];
    throw error;
  }
}

function runAtStart(description: Description): Start {
  if (description.unknowns.size === 0) {
    const { discretization, prediction } = atStart(() => new Truth(description).simulate(roughAccuracy));
    return {
      grids: discretization,
      parameters: new Float64Array(0),
      prediction,
      starts: {},
      functions: [],
      curves: curvesAtStart(description, undefined, discretization),
      blank: false,
    };
  }
  const discrete = new DiscreteProblem(description);
  const grids = firstGrids(discrete);
  const layout = discrete.parameters(grids.resolution.functions);
  const { start, entries } = layout;
  return {
    grids,
    parameters: start,
    prediction: atStart(() => blamingInstability(grids, start, () => grids.model.predict(start))),
    starts: Object.fromEntries(entries.flatMap(({ label, offset, space }) => (space ? [] : [[label, start[offset]]]))),
    functions: entries.flatMap(({ label, space }) => (space ? [label] : [])),
    curves: curvesAtStart(description, layout, grids),
    blank: entries.some(({ space, offset, size }) => space && isZero(start.subarray(offset, offset + size))),
  };
}

function withoutSearch(problem: Problem, state: string): Problem {
  const model = problem.model as PdeModel;
  const states = { ...model.states, [state]: { ...model.states[state], unknownSources: undefined } };
  return { ...problem, model: { ...model, states } };
}

/**
 * Runs the model at its start values and on rough grids, and compares it with the data. Bad input throws an
 * `InputError`, and a model that cannot start a `ModelError`, as in `solve`.
 */
export async function preview(problem: Problem): Promise<Preview> {
  const whole = await describe(problem);
  const searched = searchedState(whole);
  const searching = searched !== undefined;
  const description = searching ? await describe(withoutSearch(whole.problem, searched)) : whole;
  const dataFor = dataSource(description);
  const { grids, parameters, prediction, starts, functions, curves, blank } = runAtStart(description);
  const data = dataFor(grids.resolution);
  const [values, predicted] = [data.values, prediction].map((all) => splitBySeries(description, all));
  const sigmas = data.sigma && splitBySeries(description, data.sigma);
  const series = values.map((own, k) => compare(description, k, own, predicted[k], sigmas?.[k]));
  // An unknown function can make up for a model that is flat or small. One that is still missing, like a source that is
  // still to be found, can also make up for any offset or trend.
  const excused: Agreement[] = [
    ...(functions.length > 0 || searching ? (['flat', 'too-small'] as const) : []),
    ...(blank || searching ? (['opposite', 'distant'] as const) : []),
  ];
  return defined({
    format: 1,
    version,
    farOff: series.some(({ agreement }) => !['near', 'rough', ...excused].includes(agreement)),
    starts,
    functions,
    sourcesLeftOut: searching ? (true as const) : undefined,
    series,
    curves,
    resolution: gridSummary(grids),
    seed: description.problem.noise?.seed ?? 1,
    warnings: [
      ...replacedDataWarnings(description),
      ...stabilityWarnings(grids, parameters),
      ...dataWarnings(description),
    ],
  });
}
