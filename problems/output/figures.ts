/** Gathers the figures of a result or a simulation. */

import { brief } from '../../src/core/errors.js';
import { extent, indices } from '../../src/core/vector.js';
import type { Layer } from '../../src/report/figure.js';
import { isFunctionEstimate, type Result, type Simulation } from '../jobs/result.js';
import { domainFigures } from './domain-figures.js';
import { functionFigures, stateFigures } from './field-figures.js';
import { posteriorFigures, profileFigures, stateCurveFigures } from './posterior-figures.js';
import { type Figures, mostPanels, seriesFigures } from './series-figures.js';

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

function dataFigures({ series, curves = [] }: Result | Simulation): Figures {
  return series.slice(0, mostPanels).flatMap((one, k) =>
    seriesFigures(
      one,
      curves.find((curve) => curve.series === k),
    ),
  );
}

/** Every figure of a result, in the order of the report. */
export function resultFigures(result: Result): Figures {
  const { estimates, history, correlations } = result;
  const functions = Object.entries(estimates).flatMap(([name, estimate]) =>
    isFunctionEstimate(estimate) ? [{ name, estimate }] : [],
  );
  const progress: Layer = { style: history.length > 60 ? 'line' : 'joined', x: indices(history.length), y: history };
  const figures = [
    ...dataFigures(result),
    ...functions.slice(0, mostPanels).flatMap(({ name, estimate }) => functionFigures(name, estimate, result)),
    ...stateFigures(result, 'fitted'),
    ...stateCurveFigures(result, 'fitted'),
    ...domainFigures(result),
    ...posteriorFigures(result),
    ...profileFigures(result),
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

export function simulationFigures(simulation: Simulation): Figures {
  return [
    ...dataFigures(simulation),
    ...stateFigures(simulation, 'simulated'),
    ...stateCurveFigures(simulation, 'simulated'),
    ...domainFigures(simulation),
  ];
}
