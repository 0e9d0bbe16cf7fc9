/** Chooses the points at which the fitted model is drawn, and runs it there as for a prediction. */

import { concatenate, distinct, filled, gather, indices, linspace, toList } from '../../src/core/vector.js';
import { type Description, splitBySeries } from '../description/description.js';
import { type Run, runsOf } from '../description/runs.js';
import type { Series } from '../description/series.js';
import { observedAlong } from '../discrete/breaks.js';
import { type Discretization, discretize } from '../discrete/discretize.js';
import type { Parameters } from '../discrete/parameters.js';
import type { Solved } from './fitting.js';
import { linesOf, mostCurves, mostPanels, spread } from './lines.js';
import { predict } from './predictions.js';
import type { Curve } from './result.js';
import { statesAt } from './states.js';
import { defined, seriesValues } from './summarize.js';

/** A curve has this many even points: more if it is alone in its figure. */
const evenPoints = { alone: 241, shared: 121 };
/** A line with more data than this is drawn well enough through its fitted values. */
const mostData = 1000;
/** The states that are drawn, and for those along a line the times and the nodes. */
const most = { states: 8, times: 5, nodes: 400 };

/** A series without data, and the position of the measured one that it follows. */
export interface Wanted {
  readonly series: Series;
  readonly follows?: number;
}

/** The given places, with even ones in each gap. There is one at least, since a model may swing between dense data. */
function filledIn(places: Float64Array, count: number, logarithmic: boolean): Float64Array {
  const scaled = logarithmic ? places.map(Math.log) : places;
  const step = (scaled[scaled.length - 1] - scaled[0]) / (count - 1);
  const gaps = indices(places.length - 1).map((k) => {
    const pieces = Math.max(2, Math.ceil((scaled[k + 1] - scaled[k]) / step));
    const inner = linspace(scaled[k], scaled[k + 1], pieces + 1).slice(1, -1);
    return logarithmic ? inner.map(Math.exp) : inner;
  });
  return distinct(concatenate([places, ...gaps]));
}

/** The fine twin of a measured series, with the lines that its figure shows. */
function fineSeries({ problem, axes, states, start }: Description, series: Series): Series | undefined {
  const { columns, minus, count } = series;
  const groups = problem.group === undefined ? undefined : series.groups;
  const { along, all, scattered, logarithmic } = linesOf({ at: Object.fromEntries(columns), groups, count });
  // Between two sensors of a plane or a solid there may be a hole, or a source at which the state is infinite.
  if (!along || scattered || !series.coordinates.includes(along) || (axes.length > 1 && along !== 't'))
    return undefined;
  const lines = spread(all, mostCurves).map(([, rows]) => rows);
  const pairsMove = [...(minus?.values() ?? [])].some((own) =>
    lines.some((rows) => distinct(gather(own, rows)).length > 1),
  );
  const measured = lines.map((rows) => distinct(gather(columns.get(along) ?? [], rows)));
  if (pairsMove || measured.some(({ length }) => length > mostData)) return undefined;
  const fromStart = states.size > 0 && axes.length === 0 && !logarithmic && series.observation.transform !== 'log';
  const places = measured.map((own) => {
    const near = fromStart && own[0] - start < own[own.length - 1] - own[0];
    const known = near ? distinct([start, ...own]) : own;
    return filledIn(known, lines.length > 1 ? evenPoints.shared : evenPoints.alone, logarithmic);
  });
  const held = (all: ReadonlyMap<string, Float64Array>): Map<string, Float64Array> =>
    new Map(
      [...all].map(([name, own]) => [name, concatenate(lines.map(([row], k) => filled(places[k].length, own[row])))]),
    );
  return {
    ...withoutData(series),
    count: concatenate(places).length,
    columns: held(columns).set(along, concatenate(places)),
    minus: minus && held(minus),
    groups: lines.flatMap(([row], k) => toList(places[k]).map(() => series.groups?.[row] ?? '')),
  };
}

