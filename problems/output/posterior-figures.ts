/** The figures of what follows from a fit: unmeasured states, predictions, profiles, and draws from the posterior. */

import { extent, gather, indices, linspace } from '../../src/core/vector.js';
import type { Chart, Layer } from '../../src/report/figure.js';
import { linesOf, mostCurves, mostPanels, rowsBy, spread } from '../jobs/lines.js';
import { type Curve, isFunctionEstimate, type Result, type SeriesValues, type Simulation } from '../jobs/result.js';
import { describeLine, modelAxisOf, quantityOf, titled } from './axes.js';
import { type Figures, rangeDespiteBands } from './series-figures.js';

const mostPaired = 8;
const mostDots = 400;

/** The data of a series, if they lie on the same single line as the curve. */
function dataBeside({ points, groups }: Curve, along: string, measured: SeriesValues): Layer[] {
  const { at, values, minus } = measured;
  const shared = Object.keys({ ...points, ...at }).every(
    (name) => points[name] && at[name] && (name === along || new Set([...points[name], ...at[name]]).size === 1),
  );
  return shared && !groups && !minus ? [{ name: 'data', style: 'points', color: 0, x: at[along], y: values }] : [];
}

/** Along the coordinate with the most values, with a curve for each group and each value of the others. */
function curveChart(title: string, curve: Curve, { series }: Result | Simulation): Chart | undefined {
  const { name, points, groups, values, lower, upper } = curve;
  const places = { at: points, groups, count: values.length };
  const { along, others, logarithmic } = linesOf(places);
  if (along === undefined) return undefined;
  const all = rowsBy(places, others);
  const layers = spread(all, mostCurves).map(([, rows]): Layer => {
    rows.sort((a, b) => points[along][a] - points[along][b]);
    const [low, high] = [lower, upper].map((ends) => ends && gather(ends, rows));
    const label = describeLine(places, others, rows[0], series);
    return {
      name: label || (lower && 'model, 95 % band'),
      style: 'line',
      x: gather(points[along], rows),
      y: gather(values, rows),
      lower: low,
      upper: high,
    };
  });
  const measured = curve.series === undefined ? undefined : series[curve.series];
  const data = measured ? dataBeside(curve, along, measured) : [];
  const x = modelAxisOf(along, series);
  const when =
    points.t && along !== 't' && !others.includes('t') ? ` at ${describeLine({ at: points }, ['t'], 0, series)}` : '';
  return {
    kind: 'chart',
    title: `${title}: ${titled(name)}${when}${all.length > mostCurves ? ` (${mostCurves} of ${all.length} curves)` : ''}`,
    x: { ...x, log: logarithmic && !x.dates && data.every((layer) => extent(layer.x)[0] > 0) },
    y: { label: measured ? quantityOf(measured) : name, range: rangeDespiteBands([...data, ...layers]) },
    layers: [...data, ...layers],
  };
}

/** The states of an ODE that were not measured, and those of a PDE along its line. */
export function stateCurveFigures(result: Result | Simulation, kind: 'fitted' | 'simulated'): Figures {
  return (result.curves ?? []).flatMap((curve): Figures => {
    const title =
      curve.points.x || kind === 'simulated' ? `The ${kind} state` : 'A state that was not measured directly';
    const chart = curve.series === undefined && curveChart(title, curve, result);
    return chart ? [[`state-${curve.name}`, chart]] : [];
  });
}

/** Each profile, beside the parabola that the standard error stands for. */
export function profileFigures({ profiles = {}, estimates }: Result): Figures {
  return Object.entries(profiles).flatMap(([name, { values, rises, threshold }]): Figures => {
    const estimate = estimates[name];
    if (isFunctionEstimate(estimate)) return [];
    const { value, standardError = NaN } = estimate;
    const [low, high] = extent(values);
    const log = low > 0 && high > 30 * low;
    const x = log ? linspace(Math.log(low), Math.log(high), 161).map(Math.exp) : linspace(low, high, 161);
    const chart: Chart = {
      kind: 'chart',
      title: `Profile: how the fit worsens as ${titled(name)} is moved`,
      x: { label: name, log },
      y: { label: 'rise of the misfit, Δχ²', range: [Math.min(0, ...rises), 1.8 * threshold] },
      layers: [
        { name: 'profile', style: 'joined', x: values, y: rises },
        { name: 'by the standard error', style: 'dashed', x, y: x.map((own) => ((own - value) / standardError) ** 2) },
      ],
      guides: [{ y: threshold, label: '95 % limit' }],
    };
    return [[`profile-${name}`, chart]];
  });
}

export function posteriorFigures(result: Result): Figures {
  const { predictions = [], draws } = result;
  const figures = predictions.slice(0, mostPanels).flatMap((prediction): Figures => {
    const chart = curveChart('Predicted', prediction, result);
    return chart ? [[`prediction-${prediction.name}`, chart]] : [];
  });
  const all = Object.entries(draws?.values ?? {}).filter(([, values]) => extent(values)[0] < extent(values)[1]);
  if (all.length === 0) return figures;
  const shown = all.slice(0, mostPaired);
  const title = `Draws from the posterior${shown.length < all.length ? `: the first ${shown.length} numbers` : ''}`;
  const [names, values] = [shown.map(([name]) => name), shown.map(([, column]) => column)];
  const chart: Chart = {
    kind: 'chart',
    title,
    x: { label: names[0] },
    y: { label: names[1] ?? 'draw' },
    layers: [{ style: 'points', x: values[0], y: values[1] ?? indices(values[0].length) }],
    pairs: { names, values, mostDots },
  };
  return [...figures, ['pairs', chart]];
}
