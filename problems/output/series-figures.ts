/** The figures of a series of data: with the fitted model, and of its residuals. */

import { distinct, extent, gather, indices } from '../../src/core/vector.js';
import type { Axis, Chart, Figure, HeatMap, Layer } from '../../src/report/figure.js';
import { type Line, linesOf, mostCurves, type Places, rowsBy, spread } from '../jobs/lines.js';
import type { FittedSeries, Prediction, SeriesValues } from '../jobs/result.js';
import { axisOf, describePlace, titled } from './axes.js';

export { mostPanels, spread } from '../jobs/lines.js';

/** Figures by a short name that can serve for a file. */
export type Figures = [name: string, figure: Figure][];

type Drawn = SeriesValues & Partial<FittedSeries>;

export const mostMaps = 3;
/** No more sensors than this are marked on a map. */
export const mostMarks = 150;
/** A line with fewer data than this shows its corners. */
const fewData = 15;

function placesOf({ at, groups, values }: SeriesValues): Places {
  return { at, groups, count: values.length };
}

function residualsOf({ values, fitted, sigma, transform }: Drawn): { label: string; values: number[] } | undefined {
  return (
    fitted && {
      label: sigma ? 'residual / sigma' : transform ? 'log(data / fit)' : 'data − fit',
      values: values.map(
        (value, i) => (transform ? Math.log(value / fitted[i]) : value - fitted[i]) / (sigma?.[i] ?? 1),
      ),
    }
  );
}

/** What the rows of a line share, with a date in place of a time. */
function labelOf({ at, groups, time }: SeriesValues, names: readonly string[], [row]: readonly number[]): string {
  const places = names.map((name) => describePlace(name, at[name][row], time));
  return [...(groups ? [`group ${groups[row]}`] : []), ...places].join(', ');
}

/** Maps, if the data cover a plane. */
function planeFigures(series: Drawn): Figures | undefined {
  const { name, header, at, values, fitted } = series;
  if (!at.x || !at.y) return undefined;
  const further = ['t', 'z'].filter((key) => key in at);
  const images = rowsBy(placesOf(series), further);
  const size = images[0][1].length;
  if (size < 25 || size <= images.length || [at.x, at.y].some((axis) => distinct(axis).length <= 2)) return undefined;
  const residuals = residualsOf(series);
  return spread(images, mostMaps).flatMap(([, rows]): Figures => {
    const map = (title: string, field: readonly number[], value: Axis, diverging?: boolean): HeatMap => ({
      kind: 'map',
      title: `${title}: ${[titled(name), labelOf(series, further, rows)].filter(Boolean).join(', ')}`,
      x: axisOf('x', [series]),
      y: axisOf('y', [series]),
      points: [gather(at.x, rows), gather(at.y, rows)],
      values: gather(field, rows),
      value,
      diverging,
      markers: rows.length > mostMarks ? [] : [{ name: 'sensors', x: gather(at.x, rows), y: gather(at.y, rows) }],
    });
    const scale = { label: header ?? name, range: extent(gather(values, rows)) };
    const data: Figures[number] = [`data-${name}`, map('Data', values, scale)];
    if (!fitted || !residuals) return [data];
    return [
      data,
      [`fit-${name}`, map('Fit', fitted, scale)],
      [`residuals-${name}`, map('Residuals', residuals.values, { label: residuals.label }, true)],
    ];
  });
}

/** The range of an axis that a band would otherwise stretch until the values could not be told apart. */
export function rangeDespiteBands(layers: readonly Layer[], log?: boolean): Axis['range'] {
  const scale = log ? Math.log : (value: number): number => value;
  const extentOf = (lists: readonly (ArrayLike<number> | undefined)[]): [number, number] =>
    extent(lists.flatMap((list = []) => Array.from(list, scale).filter(Number.isFinite)));
  const [low, high] = extentOf(layers.map(({ y }) => y));
  const [least, most] = extentOf(layers.flatMap(({ lower, upper }) => [lower, upper]));
  const room = high - low;
  if (!(room > 0 && most - least > 4 * room)) return undefined;
  const [from, to] = [Math.max(Math.min(least, low), low - room), Math.min(Math.max(most, high), high + room)];
  return log ? [Math.exp(from), Math.exp(to)] : [from, to];
}

