/** Says in plain words what a run found, how far to trust it, and what to do next. */

import { brief } from '../../src/core/errors.js';
import { extent, median, sum } from '../../src/core/vector.js';
import type { Warning } from '../../src/inverse/types.js';
import { listOf } from '../../src/inverse/uncertainty/identifiability.js';
import { toPrecisionOf } from '../../src/report/digits.js';
import type { Verdict } from '../../src/report/page.js';
import type { StudyResult } from '../../src/study/statistics.js';
import { type FunctionEstimate, isFunctionEstimate, type NumberEstimate, type Result } from '../jobs/result.js';
import { bandReaches, describeExtremes, describeRange, describeReach, numbersOf, percent } from './summary.js';

interface Meaning {
  readonly title: string;
  readonly advice: string;
  /** True if no estimate should be quoted while it stands. */
  readonly grave?: true;
}

export const warningMeanings: Record<Warning['code'], Meaning> = {
  'not-converged': {
    title: 'The fit did not converge.',
    advice: 'Start from values that bring the model nearer to the data, and solve again.',
    grave: true,
  },
  'no-steady-state': {
    title: 'A steady state does not exist.',
    advice: 'Check that what flows in can also flow out.',
    grave: true,
  },
  'not-identifiable': {
    title: 'The data do not determine everything.',
    advice: 'Fix one of the unknowns that the warning names, or add data that tell them apart.',
    grave: true,
  },
  'at-bound': {
    title: 'An estimate is at its bound.',
    advice: 'Widen the bound if it is not a physical one, or else ask why the data press against it.',
  },
  'correlated-residuals': {
    title: 'The residuals are correlated.',
    advice: 'Look at the residuals for a pattern that the model lacks.',
  },
  'poor-fit': {
    title: 'The fit is poor.',
    advice: 'Compare the fit with the data, and check the equation, the start values and any stated noise.',
    grave: true,
  },
  'under-resolved': {
    title: 'A grid is too coarse.',
    advice: 'Refine the grid that the warning names, and solve again.',
  },
  unobserved: {
    title: 'Part of a function cannot be seen.',
    advice: 'Use the function only where its band is narrow, or measure where it is not.',
  },
  'several-minima': {
    title: 'There is more than one answer.',
    advice: 'Rule out the other answers with bounds or with more data.',
  },
  'no-error-estimate': { title: 'There are no error bars.', advice: 'Add data, or state the noise with "sigma".' },
  'unstable-scheme': {
    title: 'The scheme is unstable.',
    advice: 'Take more steps, or leave the scheme to be chosen for you.',
    grave: true,
  },
  'unequal-noise': {
    title: 'The noise is not of one size.',
    advice: 'Say how the noise varies, with "sigma" or "transform: log".',
  },
  outlier: {
    title: 'Some data lie far from the rest.',
    advice: 'Check the rows that the warning names, and leave them out or choose a "likelihood" with heavy tails.',
  },
  nonlinear: { title: 'Standard errors mislead here.', advice: 'Quote the intervals, and not the standard errors.' },
  'prior-dominates': {
    title: 'The answer leans on what was assumed.',
    advice: 'Solve again with another prior or start, and trust only what stays the same.',
  },
  'poor-mixing': {
    title: 'The draws cannot be trusted.',
    advice: 'Before you use the draws, raise "method.samples" or give priors to what the data leave open.',
  },
  'data-replaced': {
    title: 'The measured data were not used.',
    advice: 'Remove "truth" and "noise" to fit the measurements.',
    grave: true,
  },
  'suspect-value': {
    title: 'A value may not be what it was taken for.',
    advice: 'Check that the file was read as you meant it.',
  },
  'rows-ignored': {
    title: 'Lines that hold numbers were not used.',
    advice: 'Check that the lines which were left out hold no data.',
  },
  'source-count': {
    title: 'The number of sources is in doubt.',
    advice: 'Compare the fits with one source more and one fewer.',
  },
};

const most = { numbers: 4, functions: 3, advice: 3 };
/** A number whose interval reaches further than this share of its size is only roughly known. */
const rough = 0.5;
/** The correlation above which two numbers are said to go together. */
const tied = 0.99;
/** Intervals that hold the truth less often than this, by more than chance explains, are too narrow. */
const soundCoverage = 0.9;

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

