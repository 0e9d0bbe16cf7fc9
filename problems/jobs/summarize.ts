/** Turns a fit into the result that users see. */

import { extent, gather, mapped, sum, toList } from '../../src/core/vector.js';
import { version } from '../../src/core/version.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import type { Fit, PosteriorSample, Warning } from '../../src/inverse/types.js';
import { relativeError } from '../../src/study/trial.js';
import { type Description, splitBySeries } from '../description/description.js';
import type { Series } from '../description/series.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Entry, Parameters } from '../discrete/parameters.js';
import { mapOf } from '../file/place.js';
import type { Coordinate, Observation } from '../file/problem.js';
import { type Data, isSimulated } from '../resolution/synthetic.js';
import type { Estimate, FunctionEstimate, GridSummary, Result, SeriesValues } from './result.js';
import { statesAt } from './states.js';

/** The object without its undefined entries, so that a result equals its own JSON wherever it is finite. */
export function defined<T extends object>(object: T): T {
  const kept: Partial<T> = {};
  for (const key in object) if (object[key] !== undefined) kept[key] = object[key];
  return kept as T;
}

const mostKeptDraws = 200;

function functionPosterior(entry: Entry, { draws, summaries }: PosteriorSample): FunctionEstimate['posterior'] {
  const own = summaries.slice(entry.offset, entry.offset + entry.size);
  const stride = Math.ceil(draws.length / mostKeptDraws);
  return {
    mean: own.map(({ mean }) => mean),
    sd: own.map(({ sd }) => sd),
    lower: own.map(({ quantiles }) => quantiles[0]),
    upper: own.map(({ quantiles }) => quantiles[2]),
    rHat: extent(own.map(({ rHat }) => rHat))[1],
    effectiveSize: extent(own.map(({ effectiveSize }) => effectiveSize))[0],
    draws: draws.filter((_, k) => k % stride === 0).map((draw) => toList(partOf(entry, draw))),
  };
}

function estimateOf(
  entry: Entry,
  { parameters, uncertainty, posterior }: Fit,
  truth: Float64Array | undefined,
): Estimate {
  const { space, offset } = entry;
  const values = partOf(entry, parameters);
  const error = truth && relativeError(values, truth, space?.grid.weights);
  if (!space) {
    const k = uncertainty?.numbers.indexOf(offset) ?? -1;
    return defined({
      value: values[0],
      standardError: uncertainty?.standardErrors[offset],
      interval: uncertainty && [uncertainty.lower[offset], uncertainty.upper[offset]],
      intervalMethod: uncertainty?.intervalMethods?.[offset],
      posterior: posterior?.summaries[offset],
      correctedStandardError: uncertainty?.correctedStandardErrors?.[k],
      profileInterval: uncertainty?.profileIntervals?.[k],
      truth: truth?.[0],
      error,
    });
  }
  return defined({
    points: Object.fromEntries(space.names.map((name, a) => [name, toList(space.grid.coordinates[a])])),
    values: toList(values),
    scale: entry.unknown.scale === 'log' ? ('log' as const) : undefined,
    lower: uncertainty && toList(partOf(entry, uncertainty.lower)),
    upper: uncertainty && toList(partOf(entry, uncertainty.upper)),
    intervalMethod: uncertainty?.intervalMethods
      ?.slice(offset, offset + entry.size)
      .reduce((a, b) => (b.length > a.length ? b : a)),
    posterior: posterior && functionPosterior(entry, posterior),
    [space.mesh?.dimension === 3 ? 'tetrahedra' : 'triangles']: space.cells && toList(space.cells),
    truth: truth && toList(truth),
    error,
  });
}

export function gridSummary({ runs }: Discretization): GridSummary {
  const scheme = runs[0].run.scope.description.time.scheme === 'l2' ? 'l2' : runs[0].evolution?.spec.scheme.name;
  const most = (count: (run: (typeof runs)[number]) => number): number | undefined =>
    runs.reduce((largest, run) => Math.max(largest, count(run)), 0) || undefined;
  const steps = most((run) => run.steps);
  return defined({
    scheme: steps ? (scheme === 'grunwald' ? 'grunwald-letnikov' : scheme) : undefined,
    steps,
    cells: most(({ meshes }) => sum(meshes.map((mesh) => (mesh.dimension > 0 ? mesh.cellCount : 0)))),
  });
}

/** Values that were compared as logarithms, back on the scale of the data. */
export function onDataScale({ observation }: Series, values: Float64Array): number[] {
  return toList(observation.transform === 'log' ? mapped(values, Math.exp) : values);
}

/** The header of the column that a key names, unless it only repeats `name`. A formula or a list has none. */
function headerOf(
  { rows: { table } }: Series,
  given: Coordinate | Observation['column'],
  name: string,
): string | undefined {
  const reference = typeof given === 'object' && 'column' in given ? given.column : given;
  if (!table || typeof reference === 'object' || reference === undefined) return undefined;
  const named = typeof given === 'string' && !/^\d+$/.test(given);
  const column = named ? table.find(given) : table.column(reference);
  const header = column === undefined ? '' : table.heading(column);
  return header && header !== name ? header : undefined;
}

function coordinateHeaders(series: Series): Record<string, string> | undefined {
  const given = mapOf(series.observation.at);
  const headers = [...series.columns.keys()].flatMap((name) => {
    const own = given.get(name) ?? name;
    // As a coordinate, a number is a value and not the position of a column.
    const header = typeof own !== 'object' && Number.isFinite(Number(own)) ? undefined : headerOf(series, own, name);
    return header === undefined ? [] : [[name, header]];
  });
  return headers.length > 0 ? Object.fromEntries(headers) : undefined;
}

