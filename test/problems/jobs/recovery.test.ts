import { expect, test } from 'vitest';
import { mittagLeffler, solve } from '../../../index.js';
import { erfc } from '../../../src/special/elementary.js';
import { codes, judgeFunction, measure, range } from '../../support.js';

const { PI, sin, cos, exp, sqrt } = Math;
const fixed = { all: { value: 0 } };
const onLine = (u, unknowns, ...observations) => ({
  model: { type: 'pde', domain: { x: [0, 1] }, states: { u } },
  unknowns,
  observations,
});
const inSquare = (u, unknowns, ...observations) => ({
  model: { type: 'pde', domain: { x: [0, 1], y: [0, 1] }, states: { u } },
  unknowns,
  observations,
});

function expectNumbers(result, truth, relativeError) {
  expect(result.converged).toBe(true);
  for (const [name, value] of Object.entries(truth)) {
    expect(Math.abs(result.estimates[name].value - value), name).toBeLessThan(
      3.5 * result.estimates[name].standardError,
    );
    expect(result.estimates[name].standardError, name).toBeLessThan(relativeError * Math.abs(value));
  }
}

function expectFunction(result, name, exact, most) {
  const { error, covered } = judgeFunction(result.estimates[name], exact);
  expect(result.converged).toBe(true);
  expect(error).toBeLessThan(most);
  expect(covered).toBeGreaterThan(0.85);
  expect(codes(result)).not.toContain('not-identifiable');
}

test('order and diffusivity together', async () => {
  const data = measure(
    { x: [0.3, 0.5], t: range(0.05, 2, 40) },
    ({ x, t }) => mittagLeffler(0.65, 1, -0.2 * PI ** 2 * t ** 0.65) * sin(PI * x),
    0.01,
  );
  const u = { order: 'alpha', diffusivity: 'k', initial: 'sin(pi*x)', boundary: fixed };
  const result = await solve(onLine(u, { alpha: { start: 1.1 }, k: { start: 0.05, min: 0 } }, data));
  expectNumbers(result, { alpha: 0.65, k: 0.2 }, 0.01);
  expect(result.warnings).toEqual([]);
});

test('a source f(x)', async () => {
  const mode = (k, { x, t }) => (-Math.expm1(-0.1 * (k * PI) ** 2 * t) / (0.1 * (k * PI) ** 2)) * sin(k * PI * x);
  const data = measure({ t: 1, x: range(0.01, 0.99, 99) }, (at) => mode(1, at) + 0.5 * mode(3, at), 0.01);
  const exact = ({ x }) => sin(PI * x) + 0.5 * sin(3 * PI * x);
  const run = (f) =>
    solve(onLine({ diffusivity: 0.1, source: 'f', initial: 0, boundary: fixed }, { f: { of: 'x', ...f } }, data));
  // The data hardly see f near the ends, where it is steep, so the best of all weights is the measure.
  const fixedWeights = await Promise.all([0.01, 0.03, 0.1, 0.3, 1, 3].map((weight) => run({ weight })));
  const best = Math.min(...fixedWeights.map(({ estimates }) => judgeFunction(estimates.f, exact).error));
  expectFunction(await run({}), 'f', exact, 1.5 * best);
  expectFunction(await run({ prior: 'smoother' }), 'f', exact, 0.15);
});

test('a source f(t), from an integral and without sigma', async () => {
  const { sigma: _, ...data } = measure({ t: range(0.01, 1, 100) }, ({ t }) => (2 / PI) * sin(4 * t), 0.01);
  const u = { diffusivity: 0.5, source: 'f*sin(pi*x)', initial: 0, boundary: fixed };
  const result = await solve(onLine(u, { f: { of: 't' } }, { ...data, integral: 1 }));
  expectFunction(result, 'f', ({ t }) => 4 * cos(4 * t) + 0.5 * PI ** 2 * sin(4 * t), 0.06);
});

test('an initial state', async () => {
  const exact = ({ x, t = 0 }) => exp(-(PI ** 2) * t) * sin(PI * x) + 0.5 * exp(-4 * PI ** 2 * t) * sin(2 * PI * x);
  const result = await solve(
    onLine(
      { diffusivity: 1, initial: 'g', boundary: fixed },
      { g: { of: 'x' } },
      measure({ t: 0.01, x: range(0.02, 0.98, 49) }, exact, 0.01),
    ),
  );
  expectFunction(result, 'g', exact, 0.03);
});

