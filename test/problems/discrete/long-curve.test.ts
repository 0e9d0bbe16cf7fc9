import { expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { coarsest } from '../../../problems/discrete/grids.js';
import { longCurve } from '../../../problems/discrete/long-curve.js';
import { observedModel } from '../../../problems/discrete/observed-model.js';
import { dataSource } from '../../../problems/resolution/synthetic.js';
import { createRandom } from '../../../src/core/random.js';
import { linspace } from '../../../src/core/vector.js';
import { Task } from '../../../src/inverse/problem/task.js';
import { applyDenseTranspose, gram, Transposed, toDense } from '../../../src/linalg/dense/matrix.js';
import { modelOf, relativeGap } from '../../support.js';

const t = linspace(0, 5, 9001);
const noise = createRandom('long curve').normals(t.length);
const file = { t, y: t.map((time, i) => 2 * Math.exp(-1.3 * time) + 0.1 + 0.01 * noise[i]) };
const problem = {
  model: { type: 'curve', formula: 'a*exp(-k*t) + c' },
  unknowns: { a: { start: 1 }, k: { start: 0.7, scale: 'log' }, c: { start: 0.3 } },
  observations: [{ file, column: 'y' }],
};

test('a long curve has the values and the Jacobian of its general terms', async () => {
  const observations = [...problem.observations, { file, column: 'y', of: 'k*t^2 + 1', where: 't < 2' }];
  const { discrete, start } = await modelOf({ ...problem, observations });
  const [{ observed, model }] = discrete.build(coarsest).runs;
  expect(longCurve(observed.sensors, observed.rows, observed.columns)).toBeDefined();
  const [quick, plain] = [model, observedModel(observed, false)].map((one) => one.linearize(start));
  // A later point leaves the earlier Jacobian as it was.
  model.linearize(start.map((value) => 2 * value));
  expect(relativeGap(quick.prediction, plain.prediction)).toBeLessThan(1e-14);
  expect(relativeGap(toDense(quick.jacobian).data, toDense(plain.jacobian).data)).toBeLessThan(1e-14);
});

test('its Jacobian is weighted once, and the table is left as it was', async () => {
  const before = structuredClone(file);
  const plain = await solve(problem);
  const stated = await solve({ ...problem, observations: [{ file, column: 'y', sigma: plain.fit.sigma }] });
  expect(Math.abs(plain.estimates.k.value - 1.3)).toBeLessThan(3 * plain.estimates.k.standardError);
  expect(stated.estimates.k.standardError / plain.estimates.k.standardError).toBeCloseTo(1, 6);
  expect(file).toEqual(before);
});

test.each([
  ['a known level', { sigma: 0.01 }, {}],
  ['a fitted level', { sigma: 's' }, { s: { start: 0.02, min: 0 } }],
  ['a level that follows the value', { sigma: 's*predicted' }, { s: { start: 0.02, min: 0 } }],
  ['correlated noise', { sigma: 's', correlationTime: 0.001 }, { s: { start: 0.02, min: 0 } }],
])('with %s, its triangle has the products of the whole Jacobian', async (_, noise, more) => {
  const { discrete } = await modelOf({
    ...problem,
    unknowns: { ...more, ...problem.unknowns },
    observations: [{ file, column: 'y', ...noise }],
  });
  const data = dataSource(discrete.description)(coarsest);
  const task = new Task(discrete.inverseProblem(discrete.build(coarsest).model, coarsest, data), {});
  const [streamed, whole] = [task.at(task.start), task.at(task.start)];
  const { matrix, vector } = streamed.jacobian.reduced(streamed.residual);
  const dense = whole.jacobian.toDense();
  expect(streamed.jacobian.matrix).toBeUndefined();
  expect(relativeGap(gram(new Transposed(matrix)).data, gram(new Transposed(dense)).data)).toBeLessThan(1e-12);
  expect(relativeGap(applyDenseTranspose(matrix, vector), applyDenseTranspose(dense, whole.residual))).toBeLessThan(
    1e-12,
  );
});
