import { brief } from '../../src/core/errors.js';
import { distinct, extent, gather, indices } from '../../src/core/vector.js';
import type { HeatMap, Layer } from '../../src/report/figure.js';
import { type FunctionEstimate, isFunctionEstimate, type Result, type Simulation } from '../jobs/result.js';

import { posteriorFigures } from './posterior-figures.js';
import { type Figures, mostMaps, mostPanels, seriesFigures, spread } from './series-figures.js';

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
  evidence: '1 + 2 log (best evidence / evidence)',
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
    ...posteriorFigures(result),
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
