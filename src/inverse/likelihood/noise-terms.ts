/** What is stated about the noise of some of the data, in the form that the likelihood takes. */

import { InputError, type Place, requireLength } from '../../core/errors.js';
import { quote, suggest } from '../../core/suggest.js';
import { indices } from '../../core/vector.js';
import { substitute } from '../../expression/build.js';
import { compile } from '../../expression/compile.js';
import { requireReal } from '../../expression/complex.js';
import { differentiate } from '../../expression/differentiate.js';
import { type Expression, namesIn, variable } from '../../expression/node.js';
import { parse } from '../../expression/parse.js';
import type { InverseProblem, Likelihood, NoiseModel } from '../types.js';
import { type DistributionName, isCount } from './distributions.js';

/** The name under which a formula for the noise knows the model's value. */
export const predictedName = '\u0000predicted';

export interface NoiseTerm {
  readonly rows: ArrayLike<number>;
  readonly distribution: DistributionName;
  /** Without a formula, the scale is the problem's `sigma`, or else one pooled value. */
  readonly sigma?: Expression;
  readonly shape?: Expression;
  /** The time over which errors correlate, and for each row the one before it in time, or −1, and how long before. */
  readonly correlation?: { readonly time: Expression; readonly previous: Int32Array; readonly gaps: Float64Array };
  /** For each row, −1 or 1 if its datum is a limit that the reading lay below or above. */
  readonly censored?: ArrayLike<number>;
  /** True if data and predictions are logarithms. `predicted` is then the value itself. */
  readonly logarithms?: boolean;
  readonly columns: ReadonlyMap<string, Float64Array>;
  /** The parameter that any other name stands for. */
  indexOf(name: string): number;
}

/** A formula's values in the rows of a term, with its slopes in the prediction and in each of its parameters. */
export interface Evaluated {
  readonly values: Float64Array;
  readonly byPrediction?: Float64Array;
  readonly byParameter: readonly { readonly index: number; readonly slopes: Float64Array }[];
}

/** `predicted` holds the model's values in the rows of the term. */
export function evaluatorOf(
  expression: Expression,
  term: NoiseTerm,
): (parameters: Float64Array, predicted: Float64Array) => Evaluated {
  const names = [...namesIn(expression)];
  const varies = (name: string): boolean => name === predictedName || term.columns.has(name);
  const unknowns = names.filter((name) => !varies(name));
  const moving = [...unknowns, ...names.filter((name) => name === predictedName)];
  const outputs = [expression, ...moving.map((name) => differentiate(expression, name))];
  const kernel = compile(
    outputs,
    names.map((name) => ({ name, varies: varies(name) })),
  );
  const places = names.map((name) => (varies(name) ? -1 : term.indexOf(name)));
  return (parameters, predicted) => {
    const inputs = names.map((name, k) =>
      places[k] < 0 ? (term.columns.get(name) ?? predicted) : parameters.subarray(places[k]),
    );
    const [values, ...slopes] = outputs.map(() => new Float64Array(predicted.length));
    kernel(predicted.length, inputs, [values, ...slopes]);
    return {
      values,
      byPrediction: slopes[unknowns.length],
      byParameter: unknowns.map((name, k) => ({ index: term.indexOf(name), slopes: slopes[k] })),
    };
  };
}

/** The name of a distribution, and its last number if it has one. */
export function distributionOf(
  likelihood: Likelihood = 'normal',
  place: Place = [],
): { name: DistributionName; shape?: number | string } {
  const [[name, shape], ...others] =
    typeof likelihood === 'string' ? [[likelihood, undefined]] : Object.entries(likelihood);
  const known = shape === undefined ? ['normal', 'laplace', 'poisson'] : ['student', 'negativeBinomial'];
  if (others.length > 0 || !known.includes(name))
    throw new InputError('it must be normal, laplace, poisson, {student: degrees} or {negativeBinomial: size}', place);
  return { name: name as DistributionName, shape };
}

/** Links each row to the one before it on its line, where each line lists rows in the order of their times. */
export function neighboursInTime(
  lines: readonly (readonly number[])[],
  times: Float64Array,
  refuse: (row: number) => never,
): { previous: Int32Array; gaps: Float64Array } {
  const [previous, gaps] = [new Int32Array(times.length).fill(-1), new Float64Array(times.length)];
  for (const line of lines) {
    for (let k = 1; k < line.length; k++) {
      [previous[line[k]], gaps[line[k]]] = [line[k - 1], times[line[k]] - times[line[k - 1]]];
      if (!(gaps[line[k]] > 0)) refuse(line[k]);
    }
  }
  return { previous, gaps };
}

