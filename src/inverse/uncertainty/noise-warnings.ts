/** The warnings on what the residuals show, each with the line that would state it. */

import { brief } from '../../core/errors.js';
import { extent, gather, indices, maxAbs, rootMeanSquare } from '../../core/vector.js';
import type { Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import type { ErrorBars } from './error-bars.js';
import { chances, type Findings } from './findings.js';
import { listOf } from './identifiability.js';

/** Smaller differences of level, and weaker correlations, are allowed for without a word, however many data show them. */
const worthSaying = { ratio: 1.5, correlation: 0.2 };

/** The standard deviation of each datum, on the scale of the data. */
function deviationsOf({ task, point }: ErrorBars, { patterns: [{ sizes, variance }] }: Findings): Float64Array {
  return sizes.map((size, i) => size * Math.sqrt(variance) * (point.weighting?.scales[i] ?? 1 / task.precision[i]));
}

function unequalNoise(bars: ErrorBars, findings: Findings): Warning[] {
  const { bySeries = 1, growth = 1, parts, patterns } = findings;
  const finite = (values: Float64Array): Float64Array => values.filter(Number.isFinite);
  const [least, most] = extent(finite(patterns[0].sizes));
  if (Math.min(bySeries, growth) > chances.warned || most < worthSaying.ratio * least) return [];
  const deviations = deviationsOf(bars, findings);
  const sets = parts.length > 0 ? parts : [{ name: '', rows: indices(deviations.length) }];
  const lines = sets.slice(0, 6).map(({ name, rows }, k) => {
    const own = finite(gather(deviations, rows));
    const [s, c] = ['s', 'c'].map((letter) => `${letter}${sets.length > 1 ? k + 1 : ''}`);
    const unknown = (label: string, start: number): string => `${label}: {start: ${brief(start, 2)}, scale: log}`;
    const values = gather(bars.point.prediction, rows);
    const share = maxAbs(own) / maxAbs(values);
    const [sigma, ...unknowns] =
      growth < 1 && extent(own)[0] < 1.3 * share * extent(values.map(Math.abs))[0]
        ? [`${c}*${extent(values)[0] > 0 ? 'predicted' : 'abs(predicted)'}`, unknown(c, share)]
        : growth < 1
          ? [`sqrt(${s}^2 + (${c}*predicted)^2)`, unknown(s, extent(own)[0]), unknown(c, share)]
          : [s, unknown(s, rootMeanSquare(own))];
    return {
      level: `${name} ${brief(rootMeanSquare(own), 2)}`,
      key: `"sigma: ${sigma}"${name && ` to ${name}`}`,
      unknowns,
    };
  });
  const found = [
    ...(bySeries < 1 ? [`differs between the series (${lines.map(({ level }) => level).join(', ')})`] : []),
    ...(growth < 1 ? ['grows with the value'] : []),
  ];
  const advice = `add ${listOf(lines.map(({ key }) => key))}, and under unknowns "${lines.flatMap(({ unknowns }) => unknowns).join(', ')}"`;
  const message = `The noise ${found.join(' and ')}. The intervals allow for that, and the standard errors do not. For a closer fit, ${advice}.`;
  return [{ code: 'unequal-noise', message }];
}

function correlatedNoise({ task }: ErrorBars, { memory = 1, patterns: [{ correlation }] }: Findings): Warning[] {
  if (task.problem.correlation || memory > chances.warned || correlation < worthSaying.correlation) return [];
  const spacing = task.likelihood?.isNormal === false ? undefined : task.problem.spacing?.();
  const tau = ['tau', 'tauNoise'].find((name) => !task.problem.names?.includes(name));
  const advice = spacing
    ? ` If it is noise, add "correlationTime: ${tau}" to the observations for a closer fit, and under unknowns "${tau}: {start: ${brief(-spacing / Math.log(correlation), 2)}, scale: log}".`
    : '';
  const message = `Neighbouring residuals are correlated (${brief(correlation, 2)}). The intervals allow for that, and the standard errors do not. A pattern in the residuals often means that the model misses something.${advice}`;
  return [{ code: 'correlated-residuals', message }];
}

function outlying(task: Task, { outliers }: Findings): Warning[] {
  if (outliers.length === 0) return [];
  const places = outliers.map(
    ({ row, ratio }) => `${task.problem.placeOf?.(row) ?? `datum ${row + 1}`} (${brief(ratio, 2)} times the noise)`,
  );
  const [verb, pronoun] = outliers.length === 1 ? ['lies', 'it'] : ['lie', 'them'];
  const message = `${listOf(places)} ${verb} far from the fit to the other data. The estimates include ${pronoun}, and the intervals allow for that. Correct ${pronoun}, leave ${pronoun} out with "where", or add "likelihood: {student: 3}" to the observations.`;
  return [{ code: 'outlier', message }];
}

export function noiseWarnings(bars: ErrorBars): Warning[] {
  const { task, findings, excess, variance } = bars;
  const warnings = findings
    ? [...correlatedNoise(bars, findings), ...unequalNoise(bars, findings), ...outlying(task, findings)]
    : [];
  const { correlation } = task.problem;
  if (correlation) {
    const message = `Neighbouring errors are correlated (about ${correlation}), or the model misses something smooth. A function would take that for signal, so the fit and its bands allow for it. To state it yourself, add "correlationTime".`;
    warnings.unshift({ code: 'correlated-residuals', message });
  }
  if (variance === Infinity) {
    const message =
      'There are no more data than unknowns, so the noise cannot be estimated and there are no error bars. Give sigma, or more data.';
    return [{ code: 'no-error-estimate', message }];
  }
  if (!excess) return warnings;
  const counts = task.likelihood?.terms.some(({ distribution }) => distribution === 'poisson');
  const cause = counts
    ? 'the counts spread more widely (try "likelihood: {negativeBinomial: size}")'
    : 'sigma is too small';
  const message =
    `The residuals are ${brief(Math.sqrt(excess), 2)} times as large as ${counts ? 'the likelihood' : 'sigma'} says. The intervals are widened to match, and the standard errors are not. ` +
    `Either ${cause}, the model misses something, or this is a false minimum. Look at the residuals, and try several starts.`;
  return [{ code: 'poor-fit', message }, ...warnings];
}