function numberFound({ name, value, standardError, interval }: NumberEstimate & { name: string }, k: number): string {
  if (standardError === Infinity || standardError === null) return `${name} is not determined.`;
  const range = interval ? ` (${k === 0 ? '95 % interval ' : ''}${describeRange(interval, value)})` : '';
  return `${name} is ${toPrecisionOf(value, standardError)}${range}.`;
}

function functionFound(name: string, estimate: FunctionEstimate): string {
  const reaches = bandReaches(estimate);
  const band = reaches && median(reaches);
  const [low, high] = describeExtremes(estimate);
  const known =
    band !== undefined && band < Infinity ? `, and is typically known to ${describeReach(band, estimate)}` : '';
  return `${name}(${Object.keys(estimate.points).join(', ')}) lies between ${low} and ${high}${known}.`;
}

function findings(result: Result): string[] {
  const functions = Object.entries(result.estimates).flatMap(([name, one]) =>
    isFunctionEstimate(one) ? [functionFound(name, one)] : [],
  );
  const numbers = numbersOf(result).map(numberFound);
  const shown = [...functions.slice(0, most.functions), ...numbers.slice(0, most.numbers)];
  const rest = functions.length + numbers.length - shown.length;
  return [
    ...(result.sourceSearch ? [`The search found ${count(result.sourceSearch.count, 'source')}.`] : []),
    ...shown,
    ...(rest > 0 ? [`The table has ${rest} more.`] : []),
  ];
}

/** How far the interval reaches from the value, as a share of that. */
function looseness({ value, interval = [value, value] }: NumberEstimate): number {
  return Math.max(...interval.map((end) => Math.abs((end ?? Infinity) - value))) / Math.abs(value) || 0;
}

function closeness({ series }: Result): string[] {
  if (series.length !== 1 || series[0].censored) return [];
  const [{ values, fitted, transform }] = series;
  if (transform) {
    const ratio = Math.exp(Math.sqrt(sum(values.map((value, i) => Math.log(value / fitted[i]) ** 2)) / values.length));
    const miss = ratio < 1.5 ? percent(ratio - 1) : `a factor of ${brief(ratio, 2)}`;
    return ratio < Infinity ? [`The model typically misses the ${values.length} data by ${miss}.`] : [];
  }
  const gap = Math.sqrt(sum(values.map((value, i) => (value - fitted[i]) ** 2)) / values.length);
  const [low, high] = extent(values);
  if (!(high > low && gap < Infinity)) return [];
  const share = `${percent(gap / (high - low))} of their range`;
  return [`The model misses the ${values.length} data by ${brief(gap, 2)} in root mean square, which is ${share}.`];
}

/** Names the first two numbers that can nearly stand in for each other. */
function tradeOff({ correlations }: Result): string[] {
  const { names = [], matrix = [] } = correlations ?? {};
  const partners = matrix.map((row, i) => row.findIndex((value, j) => j > i && Math.abs(value) > tied));
  const i = partners.findIndex((j) => j >= 0);
  return i < 0
    ? []
    : [`The errors of ${names[i]} and ${names[partners[i]]} go together, so knowing one would pin down the other.`];
}