function withoutData({ name, observation, rows, coordinates }: Series): Omit<Series, 'count' | 'columns' | 'groups'> {
  return { name, observation, rows, coordinates, skipped: 0, warnings: [] };
}

/** The model along the lines of the data. */
export function throughData(description: Description): Wanted[] {
  return description.series.slice(0, mostPanels).flatMap((measured, follows) => {
    const series = fineSeries(description, measured);
    return series ? [{ series, follows }] : [];
  });
}

/** The states of an ODE that no series shows as they are. */
export function unmeasuredStates({ axes, states, series, groups, start, end }: Description): Wanted[] {
  if (axes.length > 0 || !(end > start)) return [];
  const [only] = states.keys();
  const measured = new Set(series.map(({ observation }) => String(observation.of ?? only).trim()));
  const shown = spread(groups, mostCurves);
  const times = linspace(start, end, shown.length > 1 ? evenPoints.shared : 2 * evenPoints.alone);
  return [...states.keys()]
    .filter((name) => !measured.has(name))
    .slice(0, most.states)
    .map((name) => ({
      series: {
        ...withoutData(series[0]),
        name,
        observation: { of: name },
        coordinates: ['t'],
        count: shown.length * times.length,
        columns: new Map([['t', concatenate(shown.map(() => times))]]),
        groups: shown.flatMap((group) => toList(times).map(() => group)),
      },
    }));
}

/** The runs of those groups that are drawn. */
function runsFor(description: Description, wanted: readonly Wanted[], atTruth: boolean = false): Run[] {
  const series = wanted.map((one) => one.series);
  const drawn = new Set(series.flatMap(({ groups }) => groups));
  const groups = description.groups.filter((group) => drawn.has(group));
  return runsOf({ ...description, series, groups, measured: description.series }, atTruth);
}

/** The curves without bands, from one run on the given grids. Without `parameters` the model is run at its truth. */
export function plainCurves(
  description: Description,
  wanted: readonly Wanted[],
  parameters: Parameters | undefined,
  { fit, grids }: { readonly fit: Pick<Solved['fit'], 'parameters'>; readonly grids: Discretization },
): Curve[] {
  const runs = runsFor(description, wanted, !parameters);
  const fine = runs[0].scope.description;
  const { model } = discretize(fine, runs, parameters, grids.resolution);
  return splitBySeries(fine, model.predict(fit.parameters)).map((own, k) => {
    const { name, at, groups, values } = seriesValues(fine, wanted[k].series, own);
    return defined({ name, points: at, groups, values, series: wanted[k].follows });
  });
}

/** The curves as predictions, which choose their own grids and have bands. */
export function bandedCurves(
  description: Description,
  wanted: readonly Wanted[],
  parameters: Parameters,
  solved: Solved,
): Curve[] {
  const { predictions } = predict(runsFor(description, wanted), parameters, solved.grids.resolution.functions, solved);
  return predictions.map((curve, k) => defined({ ...curve, series: wanted[k].follows }));
}

/** In one dimension, each state of the first group all along its mesh, at some times of the data. */
export function statesAlongLine({ runs: [first] }: Discretization, parameters: Float64Array): Curve[] {
  const { axes, end } = first.run.scope.description;
  if (axes.length !== 1) return [];
  const times = spread([...distinct([...observedAlong(first.run, 't'), end])], most.times);
  return statesAt(first, parameters, times)
    .slice(0, most.states)
    .map(({ name, group, points: { x }, times: own, values }) => {
      const sorted = indices(x.length).sort((a, b) => x[a] - x[b]);
      const nodes = spread(sorted, most.nodes);
      const frames = own ? values : values.slice(-1);
      const each = <T>(entry: (node: number, k: number) => T): T[] =>
        frames.flatMap((_, k) => nodes.map((node) => entry(node, k)));
      return defined({
        name,
        points: { x: each((node) => x[node]), ...(own && { t: each((_, k) => own[k]) }) },
        groups: group === undefined ? undefined : each(() => group),
        values: each((node, k) => frames[k][node]),
      });
    });
}
