/** The figures of a series of data: with the fitted model, and of its residuals. */

import { distinct, extent, gather, indices } from '../../src/core/vector.js';
import type { Axis, Chart, Figure, HeatMap, Layer } from '../../src/report/figure.js';
import {
  isLogarithmic,
  type Line,
  linesOf,
  mostCurves,
  type Places,
  roughnessAlong,
  rowsBy,
  spread,
} from '../jobs/lines.js';
import type { FittedSeries, Prediction, SeriesValues } from '../jobs/result.js';
import { axisOf, describeLine, quantityOf, titleOf } from './axes.js';

export { mostPanels, spread } from '../jobs/lines.js';

/** Figures by a short name that can serve for a file. */
export type Figures = [name: string, figure: Figure][];

type Drawn = SeriesValues & Partial<FittedSeries>;

export const mostMaps = 3;
/** No more sensors than this are marked on a map. */
export const mostMarks = 150;
/** A line with fewer data than this shows its corners. */
const fewData = 15;
/** Scattered data follow a column if their roughness along it is below this. */
const smooth = 0.25;

function placesOf({ at, groups, values }: SeriesValues): Places {
  return { at, groups, count: values.length };
}

interface Residuals {
  readonly label: string;
  readonly values: number[];
}

function residualsOf({ values, fitted, sigma, transform }: Drawn): Residuals | undefined {
  return (
    fitted && {
      label: sigma ? 'residual / sigma' : transform ? 'log(data / fit)' : 'data − fit',
      values: values.map(
        (value, i) => (transform ? Math.log(value / fitted[i]) : value - fitted[i]) / (sigma?.[i] ?? 1),
      ),
    }
  );
}