function termOf(model: NoiseModel, { data, names = [] }: InverseProblem, place: Place): NoiseTerm {
  const rows = Array.from(model.rows ?? indices(data.length));
  if (!rows.every((row) => Number.isInteger(row) && row >= 0 && row < data.length))
    throw new InputError(`they must be indices of the ${data.length} data`, [...place, 'rows']);
  const columns = new Map(
    Object.entries(model.columns ?? {}).map(([name, values]) => [name, Float64Array.from(values)]),
  );
  for (const [name, values] of columns) requireLength(`the column ${name}`, values, rows.length);
  if (model.censored) requireLength('censored', model.censored, rows.length);
  const read = (formula: number | string, key: string): Expression => {
    const known = [...names, ...columns.keys()];
    return substitute(requireReal(parse(formula, [...place, key]), [...place, key]), (name) => {
      if (known.includes(name)) return undefined;
      if (name === 'predicted' && key === 'sigma') return variable(predictedName);
      throw new InputError(`${quote(name)} is neither among "names" nor a column. ${suggest(name, known, 'names')}`, [
        ...place,
        key,
      ]);
    });
  };
  const times = columns.get('t');
  const refuse = (): never => {
    throw new InputError('it needs a column t whose times all differ', [...place, 'correlationTime']);
  };
  const correlation = (time: number | string): NoiseTerm['correlation'] => ({
    time: read(time, 'correlationTime'),
    ...(times ? neighboursInTime([indices(rows.length).sort((a, b) => times[a] - times[b])], times, refuse) : refuse()),
  });
  const { name, shape } = distributionOf(model.likelihood, [...place, 'likelihood']);
  return {
    rows,
    distribution: name,
    sigma: model.sigma === undefined ? undefined : read(model.sigma, 'sigma'),
    shape: shape === undefined ? undefined : read(shape, 'likelihood'),
    correlation: model.correlationTime === undefined ? undefined : correlation(model.correlationTime),
    censored: model.censored,
    columns,
    indexOf: (other) => names.indexOf(other),
  };
}

/** Refuses what no distribution can be, or what cannot be combined. */
export function requireSoundTerm(
  { distribution, sigma, shape, correlation, censored, logarithms }: NoiseTerm,
  place: Place,
): void {
  const refuse = (reason: string, key: string): never => {
    throw new InputError(reason, [...place, key]);
  };
  const cut = Array.from(censored ?? []).some(Boolean);
  for (const [key, formula] of [
    ['likelihood', shape],
    ['correlationTime', correlation?.time],
    ['sigma', sigma],
  ] as const)
    if (formula?.kind === 'number' && !(formula.value > 0))
      refuse(`its number must be above 0, not ${formula.value}`, key);
  if (isCount(distribution) && (sigma || logarithms || cut))
    refuse(
      'counts have a spread of their own, so they take no sigma, no transform and no censored readings',
      'likelihood',
    );
  if (correlation && (distribution !== 'normal' || cut))
    refuse('it needs a normal likelihood, and no censored readings', 'correlationTime');
  if (cut && shape && shape.kind !== 'number')
    refuse('with censored readings its degrees must be a known number', 'likelihood');
}

/** The terms of a script's own noise models. Data that none covers are normal. */
export function noiseTermsOf(problem: InverseProblem): NoiseTerm[] {
  const terms = (problem.noiseModels ?? []).map((model, k) => termOf(model, problem, ['noiseModels', k]));
  const covered = new Uint8Array(problem.data.length);
  for (const [k, term] of terms.entries()) {
    requireSoundTerm(term, ['noiseModels', k]);
    for (const row of Array.from(term.rows))
      if (covered[row]++ > 0)
        throw new InputError(`datum ${row} has a noise model already`, ['noiseModels', k, 'rows']);
  }
  const rest = indices(covered.length).filter((row) => !covered[row]);
  return rest.length > 0 ? [...terms, termOf({ rows: rest }, problem, [])] : terms;
}
