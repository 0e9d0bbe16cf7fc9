import { describe, expect, test } from 'vitest';
import { check, dotTest, fit, ModelError, solve, taylorTest } from '../../../index.js';
import { coarsest } from '../../../problems/discrete/grids.js';
import { controlSteps } from '../../../problems/resolution/step-control.js';
import { codes, largestGap, measure, modelOf, orders, range, simulationError } from '../../support.js';

/** The root of an increasing function. */
function root(f, low, high) {
  for (let k = 0; k < 200; k++)
    [low, high] = f((low + high) / 2) > 0 ? [low, (low + high) / 2] : [(low + high) / 2, high];
  return low;
}

describe('steps under error control', () => {
  test.each([0.5, 3, 20])('a substrate that runs out is fitted from a rate of %d', async (start) => {
    // Michaelis-Menten: S + K log S falls at the rate V.
    const exact = ({ t }) => root((s) => s - 10 + 0.01 * Math.log(s / 10) + 2 * t, 0, 10);
    const { estimates, converged } = await solve({
      model: { type: 'ode', states: { S: { rate: '-V*S/(0.01 + S)', initial: 10 } } },
      unknowns: { V: { start, min: 0 } },
      observations: [{ ...measure({ t: range(0.25, 10, 40) }, exact, 0), sigma: 0.01 }],
    });
    expect([converged, Math.abs(estimates.V.value - 2) < 0.1 * estimates.V.standardError]).toEqual([true, true]);
  });

  test('a tank drains to nothing, and stays empty', async () => {
    const { estimates } = await solve({
      model: { type: 'ode', states: { h: { rate: '-k*sqrt(2*9.81*h)', initial: 4 } } },
      unknowns: { k: { start: 0.1 } },
      observations: [
        { ...measure({ t: range(0.5, 8, 16) }, ({ t }) => Math.max(0, 2 - t / 2.1) ** 2, 0), sigma: 0.01 },
      ],
    });
    expect(estimates.k.value * Math.sqrt(2 * 9.81)).toBeCloseTo(2 / 2.1, 4);
  });

  test("a degenerate front follows Barenblatt's solution", async () => {
    const exact = ({ t, x }) => Math.max(0, 1 - x ** 2 / (6 * (t + 0.1) ** (2 / 3))) / Math.cbrt(t + 0.1);
    const { estimates } = await solve({
      model: {
        type: 'pde',
        domain: { x: [0, 5] },
        states: { u: { diffusivity: 'u^m', initial: 'max(0, 1 - x^2/(6*0.1^(2/3)))/0.1^(1/3)' } },
      },
      unknowns: { m: { start: 1.5 } },
      observations: [{ ...measure({ t: range(0.2, 2, 10), x: [0.5, 1.5, 2.5] }, exact, 0), sigma: 0.005 }],
    });
    expect(Math.abs(estimates.m.value - 1)).toBeLessThan(0.2 * estimates.m.standardError);
  });

  test('steps are kept nearby, and chosen anew, finer or coarser, further off', async () => {
    const { discrete } = await modelOf({
      model: { type: 'ode', states: { x: { rate: 'w*y', initial: 1 }, y: { rate: '-w*x', initial: 0 } } },
      unknowns: { w: { start: 1 } },
      observations: [{ of: 'x', at: { t: [10] } }],
    });
    const { model, resolutionAt } = controlSteps(discrete.build(coarsest));
    const stepsAt = (w) => {
      expect(model.predict(Float64Array.of(w))[0]).toBeCloseTo(Math.cos(10 * w), 2);
      return resolutionAt(Float64Array.of(w)).steps.get('').ends;
    };
    const [first, near, faster, slower] = [10, 10.5, 40, 1.5].map(stepsAt);
    expect(near).toBe(first);
    expect([faster.length > 3 * first.length, slower.length < first.length / 3]).toEqual([true, true]);
  });

  test('derivatives are exact on chosen steps, of a fractional order too', async () => {
    const states = { u: { order: 'a', rate: 'r*u*u*(1 - u)', initial: 0.01 } };
    const unknowns = { a: { start: 0.9 }, r: { start: 50 } };
    expect(
      (await check({ model: { type: 'ode', states }, unknowns, observations: [{ at: { t: range(1, 6, 6) } }] })).passed,
    ).toBe(true);
  });
});