export function resultVerdict(result: Result): Verdict {
  const { converged, warnings, series, estimates } = result;
  const codes = new Set([...(converged ? [] : ['not-converged' as const]), ...warnings.map(({ code }) => code)]);
  // A fit that has converged carries this code only when its predictions failed.
  const lost: Meaning = { title: 'Part of the work did not finish.', advice: 'Read the warning on it below.' };
  const meanings = [...codes]
    .map((code) => (code === 'not-converged' && converged ? lost : warningMeanings[code]))
    .sort((a, b) => Number(b.grave ?? false) - Number(a.grave ?? false));
  const barred = Object.values(estimates).some((one) => (isFunctionEstimate(one) ? one.lower : one.interval));
  const loose = numbersOf(result).filter((one) => looseness(one) > rough);
  const vague = Object.entries(estimates).filter(([, one]) => {
    if (!isFunctionEstimate(one) || !one.lower || !one.upper) return false;
    const { values, lower, upper } = one;
    return median(upper.map((high, i) => high - lower[i])) > 2 * rough * Math.max(...extent(values).map(Math.abs));
  });
  const weak = [...vague.map(([name]) => name), ...loose.map(({ name }) => name)];
  const grave = meanings.some((meaning) => meaning.grave);
  const simulated = series.some((one) => one.simulated) && !codes.has('data-replaced');
  const named = listOf(weak);
  const trust = [
    ...(meanings.length > 0 ? meanings.map(({ title }) => title) : ['No check of this run raised a warning.']),
    ...closeness(result),
    ...tradeOff(result),
    ...(weak.length > 0 ? [`The uncertainty of ${named} is more than half of the value itself.`] : []),
    ...(simulated ? ['Data were simulated from "truth", so this run tests the method and is no measurement.'] : []),
    barred ? 'The intervals hold only if the equation is right.' : 'This run has no intervals.',
  ];
  const next = [
    ...meanings.slice(0, most.advice).map(({ advice }) => advice),
    ...(weak.length > 0 && !grave
      ? [`If ${named} must be known better, add data that depend on ${weak.length > 1 ? 'them' : 'it'}.`]
      : []),
    ...(!barred && meanings.length === 0 ? ['Solve again without "uncertainty: false" to get intervals.'] : []),
  ];
  const usual = simulated
    ? 'Run "retrodict study" to see how often the intervals hold the truth, or put in your own data.'
    : 'Check that the equation below is the one you meant and that the residuals show no pattern. Then quote the estimates with their intervals.';
  const level = grave ? 'bad' : next.length > 0 ? 'doubtful' : 'good';
  const headlines = {
    good: 'The fit converged and passed its checks.',
    doubtful: 'The fit converged, but use it with care.',
    bad: 'Do not quote these estimates yet.',
  };
  return {
    level,
    headline: headlines[level],
    found: [...(converged ? [] : ['These are the values at which the run stopped.']), ...findings(result)].join(' '),
    trust: trust.join(' '),
    next: next.join(' ') || usual,
  };
}

export function studyVerdict({ cells, complete, bootstrap }: StudyResult): Verdict {
  const [draws, failures] = [sum(cells.map((cell) => cell.draws)), sum(cells.map((cell) => cell.failures))];
  const rows = cells.flatMap((cell) => Object.entries(cell.unknowns).map(([name, own]) => ({ ...own, name, cell })));
  const names = [...new Set(rows.map(({ name }) => name))];
  const errors = names.slice(0, most.numbers).map((name) => {
    const finite = rows.filter((row) => row.name === name && Number.isFinite(row.medianError));
    const ends = new Set(extent(finite.map(({ medianError }) => medianError)).map(percent));
    return finite.length > 0
      ? `The median error of ${name} is ${[...ends].join(' to ')}.`
      : `Most fits of ${name} failed.`;
  });
  const covered = rows.flatMap(({ coverage, name, cell }) =>
    coverage === undefined ? [] : [{ coverage, name, cell }],
  );
  const short = covered.filter(
    ({ coverage, cell }) => coverage < Math.min(soundCoverage, 0.95 - 3 * Math.sqrt((0.95 * 0.05) / cell.draws)),
  );
  const shortNames = listOf([...new Set(short.map(({ name }) => name))]);
  const shares = new Set(extent(covered.map(({ coverage }) => Math.round(100 * coverage))));
  const next = [
    ...(complete ? [] : ['Run the study again with the same journal to finish it.']),
    ...(failures > 0 ? ['Read the reason of the first failure below, and try better start values or bounds.'] : []),
    ...(short.length > 0
      ? [`Judge ${shortNames} by the errors in the table, and not by the interval of one fit.`]
      : []),
  ];
  const target = bootstrap ? 'the fit to the measured data' : 'the truth';
  return {
    level: 2 * failures > draws ? 'bad' : next.length > 0 ? 'doubtful' : 'good',
    headline: `${complete ? '' : 'The study is not complete. '}${failures > 0 ? `${failures} of ${count(draws, 'fit')} failed.` : `Of ${count(draws, 'fit')}, none failed.`}`,
    found: [
      ...errors,
      ...(names.length > errors.length ? [`The table has ${names.length - errors.length} more.`] : []),
    ].join(' '),
    trust: [
      ...(covered.length > 0
        ? [`The 95 % intervals held ${target} in ${[...shares].join(' to ')} % of the draws.`]
        : []),
      ...(short.length > 0 ? [`For ${shortNames} that is less often than chance explains.`] : []),
      `Each row rests on ${count(Math.max(0, ...cells.map((cell) => cell.draws)), 'draw')} at most, and on the equation being right.`,
    ].join(' '),
    next:
      next.join(' ') ||
      (bootstrap
        ? 'Compare the intervals in the table with those of "retrodict solve".'
        : 'Read off the error to expect in the row whose noise is nearest to that of your data.'),
  };
}
