import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import { exactData, examples, prepare } from './cases.js';
import { checks } from './checks.js';
import { twoStepConjugateGradient } from './method.js';
import { halves, sample } from './model.js';

async function figure(): Promise<Figure> {
  const experiment = await prepare(examples[0], 4);
  const x = sample(experiment.wave, 'x');
  const curve = (name: string, parameters: Float64Array): Layer => ({
    name,
    style: 'line',
    x,
    y: halves(parameters)[0],
  });
  const inversion = exactData(experiment, 200);
  return chart('Example 1: the reaction coefficient from two snapshots without noise', 'x', 'b', [
    { ...curve('true', experiment.truth), style: 'dashed', color: 'black' },
    curve('published CG, 20 iterations', twoStepConjugateGradient(exactData(experiment, 20)).parameters),
    curve('published CG, 200', twoStepConjugateGradient(inversion).parameters),
    curve('smoothed CG, 200', twoStepConjugateGradient(inversion, [1, 0.01]).parameters),
  ]);
}

export const publication: Publication = {
  title: 'A reaction coefficient and the initial state of a degenerate wave equation',
  citation:
    'H. Ould Sidi, M. A. Zaky, R. H. De Staelen and A. S. Hendy, "Numerical Reconstruction of a Space-Dependent Reaction Coefficient and Initial Condition for a Multidimensional Wave Equation with Interior Degeneracy", Mathematics 11, 3186 (2023), doi:10.3390/math11143186',
  checks,
  figure,
};
