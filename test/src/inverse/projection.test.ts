import { expect, test } from 'vitest';
import { createRandom } from '../../../src/core/random.js';
import { sum, tabulate, times } from '../../../src/core/vector.js';
import { Projection } from '../../../src/inverse/linearization/projection.js';
import { dampedSolution, pathPoint } from '../../../src/inverse/linearization/spectrum.js';
import { chooseWeight } from '../../../src/inverse/priors/weight-rules.js';
import { relativeGap } from '../../support.js';

const size = 3000;

/** A diagonal problem, whose solution and effective parameters are known for every damping. */
function posed(singular, knownNoise) {
  const values = tabulate(size, singular);
  const random = createRandom('projection');
  const data = tabulate(size, (i) => values[i] * random.normal() + random.normal());
  const apply = (x) => times(values, x);
  const context = { observations: size, rank: 0, knownNoise };
  const projection = new Projection({ rows: size, columns: size, apply, applyTranspose: apply }, data, context);
  let damping;
  const spectrum = projection.spectrum((path) => {
    damping = chooseWeight(path, 'evidence', context);
    return damping;
  }, false);
  return { values, data, spectrum, damping, steps: projection.krylov.right.length };
}

test.each([
  ['a power law', (i) => 2000 / (i + 1) ** 1.5, true],
  ['the same without a known noise', (i) => 2000 / (i + 1) ** 1.5, false],
  ['values that come in fours', (i) => 200 / (Math.floor(i / 4) + 1) ** 1.5, true],
])('a projection finds the solution, the weight and the effective parameters for %s', (_, singular, knownNoise) => {
  const { values, data, spectrum, damping, steps } = posed(singular, knownNoise);
  const exact = values.map((s, i) => (s * data[i]) / (s * s + damping));
  const freedom = sum(values.map((s) => (s * s) / (s * s + damping)));
  expect(relativeGap(dampedSolution(spectrum, damping), exact)).toBeLessThan(1e-3);
  expect(Math.abs(pathPoint(spectrum, damping, 0).freedom / freedom - 1)).toBeLessThan(0.1);
  // The truth was drawn from the prior of weight 1.
  expect(Math.abs(Math.log(damping))).toBeLessThan(0.4);
  expect(steps).toBeLessThan(freedom);
});
