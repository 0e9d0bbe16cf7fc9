import { expect, test } from 'vitest';
import { simulate } from '../../../problems/jobs/simulate.js';
import { equalOrders, exampleTwo, problemOf } from '../../../problems/published/dual-porosity/cases.js';
import { experimentOf } from '../../../problems/published/dual-porosity/experiment.js';
import { manufacturedError } from '../../../problems/published/dual-porosity/forward-checks.js';
import { descend } from '../../../problems/published/dual-porosity/method.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { matrixModel } from '../../../src/inverse/problem/matrix-model.js';
import { largestGap, orders } from '../../support.js';

test('the scheme converges to the manufactured solution', async () => {
  expect(orders([await manufacturedError(8), await manufacturedError(16)])[0]).toBeGreaterThan(1.8);
});

test('the joint model has an exact adjoint', async () => {
  const { model, start } = await experimentOf(exampleTwo(equalOrders), { sought: 'everything', size: 10 });
  expect(dotTest(model.linearize(start).jacobian).passed).toBe(true);
  expect(taylorTest(model, start).passed).toBe(true);
});

test('other exchange rates give the very same pressures in Example 2', async () => {
  const reservoir = exampleTwo(equalOrders);
  const { model, start, unknowns, clean } = await experimentOf(reservoir, { sought: 'everything', size: 10 });
  const t = unknowns.eta12.points.t;
  const { series } = await simulate(problemOf(reservoir, { sought: 'nothing', size: 10, at: { t, x: 0.5 } }));
  const [p1, p2, pf] = series.map(({ values }) => values);
  // A flow round the cycle 1, 2, f changes no balance.
  const moved = start.slice();
  for (let n = 1; n < t.length; n++) {
    moved[unknowns.eta12.offset + n] += 1e-3 / (p1[n] - p2[n]);
    moved[unknowns.eta1f.offset + n] -= 1e-3 / (p1[n] - pf[n]);
    moved[unknowns.eta2f.offset + n] += 1e-3 / (p2[n] - pf[n]);
  }
  expect(largestGap(moved, start)).toBeGreaterThan(0.01);
  expect(largestGap(model.predict(moved), clean)).toBeLessThan(1e-12);
});

test.each(['minimal-error', 'conjugate'])('%s finds the solution of least L2 norm', (rule) => {
  // The least a² + 4b² on a + b = 5 is at (4, 1).
  const model = matrixModel([[1, 1]]);
  const settings = { rule, metric: Float64Array.of(1, 4), tolerance: 1e-12 };
  expect(largestGap(descend(model, Float64Array.of(5), new Float64Array(2), settings).parameters, [4, 1])).toBeLessThan(
    1e-12,
  );
});
