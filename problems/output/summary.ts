/** A result as rows of text and as sentences, for the terminal and for reports. */

import { brief } from '../../src/core/errors.js';
import { extent, median } from '../../src/core/vector.js';
import type { PosteriorSummary } from '../../src/inverse/types.js';
import { listOf } from '../../src/inverse/uncertainty/identifiability.js';
import { alignColumns, toPrecisionOf } from '../../src/report/digits.js';
import {
  type FunctionEstimate,
  type GridSummary,
  isFunctionEstimate,
  type NumberEstimate,
  type Result,
} from '../jobs/result.js';
import type { PublishedCheck } from '../published/publication.js';
import { describePlace, describeTime } from './axes.js';

export function percent(share: number): string {
  return `${brief(100 * share, 2)} %`;
}

/** How far a function's band reaches to either side of its middle: a distance, or on a log scale a factor. */
export function bandReaches({ lower, upper, scale }: FunctionEstimate): number[] | undefined {
  return lower && upper?.map((high, i) => (scale ? Math.sqrt(high / lower[i]) : (high - lower[i]) / 2));
}

export function describeReach(reach: number, { scale }: FunctionEstimate): string {
  if (!scale) return `± ${toPrecisionOf(reach, reach)}`;
  return reach < 1.2 ? `± ${percent(reach - 1)}` : `a factor of ${brief(reach, 2)}`;
}

/** The least and the greatest value of a function, with the digits that its band allows. */
export function describeExtremes(estimate: FunctionEstimate): string[] {
  const reaches = bandReaches(estimate);
  const band = reaches && median(reaches);
  return extent(estimate.values).map((value) =>
    toPrecisionOf(value, band && estimate.scale ? value * Math.log(band) : band),
  );
}

function describeFunction(estimate: FunctionEstimate): string {
  const { points, values, error } = estimate;
  const widths = bandReaches(estimate);
  const [low, high] = describeExtremes(estimate);
  const parts = [`${values.length} values over ${Object.keys(points).join(', ')}, from ${low} to ${high}`];
  if (widths) {
    const [typical, widest] = [median(widths), extent(widths)[1]].map((width) => describeReach(width, estimate));
    parts.push(`95 % band about ${typical}, at most ${widest}`);
  }
  if (error !== undefined) parts.push(`${percent(error)} from the truth`);
  return parts.join('; ');
}

/** A few predicted values are listed, and more are left to the figure and the table in a file. */
const mostListed = 12;

export function numbersOf({ estimates, derived = {} }: Result): (NumberEstimate & { name: string })[] {
  return [...Object.entries(estimates), ...Object.entries(derived)].flatMap(([name, estimate]) =>
    isFunctionEstimate(estimate) ? [] : [{ name, ...estimate }],
  );
}

/** Each end has the digits that its distance from the value asks for. */
export function describeRange(ends: readonly number[], value: number): string {
  const spread = Math.min(...ends.map((end) => Math.abs(end - value) / 2 || Infinity));
  return ends
    .map((end) =>
      Number.isFinite(end) ? toPrecisionOf(end, spread < Infinity ? spread : undefined) : end > 0 ? 'inf' : '-inf',
    )
    .join(' to ');
}

/** The estimates as rows of text under a header, with digits that match their uncertainty. */
export function estimateRows(result: Result): string[][] {
  const numbers = numbersOf(result);
  const columns: [string, (estimate: NumberEstimate) => string | undefined][] = [
    ['estimate', ({ value, standardError }) => toPrecisionOf(value, standardError)],
    ['std. error', ({ standardError: error }) => (error === undefined ? undefined : toPrecisionOf(error, error))],
    [
      '95 % interval',
      ({ value, interval, standardError }) =>
        standardError === Infinity ? 'not determined' : interval && describeRange(interval, value),
    ],
    ['truth', ({ truth }) => (truth === undefined ? undefined : brief(truth, 6))],
  ];
  const shown = columns.filter(([, cell], k) => k === 0 || numbers.some((number) => cell(number) !== undefined));
  return [
    ['unknown', ...shown.map(([title]) => title)],
    ...numbers.map((number) => [number.name, ...shown.map(([, cell]) => cell(number) ?? '')]),
    ...Object.entries(result.estimates).flatMap(([name, estimate]) =>
      isFunctionEstimate(estimate) ? [[name, describeFunction(estimate)]] : [],
    ),
  ];
}

function posteriorRows(result: Result): string[][] {
  const mixing = ({ rHat, effectiveSize }: Pick<PosteriorSummary, 'rHat' | 'effectiveSize'>): string[] => [
    rHat.toFixed(3),
    effectiveSize.toFixed(0),
  ];
  return [
    ['posterior', 'median', '2.5 to 97.5 %', 'R-hat', 'effective size'],
    ...numbersOf(result).flatMap(({ name, posterior }) => {
      if (!posterior) return [];
      const [low, middle, high] = posterior.quantiles;
      return [
        [name, toPrecisionOf(middle, (high - low) / 4), describeRange([low, high], middle), ...mixing(posterior)],
      ];
    }),
    ...Object.entries(result.estimates).flatMap(([name, estimate]) =>
      isFunctionEstimate(estimate) && estimate.posterior ? [[name, '', '', ...mixing(estimate.posterior)]] : [],
    ),
  ];
}

