import { brief } from '../../src/core/errors.js';
import { extent, median } from '../../src/core/vector.js';
import { alignColumns, toPrecisionOf } from '../../src/report/digits.js';
import {
  type FunctionEstimate,
  type GridSummary,
  isFunctionEstimate,
  type NumberEstimate,
  type Result,
} from '../jobs/result.js';
import type { PublishedCheck } from '../published/publication.js';

function percent(share: number): string {
  return `${brief(100 * share, 2)} %`;
}

function describeFunction({ points, values, lower, upper, error }: FunctionEstimate): string {
  const widths = lower && upper?.map((high, i) => (high - lower[i]) / 2);
  const band = widths && median(widths);
  const [low, high] = extent(values).map((value) => toPrecisionOf(value, band));
  const parts = [`${values.length} values over ${Object.keys(points).join(', ')}, from ${low} to ${high}`];
  if (widths && band !== undefined) {
    const [typical, widest] = [band, extent(widths)[1]].map((width) => toPrecisionOf(width, width));
    parts.push(`95 % band about ± ${typical}, at most ± ${widest}`);
  }
  if (error !== undefined) parts.push(`${percent(error)} from the truth`);
  return parts.join('; ');
}

/** The estimates as rows of text under a header, with digits that match their uncertainty. */
export function estimateRows({ estimates }: Result): string[][] {
  const entries = Object.entries(estimates);
  const numbers = entries.flatMap(([name, estimate]) => (isFunctionEstimate(estimate) ? [] : [{ name, ...estimate }]));
  const range = (ends: readonly number[] | undefined, error: number | undefined): string | undefined =>
    ends?.map((end) => toPrecisionOf(end, error)).join(' to ');
  const size = (error: number | undefined): string | undefined =>
    error === undefined ? undefined : toPrecisionOf(error, error);
  const columns: [string, (estimate: NumberEstimate) => string | undefined][] = [
    ['estimate', ({ value, standardError }) => toPrecisionOf(value, standardError)],
    ['std. error', ({ standardError }) => size(standardError)],
    ['corrected', ({ correctedStandardError }) => size(correctedStandardError)],
    [
      '95 % interval',
      ({ interval, standardError }) => (standardError === Infinity ? 'not determined' : range(interval, standardError)),
    ],
    ['profile interval', ({ profileInterval, standardError }) => range(profileInterval, standardError)],
    ['truth', ({ truth }) => (truth === undefined ? undefined : brief(truth, 6))],
  ];
  const shown = columns.filter(([, cell], k) => k === 0 || numbers.some((number) => cell(number) !== undefined));
  return [
    ['unknown', ...shown.map(([title]) => title)],
    ...numbers.map((number) => [number.name, ...shown.map(([, cell]) => cell(number) ?? '')]),
    ...entries.flatMap(([name, estimate]) =>
      isFunctionEstimate(estimate) ? [[name, describeFunction(estimate)]] : [],
    ),
  ];
}

export function describeGrids({ scheme, steps, cells }: GridSummary): string[] {
  return [...(cells ? [`${cells} cells`] : []), ...(steps ? [`${steps} ${scheme} steps`] : [])];
}

function describeObservations(count: number, series: Result['series']): string {
  const simulated = series.reduce((total, one) => total + (one.simulated ? one.values.length : 0), 0);
  if (simulated === 0) return `${count} observations`;
  if (simulated === count) return `${count} simulated observations (made from "truth", not measured)`;
  return `${count} observations (${simulated} of them simulated from "truth", not measured)`;
}

/** Sentences on the data, the method and the end of the run. */
export function runNotes({
  fit,
  method,
  resolution,
  converged,
  stopReason,
  iterations,
  series,
  sourceSearch,
}: Result): string[] {
  const data = `${describeObservations(fit.observations, series)}${fit.skipped > 0 ? ` (${fit.skipped} more skipped for a missing value)` : ''}`;
  const noise = fit.sigma !== undefined && Number.isFinite(fit.sigma) ? `, noise about ${brief(fit.sigma, 3)}` : '';
  const weights = Object.entries(method.weights ?? {}).map(([name, weight]) => `${name} ${brief(weight, 3)}`);
  const rule = weights.length > 0 ? [`weight ${weights.slice(0, 6).join(', ')} (${method.regularization})`] : [];
  const count = `${iterations} iteration${iterations === 1 ? '' : 's'}`;
  return [
    ...(sourceSearch
      ? [
          `Found ${sourceSearch.count} source${sourceSearch.count === 1 ? '' : 's'}. Residual sums of squares with 0, 1, ... sources: ${sourceSearch.residualSumsOfSquares.map((value) => brief(value, 3)).join(', ')}.`,
        ]
      : []),
    `${data}, residual sum of squares ${brief(fit.residualSumOfSquares)}${noise}.`,
    `${converged ? 'Converged' : `Not converged (${stopReason})`} after ${count}: ${[method.driver, ...rule, ...describeGrids(resolution)].join(', ')}.`,
  ];
}

/** A result as a short aligned table. */
export function formatResult(result: Result): string {
  return `${alignColumns(estimateRows(result))}\n\n${runNotes(result).join('\n')}\n`;
}

export function checkRows(checks: readonly PublishedCheck[]): string[][] {
  const rows = checks.map(({ name, published, measured, target, passed }) => [
    name,
    published === null ? '' : brief(published, 10),
    brief(measured, 8),
    target,
    passed ? 'passed' : 'FAILED',
  ]);
  return [['check', 'published', 'measured', 'target', 'verdict'], ...rows];
}
