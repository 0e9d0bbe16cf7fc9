/** What the observations state about their noise, as terms of the likelihood. */

import { InputError } from '../../src/core/errors.js';
import { distinctRows, gather, indices } from '../../src/core/vector.js';
import { substitute } from '../../src/expression/build.js';
import { type Expression, namesIn, variable } from '../../src/expression/node.js';
import {
  distributionOf,
  type NoiseTerm,
  neighboursInTime,
  predictedName,
  requireSoundTerm,
} from '../../src/inverse/likelihood/noise-terms.js';
import type { Formula } from '../file/problem.js';
import { declaredNames } from './declarations.js';
import type { Description } from './description.js';
import type { Reading, Run } from './runs.js';
import { plainName, Scope } from './scope.js';
import { describeDatum, type Series } from './series.js';

const givenSigma = '\u0000sigma';

/** True if a series is fitted by something other than least squares with known weights. */
export function statesNoise({
  observation: { likelihood = 'normal', correlationTime },
  sigmaFormula,
  censored,
}: Series): boolean {
  return likelihood !== 'normal' || (sigmaFormula ?? correlationTime ?? censored) !== undefined;
}

/** The coordinate along which errors can correlate: the time, or else the only one. */
export function timeOf({ coordinates }: Series): string | undefined {
  return coordinates.includes('t') ? 't' : coordinates.length === 1 ? coordinates[0] : undefined;
}

function neighboursOf({ series, columns, own }: Reading): ReturnType<typeof neighboursInTime> {
  const place = [...series.rows.place, 'correlationTime'];
  const along = timeOf(series);
  const times = columns.get(along ?? '');
  if (!times) throw new InputError('it needs data that have a time t, or just one coordinate', place);
  const others = series.coordinates.filter((name) => name !== along).map((name) => columns.get(name) as Float64Array);
  const { firsts, labels } = distinctRows(others, own.length);
  const lines = firsts.map((): number[] => []);
  for (const k of indices(own.length).sort((a, b) => times[a] - times[b])) lines[labels[k]].push(k);
  if (others.length > 0 && lines.length === own.length)
    throw new InputError(`no two data differ in ${along} alone, so none of them would be correlated`, place);
  return neighboursInTime(lines, times, (k) => {
    const reason =
      'is at the same time as another, so their errors would be equal. Make each replicate a series or a group';
    throw new InputError(`${describeDatum(series, own[k])} ${reason}`, place);
  });
}

/** The noise of one series in one group, but for where its unknowns lie among the parameters. */
export interface StatedNoise extends Omit<NoiseTerm, 'indexOf'> {
  readonly reading: Reading;
  readonly scope: Scope;
}

function statedNoiseOf(reading: Reading, scope: Scope): StatedNoise {
  const { series, own, rows, columns } = reading;
  const { description } = scope;
  const {
    observation,
    rows: { place },
  } = series;
  const taken = [...declaredNames(description), ...columns.keys()].includes('predicted');
  const read = (formula: Formula, key: string): Expression => {
    const builtIn = key === 'sigma' && !taken ? ['predicted'] : [];
    const expression = scope.resolve(formula, [...place, key], { variables: [...columns.keys(), ...builtIn] });
    const odd = [...namesIn(expression)].find(
      (name) => description.inputs.has(name) || description.unknowns.get(name)?.of,
    );
    if (odd) throw new InputError(`it can use numbers and columns, but not the function ${odd}`, [...place, key]);
    return substitute(expression, (name) => variable(builtIn.includes(name) ? predictedName : plainName(name)));
  };
  const { name, shape } = distributionOf(observation.likelihood, [...place, 'likelihood']);
  const { correlationTime } = observation;
  const stated = {
    rows,
    distribution: name,
    sigma:
      series.sigmaFormula === undefined ? series.sigma && variable(givenSigma) : read(series.sigmaFormula, 'sigma'),
    shape: shape === undefined ? undefined : read(shape, 'likelihood'),
    correlation:
      correlationTime === undefined
        ? undefined
        : { time: read(correlationTime, 'correlationTime'), ...neighboursOf(reading) },
    censored: series.censored && gather(series.censored, own),
    logarithms: observation.transform === 'log',
    columns: series.sigma ? new Map([...columns, [givenSigma, gather(series.sigma, own)]]) : columns,
  };
  requireSoundTerm({ ...stated, indexOf: () => -1 }, place);
  return { ...stated, reading, scope };
}

/** One for each series in each group. With `atTruth`, unknowns stand for their true values. */
export function statedNoise(description: Description, runs: readonly Run[], atTruth: boolean): StatedNoise[] {
  return runs.flatMap((run) => {
    const scope = new Scope(description, run.scope.group, atTruth);
    return run.readings.filter(({ subtracted }) => !subtracted).map((reading) => statedNoiseOf(reading, scope));
  });
}

/** The same for simulated data, none of which is censored. If it has no formula, its sigma is the one of the simulation. */
export function forSimulated(noise: StatedNoise, sigma: Float64Array | undefined): StatedNoise {
  const { reading, distribution, columns } = noise;
  const kept =
    !sigma || reading.series.sigmaFormula !== undefined || ['poisson', 'negativeBinomial'].includes(distribution);
  if (kept) return { ...noise, censored: undefined };
  // A simulation tells the standard deviation, and these distributions take their scale.
  const degrees = noise.shape?.kind === 'number' ? Math.max(3, noise.shape.value) : 3;
  const share = distribution === 'laplace' ? Math.SQRT1_2 : distribution === 'student' ? Math.sqrt(1 - 2 / degrees) : 1;
  const own = gather(sigma, reading.own).map((value) => share * value);
  return {
    ...noise,
    censored: undefined,
    sigma: variable(givenSigma),
    columns: new Map([...columns, [givenSigma, own]]),
  };
}
