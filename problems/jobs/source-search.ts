/** Searches for an unknown number of point sources. */

import { InputError, ModelError, type Place } from '../../src/core/errors.js';
import type { RunOptions } from '../../src/core/progress.js';
import { dot, filled, subtract, sum, times } from '../../src/core/vector.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import type { Warning } from '../../src/inverse/types.js';
import { describe } from '../description/describe.js';
import type { Description } from '../description/description.js';
import { statesNoise } from '../description/stated-noise.js';
import { coarsest } from '../discrete/grids.js';
import type { PdeModel, PdeState, Problem, SourceSearch, Unknown } from '../file/problem.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { dataSource } from '../resolution/synthetic.js';
import { fitAndRefine, type Solved } from './fitting.js';
import { type Candidate, reachOf, SourceScan } from './source-scan.js';

const defaultMost = 6;
const defaultPoints = 25;
/** Each further source is tried from this many places. */
const tries = 2;
const scanField = 'source_field_';

/** A search for an unknown number of point sources, as a sequence of ordinary problems with 1, 2, ... of them. */
class Search {
  readonly place: Place;
  readonly settings: SourceSearch;
  private readonly strength: Unknown;

  constructor(
    private readonly description: Description,
    private readonly state: string,
  ) {
    const { problem, states, start, end } = description;
    this.place = ['model', 'states', state, 'unknownSources'];
    this.settings = states.get(state)?.given.unknownSources ?? {};
    const { strength = end > start ? { of: 't', min: 0 } : { min: 0 } } = this.settings;
    if (strength.of !== undefined && [strength.of].flat().join() !== 't')
      throw new InputError('a strength is a number, or a function of t', [...this.place, 'strength', 'of']);
    if (problem.group !== undefined || problem.noise)
      throw new InputError(
        'the search needs measured data and one run, so no "group" and no "noise". Simulate data from a file that lists the sources',
        this.place,
      );
    const stated = description.series.find(statesNoise);
    if (stated)
      throw new InputError(
        `the search compares sums of squares, so ${stated.name} can have no likelihood, correlationTime, censored reading or fitted sigma. Search without, and then list the sources under pointSources`,
        this.place,
      );
    this.strength = strength.of === undefined ? strength : { points: defaultPoints, ...strength };
  }

  private changed(state: Partial<PdeState>, unknowns: Record<string, Unknown>): Problem {
    const { problem } = this.description;
    const model = problem.model as PdeModel;
    const states = {
      ...model.states,
      [this.state]: { ...model.states[this.state], ...state, unknownSources: undefined },
    };
    return {
      ...problem,
      model: { ...model, pointSources: 'pointSources' in state ? undefined : model.pointSources, states },
      unknowns: { ...problem.unknowns, ...unknowns },
    };
  }

  async scan(): Promise<{ scan: SourceScan; data: Float64Array; precision: Float64Array }> {
    const { states, axes, start, end } = this.description;
    const source = `(${states.get(this.state)?.given.source ?? 0}) + ${scanField}`;
    const field = { of: [...axes, ...(end > start ? ['t'] : [])], points: axes.length > 1 ? 9 : 21 };
    const discrete = new DiscreteProblem(await describe(this.changed({ source }, { [scanField]: field })));
    const { values, sigma } = dataSource(discrete.description)(coarsest);
    const precision = sigma?.map((value) => 1 / value) ?? filled(values.length, 1);
    return {
      scan: new SourceScan(discrete, scanField, this.strength.of !== undefined, precision),
      data: values,
      precision,
    };
  }

  /** The effective parameters of one source: its place and strength, and some more for a history. */
  get size(): number {
    return this.strength.of === undefined ? this.description.axes.length + 1 : 6;
  }

  nameOf(k: number): string {
    return `${this.settings.name ?? 'source'}${k + 1}`;
  }

  /** The problem with these sources as unknowns: `source1_x`, `source1_y` and the strength `source1`, and so on. */
  problemWith(sources: readonly Candidate[]): Problem {
    const { states, axes } = this.description;
    const { given, shape } = states.get(this.state) as NonNullable<ReturnType<typeof states.get>>;
    const { constants } = this.description;
    const [min, max] = (['min', 'max'] as const).map((key, side) => {
      const bound = this.strength[key];
      const expression =
        bound === undefined ? undefined : constants.expression(bound, [...this.place, 'strength', key]);
      return expression?.kind === 'number' ? expression.value : (2 * side - 1) * Infinity;
    });
    const { start, scale, prior } = this.strength;
    const positive = min >= 0 || scale === 'log' || (typeof prior === 'object' && prior.lognormal);
    const unknowns = sources.flatMap(({ at, strength }, k): [string, Unknown][] => [
      ...axes.map((axis, a): [string, Unknown] => [
        `${this.nameOf(k)}_${axis}`,
        { start: at[a], min: shape.bounds[a][0], max: shape.bounds[a][1] },
      ]),
      [
        this.nameOf(k),
        {
          ...this.strength,
          start: start ?? Math.min(max, Math.max(min, positive ? Math.abs(strength) || 1e-9 : strength)),
        },
      ],
    ]);
    const added = sources.map((_, k) => ({
      at: axes.map((axis) => `${this.nameOf(k)}_${axis}`),
      strength: this.nameOf(k),
    }));
    return this.changed({ pointSources: [...(given.pointSources ?? []), ...added] }, Object.fromEntries(unknowns));
  }

