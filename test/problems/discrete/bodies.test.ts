import { describe, expect, test } from 'vitest';
import { simulate, solve } from '../../../index.js';
import { codes, orders, range, simulationError } from '../../support.js';
import { expectExactDerivatives, single, starts } from './support.js';

const { PI, sin, cos, exp, sqrt, log } = Math;
const cold = { all: { value: 0 } };

describe('symmetry', () => {
  const mode = (cells) =>
    single(
      { x: [0, 1], symmetry: 'sphere', cells },
      { diffusivity: 1, initial: 'x > 0 ? sin(pi*x)/(pi*x) : 1', boundary: cold },
      { at: { t: 0.1, x: [0, 0.5] } },
    );
  const exact = ({ t, x }) => exp(-PI * PI * t) * (x > 0 ? sin(PI * x) / (PI * x) : 1);

  test('a sphere has order 2 on given cells, at its centre too, and is right on automatic ones', async () => {
    const errors = await Promise.all([8, 16, 32].map((cells) => simulationError(mode(cells), exact)));
    for (const order of orders(errors)) expect(order).toBeCloseTo(2, 1);
    expect(await simulationError(mode(undefined), exact)).toBeLessThan(1e-5);
  });

  test.each([
    ['cylinder', {}, 2 * PI * 2 * 3],
    ['cylinder', { y: [0, 0.5] }, 2 * PI * 2 * 0.5 * 3],
    ['sphere', {}, 4 * PI * 4 * 3],
  ])('a flux is per area, and an integral is that of the whole %s %j', async (symmetry, more, total) => {
    const problem = single(
      { x: [0, 2], symmetry, ...more },
      { diffusivity: 1, initial: 0, boundary: { right: { flux: 3 } } },
      { integral: 1, at: { t: 1 } },
    );
    expect(await simulationError(problem, () => total)).toBeLessThan(1e-8);
  });

  test('a cylinder with an axis', async () => {
    const u = { capacity: 0, diffusivity: 1, source: '(pi^2*(1 - x^2) + 4)*sin(pi*y)', boundary: cold };
    const problem = single({ x: [0, 1], y: [0, 1], symmetry: 'cylinder' }, u, { at: { x: [0, 0.3], y: 0.4 } });
    expect(await simulationError(problem, ({ x, y }) => (1 - x * x) * sin(PI * y))).toBeLessThan(2e-4);
  });

  test('a consistent mass has order 2', async () => {
    const errors = [];
    for (const cells of [64, 128]) {
      const problem = mode(cells);
      errors.push(
        await simulationError(
          { ...problem, model: { ...problem.model, mass: 'consistent' }, observations: [{ at: { t: 0.1, x: 0.5 } }] },
          exact,
        ),
      );
    }
    expect(orders(errors)[0]).toBeCloseTo(2, 1);
  });
});

