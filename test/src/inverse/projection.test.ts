import { expect, test } from 'vitest';
import { leeway } from '../../../src/core/leeway.js';
import { createRandom } from '../../../src/core/random.js';
import { norm, scaled, subtract, sum, tabulate, times } from '../../../src/core/vector.js';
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
  let products = 0;
  const apply = (x) => {
    products++;
    return times(values, x);
  };
  const context = { observations: size, rank: 0, knownNoise };
  const projection = new Projection({ rows: size, columns: size, apply, applyTranspose: apply }, data, context);
  let damping;
  const spectrum = projection.spectrum((path) => {
    damping = chooseWeight(path, 'evidence', context);
    return damping;
  }, false);
  return { values, data, spectrum, damping, steps: products / 2 };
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

test.each([
  ['is used where it does no harm', 1, true],
  ['is given up where the operator errs by far more than it was allowed', 3000, false],
])('leeway %s', (_, excess, kept) => {
  const values = tabulate(size, (i) => 2000 / (i + 1) ** 1.5);
  const random = createRandom('leeway');
  const data = tabulate(size, (i) => values[i] * random.normal() + random.normal());
  const given = [];
  const apply = (x) => {
    given.push(leeway());
    return scaled(times(values, x), 1 + 0.5 * excess * leeway());
  };
  const operator = { rows: size, columns: size, apply, applyTranspose: apply };
  const projection = new Projection(operator, data, { observations: size, rank: 0, knownNoise: true }, true);
  const found = dampedSolution(projection.solvedFor(1), 1);
  const exact = values.map((s, i) => (s * data[i]) / (s * s + 1));
  expect(norm(times(values, subtract(found, exact)))).toBeLessThan(0.1);
  expect(given[0]).toBeGreaterThan(0);
  expect(given.filter((one) => one === 0).length === 1).toBe(kept);
});