test('an initial state is held to a boundary value only where its start agrees with that', async () => {
  const u = { diffusivity: 1, initial: 'g', boundary: { left: { value: 0 }, right: { value: '1 + t' } } };
  const problem = onLine(
    u,
    { g: { of: 'x', start: 1, prior: 'smoother' } },
    { at: { t: 0.002, x: range(0.02, 0.98, 49) } },
  );
  const { values } = (await solve({ ...problem, truth: { g: '3 - 2*x' }, noise: { level: 0.003 } })).estimates.g;
  expect(values[0]).toBeCloseTo(3, 1);
  expect(values.at(-1)).toBeCloseTo(1, 5);
});

/** A unit flux into a half-line of diffusivity k, switched on at time 0. */
const stepResponse = (k, x, t) =>
  t > 0 ? (2 * sqrt((k * t) / PI) * exp(-(x * x) / (4 * k * t)) - x * erfc(x / (2 * sqrt(k * t)))) / k : 0;

test('a boundary flux q(t), together with a number', async () => {
  const exact = ({ x, t }) => exp(-x / sqrt(0.2)) * sin(3 * t - x / sqrt(0.2));
  const flux = ({ t }) => (0.3 / sqrt(0.2)) * (sin(3 * t) + cos(3 * t));
  const u = {
    diffusivity: 'k',
    initial: 'exp(-x/s)*sin(-x/s)',
    boundary: { left: { flux: 'q' }, right: { value: 'exp(-1/s)*sin(3*t - 1/s)' } },
  };
  const problem = onLine(
    u,
    { k: { start: 0.6, min: 0 }, q: { of: 't' } },
    measure({ x: [0.05, 0.4], t: range(0.02, 2, 100) }, exact, 0.01),
  );
  const result = await solve({ ...problem, constants: { s: sqrt(0.2) } });
  expectNumbers(result, { k: 0.3 }, 0.02);
  expectFunction(result, 'q', flux, 0.06);
});

test('a switching time', async () => {
  const data = measure({ x: 0.1, t: range(0.02, 1, 50) }, ({ x, t }) => 2 * stepResponse(0.04, x, t - 0.333), 0.01);
  const u = { diffusivity: 0.04, initial: 0, boundary: { left: { flux: 't > lag ? q : 0' } } };
  expectNumbers(
    await solve(onLine(u, { lag: { start: 0.1, min: 0 }, q: { start: 1 } }, data)),
    { lag: 0.333, q: 2 },
    0.01,
  );
});

test('a coefficient k(x)', async () => {
  // With k = 1 + x, u = t + log(1 + x) + x solves u_t = (k u_x)_x.
  const exact = ({ x, t }) => t + Math.log(1 + x) + x;
  const u = { diffusivity: 'k', initial: 'log(1 + x) + x', boundary: { left: { flux: -2 }, right: { flux: 3 } } };
  const result = await solve(
    onLine(u, { k: { of: 'x', start: 1, min: 0.01 } }, measure({ t: [0.2, 0.6, 1], x: range(0, 1, 21) }, exact, 0.003)),
  );
  expectFunction(result, 'k', ({ x }) => 1 + x, 0.05);
});

test('a coefficient k(u)', async () => {
  // With k = 1 + u, the steady state has u + u²/2 linear in x.
  const u = { capacity: 0, initial: 1, diffusivity: 'k', boundary: { left: { value: 0 }, right: { flux: 4 } } };
  const result = await solve(
    onLine(
      u,
      { k: { of: 'u', start: 2, min: 0.1 } },
      measure({ x: range(0.02, 1, 50) }, ({ x }) => sqrt(1 + 8 * x) - 1, 0.003),
    ),
  );
  expectFunction(result, 'k', (at) => 1 + at.u, 0.06);
});

test("a string's initial shape from three sensors", async () => {
  const exact = ({ x, t = 0 }) =>
    sin(PI * x) * cos(PI * t) + 0.4 * sin(3 * PI * x) * cos(3 * PI * t) - 0.2 * sin(4 * PI * x) * cos(4 * PI * t);
  const data = measure({ x: [0.21, 0.47, 0.83], t: range(0.02, 2, 100) }, exact, 0.02);
  expectFunction(
    await solve(onLine({ order: 2, diffusivity: 1, initial: 'g', boundary: fixed }, { g: { of: 'x' } }, data)),
    'g',
    exact,
    0.03,
  );
});

test('an initial state in two dimensions', async () => {
  const mode = (j, k, { x, y, t = 0 }) => exp(-0.1 * PI ** 2 * (j * j + k * k) * t) * sin(j * PI * x) * sin(k * PI * y);
  const exact = (at) => mode(1, 1, at) + 0.5 * mode(2, 1, at) - 0.3 * mode(2, 3, at);
  const data = measure({ t: 0.05, x: range(0.05, 0.95, 19), y: range(0.05, 0.95, 19) }, exact, 0.01);
  expectFunction(
    await solve(inSquare({ diffusivity: 0.1, initial: 'g', boundary: fixed }, { g: { of: ['x', 'y'] } }, data)),
    'g',
    exact,
    0.05,
  );
});

