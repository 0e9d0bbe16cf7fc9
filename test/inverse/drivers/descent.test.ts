import { describe, expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { descentSteps } from '../../../src/inverse/drivers/descent-steps.js';
import { descentNames } from '../../../src/inverse/types.js';

/** r = diag(1, 2) x − (1, 2), whose minimum is (1, 1). */
function iterates(name, count, more = {}) {
  const scale = (v) => Float64Array.of(v[0], 2 * v[1]);
  const at = (x) => ({
    x,
    residual: Float64Array.of(x[0] - 1, 2 * x[1] - 2),
    jacobian: { apply: scale, applyTranspose: scale },
  });
  const found = [];
  for (const { x } of descentSteps(name, at(new Float64Array(2)), { next: at, ...more }))
    if (found.push([...x]) > count) break;
  return found;
}

describe('the classical iterations', () => {
  test.each([
    ['landweber', 1 / 4],
    ['steepest-descent', 17 / 65],
    ['minimal-error', 5 / 17],
  ])('%s takes the first step of its formula', (name, length) => {
    const [x, y] = iterates(name, 1)[1];
    expect(x).toBeCloseTo(length, 9);
    expect(y).toBeCloseTo(4 * length, 9);
  });

  test.each([
    ['fletcher-reeves', 2],
    ['polak-ribiere', 2],
    ['blockwise-fletcher-reeves', 1],
  ])('%s ends a quadratic in two unknowns in %i steps', (name, count) => {
    for (const value of iterates(name, count, { blocks: [[0], [1]] })[count]) expect(value).toBeCloseTo(1, 12);
  });
});

describe.each(descentNames)('the driver %s', (driver) => {
  test('reaches the least-squares line, in any unit', async () => {
    const { estimates, converged } = await solve({
      model: { type: 'curve', formula: 'a + 1e9*b*x' },
      unknowns: { a: { start: 0 }, b: { start: 0 } },
      observations: [{ values: [1, 3, 2, 5], at: { x: [0, 1, 2, 3] } }],
      method: { driver },
    });
    expect(converged).toBe(true);
    expect(Math.abs(estimates.a.value - 1.1)).toBeLessThan(0.03 * estimates.a.standardError);
    expect(Math.abs(estimates.b.value - 1.1e-9)).toBeLessThan(0.03 * estimates.b.standardError);
  });

  const source = (unknown, sigma) => {
    const t = Array.from({ length: 60 }, (_, k) => (k + 1) / 60);
    const values = t.map((s, k) => (1 - Math.cos(Math.PI * s)) / Math.PI + 0.003 * Math.sin(k * k));
    return {
      model: { type: 'ode', states: { u: { rate: 'f', initial: 0 } } },
      unknowns: { f: { of: 't', points: 21, ...unknown } },
      observations: [{ values, at: { t }, sigma }],
      truth: { f: 'sin(pi*t)' },
    };
  };

  test.each([0.0022, undefined])('stops early near a rate, with sigma %s', async (sigma) => {
    const { estimates, stopReason } = await solve({ ...source({ prior: 'small' }, sigma), method: { driver } });
    expect(stopReason).toBe('discrepancy');
    expect(estimates.f.error).toBeLessThan(0.1);
  });

  test("ends at Tikhonov's solution for a given weight", async () => {
    const problem = source({ prior: 'small', weight: 1 }, 0.1);
    const [own, exact] = [await solve({ ...problem, method: { driver } }), await solve(problem)];
    expect(own.converged).toBe(true);
    // A method that can go no further counts as converged within 0.02 standard errors, which is 1 % of a half-band.
    const { values, upper } = exact.estimates.f;
    for (const [i, value] of values.entries())
      expect(Math.abs(own.estimates.f.values[i] - value)).toBeLessThan(0.01 * (upper[i] - value));
  });
});

test('whole-step quasilinearization takes the Gauss-Newton step even where it raises the misfit', async () => {
  const { estimates } = await solve({
    model: { type: 'curve', formula: 'atan(a*x)' },
    unknowns: { a: { start: 2 } },
    observations: [{ values: [0, 0], at: { x: [1, 1] } }],
    method: { driver: 'whole-step-quasilinearization', maxIterations: 1, uncertainty: false },
  });
  expect(estimates.a.value).toBeCloseTo(2 - 5 * Math.atan(2), 10);
});
