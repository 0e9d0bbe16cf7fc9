import { createRandom } from '../../../src/core/random.js';
import { concatenate } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, listed, type Publication } from '../publication.js';
import { byLeastSquares, byPublished, exactState, exampleRods, measure, publishedGrid, shortGrid } from './cases.js';
import { directChecks, earlyChecks, lateChecks, warningChecks } from './checks.js';
import { nodesOf } from './rods.js';

/** The initial state, and what data at an early time and at the publication's time give of it. */
async function figure(): Promise<Figure> {
  const random = createRandom('disjoint-intervals-backward', 0);
  const nodes = nodesOf(exampleRods(), shortGrid);
  const onBothRods = (name: string, state: Float64Array, style: Layer['style'], color: Layer['color']): Layer[] => [
    { name, style, color, x: nodes[0], y: state.slice(0, nodes[0].length) },
    { style, color, x: nodes[1], y: state.slice(nodes[0].length) },
  ];
  const [early, late] = [measure(shortGrid, random), measure(publishedGrid, random)];
  return chart('The initial temperature of two coupled rods, with noise of 3 and 5 %', 'x', 'u(x, 0)', [
    ...onBothRods('true', concatenate(exactState(shortGrid, 0)), 'dashed', 'black'),
    ...onBothRods('CGLS from t = 0.01', await byLeastSquares(shortGrid, early), 'line', 0),
    ...onBothRods('CG from t = 0.01', await byPublished(shortGrid, early), 'points', 1),
    ...onBothRods('CG from t = 1: still the first guess', await byPublished(publishedGrid, late), 'line', 2),
  ]);
}

export const publication: Publication = {
  title: 'The initial temperature of two coupled rods',
  citation:
    'M. N. Koleva and L. G. Vulkov, "Numerical Solution of the Retrospective Inverse Parabolic Problem on Disjoint Intervals", Computation 11 (2023) 204, doi:10.3390/computation11100204',
  checks: listed(directChecks, lateChecks, warningChecks, earlyChecks),
  figure,
};