function predictionRows({ predictions = [], time }: Result): string[][] {
  const rows = predictions.flatMap(({ name, points, groups, values, lower, upper }) =>
    (values.length > mostListed ? [0, values.length - 1] : [...values.keys()]).map((i, k) => {
      const place = Object.entries(points).map(([axis, all]) => describePlace(axis, all[i], time));
      const which = values.length > mostListed ? ` (${k === 0 ? 'first' : 'last'} of ${values.length})` : '';
      const ends = lower && upper && [lower[i], upper[i]];
      return [
        `${name}${groups ? `[${groups[i]}]` : ''}${place.length > 0 ? ` at ${place.join(', ')}` : ''}${which}`,
        toPrecisionOf(values[i], ends && (ends[1] - ends[0]) / 4),
        ends ? describeRange(ends, values[i]) : '',
      ];
    }),
  );
  return [['prediction', 'value', '95 % interval'], ...rows];
}

/** The estimates, and after them any draws and predictions. */
export function resultTables(result: Result): string[][][] {
  return [estimateRows(result), posteriorRows(result), predictionRows(result)].filter((rows) => rows.length > 1);
}

/** How the intervals were made, with names only where they differ. */
function intervalNotes({ estimates, derived = {} }: Result): string[] {
  const all = Object.entries({ ...estimates, ...derived }).filter(([, { intervalMethod }]) => intervalMethod);
  const kinds = [...Map.groupBy(all, ([, { intervalMethod }]) => intervalMethod)].map(([method, own]) =>
    own.length === all.length ? method : `${method} (${listOf(own.map(([name]) => name))})`,
  );
  return kinds.length > 0 ? [`Intervals: ${kinds.join('; ')}.`] : [];
}

export function describeGrids({ scheme, steps, cells }: GridSummary): string[] {
  return [...(cells ? [`${cells} cells`] : []), ...(steps ? [`${steps} ${scheme} steps`] : [])];
}

function describeObservations(count: number, series: Result['series']): string {
  const simulated = series.reduce((total, one) => total + (one.simulated ? one.values.length : 0), 0);
  const censored = series.reduce((total, one) => total + (one.censored?.filter(Boolean).length ?? 0), 0);
  if (simulated === 0) return `${count} observations${censored > 0 ? ` (${censored} of them censored)` : ''}`;
  if (simulated === count) return `${count} simulated observations (made from "truth", not measured)`;
  return `${count} observations (${simulated} of them simulated from "truth", not measured)`;
}

/** Sentences on the data, the method and the end of the run. */
export function runNotes(result: Result): string[] {
  const { fit, method, resolution, converged, stopReason, iterations, series, sourceSearch, time } = result;
  const data = `${describeObservations(fit.observations, series)}${fit.skipped > 0 ? ` (${fit.skipped} more skipped for a missing value)` : ''}`;
  const noise = fit.sigma !== undefined && Number.isFinite(fit.sigma) ? `, noise about ${brief(fit.sigma, 3)}` : '';
  const weights = Object.entries(method.weights ?? {}).map(([name, weight]) => `${name} ${brief(weight, 3)}`);
  const rule = weights.length > 0 ? [`weight ${weights.slice(0, 6).join(', ')} (${method.regularization})`] : [];
  for (const [name, { length, sd }] of Object.entries(method.matern ?? {}))
    rule.push(`matern ${name} of length ${brief(length, 2)} and sd ${brief(sd, 2)}`);
  const count = `${iterations} iteration${iterations === 1 ? '' : 's'}`;
  return [
    ...intervalNotes(result),
    ...(time?.origin ? [`The time t counts ${describeTime(time)}.`] : []),
    ...(sourceSearch
      ? [
          `Found ${sourceSearch.count} source${sourceSearch.count === 1 ? '' : 's'}. Residual sums of squares with 0, 1, ... sources: ${sourceSearch.residualSumsOfSquares.map((value) => brief(value, 3)).join(', ')}.`,
        ]
      : []),
    `${data}, residual sum of squares ${brief(fit.residualSumOfSquares)}${noise}.`,
    `${converged ? 'Converged' : `Not converged (${stopReason})`} after ${count}: ${[method.driver, ...(method.starts ? [`best of ${method.starts} starts`] : []), ...rule, ...describeGrids(resolution)].join(', ')}.`,
  ];
}

/** A result as a short aligned table. */
export function formatResult(result: Result): string {
  return `${resultTables(result)
    .map((rows) => alignColumns(rows))
    .join('\n\n')}\n\n${runNotes(result).join('\n')}\n`;
}

export function checkRows(checks: readonly PublishedCheck[]): string[][] {
  const rows = checks.map(({ name, published, measured, target, passed, reported }) => [
    name,
    published === null ? '' : brief(published, 10),
    brief(measured, 8),
    target,
    reported ? 'reported' : passed ? 'passed' : 'FAILED',
  ]);
  return [['check', 'published', 'measured', 'target', 'verdict'], ...rows];
}
