import { createRandom } from '../../../src/core/random.js';
import { concatenate } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import {
  exactState,
  exampleRods,
  firstGuess,
  measure,
  publishedAmplitudes,
  publishedGrid,
  shortGrid,
} from './cases.js';
import { directChecks } from './direct-checks.js';
import { inverseChecks } from './inverse-checks.js';
import { poseBackward, recoverByConjugateGradients, recoverByLeastSquares, weightedNorm } from './method.js';
import { nodesOf } from './rods.js';

/** The initial state, and what data at an early time and at the publication's time give of it. */
async function figure(): Promise<Figure> {
  const rods = exampleRods();
  const random = createRandom('disjoint-intervals-backward', 0);
  const nodes = nodesOf(rods, shortGrid);
  const onBothRods = (name: string, state: Float64Array, style: Layer['style'], color: Layer['color']): Layer[] => [
    { name, style, color, x: nodes[0], y: state.slice(0, nodes[0].length) },
    { style, color, x: nodes[1], y: state.slice(nodes[0].length) },
  ];
  const [short, late] = [
    await poseBackward(rods, shortGrid, firstGuess),
    await poseBackward(rods, publishedGrid, firstGuess),
  ];
  const [early, final] = [shortGrid, publishedGrid].map((grid) => measure(grid, publishedAmplitudes, random));
  const noise = weightedNorm(short.weights, early.sigma);
  return chart('The initial temperature of two coupled rods, with noise of 3 and 5 %', 'x', 'u(x, 0)', [
    ...onBothRods('true', concatenate(exactState(shortGrid, 0)), 'dashed', 'black'),
    ...onBothRods('CGLS from t = 0.01', recoverByLeastSquares(short, early.raw, noise).initial, 'line', 0),
    ...onBothRods('CG from t = 0.01', recoverByConjugateGradients(short, early.raw).initial, 'points', 1),
    ...onBothRods(
      'CG from t = 1: still the first guess',
      recoverByConjugateGradients(late, final.raw).initial,
      'line',
      2,
    ),
  ]);
}

export const publication: Publication = {
  title: 'The initial temperature of two coupled rods',
  citation:
    'M. N. Koleva and L. G. Vulkov, "Numerical Solution of the Retrospective Inverse Parabolic Problem on Disjoint Intervals", Computation 11 (2023) 204, doi:10.3390/computation11100204',
  checks: async ({ full }) => [...(await directChecks(full)), ...(await inverseChecks())],
  figure,
};
