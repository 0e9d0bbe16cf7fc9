import { brief } from '../../src/core/errors.js';
import { distinct, extent, gather, indices } from '../../src/core/vector.js';
import type { Figure, HeatMap, Layer } from '../../src/report/figure.js';
import type { FittedSeries, SeriesValues } from '../jobs/result.js';

/** Figures by a short name that can serve for a file. */
export type Figures = [name: string, figure: Figure][];

const mostCurves = 8;
export const mostMaps = 3;
export const mostPanels = 12;

function spansDecades(values: ArrayLike<number>): boolean {
  const [low, high] = extent(values);
  return low > 0 && high > 300 * low;
}

/** Up to `count` of the items, evenly spread. */
export function spread<T>(items: readonly T[], count: number): T[] {
  return items.length <= count
    ? [...items]
    : indices(count).map((k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}

/** The rows of a series by their group and their values of `names`, each with a label. */
function slices({ at, groups, values }: SeriesValues, names: readonly string[]): [string, number[]][] {
  const found = new Map<string, number[]>();
  for (let i = 0; i < values.length; i++) {
    const label = [
      ...(groups ? [`group ${groups[i]}`] : []),
      ...names.map((name) => `${name} = ${brief(at[name][i], 6)}`),
    ].join(', ');
    if (!found.get(label)?.push(i)) found.set(label, [i]);
  }
  return [...found];
}

export function seriesFigures(series: SeriesValues & Partial<FittedSeries>): Figures {
  const { name, at, values, fitted, sigma, transform } = series;
  const counts = new Map(Object.entries(at).map(([key, column]) => [key, distinct(column).length]));
  const [along, ...others] = [...counts.keys()]
    .filter((key) => counts.get(key) !== 1)
    .sort((a, b) => Number(counts.get(b)) - Number(counts.get(a)));
  const residuals =
    fitted &&
    values.map((value, i) => (transform ? Math.log(value / fitted[i]) : value - fitted[i]) / (sigma?.[i] ?? 1));
  const residualLabel = sigma ? 'residual / sigma' : transform ? 'log(data / fit)' : 'data − fit';
  const images =
    at.x && at.y
      ? slices(
          series,
          ['t', 'z'].filter((key) => key in at),
        )
      : [];
  if (
    images[0]?.[1].length >= 25 &&
    images[0][1].length > images.length &&
    [at.x, at.y].every((axis) => distinct(axis).length > 2)
  ) {
    return spread(images, mostMaps).flatMap(([label, rows]): Figures => {
      const map = (title: string, field: readonly number[], value: HeatMap['value'], diverging?: boolean): HeatMap => ({
        kind: 'map',
        title: `${title}: ${[name, label].filter(Boolean).join(', ')}`,
        x: { label: 'x' },
        y: { label: 'y' },
        points: [gather(at.x, rows), gather(at.y, rows)],
        values: gather(field, rows),
        value,
        diverging,
      });
      const scale = { label: name, range: extent(gather(values, rows)) };
      const data: Figures[number] = [`data-${name}`, map('Data', values, scale)];
      return fitted && residuals
        ? [
            data,
            [`fit-${name}`, map('Fit', fitted, scale)],
            [`residuals-${name}`, map('Residuals', residuals, { label: residualLabel }, true)],
          ]
        : [data];
    });
  }
  const position = along === undefined ? values.map((_, i) => i + 1) : at[along];
  const lines = slices(series, others);
  // Scattered points make no curves. Then every datum is shown, with its fitted value as a point too.
  const scattered = values.length < 3 * lines.length;
  const shown: typeof lines = scattered ? [['', indices(values.length)]] : spread(lines, mostCurves);
  const layers = (
    field: readonly number[],
    style: Layer['style'],
    label: (own: string) => string | undefined,
    color?: Layer['color'],
  ): Layer[] =>
    shown.map(([own, rows], k) => {
      const sorted = rows.toSorted((a, b) => position[a] - position[b]);
      return { name: label(own), style, color: color ?? k, x: gather(position, sorted), y: gather(field, sorted) };
    });
  const one = shown.length === 1;
  const part = !scattered && lines.length > mostCurves ? ` (${mostCurves} of ${lines.length} curves)` : '';
  const x = {
    label: along ?? 'row',
    log:
      spansDecades(position) &&
      distinct(position).length > 2 &&
      distinct(position)[counts.get(along) === undefined ? 0 : Math.floor(Number(counts.get(along)) / 2)] <
        extent(position)[1] / 8,
  };
  const y = { label: name, log: Boolean(transform) };
  if (!fitted || !residuals)
    return [
      [
        `data-${name}`,
        {
          kind: 'chart',
          title: `Simulated: ${name}${part}`,
          x,
          y,
          layers: layers(values, sigma || scattered ? 'points' : 'joined', (own) => own || undefined),
        },
      ],
    ];
  const curves = layers(fitted, scattered ? 'points' : 'line', (own) => (one ? 'fit' : own), one ? 1 : undefined);
  return [
    [
      `fit-${name}`,
      {
        kind: 'chart',
        title: `Data${one ? '' : ' (points)'} and fit: ${name}${part}`,
        x,
        y,
        layers: [...layers(values, 'points', () => (one ? 'data' : undefined)), ...curves],
      },
    ],
    [
      `residuals-${name}`,
      {
        kind: 'chart',
        title: `Residuals: ${name}${part}`,
        x,
        y: { label: residualLabel },
        guides: [{ y: 0 }],
        layers: layers(residuals, 'points', (own) => own || undefined),
      },
    ],
  ];
}