/** Maps, if the data cover a plane. */
function planeFigures(series: Drawn): Figures | undefined {
  const { name, at, values, fitted } = series;
  if (!at.x || !at.y) return undefined;
  const further = ['t', 'z'].filter((key) => key in at);
  const images = rowsBy(placesOf(series), further);
  const size = images[0][1].length;
  if (size < 25 || size <= images.length || [at.x, at.y].some((axis) => distinct(axis).length <= 2)) return undefined;
  const residuals = residualsOf(series);
  return spread(images, mostMaps).flatMap(([, rows]): Figures => {
    const map = (title: string, field: readonly number[], value: Axis, diverging?: boolean): HeatMap => ({
      kind: 'map',
      title: `${title}: ${[titleOf(series), describeLine(series, further, rows[0], [series])].filter(Boolean).join(', ')}`,
      x: axisOf('x', [series]),
      y: axisOf('y', [series]),
      points: [gather(at.x, rows), gather(at.y, rows)],
      values: gather(field, rows),
      value,
      diverging,
      markers: rows.length > mostMarks ? [] : [{ name: 'sensors', x: gather(at.x, rows), y: gather(at.y, rows) }],
    });
    const scale = { label: quantityOf(series), range: extent(gather(values, rows)) };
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

/** For data that form no lines, the column that they follow best. A time that they follow well comes first. */
function clearestColumn({ at, values, transform }: Drawn, names: readonly string[]): { name: string; clear: boolean } {
  const scaled = transform ? values.map(Math.log) : values;
  const all = names
    .map((name) => ({ name, roughness: roughnessAlong(at[name], scaled) }))
    .sort((a, b) => a.roughness - b.roughness);
  const best = all.find(({ name, roughness }) => name === 't' && roughness < smooth) ?? all[0];
  return { name: best.name, clear: best.roughness < smooth };
}

/** Data that follow no single column are drawn against the model's values, and so are their residuals. */
function parityFigures(series: Drawn, fitted: readonly number[], residuals: Residuals): Figures {
  const { name, values, groups, transform } = series;
  const byGroup = rowsBy(placesOf(series), []);
  const sets = groups && byGroup.length <= mostCurves ? byGroup.map(([, rows]) => rows) : [indices(values.length)];
  const layers = (field: readonly number[]): Layer[] =>
    sets.map((rows) => ({
      name: sets.length > 1 ? describeLine(series, [], rows[0], [series]) : undefined,
      style: 'points',
      x: gather(fitted, rows),
      y: gather(field, rows),
    }));
  const log = Boolean(transform);
  const ends = extent([...extent(values), ...extent(fitted)]);
  const x = { label: `Model: ${quantityOf(series)}`, log };
  const fit: Chart = {
    kind: 'chart',
    title: `Data against fit: ${titleOf(series)}`,
    x,
    y: { label: quantityOf(series), log },
    layers: [...layers(values), { name: 'data = model', style: 'dashed', color: 'black', x: ends, y: ends }],
  };
  const rest: Chart = {
    kind: 'chart',
    title: `Residuals: ${titleOf(series)}`,
    x,
    y: { label: residuals.label },
    layers: layers(residuals.values),
    guides: [{ y: 0 }],
  };
  return [
    [`fit-${name}`, fit],
    [`residuals-${name}`, rest],
  ];
}

/** `curve` is the model between the data. Without it the fitted values are joined. */
export function seriesFigures(series: Drawn, curve?: Prediction): Figures {
  const maps = planeFigures(series);
  if (maps) return maps;
  const { name, at, values, fitted, sigma, transform } = series;
  const { others, all, scattered, ...lines } = linesOf(placesOf(series));
  const residuals = residualsOf(series);
  const column =
    scattered && lines.along && others.length > 0 ? clearestColumn(series, [lines.along, ...others]) : undefined;
  if (column && !column.clear && fitted && residuals) return parityFigures(series, fitted, residuals);
  const along = column?.name ?? lines.along;
  const position = along === undefined ? values.map((_, i) => i + 1) : at[along];
  // Scattered points make no curves. Then every datum is shown, with its fitted value as a point too.
  const shown: Line[] = scattered ? [['', indices(values.length)]] : spread(all, mostCurves);
  const one = shown.length === 1;
  const layers = (field: readonly number[], style: Layer['style']): Layer[] =>
    shown.map(([, rows], color) => {
      const sorted = rows.toSorted((a, b) => position[a] - position[b]);
      const label = scattered ? '' : describeLine(series, others, rows[0], [series]);
      return { name: label || undefined, style, color, x: gather(position, sorted), y: gather(field, sorted) };
    });
  const across = along === undefined ? { label: 'row', whole: true } : axisOf(along, [series]);
  const part = !scattered && all.length > mostCurves ? ` (${mostCurves} of ${all.length} curves)` : '';
  const chart = (title: string, y: Axis, own: readonly Layer[]): Chart => ({
    kind: 'chart',
    title: `${title}: ${titleOf(series)}${part}`,
    x: { ...across, log: along !== undefined && !across.dates && isLogarithmic(position) },
    y,
    layers: own,
  });
  const y = { label: quantityOf(series), log: Boolean(transform) };
  const fine = new Map(curve && rowsBy(placesOf({ ...curve, at: curve.points }), others));
  const refined = (layer: Layer, k: number): Layer => {
    const rows = fine.get(shown[k][0]);
    if (!rows || !curve || along === undefined) return layer;
    const [lower, upper] = [curve.lower, curve.upper].map((ends) => ends && gather(ends, rows));
    return { ...layer, x: gather(curve.points[along], rows), y: gather(curve.values, rows), lower, upper };
  };
  const over = (model: readonly Layer[], label: string): Layer[] => [
    ...layers(values, 'points').map((layer) => ({ ...layer, name: one ? 'data' : undefined })),
    ...model.map((layer, k) => refined(one ? { ...layer, name: label, color: 1 } : layer, k)),
  ];
  if (!fitted || !residuals) {
    const own = curve
      ? over(layers(values, 'line'), 'model')
      : layers(values, sigma || scattered ? 'points' : 'joined');
    return [[`data-${name}`, chart('Simulated', y, own)]];
  }
  // Straight lines between a few sensors of a plane, or between differences, would not be the model.
  const apart =
    !curve && (series.minus !== undefined || (at.x && at.y && along !== 't')) && values.length < fewData * all.length;
  const hollow = scattered || Boolean(apart);
  const model = layers(fitted, hollow ? 'points' : 'line').map((layer) => ({ ...layer, hollow }));
  const both = over(model, curve?.lower ? 'fit, 95 % band' : 'fit');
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
