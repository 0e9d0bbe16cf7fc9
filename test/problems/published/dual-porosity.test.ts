import { expect, test } from 'vitest';
import { buildModel } from '../../../problems/jobs/model.js';
import { equalOrders, exampleTwo, problemOf, unitGrid } from '../../../problems/published/dual-porosity/cases.js';
import { cleanChecks, noisyChecks } from '../../../problems/published/dual-porosity/checks.js';
import { recover } from '../../../problems/published/dual-porosity/index.js';
import { minimize } from '../../../problems/published/dual-porosity/method.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { matrixModel } from '../../../src/inverse/problem/matrix-model.js';
import { largestGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

const joint = problemOf(exampleTwo(equalOrders), 'everything', unitGrid(10));

test('the joint model has an exact adjoint', async () => {
  const { model, start } = await buildModel(joint);
  expect(dotTest(model.linearize(start).jacobian).passed).toBe(true);
  expect(taylorTest(model, start).passed).toBe(true);
});

test('other exchange rates give the very same pressures in Example 2', async () => {
  const { model, start, unknowns } = await buildModel(joint);
  const t = unknowns.eta12.points.t;
  const middle = await buildModel({
    ...joint,
    observations: ['p1', 'p2', 'pf'].map((of) => ({ of, at: { t, x: 0.5 } })),
  });
  const [p1, p2, pf] = [0, 1, 2].map((i) => middle.model.predict(start).subarray(i * t.length));
  // A flow round the cycle 1, 2, f changes no balance.
  const moved = start.slice();
  for (let n = 1; n < t.length; n++) {
    moved[unknowns.eta12.offset + n] += 1e-3 / (p1[n] - p2[n]);
    moved[unknowns.eta1f.offset + n] -= 1e-3 / (p1[n] - pf[n]);
    moved[unknowns.eta2f.offset + n] += 1e-3 / (p2[n] - pf[n]);
  }
  expect(largestGap(moved, start)).toBeGreaterThan(0.01);
  expect(largestGap(model.predict(moved), model.predict(start))).toBeLessThan(1e-12);
});

test.each(['minimal-error', 'polak-ribiere'])('%s finds the solution of least L2 norm', (driver) => {
  // The least a² + 4b² on a + b = 5 is at (4, 1).
  const model = matrixModel([[1, 1]]);
  const settings = { driver, metric: Float64Array.of(1, 4), tolerance: 1e-12 };
  expect(largestGap(minimize(model, Float64Array.of(5), new Float64Array(2), settings).x, [4, 1])).toBeLessThan(1e-12);
});

test('no check of the joint fit passes for the first guess itself', async () => {
  const checks = [];
  for await (const check of noisyChecks(false, 0)) checks.push(check);
  for await (const check of cleanChecks(true, 0)) checks.push(check);
  expect(checks).toHaveLength(30);
  expect(checks.filter(({ passed, reported }) => passed && !reported)).toEqual([]);
});

test('recover finds the diffusivities of p = c (1 + t) sin(πx/2), and checks its options', async () => {
  const [c, k, order, outflow] = [
    [3, 2, 1],
    [0.5, 1, 2],
    [0.4, 0.7, 1],
    ['1 + 2*t', '-1 + 2', '-2*t - 2'],
  ];
  const [times, positions] = [
    [0.1, 0.25, 0.5, 0.5],
    [0.5, 1.5, 1, 0.25],
  ];
  const options = {
    data: c.map((size) => times.map((t, j) => size * (1 + t) * Math.sin((Math.PI * positions[j]) / 2))),
    times,
    positions,
    order,
    length: 2,
    cells: 32,
    steps: 10,
    forcing: order.map(
      (a, i) =>
        `(${c[i]}*t^(1 - ${a})/gamma(2 - ${a}) + (1 + t)*(${c[i] * k[i]}*pi^2/4 + (${outflow[i]})))*sin(pi*x/2)`,
    ),
    start: { diffusivity: [1, 1.5, 1], exchange: [1, 't', 2], initial: c.map((size) => `${size}*sin(pi*x/2)`) },
    fixed: ['exchange', 'initial'],
  };
  const errorOf = ({ estimates: { k1, k2, kf } }) => largestGap([k1, k2, kf], k);
  const found = await recover(options);
  expect(found.converged).toBe(true);
  expect(errorOf(found)).toBeLessThan(0.02);
  expect(largestGap(found.estimates.eta1f.values, found.estimates.eta1f.points.t)).toBeLessThan(1e-15);
  const start = await recover({ ...options, maxIterations: 0 });
  expect([errorOf(start), start.converged]).toEqual([1, false]);
  expect((await recover({ ...options, fixed: [], maxIterations: 10 })).misfit).toBeLessThan(start.misfit / 10);
  await expectRefusals(
    recover,
    options,
    { data: [[1], [1], [1]] },
    { positions: [0, 1, 2, 3] },
    { order: [1, 1, 1.5] },
    { start: { ...options.start, exchange: [1, 'x', 1] } },
    { forcing: [0, 0, 'log(x - 1)'] },
  );
});
