/** Turns PEtab's parameter table into unknowns with their scales, bounds and priors, and into fixed values. */

import { call } from '../../src/expression/build.js';
import { constant, type Expression, variable } from '../../src/expression/node.js';
import type { Unknown } from '../file/problem.js';
import { type Names, nameOf } from './names.js';
import type { Row } from './tsv.js';
import { refuse } from './xml.js';

export interface Parameters {
  readonly unknowns: Map<string, Unknown>;
  /** The nominal values of the unknowns that have one. */
  readonly nominal: Map<string, number>;
  /** The fixed parameters, and those that are sought through their logarithms. */
  readonly values: Map<string, Expression>;
}

const priorTypes = [
  'parameterScaleUniform',
  'uniform',
  'normal',
  'laplace',
  'logNormal',
  'logLaplace',
  'parameterScaleNormal',
  'parameterScaleLaplace',
] as const;
/** For each logarithmic scale, the natural logarithm of its base. */
const bases = new Map(Object.entries({ log: 1, log10: Math.LN10 }));

interface Prior {
  readonly shape: 'uniform' | 'normal' | 'laplace';
  /** True if `pair` concerns the natural logarithm. */
  readonly logarithmic: boolean;
  readonly pair: readonly number[];
}

function priorOf(row: Row, base: number | undefined): Prior | undefined {
  const type = row.choice('objectivePriorType', priorTypes);
  const shape = /uniform/i.test(type) ? 'uniform' : /normal/i.test(type) ? 'normal' : 'laplace';
  const column = 'objectivePriorParameters';
  if (shape === 'uniform' && row.optional(column) === undefined) return undefined;
  const pair = row
    .text(column)
    .split(';')
    .map((text) => row.number(column, text));
  if (pair.length !== 2) refuse(row, `${column} must be two numbers with a semicolon between them`);
  if (!(pair[1] > (shape === 'uniform' ? pair[0] : 0))) refuse(row, `${column} leaves the prior no width`);
  const factor = type.startsWith('parameterScale') ? base : type.startsWith('log') ? 1 : undefined;
  return { shape, logarithmic: factor !== undefined, pair: pair.map((value) => value * (factor ?? 1)) };
}

/** The middle of the bounds, on the scale of the search. */
function middleOf(row: Row, min: number, max: number, logarithmic: boolean): number {
  const middle = logarithmic ? Math.sqrt(min * max) || NaN : (min + max) / 2;
  return Number.isFinite(middle)
    ? middle
    : refuse(row, 'it needs a nominalValue to start from, since its bounds have no middle');
}

function addUnknown({ unknowns, nominal, values }: Parameters, name: string, row: Row, names: Names): void {
  const base = bases.get(row.choice('parameterScale', ['lin', 'log', 'log10']));
  const prior = priorOf(row, base);
  let [min, max] = [row.number('lowerBound'), row.number('upperBound')];
  if (prior?.shape === 'uniform') {
    const [low, high] = prior.logarithmic ? prior.pair.map(Math.exp) : prior.pair;
    [min, max] = [Math.max(min, low), Math.min(max, high)];
  }
  if (base !== undefined && min < 0) refuse(row, 'a parameter on a logarithmic scale cannot have a lowerBound below 0');
  const logarithmic = base !== undefined || (prior?.logarithmic ?? false);
  if (logarithmic) min = Math.max(min, 0);
  if (!(min <= max)) refuse(row, 'its bounds leave it no value');
  const given = row.optionalNumber('nominalValue');
  const start = Math.min(max, Math.max(min, given ?? middleOf(row, min, max, logarithmic)));
  if (logarithmic && !(start > 0)) refuse(row, 'on a logarithmic scale it needs a nominalValue above 0');
  if (min === max) {
    values.set(name, constant(min));
    return;
  }
  const bounds = (low: number, high: number): Unknown => ({
    ...(Number.isFinite(low) && { min: low }),
    ...(Number.isFinite(high) && { max: high }),
  });
  if (prior?.shape === 'laplace' && prior.logarithmic) {
    // A problem has no log-Laplace prior, so the logarithm itself becomes the unknown.
    const logarithm = names.fresh(`log_${name}`);
    unknowns.set(logarithm, {
      start: Math.log(start),
      ...bounds(Math.log(min), Math.log(max)),
      prior: { laplace: prior.pair },
    });
    values.set(name, call('exp', variable(logarithm)));
    if (given !== undefined) nominal.set(logarithm, Math.log(given));
    return;
  }
  unknowns.set(name, {
    start,
    ...bounds(logarithmic && min === 0 ? -Infinity : min, max),
    ...(logarithmic && { scale: 'log' }),
    ...(prior &&
      prior.shape !== 'uniform' && { prior: { [prior.logarithmic ? 'lognormal' : prior.shape]: prior.pair } }),
  });
  if (given !== undefined) nominal.set(name, given);
}

export function readParameters(rows: ReadonlyMap<string, Row>, names: Names): Parameters {
  const parameters: Parameters = { unknowns: new Map(), nominal: new Map(), values: new Map() };
  for (const [id, row] of rows) {
    const [name, estimate] = [nameOf(id, row), row.number('estimate')];
    if (estimate === 1) addUnknown(parameters, name, row, names);
    else if (estimate === 0) parameters.values.set(name, constant(row.number('nominalValue')));
    else refuse(row, 'estimate must be 0 or 1');
  }
  return parameters;
}