test("a point source's position and strength from four sensors", async () => {
  const images = (x, s, t) =>
    [-2, 0, 2].reduce(
      (total, shift) => total + exp(-((x - s - shift) ** 2) / t) + exp(-((x + s - shift) ** 2) / t),
      0,
    ) / sqrt(PI * t);
  const exact = ({ x, y, t }) =>
    range(0.0025, 0.9975, 200).reduce(
      (total, share) => total + (2 * t * images(x, 0.33, share * t) * images(y, 0.62, share * t)) / 200,
      0,
    );
  const u = { diffusivity: 0.25, initial: 0, pointSources: [{ at: ['a', 'b'], strength: 'q' }] };
  const unknowns = { a: { start: 0.5 }, b: { start: 0.5 }, q: { start: 1 } };
  const result = await solve(
    inSquare(u, unknowns, measure({ x: [0.1, 0.9], y: [0.1, 0.9], t: range(0.02, 0.5, 25) }, exact, 0.01)),
  );
  expectNumbers(result, { a: 0.33, b: 0.62, q: 2 }, 0.01);
});

test('a misfit that the first grid explains sets off no further starts', async () => {
  const odd = Array.from({ length: 40 }, (_, k) => 2 * k + 1);
  const heated = (t, x, y) =>
    odd
      .flatMap((m) => odd.map((n) => [m, n, 0.2 * PI ** 2 * (m * m + n * n)]))
      .reduce(
        (total, [m, n, rate]) =>
          total + (16 * (1 - exp(-rate * t)) * sin(m * PI * x) * sin(n * PI * y)) / (PI ** 2 * m * n * rate),
        0,
      );
  const places = [0.1, 0.5, 0.9].flatMap((x) => [0.1, 0.5, 0.9].map((y) => ({ x, y })));
  const rows = places.flatMap((place) => [0.05, 0.1, 0.2, 0.4, 0.7, 1].map((t) => ({ t, ...place })));
  const file = rows.map((row, i) => ({ ...row, u: heated(row.t, row.x, row.y) + 1e-3 * sin(i * i) }));
  const { estimates, method } = await solve(
    inSquare(
      { diffusivity: 'k', source: 1, initial: 0, boundary: fixed },
      { k: { start: 0.3, min: 0 } },
      { file, column: 'u', sigma: 7e-4 },
    ),
  );
  expect(method.starts).toBeUndefined();
  expect(Math.abs(estimates.k.value - 0.2)).toBeLessThan(3 * estimates.k.standardError);
});

test('the speed of a membrane comes from few steps, which keep its phase', async () => {
  const t = Array.from({ length: 30 }, (_, k) => (k + 1) / 10);
  const u = t.map((time, i) => sin(0.3 * PI) * sin(0.6 * PI) * cos(sqrt(2) * PI * 1.2 * time) + 0.02 * sin(i * i));
  const { estimates, resolution } = await solve(
    inSquare(
      { order: 2, diffusivity: 'c^2', initial: 'sin(pi*x)*sin(pi*y)', boundary: fixed },
      { c: { start: 1.15 } },
      { file: { t, u }, column: 'u', at: { x: 0.3, y: 0.6 } },
    ),
  );
  expect(Math.abs(estimates.c.value - 1.2)).toBeLessThan(2 * estimates.c.standardError);
  expect(resolution.steps).toBeLessThan(200);
});

test.each([{ min: 0.3 }, { min: 0.5 }, { max: 1.6 }])(
  'a fit settles soon where the data contradict the bound %o of a function',
  async (bound) => {
    // The heat (1 + sin 3t) cos πx comes in, so one mode answers.
    const rate = 0.3 * PI ** 2;
    const exact = ({ t, x }) =>
      cos(PI * x) *
        ((1 - exp(-rate * t)) / rate + (rate * sin(3 * t) - 3 * cos(3 * t) + 3 * exp(-rate * t)) / (rate ** 2 + 9)) +
      cos(2 * PI * x) * exp(-4 * rate * t);
    const { converged, iterations, estimates } = await solve(
      onLine(
        { diffusivity: 'k', source: 'q*cos(pi*x)', initial: 'cos(2*pi*x)' },
        { k: { start: 0.2, min: 0 }, q: { of: 't', start: 1, ...bound } },
        measure({ t: range(0.025, 2, 80), x: [0.1, 0.4] }, exact, 0.002),
      ),
    );
    expect([converged, iterations < 20]).toEqual([true, true]);
    expect(Math.abs(estimates.k.value - 0.3)).toBeLessThan(0.01);
  },
);
