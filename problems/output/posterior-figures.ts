/** The figures of predictions and of draws from the posterior. */

import { extent, gather, groupBy, indices } from '../../src/core/vector.js';
import type { Layer } from '../../src/report/figure.js';
import type { Prediction, Result } from '../jobs/result.js';
import { type Figures, mostPanels } from './series-figures.js';

const mostCurves = 8;
const mostPaired = 8;
const mostDots = 400;

/** Along the coordinate with the most values, with a curve for each group and each value of the others. */
function predictionFigures({ name, points, groups, values, lower, upper }: Prediction): Figures {
  const varying = Object.keys(points).filter((axis) => extent(points[axis])[0] < extent(points[axis])[1]);
  const [along, ...others] = varying.sort((a, b) => new Set(points[b]).size - new Set(points[a]).size);
  if (along === undefined) return [];
  const curves = groupBy(indices(values.length), (i) =>
    [...(groups ? [groups[i]] : []), ...others.map((axis) => `${axis} = ${points[axis][i]}`)].join(', '),
  );
  const layers = [...curves].slice(0, mostCurves).map(([label, rows]): Layer => {
    rows.sort((a, b) => points[along][a] - points[along][b]);
    const [x, y, low, high] = [points[along], values, lower, upper].map((all) => all && gather(all, rows));
    return { name: label || 'model, 95 % band', style: 'line', x: x ?? [], y: y ?? [], lower: low, upper: high };
  });
  return [
    [
      `prediction-${name}`,
      { kind: 'chart', title: `Predicted: ${name}`, x: { label: along }, y: { label: name }, layers },
    ],
  ];
}

export function posteriorFigures({ predictions = [], draws }: Result): Figures {
  const figures = predictions.slice(0, mostPanels).flatMap(predictionFigures);
  const all = Object.entries(draws?.values ?? {}).filter(([, values]) => extent(values)[0] < extent(values)[1]);
  if (all.length === 0) return figures;
  const shown = all.slice(0, mostPaired);
  const title = `Draws from the posterior${shown.length < all.length ? `: the first ${shown.length} numbers` : ''}`;
  const [names, values] = [shown.map(([name]) => name), shown.map(([, column]) => column)];
  return [...figures, ['pairs', { kind: 'pairs', title, names, values, mostDots }]];
}
