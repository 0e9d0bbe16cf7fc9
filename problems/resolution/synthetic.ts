/** Simulates data from the truth, on finer grids than the inversion's. */

import { InputError } from '../../src/core/errors.js';
import { addNoise, type NoiseOptions } from '../../src/core/noise.js';
import { createRandom } from '../../src/core/random.js';
import { concatenate, filled, gather, scaled } from '../../src/core/vector.js';
import { isCount } from '../../src/inverse/likelihood/distributions.js';
import { drawFrom } from '../../src/inverse/likelihood/draw.js';
import { distributionOf } from '../../src/inverse/likelihood/noise-terms.js';
import { type Description, splitBySeries } from '../description/description.js';
import { runsOf } from '../description/runs.js';
import type { Series } from '../description/series.js';
import { type StatedNoise, statedNoise, statesNoise } from '../description/stated-noise.js';
import { coarsest, type Resolution } from '../discrete/grids.js';
import { type Axis, axesOf, Builder } from './builder.js';
import { Refinement } from './refinement.js';
import { accuracyFloors, type Settled, settle } from './settle.js';

/** The data of a fit, all series end to end. */
export interface Data {
  readonly values: Float64Array;
  readonly sigma?: Float64Array;
  /** The sigma of each series that was simulated with one. */
  readonly sigmas?: readonly (Float64Array | undefined)[];
}

/** A series is simulated if it has no data, or if the problem asks for noise on the truth. */
export function isSimulated({ problem }: Description, series: Series): boolean {
  return !series.data || (problem.truth !== undefined && problem.noise !== undefined);
}

/** The kinds of noise whose level is no share of the data, and is 1 by default. */
export const levelFree = ['poisson', 'negativeBinomial', 'stated'];

/** The grids of the truth are run once, and once more on finer ones. */
const solvesOfTruth = 2;

/** The model at the truth. */
export class Truth {
  readonly builder: Builder;
  private known?: Settled;

  constructor(private readonly description: Description) {
    this.builder = new Builder(description, runsOf(description, true), () => undefined);
  }

  /** On the grids that were given, and on automatic ones refined to `tolerance`. `blind` are the axes that miss a feature. */
  simulate(tolerance: number, from: Resolution = coarsest): Settled & { blind: Axis[] } {
    const none = new Float64Array(0);
    const refinement = new Refinement(this.builder, from, none);
    const settled = settle(
      refinement,
      none,
      Math.max(tolerance, accuracyFloors[this.description.axes.length]),
      solvesOfTruth,
    );
    return { ...settled, blind: [...new Set([...refinement.blindAxes(none), ...refinement.unseen])] };
  }

  /** Clean data for an inversion at `resolution`, from finer grids, with an error well below the noise `level`. */
  cleanFor(resolution: Resolution, level: number): Float64Array {
    const { description } = this;
    const wanted = { ...coarsest };
    // An automatic axis is halved once more by the check of its own accuracy.
    for (const { axis, automatic } of axesOf(description))
      wanted[axis] = resolution[axis] + (automatic ? 0 : axis === 'time' && description.axes.length < 2 ? 2 : 1);
    const have = this.known?.discretization.resolution ?? coarsest;
    if (!this.known || have.time < wanted.time || have.space < wanted.space) {
      this.known = this.simulate(0.02 * level, {
        ...coarsest,
        time: Math.max(have.time, wanted.time),
        space: Math.max(have.space, wanted.space),
      });
    }
    return this.known.prediction;
  }
}

/** A series with noise. On the scale of logarithms the level is itself the standard deviation. */
function noisySeries(
  series: Series,
  clean: Float64Array,
  noise: NoiseOptions,
  seed: readonly (string | number)[],
): Data {
  const random = createRandom('noise', ...seed);
  if (series.observation.transform !== 'log') {
    const { data, sigma } = addNoise(clean, noise, random);
    return { values: data, sigma };
  }
  if (noise.kind === 'poisson' || noise.kind === 'negativeBinomial')
    throw new InputError('counts cannot be compared as logarithms. Leave out "transform"', ['noise', 'kind']);
  const { data, sigma } = addNoise(filled(clean.length, 1), noise, random);
  return { values: clean.map((value, i) => value + data[i] - 1), sigma };
}

const statedAtTruth = new WeakMap<Description, StatedNoise[]>();