  /** The sources that a fit has found, each with its mean strength. */
  sourcesIn(discrete: DiscreteProblem, { fit, grids }: Solved, count: number): Candidate[] {
    const { entries } = discrete.parameters(grids.resolution.functions);
    const mean = (label: string): number => {
      const values = partOf(entries.find((entry) => entry.label === label) as (typeof entries)[number], fit.parameters);
      return sum(values) / values.length;
    };
    return Array.from({ length: count }, (_, k) => ({
      at: this.description.axes.map((axis) => mean(`${this.nameOf(k)}_${axis}`)),
      strength: mean(this.nameOf(k)),
    }));
  }
}

export interface FoundSources {
  /** The ordinary problem that has the sources as unknowns, starting where they were found. */
  readonly problem: Problem;
  readonly count: number;
  readonly residualSumsOfSquares: number[];
  readonly warnings: Warning[];
}

/** The state that has `unknownSources`, if one has. */
export function searchedState({ states }: Description): string | undefined {
  const names = [...states].filter(([, { given }]) => given.unknownSources).map(([name]) => name);
  if (names.length > 1)
    throw new InputError('only one state can have them', ['model', 'states', names[1], 'unknownSources']);
  return names[0];
}

/**
 * Adds sources one at a time, each from the places where a scan says that it would help most, and fits all of them
 * together. It goes on while the misfit falls steeply, since what remains may be further sources and not noise. The count
 * is then the best by Schwarz's criterion, at the noise of the closest fit.
 */
export async function findSources(description: Description, state: string, options: RunOptions): Promise<FoundSources> {
  const search = new Search(description, state);
  const { scan, data, precision } = await search.scan();
  const most = search.settings.most ?? defaultMost;
  const m = data.length;
  const knownNoise = description.series.every(({ sigma }) => sigma);
  const squares = (prediction: Float64Array, weights?: Float64Array): number => {
    const residual = subtract(prediction, data);
    return weights ? dot(times(residual, weights), times(residual, weights)) : dot(residual, residual);
  };
  let best = { sources: [] as Candidate[], prediction: scan.background, reach: [] as Float64Array[] };
  const residualSumsOfSquares = [squares(best.prediction)];
  const fits = [best];
  // Schwarz's charge for the parameters of a source, and room for the error of the grids.
  const chanceAt = ({ sources, prediction }: typeof best): number =>
    Math.max(knownNoise ? 1 : 0, squares(prediction, precision) / Math.max(m / 4, m - search.size * sources.length)) *
    (Math.max(4, search.size) * Math.log(m) + 0.03 * m);
  let full = false;
  while (!options.signal?.aborted || fits.length === 1) {
    const before = squares(best.prediction, precision);
    if (best.sources.length > 0 && knownNoise && before <= m + 2 * Math.sqrt(2 * m)) break;
    full = best.sources.length === most;
    if (full) break;
    let next: typeof best | undefined;
    for (const candidate of scan.candidates(data, best.prediction, best.reach, tries)) {
      const problem = search.problemWith([...best.sources, candidate]);
      const discrete = new DiscreteProblem(
        await describe({
          ...problem,
          method: { memory: problem.method?.memory, uncertainty: false, maxIterations: 25 },
        }),
      );
      const solved = await fitAndRefine(discrete, dataSource(discrete.description), {
        ...options,
        tolerance: 0.3,
      }).catch((error) => (error instanceof ModelError ? undefined : Promise.reject(error)));
      if (!solved || (next && squares(next.prediction, precision) <= squares(solved.fit.prediction, precision)))
        continue;
      const { jacobian } = solved.grids.model.linearize(solved.fit.parameters);
      const reach = reachOf(discrete.parameters(solved.grids.resolution.functions).entries, jacobian.apply);
      next = {
        sources: search.sourcesIn(discrete, solved, best.sources.length + 1),
        prediction: solved.fit.prediction,
        reach,
      };
      if (knownNoise && squares(next.prediction, precision) <= m + 2 * Math.sqrt(2 * m)) break;
    }
    if (!next) throw new ModelError(`the model fails wherever source ${best.sources.length + 1} is tried`);
    const after = squares(next.prediction, precision);
    residualSumsOfSquares.push(squares(next.prediction));
    fits.push(next);
    const steep = before - after > 0.12 * before && m > 2 * search.size * (next.sources.length + 1);
    if (before - after < chanceAt(next) && !steep) break;
    best = next;
  }
  const chance = chanceAt(fits[fits.length - 1]);
  const scores = fits.map(({ prediction }, k) => squares(prediction, precision) / chance + k);
  const count = scores.indexOf(Math.min(...scores));
  let doubt = '';
  if (scores[count + 1] < scores[count] + 0.5)
    doubt =
      'One more source would fit the data somewhat better, though not beyond chance. More or better placed sensors would settle it.';
  if (full && count === most)
    doubt = `The search stopped at its limit of ${most} sources, and there may be more. Raise "most".`;
  if (count === 0)
    doubt =
      'The data show no source beyond chance. The one that is reported is the best of its kind, and is not a finding.';
  if (options.signal?.aborted) doubt = 'The search was cancelled, so there may be more sources.';
  const sources = fits[Math.max(1, count)].sources.toSorted((a, b) => a.at[0] - b.at[0]);
  return {
    problem: search.problemWith(sources),
    count,
    residualSumsOfSquares,
    warnings: doubt ? [{ code: 'source-count', message: doubt }] : [],
  };
}