describe('extrapolated meshes', () => {
  const decay = (domain, initial, at) => ({
    model: {
      type: 'pde',
      domain,
      time: { steps: 40, scheme: 'radau' },
      states: { u: { diffusivity: 'k', initial, boundary: { all: { value: 0 } } } },
    },
    unknowns: { k: { start: 0.05 } },
    observations: [{ at: { t: 1, ...at } }],
  });
  const plate = (cells, at) => decay({ x: [0, 1], y: [0, 1], cells }, 'sin(pi*x)*sin(pi*y)', at);
  const exact = (x, y) => Math.exp(-0.1 * Math.PI ** 2) * Math.sin(Math.PI * x) * Math.sin(Math.PI * y);
  const errorsOf = (space, xs) =>
    Promise.all(
      [4, 8].map(async (cells) => {
        const { discrete, start } = await modelOf(plate(cells, { x: xs, y: xs[0] }));
        return largestGap(
          discrete.build({ ...coarsest, space }).model.predict(start),
          xs.map((x) => exact(x, xs[0])),
        );
      }),
    );

  test('have the orders 4 and 6 at nodes, and 3 between them', async () => {
    const measured = await Promise.all([errorsOf(1, [0.25]), errorsOf(2, [0.25]), errorsOf(2, range(0.23, 0.9, 41))]);
    expect(measured.map((errors) => Math.round(orders(errors)[0]))).toEqual([4, 6, 3]);
  });

  test('have exact derivatives', async () => {
    const { discrete, start } = await modelOf(plate(4, { x: [0.3, 0.6], y: 0.41 }));
    const { model } = discrete.build({ ...coarsest, space: 2 });
    expect([dotTest(model.linearize(start).jacobian).passed, taylorTest(model, start).passed]).toEqual([true, true]);
  });

  test('are refined at a re-entrant corner', async () => {
    // r^(2/3) sin(2θ/3), with θ counted from the positive x axis round the three quadrants.
    const corner = ({ x, y }) => Math.hypot(x, y) ** (2 / 3) * Math.sin((2 / 3) * (Math.PI - Math.atan2(y, -x)));
    const angle = '(pi - 2*atan(y/(sqrt(x^2 + y^2) - x + 1e-300)))';
    const value = `(x > 1e-9 && abs(y) < 1e-9) ? 0 : (x^2 + y^2)^(1/3)*sin(2/3*${angle})`;
    const domain = {
      polygon: [
        [0, 0],
        [1, 0],
        [1, 1],
        [-1, 1],
        [-1, -1],
        [0, -1],
      ],
    };
    const problem = {
      model: { type: 'pde', domain, states: { u: { capacity: 0, diffusivity: 1, boundary: { all: { value } } } } },
      observations: [{ at: { x: [-0.05, -0.4], y: [0.05, -0.3] } }],
    };
    expect(await simulationError(problem, corner)).toBeLessThan(2e-4);
  });

  test("a given grid's error is reported at its size, and the interval takes it in", async () => {
    const { model, unknowns } = plate(6, {});
    const observations = [{ at: { t: 1, x: 0.37, y: 0.5 }, values: [exact(0.37, 0.5)], sigma: 1e-4 }];
    const { estimates, warnings } = await solve({ model, unknowns, observations });
    const reported = Number(/move k by about ([\d.e-]+)/.exec(warnings[0].message)[1]);
    const shift = Math.abs(estimates.k.value - 0.05);
    expect([reported > shift, reported < 1.5 * shift]).toEqual([true, true]);
    expect([estimates.k.interval[0] < 0.05, estimates.k.interval[1] > 0.05]).toEqual([true, true]);
  });
});

describe('failures', () => {
  const steady = (states) => ({
    model: { type: 'pde', domain: { x: [0, 1] }, states },
    unknowns: { s: { start: 1 } },
    observations: [{ of: 'u', at: { x: [0.1, 0.9] }, values: [0.2, 0.1] }],
  });

  test.each([
    [
      'fluxes that depend on x',
      { u: { capacity: 0, diffusivity: 's', boundary: { all: { flux: 'x < 0.5 ? 1 : -1' } } } },
    ],
    [
      'a nonlinear diffusivity',
      { u: { capacity: 0, diffusivity: 's + u^2', boundary: { left: { flux: 1 }, right: { flux: -1 } } } },
    ],
    ['a flow', { u: { capacity: 0, diffusivity: 's', velocity: 1, source: 'x - 0.5' } }],
    [
      'two states that only exchange',
      {
        u: { capacity: 0, diffusivity: 's', source: 'v - 3*u + x' },
        v: { capacity: 0, diffusivity: 1, source: '3*u - v - 0.5' },
      },
    ],
  ])('a steady state with %s has no level', (_, states) =>
    expect(solve(steady(states))).rejects.toThrow(/nothing fixes the level/),
  );

  test('a weak loss fixes it', async () => {
    const result = await solve(steady({ u: { capacity: 0, diffusivity: 1, source: '1e-6*(s - u)' } }));
    expect(result.estimates.s.value).toBeCloseTo(0.15, 4);
  });

  test('a diffusivity is not stepped below zero, though the data ask for it', async () => {
    const { estimates } = await solve({
      model: {
        type: 'pde',
        domain: { x: [0, 1], cells: 4 },
        time: { steps: 4 },
        states: { u: { diffusivity: 'k', initial: 'cos(pi*x)' } },
      },
      unknowns: { k: { start: 0.01 } },
      observations: [{ at: { x: 0, t: [0.5, 1] }, values: [1.02, 1.05] }],
    });
    expect(estimates.k.value).toBeGreaterThanOrEqual(0);
  });

  test.each(['gauss-newton', 'conjugate-gradient', 'quasilinearization', 'levenberg-marquardt'])(
    '%s keeps its best point when the derivative fails on the way',
    async (driver) => {
      const model = {
        predict: ([p]) => Float64Array.of(p ** 3, p),
        linearize([p]) {
          const slope = () => {
            if (p > 1.5) throw new ModelError('the slope is lost');
            return 3 * p * p;
          };
          const jacobian = {
            rows: 2,
            columns: 1,
            apply: ([v]) => Float64Array.of(slope() * v, v),
            applyTranspose: ([a, b]) => Float64Array.of(slope() * a + b),
          };
          return { prediction: model.predict([p]), jacobian };
        },
      };
      const result = await fit({ model, data: [8, 2], start: [1] }, { driver });
      expect([result.converged, result.parameters[0] > 1.2, codes(result)[0]]).toEqual([false, true, 'not-converged']);
    },
  );

  test('the slope of another state is read at its nearest point', async () => {
    const states = {
      u: {
        domain: { x: [0, 1], y: [0, 1], cells: 8 },
        capacity: 0,
        diffusivity: 1,
        source: -2,
        boundary: { all: { value: 'y + y^2' } },
      },
      s: { domain: { x: [0, 1], y: [-1, 0], cells: [8, 1] }, initial: 0, source: 'dy(u)' },
    };
    const problem = { model: { type: 'pde', states }, observations: [{ of: 's', at: { t: 1, x: 0.5, y: [0, -1] } }] };
    expect(await simulationError(problem, () => 1)).toBeLessThan(1e-9);
  });
});