/** The series with the noise that their own keys state, at the truth. */
function statedSeries(description: Description, clean: Float64Array, level: number, seed: number | string): Data[] {
  const stated = statedAtTruth.get(description) ?? statedNoise(description, runsOf(description, true), true);
  statedAtTruth.set(description, stated);
  const [values, random] = [clean.slice(), createRandom('noise', seed)];
  for (const noise of stated) {
    if (!noise.sigma && !isCount(noise.distribution))
      throw new InputError('for noise of the kind "stated" it needs a sigma', noise.reading.series.rows.place);
    const drawn = drawFrom(
      { ...noise, indexOf: () => -1 },
      new Float64Array(0),
      gather(clean, noise.rows),
      level,
      random,
    );
    for (const [k, value] of drawn.entries()) values[noise.rows[k]] = value;
  }
  return splitBySeries(description, values).map((own, k) => {
    const { sigma, observation } = description.series[k];
    return {
      values: own,
      sigma: (observation.likelihood ?? 'normal') === 'normal' ? sigma && scaled(sigma, level) : undefined,
    };
  });
}

/** Each series of `clean` with noise. */
export function withNoise(
  description: Description,
  clean: Float64Array,
  noise: NoiseOptions,
  seed: number | string,
): Data[] {
  const own = splitBySeries(description, clean);
  if (!(noise.level > 0)) return own.map((values) => ({ values }));
  if (noise.kind === 'stated') return statedSeries(description, clean, noise.level, seed);
  return description.series.map((one, k) => noisySeries(one, own[k], noise, [seed, k]));
}

/** The share of the data's size that simulated noise has, or for noise without such a level a low one. */
export function relativeLevel({ kind, level }: NoiseOptions): number {
  return levelFree.includes(kind ?? '') ? 0.005 * Math.min(1, level) : level;
}

/** The measured series, and the simulated ones with their noise. */
export function assembleData(
  description: Description,
  clean: Float64Array | undefined,
  noise: NoiseOptions,
  seed: number | string,
): Data {
  const { series } = description;
  const noisy = clean && withNoise(description, clean, noise, seed);
  const parts = series.map((one, k): Data => {
    if (!noisy || !isSimulated(description, one)) return { values: one.data as Float64Array, sigma: one.sigma };
    if (
      isCount(distributionOf(one.observation.likelihood).name) &&
      !(levelFree.includes(noise.kind ?? '') && noise.level > 0)
    )
      throw new InputError(
        `${one.name} holds counts, so its simulated noise must be of the kind poisson, negativeBinomial or stated`,
        ['noise'],
      );
    return { values: noisy[k].values, sigma: noisy[k].sigma ?? one.sigma };
  });
  const bare = parts.findIndex((part) => !part.sigma);
  if (bare >= 0 && parts.some((part) => part.sigma) && !series.some(statesNoise))
    throw new InputError(
      'it has no sigma, but another series has. Give sigma for every series or for none',
      series[bare].rows.place,
    );
  return {
    values: parts.length === 1 ? parts[0].values : concatenate(parts.map((part) => part.values)),
    sigma: bare < 0 ? concatenate(parts.map((part) => part.sigma ?? [])) : undefined,
    sigmas: noisy?.map(({ sigma }) => sigma),
  };
}

export function noiseOf({ problem }: Description): { noise: NoiseOptions; seed: number } {
  if (problem.noise && !problem.truth && Object.keys(problem.unknowns ?? {}).length > 0)
    throw new InputError(
      'noise is added to simulated data, so it needs "truth". For the noise of measured data, give "sigma"',
      ['noise'],
    );
  return {
    noise: { ...problem.noise, level: problem.noise?.level ?? Number(levelFree.includes(problem.noise?.kind ?? '')) },
    seed: problem.noise?.seed ?? 1,
  };
}

/** The data for each resolution: measured, or simulated on finer grids. */
export function dataSource(description: Description): (resolution: Resolution) => Data {
  const { noise, seed } = noiseOf(description);
  const simulated = description.series.find((series) => isSimulated(description, series));
  if (simulated && !description.problem.truth) {
    throw new InputError(
      `it has no data. Give ${simulated.rows.table ? 'the "column" that holds them' : 'a "file" and a "column", or "values"'}; or give "truth" to simulate them`,
      simulated.rows.place,
    );
  }
  const truth = simulated && new Truth(description);
  return (resolution) => assembleData(description, truth?.cleanFor(resolution, relativeLevel(noise)), noise, seed);
}
