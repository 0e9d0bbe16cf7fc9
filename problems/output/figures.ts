import { brief } from '../../src/core/errors.js';
import { distinct, extent, gather, indices } from '../../src/core/vector.js';
import type { Chart, Figure, HeatMap, Layer } from '../../src/report/figure.js';
import type { StudyResult } from '../../src/study/statistics.js';
import { describeVariant } from '../../src/study/tables.js';
import {
  type FittedSeries,
  type FunctionEstimate,
  isFunctionEstimate,
  type Result,
  type SeriesValues,
  type Simulation,
} from '../description/result.js';

/** Figures by a short name that can serve for a file. */
export type Figures = [name: string, figure: Figure][];

const mostCurves = 8;
const mostMaps = 3;
const mostPanels = 12;

function spansDecades(values: ArrayLike<number>): boolean {
  const [low, high] = extent(values);
  return low > 0 && high > 300 * low;
}

/** Up to `count` of the items, evenly spread. */
function spread<T>(items: readonly T[], count: number): T[] {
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

function seriesFigures(series: SeriesValues & Partial<FittedSeries>): Figures {
  const { name, at, values, fitted, sigma, transform } = series;
  const counts = new Map(Object.entries(at).map(([key, column]) => [key, distinct(column).length]));
  const [along, ...others] = [...counts.keys()]
    .filter((key) => counts.get(key) !== 1)
    .sort((a, b) => Number(counts.get(b)) - Number(counts.get(a)));
  const residuals =
    fitted &&
    values.map((value, i) => (transform ? Math.log(value / fitted[i]) : value - fitted[i]) / (sigma?.[i] ?? 1));
  const residualLabel = sigma ? 'residual / sigma' : transform ? 'log(data / fit)' : 'data − fit';
  const images = at.x && at.y ? slices(series, 't' in at ? ['t'] : []) : [];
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

function markersOf({ series, pointSources = [] }: Result): NonNullable<HeatMap['markers']> {
  const places = new Map(
    series.flatMap(({ at }) => (at.x && at.y ? at.x.map((x, i) => [`${x} ${at.y[i]}`, [x, at.y[i]]] as const) : [])),
  );
  const set = (name: string, points: readonly (readonly number[])[]): NonNullable<HeatMap['markers']>[number] => ({
    name,
    x: points.map(([x]) => x),
    y: points.map(([, y]) => y),
  });
  return [
    set('sensors', places.size <= 150 ? [...places.values()] : []),
    set(
      'sources',
      pointSources.map(({ at }) => at),
    ),
  ];
}

function functionFigures(name: string, estimate: FunctionEstimate, result: Result): Figures {
  const { points, values, lower, upper, truth, triangles } = estimate;
  const axes = Object.keys(points);
  const [first, second, third] = axes.map((axis) => points[axis]);
  if (!second) {
    const layers: Layer[] = [
      { name: lower ? 'estimate, 95 % band' : 'estimate', style: 'line', x: first, y: values, lower, upper },
    ];
    if (truth) layers.push({ name: 'truth', style: 'dashed', color: 'black', x: first, y: truth });
    return [
      [
        `estimate-${name}`,
        { kind: 'chart', title: `Recovered: ${name}`, x: { label: axes[0] }, y: { label: name }, layers },
      ],
    ];
  }
  const inPlane = axes[0] === 'x' && axes[1] === 'y';
  const scale = { label: name, range: extent([...extent(values), ...extent(truth ?? values)]) };
  const cuts = third ? spread([...distinct(third)], mostMaps) : [undefined];
  return cuts.flatMap((cut): Figures => {
    const rows = indices(values.length).filter((i) => third?.[i] === cut);
    const map = (title: string, field: readonly number[], value: HeatMap['value']): HeatMap => ({
      kind: 'map',
      title: `${title}: ${name}${cut === undefined ? '' : ` at ${axes[2]} = ${brief(cut)}`}`,
      x: { label: axes[0] },
      y: { label: axes[1] },
      points: [gather(first, rows), gather(second, rows)],
      values: gather(field, rows),
      value,
      triangles,
      toScale: inPlane,
      markers: inPlane ? markersOf(result) : undefined,
    });
    const figures: Figures = [[`estimate-${name}`, map('Recovered', values, scale)]];
    if (truth) figures.push([`truth-${name}`, map('Truth', truth, scale)]);
    if (lower && upper)
      figures.push([
        `band-${name}`,
        map(
          'Half-width of the 95 % band',
          upper.map((high, i) => (high - lower[i]) / 2),
          { label: `± ${name}` },
        ),
      ]);
    return figures;
  });
}

/** In two dimensions, the last reading of the state, with the sources and sensors on it. */
function stateFigures(result: Result): Figures {
  const { finalState: state } = result;
  if (!state) return [];
  const { name, t, points, values, triangles } = state;
  const title = `The fitted state ${name}${t === undefined ? '' : ` at t = ${brief(t)}`}`;
  return [
    [
      `state-${name}`,
      {
        kind: 'map',
        title,
        x: { label: 'x' },
        y: { label: 'y' },
        value: { label: name },
        points: [points.x, points.y],
        values,
        triangles,
        markers: markersOf(result),
      },
    ],
  ];
}

const scoreLabels = {
  risk: 'estimated risk',
  gcv: 'GCV score',
  discrepancy: 'misfit per observation',
  'quasi-optimality': 'change per log weight',
};

function weightFigures({ weightCurve, method: { regularization: rule, weights = {} } }: Result): Figures {
  if (!weightCurve || weightCurve.weights.length < 2 || rule === undefined || rule === 'fixed') return [];
  const [name, chosen] =
    Object.entries(weights).find(
      ([, weight]) => weight >= extent(weightCurve.weights)[0] && weight <= extent(weightCurve.weights)[1],
    ) ?? Object.entries(weights)[0];
  const title = `The weight of ${name}, by the rule ${rule}`;
  if (rule !== 'l-curve') {
    const guides = [{ x: chosen, label: `chosen: ${brief(chosen, 3)}` }, ...(rule === 'discrepancy' ? [{ y: 1 }] : [])];
    const layers: Layer[] = [{ style: 'line', x: weightCurve.weights, y: weightCurve.scores }];
    return [
      [
        'weight',
        {
          kind: 'chart',
          title,
          x: { label: 'weight', log: true },
          y: { label: scoreLabels[rule], log: true },
          layers,
          guides,
        },
      ],
    ];
  }
  const { misfits, penalties } = weightCurve;
  const gaps = weightCurve.weights.map((weight) => Math.abs(Math.log(weight / chosen)));
  const k = gaps.indexOf(Math.min(...gaps));
  const layers: Layer[] = [
    { style: 'line', x: misfits, y: penalties },
    { name: `chosen: ${brief(chosen, 3)}`, style: 'joined', x: [misfits[k]], y: [penalties[k]] },
  ];
  return [
    ['weight', { kind: 'chart', title, x: { label: 'misfit', log: true }, y: { label: 'penalty', log: true }, layers }],
  ];
}

/** Every figure of a result, in the order of the report. */
export function resultFigures(result: Result): Figures {
  const { series, estimates, history, correlations } = result;
  const functions = Object.entries(estimates).flatMap(([name, estimate]) =>
    isFunctionEstimate(estimate) ? [{ name, estimate }] : [],
  );
  const progress: Layer = { style: history.length > 60 ? 'line' : 'joined', x: indices(history.length), y: history };
  const figures = [
    ...series.slice(0, mostPanels).flatMap(seriesFigures),
    ...functions.slice(0, mostPanels).flatMap(({ name, estimate }) => functionFigures(name, estimate, result)),
    ...stateFigures(result),
  ];
  if (history.length > 1)
    figures.push([
      'convergence',
      {
        kind: 'chart',
        title: 'Convergence',
        x: { label: 'iteration', whole: true },
        y: { label: '½ Σ (residual / sigma)²', log: history.every((value) => value > 0) },
        layers: [progress],
      },
    ]);
  figures.push(...weightFigures(result));
  if (correlations && correlations.names.length > 1) {
    const shown = Math.min(40, correlations.names.length);
    const title = `Correlations of the ${shown < correlations.names.length ? `first ${shown} ` : ''}estimates`;
    figures.push([
      'correlations',
      {
        kind: 'correlations',
        title,
        names: correlations.names.slice(0, shown),
        matrix: correlations.matrix.slice(0, shown).map((row) => row.slice(0, shown)),
      },
    ]);
  }
  return figures;
}

export function simulationFigures({ series }: Simulation): Figures {
  return series.slice(0, mostPanels).flatMap(seriesFigures);
}

/** For each unknown, its error and its coverage against the noise. With one noise level, against the variant. */
export function studyFigures({ cells, bootstrap }: StudyResult): Figures {
  const variants = [...new Set(cells.map(({ vary }) => describeVariant(vary)))];
  const noisy = cells.filter(({ noise }) => noise !== null && noise > 0);
  const byNoise =
    !bootstrap && (new Set(noisy.map(({ noise }) => noise)).size > 1 || (variants.length === 1 && noisy.length > 0));
  const names = [...new Set(cells.flatMap(({ unknowns }) => Object.keys(unknowns)))];
  return names.slice(0, mostPanels).flatMap((name): Figures => {
    const chart = (
      title: string,
      y: Chart['y'],
      part: (statistics: StudyResult['cells'][number]['unknowns'][string]) => (number | undefined)[],
      guides?: Chart['guides'],
    ): Chart => {
      const layers = variants.map((variant, k): Layer => {
        const own = (byNoise ? noisy : cells)
          .filter(({ vary, unknowns }) => describeVariant(vary) === variant && Object.hasOwn(unknowns, name))
          .sort((a, b) => Number(a.noise) - Number(b.noise));
        const [values, lower, upper] = [0, 1, 2].map((j) => own.map(({ unknowns }) => part(unknowns[name])[j] ?? NaN));
        return {
          name: variant || undefined,
          style: 'joined',
          x: own.map(({ noise }) => (byNoise ? Number(noise) : k + 1)),
          y: values,
          lower,
          upper,
        };
      });
      return {
        kind: 'chart',
        title,
        x: byNoise
          ? { label: 'noise level', log: true }
          : { label: 'variant', whole: true, range: [0.5, variants.length + 0.5] },
        y,
        layers,
        guides,
      };
    };
    return [
      [
        `error-${name}`,
        chart(
          `Error of ${name}: median, and 5 to 95 % of draws`,
          { label: 'relative error', log: true },
          ({ medianError, errorQuantiles }) => [medianError, errorQuantiles[5], errorQuantiles[95]],
        ),
      ],
      [
        `coverage-${name}`,
        chart(
          `How often the 95 % interval of ${name} holds the truth`,
          { label: 'coverage', range: [0, 1] },
          ({ coverage }) => [coverage],
          [{ y: 0.95, label: '95 %' }],
        ),
      ],
    ];
  });
}
