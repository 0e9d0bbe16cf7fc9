import { expect, test } from 'vitest';
import { fit, lineGrid } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { indices, sum } from '../../../src/core/vector.js';
import { denseOperator, fromRows } from '../../../src/linalg/dense/matrix.js';
import { codes, range } from '../../support.js';

const [size, sigma, k] = [40, 0.3, 0.5];
const places = range(0, 1, size);
const grid = lineGrid(places);

/** Each value is read twice: as it is, and times exp(−k). The function is smoothest if k is small. */
function twice(unit = 1) {
  const predict = (p) =>
    Float64Array.from(indices(2 * size), (i) => unit * p[i % size] * Math.exp(-p[size] * (i >= size)));
  const linearize = (p) => {
    const prediction = predict(p);
    const rows = indices(2 * size).map((i) => [
      ...indices(size).map((j) => (i % size === j ? unit * Math.exp(-p[size] * (i >= size)) : 0)),
      i >= size ? -prediction[i] : 0,
    ]);
    return { prediction, jacobian: denseOperator(fromRows(rows)) };
  };
  return { predict, linearize };
}

const clean = twice().predict([...Array.from(places, (x) => Math.sin(18 * x)), k]);

function fitted(seed, { unit = 1, penalty = {}, ...rest } = {}, options = {}) {
  const random = createRandom('pull', seed);
  const data = clean.map((value) => unit * (value + sigma * random.normal()));
  const start = [...indices(size).map(() => 0), 0.3];
  const penalties = [{ grid, ...penalty }];
  return fit({ model: twice(unit), data, sigma: unit * sigma, start, penalties, ...rest }, options);
}

async function scores(draws, settings) {
  const results = [];
  for (const seed of indices(draws)) results.push(await fitted(seed, settings));
  const mean = (of) => sum(results.map((result) => Number(of(result)))) / draws;
  return {
    bias: mean(({ parameters, uncertainty }) => (parameters[size] - k) / uncertainty.standardErrors[size]),
    coverage: mean(({ uncertainty: { lower, upper } }) => lower[size] < k && k < upper[size]),
    warned: mean((result) => codes(result).includes('prior-dominates')),
    converged: mean(({ converged }) => converged),
  };
}

test.each([
  ['the default prior', {}],
  ['bounds on the function', { min: [...indices(size).map(() => -0.9), -Infinity] }],
  ['no sigma', { sigma: undefined }],
  ['the prior piecewise', { penalty: { prior: 'piecewise' } }],
])('a number beside a function is free of the pull of its prior, with %s', async (_, settings) => {
  const { bias, coverage, converged } = await scores(40, settings);
  expect(converged).toBe(1);
  expect(Math.abs(bias)).toBeLessThan(0.6);
  expect(coverage).toBeGreaterThan(0.85);
});

test('under a given weight the number is that of the joint minimum, and its interval allows for the pull', async () => {
  const { bias, coverage, warned } = await scores(40, { penalty: { weight: 0.15 } });
  expect(bias).toBeLessThan(-1.5);
  expect(coverage).toBeGreaterThan(0.85);
  expect(warned).toBeGreaterThan(0.9);
});

test('the function is the best one for the number that is reported, in any units', async () => {
  const { parameters, weights } = await fitted(1);
  const fixed = (bound) => [...indices(size).map(() => bound), parameters[size]];
  const held = await fitted(1, {
    start: fixed(0),
    min: fixed(-Infinity),
    max: fixed(Infinity),
    penalty: { weight: weights[0] },
  });
  const others = [held, await fitted(1, { unit: 1e-9 }), await fitted(1, {}, { uncertainty: false })];
  for (const other of others)
    for (const [i, value] of parameters.entries()) expect(Math.abs(other.parameters[i] - value)).toBeLessThan(0.02);
});

test('a fixed number beside a function adds nothing to the effective parameters', async () => {
  const fixed = (bound) => [...indices(size).map(() => bound), k];
  const weight = 3000;
  const { uncertainty } = await fitted(1, {
    start: fixed(0),
    min: fixed(-Infinity),
    max: fixed(Infinity),
    penalty: { prior: 'small', weight },
  });
  const seen = (1 + Math.exp(-2 * k)) / sigma ** 2;
  expect(uncertainty.effectiveParameters).toBeCloseTo(sum(grid.weights.map((w) => seen / (seen + 2 * weight * w))), 8);
  expect(uncertainty.standardErrors[size]).toBe(0);
});

test.each([
  ['once', 1, true],
  ['with it and without', 2, false],
])('a number that a function can stand in for is named or not, if they are read %s', async (_, passes, named) => {
  const shape = places.map((x) => Math.sin(Math.PI * x));
  const rows = indices(passes * size).map((i) => [
    ...indices(size).map((j) => Number(i % size === j)),
    i < size ? shape[i] : 0,
  ]);
  const jacobian = denseOperator(fromRows(rows));
  const model = {
    linear: true,
    predict: jacobian.apply,
    linearize: (p) => ({ prediction: jacobian.apply(p), jacobian }),
  };
  const random = createRandom('confounded');
  const data = jacobian
    .apply(Float64Array.of(...places.map((x) => Math.sin(7 * x)), 0.5))
    .map((value) => value + 0.01 * random.normal());
  const { warnings } = await fit({
    model,
    data,
    sigma: 0.01,
    start: new Float64Array(size + 1),
    penalties: [{ grid }],
  });
  expect(warnings.some(({ message }) => message.startsWith('The data cannot tell parameter 40 from'))).toBe(named);
});