describe('infinite ends', () => {
  test("a pumping test gives Theis's transmissivity and storage", async () => {
    const at = { t: [60, 120, 300, 900, 3600, 20_000, 86_400], x: [30, 90] };
    const { series } = await simulate({
      model: { type: 'curve', formula: '0.01/(4*pi*0.005)*expint(x^2*2e-4/(4*0.005*t))' },
      observations: [{ at }],
    });
    const u = { capacity: 'S', diffusivity: 'T', initial: 0, pointSources: [{ at: 0, strength: 0.01 }] };
    const data = { file: { ...series[0].at, s: series[0].values }, column: 's', sigma: 0.005 };
    const result = await solve(
      single({ x: [0, 'inf'], symmetry: 'cylinder' }, u, data, { unknowns: starts({ S: 1e-3, T: 1e-3 }) }),
    );
    expect(codes(result)).toEqual([]);
    for (const [name, truth] of Object.entries({ S: 2e-4, T: 0.005 }))
      expect(Math.abs(result.estimates[name].value - truth)).toBeLessThan(0.1 * result.estimates[name].standardError);
  });

  test.each([1e-6, 1, 1e6])(
    'a surface that is heated and read needs no length of its own, in units of %g',
    async (unit) => {
      const u = { diffusivity: unit ** 2, initial: 5, boundary: { left: { flux: unit } } };
      const problem = single({ x: [0, Infinity] }, u, { at: { x: 0, t: [0.1, 1, 10] } });
      expect(await simulationError(problem, ({ t }) => 5 + 2 * sqrt(t / PI))).toBeLessThan(1e-4);
    },
  );

  test('a narrow pulse far from the sensors is found', async () => {
    const problem = single(
      { x: ['-inf', 'inf'] },
      { diffusivity: 1, initial: 'exp(-((x + 6)/0.02)^2)/(0.02*sqrt(pi))' },
      { at: { x: [0, 1], t: 9 } },
    );
    expect(
      await simulationError(problem, ({ x, t }) => exp(-((x + 6) ** 2) / (4 * t + 4e-4)) / sqrt(PI * (4 * t + 4e-4))),
    ).toBeLessThan(1e-6);
  });

  test('a wave does not come back', async () => {
    const u = { order: 2, diffusivity: 1, initial: 'exp(-(x/0.3)^2)' };
    const problem = single({ x: ['-inf', 'inf'] }, u, { at: { x: [0, 1], t: range(0.5, 5, 10) } });
    expect(
      await simulationError(problem, ({ x, t }) => (exp(-(((x - t) / 0.3) ** 2)) + exp(-(((x + t) / 0.3) ** 2))) / 2),
    ).toBeLessThan(1e-4);
  });

  test('an electrode on a half-space gives 1/(2πr)', async () => {
    const u = { capacity: 0, diffusivity: 1, pointSources: [{ at: [0, 0], strength: 1 }] };
    const problem = single(
      { x: [0, 'inf'], y: ['-inf', 0], symmetry: 'cylinder' },
      u,
      { at: { x: [1, 3], y: 0 } },
      { noise: { level: 0 } },
    );
    expect(await simulationError(problem, ({ x }) => 1 / (2 * PI * x))).toBeLessThan(1e-4);
  });

  test('a steady well in an infinite plane has differences, and no level', async () => {
    const well = (more) =>
      single(
        { x: [0.1, 'inf'], symmetry: 'cylinder' },
        { capacity: 0, diffusivity: 1, boundary: { left: { flux: 10 } } },
        { at: { x: 1 }, ...more },
      );
    await expect(simulate(well())).rejects.toThrow(/how far away infinity is/);
    expect(await simulationError(well({ minus: { x: 4 } }), () => log(4))).toBeLessThan(1e-5);
  });

  test('a fractional half-line', async () => {
    // With the order 1/2, the surface under a unit flux rises like t^(1/4)/Γ(5/4).
    const problem = single(
      { x: [0, 'inf'] },
      { order: 0.5, diffusivity: 1, initial: 0, boundary: { left: { flux: 1 } } },
      { at: { x: 0, t: [1, 16] } },
    );
    expect(await simulationError(problem, ({ t }) => t ** 0.25 / 0.906402477055477)).toBeLessThan(1e-4);
  });
});

describe('periodic axes', () => {
  const wave = (cells) =>
    single(
      { x: [0, 1], y: [0, 1], periodic: ['x', 'y'], cells },
      { diffusivity: 0.01, initial: 'sin(2*pi*x + 1)*cos(2*pi*y + 2)' },
      { at: { t: 1, x: [0, 0.25, 1], y: [0, 1] } },
    );
  const exact = ({ t, x, y }) => exp(-0.08 * PI * PI * t) * sin(2 * PI * x + 1) * cos(2 * PI * y + 2);

  test('a torus has order 2, and is right on automatic cells', async () => {
    for (const order of orders(await Promise.all([8, 16, 32].map((cells) => simulationError(wave(cells), exact)))))
      expect(order).toBeCloseTo(2, 1);
    expect(await simulationError(wave(undefined), exact)).toBeLessThan(1e-4);
  });

  test('a steady ring needs its mean', async () => {
    const ring = (mean) =>
      single(
        { x: [0, 1], periodic: ['x'] },
        { capacity: 0, diffusivity: 1, source: '4*pi^2*sin(2*pi*x)', mean },
        { at: { x: [0.1, 1] } },
      );
    await expect(simulate(ring())).rejects.toThrow(/nothing fixes the level/);
    expect(await simulationError(ring({ domain: 3 }), ({ x }) => 3 + sin(2 * PI * x))).toBeLessThan(1e-5);
  });
});