export function seriesValues(
  { problem, clock }: Description,
  series: Series,
  values: Float64Array,
  sigma?: Float64Array,
): SeriesValues {
  return defined({
    name: series.name,
    at: Object.fromEntries([...series.columns].map(([name, column]) => [name, toList(column)])),
    minus: series.minus && Object.fromEntries([...series.minus].map(([name, column]) => [name, toList(column)])),
    groups: problem.group === undefined ? undefined : series.groups?.slice(),
    transform: series.observation.transform === 'log' ? 'log' : undefined,
    values: onDataScale(series, values),
    sigma: sigma && toList(sigma),
    header: headerOf(series, series.observation.column, series.name),
    headers: coordinateHeaders(series),
    groupHeader: typeof problem.group === 'string' ? problem.group : undefined,
    time: series.columns.has('t') ? clock.scale : undefined,
  });
}

export function dataWarnings({ series, inputs, doseTables }: Description): Warning[] {
  const ofDoses = [...doseTables.values()].flatMap((rows) => rows.warnings());
  return [...[...series, ...inputs.values()].flatMap(({ warnings }) => warnings), ...ofDoses];
}

/** Says so if measured data were set aside, which is what `truth` and `noise` left over from an example do. */
export function replacedDataWarnings(description: Description): Warning[] {
  const replaced = description.series.filter((series) => series.data && isSimulated(description, series));
  if (replaced.length === 0) return [];
  const message = `The measured data of ${replaced.map(({ name }) => name).join(', ')} were not used. The problem has both "truth" and "noise", so simulated data took their place. To fit the measurements, remove both keys.`;
  return [{ code: 'data-replaced', message }];
}

/** The point sources of the first run, and in two dimensions the state that they have left by its end. */
function sourcesOf(
  parameters: Parameters,
  { runs: [first] }: Discretization,
  fit: Fit,
): Pick<Result, 'pointSources' | 'finalState'> {
  const { run, evolution, columns } = first;
  const fed = run.equations.filter(({ pointSources }) => pointSources.length > 0);
  if (!evolution || fed.length === 0) return {};
  const own = gather(fit.parameters, columns);
  const { symbols } = parameters.bind(run);
  const pointSources = fed.flatMap(({ name, pointSources: sources }) =>
    sources.map(({ position }) => ({ state: name, at: position.map((entry) => symbols.scalar(entry).at(own).value) })),
  );
  const { axes, end } = run.scope.description;
  if (axes.length !== 2 || !fit.converged) return { pointSources };
  const { name, times, points, values, cells } = statesAt(first, fit.parameters, [end])[run.equations.indexOf(fed[0])];
  const [x, y] = [points.x, points.y].map(toList);
  return {
    pointSources,
    finalState: defined({ name, t: times?.[0], points: { x, y }, values: toList(values[0]), triangles: toList(cells) }),
  };
}

export function summarize(
  description: Description,
  parameters: Parameters,
  grids: Discretization,
  data: Data,
  fit: Fit,
  seed: number,
): Result {
  const { uncertainty, posterior } = fit;
  const { entries } = parameters;
  const functions = entries.filter(({ space }) => space);
  const [values, fitted, sigma] = [data.values, fit.prediction, data.sigma].map(
    (all) => all && splitBySeries(description, all),
  );
  const numbers = entries.filter(({ space }) => !space).map(({ label }) => label);
  return defined({
    format: 1,
    version,
    converged: fit.converged,
    stopReason: fit.stopReason,
    estimates: Object.fromEntries(
      entries.map((entry) => [entry.label, estimateOf(entry, fit, parameters.truthOf(entry))]),
    ),
    fit: defined({
      observations: data.values.length,
      skipped: sum(description.series.map(({ skipped }) => skipped)),
      residualSumOfSquares: fit.residualSumOfSquares,
      effectiveParameters: uncertainty?.effectiveParameters,
      sigma: uncertainty?.sigma,
      aic: uncertainty?.aic,
      logLikelihood: fit.logLikelihood,
    }),
    warnings: [...replacedDataWarnings(description), ...fit.warnings, ...dataWarnings(description)],
    method: defined({
      driver: fit.driver,
      regularization: fit.rule,
      starts: fit.starts,
      matern:
        fit.materns && Object.fromEntries(fit.materns.flatMap((one, j) => (one ? [[functions[j].label, one]] : []))),
      weights:
        functions.length > 0 ? Object.fromEntries(functions.map(({ label }, j) => [label, fit.weights[j]])) : undefined,
    }),
    resolution: gridSummary(grids),
    iterations: fit.iterations,
    solves: fit.solves,
    correlations:
      uncertainty && numbers.length > 0 ? { names: numbers, matrix: uncertainty.correlations.to2DArray() } : undefined,
    seed,
    time: description.clock.scale,
    ...sourcesOf(parameters, grids, fit),
    draws: posterior && {
      chains: posterior.chains,
      values: Object.fromEntries(
        entries.flatMap(({ label, offset, space }) =>
          space ? [] : [[label, posterior.draws.map((draw) => draw[offset])]],
        ),
      ),
    },
    history: fit.history,
    weightCurve: fit.weightCurve,
    series: description.series.map((series, k) =>
      defined({
        ...seriesValues(description, series, values?.[k] ?? new Float64Array(0), sigma?.[k]),
        fitted: onDataScale(series, fitted?.[k] ?? new Float64Array(0)),
        censored: series.censored && !isSimulated(description, series) ? toList(series.censored) : undefined,
        simulated: isSimulated(description, series) ? (true as const) : undefined,
      }),
    ),
  });
}