/** `curve` is the model between the data. Without it the fitted values are joined. */
export function seriesFigures(series: Drawn, curve?: Prediction): Figures {
  const maps = planeFigures(series);
  if (maps) return maps;
  const { name, header, at, values, fitted, sigma, transform } = series;
  const { others, all, scattered, ...lines } = linesOf(placesOf(series));
  // Scattered points that mostly share their coordinate with others are told apart by their rows.
  const piled = scattered && others.length > 0 && 2 * distinct(at[lines.along ?? '']).length < values.length;
  const { along, logarithmic } = piled ? { along: undefined, logarithmic: false } : lines;
  const position = along === undefined ? values.map((_, i) => i + 1) : at[along];
  // Scattered points make no curves. Then every datum is shown, with its fitted value as a point too.
  const shown: Line[] = scattered ? [['', indices(values.length)]] : spread(all, mostCurves);
  const one = shown.length === 1;
  const layers = (field: readonly number[], style: Layer['style']): Layer[] =>
    shown.map(([, rows], color) => {
      const sorted = rows.toSorted((a, b) => position[a] - position[b]);
      const label = scattered ? '' : labelOf(series, others, rows);
      return { name: label || undefined, style, color, x: gather(position, sorted), y: gather(field, sorted) };
    });
  const across = along === undefined ? { label: 'row', whole: true } : axisOf(along, [series]);
  const part = !scattered && all.length > mostCurves ? ` (${mostCurves} of ${all.length} curves)` : '';
  const chart = (title: string, y: Axis, own: readonly Layer[]): Chart => ({
    kind: 'chart',
    title: `${title}: ${titled(name)}${part}`,
    x: { ...across, log: logarithmic && !across.dates },
    y,
    layers: own,
  });
  const y = { label: header ?? name, log: Boolean(transform) };
  const residuals = residualsOf(series);
  if (!fitted || !residuals)
    return [[`data-${name}`, chart('Simulated', y, layers(values, sigma || scattered ? 'points' : 'joined'))]];
  const fine = new Map(curve && rowsBy(placesOf({ ...curve, at: curve.points }), others));
  // Straight lines between a few sensors of a plane, or between differences, would not be the model.
  const apart =
    !curve && (series.minus !== undefined || (at.x && at.y && along !== 't')) && values.length < fewData * all.length;
  const hollow = scattered || Boolean(apart);
  const model = layers(fitted, hollow ? 'points' : 'line').map((plain, k): Layer => {
    const layer = { ...plain, hollow };
    const rows = fine.get(shown[k][0]);
    const own = one ? { ...layer, name: rows && curve?.lower ? 'fit, 95 % band' : 'fit', color: 1 } : layer;
    if (!rows || !curve || along === undefined) return own;
    const [lower, upper] = [curve.lower, curve.upper].map((ends) => ends && gather(ends, rows));
    return { ...own, x: gather(curve.points[along], rows), y: gather(curve.values, rows), lower, upper };
  });
  const both = [...layers(values, 'points').map((layer) => ({ ...layer, name: one ? 'data' : undefined })), ...model];
  const title = one
    ? 'Data and fit'
    : `Data (points) and fit${hollow ? ' (rings)' : ''}${curve?.lower ? ' with 95 % bands' : ''}`;
  return [
    [`fit-${name}`, chart(title, { ...y, range: rangeDespiteBands(both, y.log) }, both)],
    [
      `residuals-${name}`,
      { ...chart('Residuals', { label: residuals.label }, layers(residuals.values, 'points')), guides: [{ y: 0 }] },
    ],
  ];
}