describe('means and differences', () => {
  const disc = (flux, more) =>
    single(
      { disc: { radius: 1 } },
      { capacity: 0, diffusivity: 2, mean: { boundary: 1 }, boundary: { all: { flux } } },
      { at: { x: [-0.5, 0.6], y: 0.3 }, ...more },
    );

  test('a disc with a current through it', async () => {
    expect(await simulationError(disc('x'), ({ x }) => 1 + x / 2)).toBeLessThan(1e-4);
    expect(await simulationError(disc('x', { minus: { x: 0.2, y: 0 } }), ({ x }) => (x - 0.2) / 2)).toBeLessThan(1e-4);
  });

  test('loads that do not balance are refused, or named', async () => {
    await expect(simulate(disc(1))).rejects.toThrow(/do not add up to zero/);
    expect(codes(await simulate(disc('x + 0.05')))).toEqual(['no-steady-state']);
  });

  test('a difference in time works for an ODE and for a curve', async () => {
    const observations = [
      { at: { t: [1, 2] }, minus: { t: [3, 5] }, values: [exp(-0.5) - exp(-1.5), exp(-1) - exp(-2.5)], sigma: 1e-3 },
    ];
    for (const model of [
      { type: 'ode', states: { u: { rate: '-k*u', initial: 1 } } },
      { type: 'curve', formula: 'exp(-k*t)' },
    ])
      expect((await solve({ model, observations, unknowns: starts({ k: 0.6 }) })).estimates.k.value).toBeCloseTo(
        0.5,
        3,
      );
  });

  test('a state that is fed and never drained has no steady start', async () => {
    const u = { diffusivity: 1, initial: { steady: 1 }, boundary: { left: { flux: 1 }, right: { flux: -0.9 } } };
    await expect(simulate(single({ x: [0, 1] }, u, { at: { x: 0, t: 1 } }))).rejects.toThrow(/has no steady state/);
  });
});

test.each([
  ['a sphere', { x: [0, 1], symmetry: 'sphere' }, { boundary: { right: { flux: 'b*(1 - u)' } } }],
  ['a half-line', { x: [0, 'inf'] }, { order: 0.6, boundary: { left: { value: 'b' } } }],
  ['a ring', { x: [0, 1], periodic: ['x'] }, { velocity: 'b', source: 'x - u^2' }],
  ['a mean', { x: [0, 1] }, { capacity: 0, diffusivity: 'a + u^2', source: 'b*cos(pi*x)', mean: { domain: 'b' } }],
  [
    'a mean in a plane',
    { x: [0, 1], y: [0, 1], cells: 6 },
    { capacity: 0, source: 'b*cos(pi*x)', mean: { boundary: 'a' } },
  ],
])('the derivatives for %s are exact', (_, domain, u) => {
  const at = { t: [0.3, 1], x: [0.2, 0.7], ...(domain.y && { y: 0.4 }) };
  return expectExactDerivatives(
    single(domain, { diffusivity: 'a', initial: 0, ...u }, [{ at }, { at, minus: { x: 0.5 } }], {
      unknowns: starts({ a: 0.7, b: 0.4 }),
    }),
  );
});

test.each([
  [{ x: [-1, 1], symmetry: 'sphere' }, {}, /x is the radius/],
  [{ x: [0, 1], y: [0, 1], symmetry: 'sphere' }, {}, /radius x alone/],
  [{ x: [0, 1], symmetry: 'cylinder' }, { boundary: { left: { flux: 1 } } }, /has no area/],
  [{ x: [0, 'inf'], periodic: ['x'] }, {}, /infinite end/],
  [{ x: [0, 1], periodic: ['y'] }, {}, /no axis y/],
  [{ x: [0, 1], periodic: ['x'] }, { boundary: { left: { value: 1 } } }, /periodic axis has none/],
  [{ x: ['inf', 1] }, {}, /must lie above/],
  [{ x: [0, 1], z: [0, 1] }, {}, /give one of/],
  [{ x: [0, 1] }, { mean: { domain: 0 } }, /level from "initial"/],
  [{ x: [0, 1] }, { capacity: 0, mean: { domain: 0 }, boundary: cold }, /fixes the level of u already/],
  [{ x: [0, 1] }, { storage: 2 }, /must mention u/],
  [{ x: [0, 1] }, { storage: 'u', capacity: 2 }, /takes the place/],
])('%j with %j is refused', (domain, u, message) =>
  expect(simulate(single(domain, { diffusivity: 1, initial: 0, ...u }, { at: { t: 1, x: 0.5 } }))).rejects.toThrow(
    message,
  ),
);
