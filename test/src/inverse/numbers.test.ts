import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fit, solve } from '../../../index.js';
import { codes, measure, range } from '../../support.js';
import { ownModel } from './support.js';

const drivers = [
  'gauss-newton',
  'levenberg-marquardt',
  'quasilinearization',
  'conjugate-gradient',
  'tikhonov',
  'semismooth-newton',
];
const curve = (formula, unknowns, t, values, more = {}, method = {}) =>
  solve({ model: { type: 'curve', formula }, unknowns, observations: [{ values, at: t && { t }, ...more }], method });
const starts = (values) => Object.fromEntries(Object.entries(values).map(([name, start]) => [name, { start }]));

function expectValues(result, expected, digits) {
  expect(result.converged).toBe(true);
  for (const [name, value] of Object.entries(expected))
    expect(result.estimates[name].value / value, name).toBeCloseTo(1, digits);
}

describe.each(drivers)('%s', (driver) => {
  const run = (formula, unknowns, t, values, more) => curve(formula, unknowns, t, values, more, { driver });

  test('does not mind the scale of a parameter or of the data', async () => {
    const [slow, fast] = [range(0, 2000, 21), range(0, 5, 21)];
    expectValues(
      await run(
        'a*exp(-k*t)',
        starts({ a: 1, k: 0.001 }),
        slow,
        slow.map((t) => 2 * Math.exp(-0.002 * t)),
      ),
      { a: 2, k: 0.002 },
      10,
    );
    expectValues(
      await run(
        'a*exp(-k*t)',
        starts({ a: 1e-6, k: 1 }),
        fast,
        fast.map((t) => 2e-6 * Math.exp(-1.3 * t)),
      ),
      { a: 2e-6, k: 1.3 },
      10,
    );
  });

  test('stops on noisy data in a few iterations', async () => {
    const t = range(0, 9, 10);
    const result = await run(
      'a + b*t',
      starts({ a: 0, b: 0 }),
      t,
      t.map((x) => 1 + 2 * x + (x % 2 ? -0.5 : 0.5)),
    );
    expectValues(result, { a: 1.136364, b: 1.969697 }, 6);
    expect(result.iterations).toBeLessThan(9);
  });

  test.each([1.1e-12, 0])('finds a minimum near a bound from %d', async (start) => {
    expectValues(await run('x', { x: { start, min: 0 } }, undefined, [1e-12]), { x: 1e-12 }, 10);
  });

  test('gives an estimate of zero its error', async () => {
    const t = range(-1, 1, 20);
    const { estimates, warnings } = await run(
      'a + b*t^2',
      starts({ a: 2, b: 1 }),
      t,
      t.map((x) => 1 + 0.01 * x ** 3),
    );
    expect(estimates.b.value).toBeCloseTo(0, 9);
    expect([estimates.a.standardError.toFixed(8), estimates.b.standardError.toFixed(8)]).toEqual([
      '0.00154823',
      '0.00313749',
    ]);
    expect(codes({ warnings })).not.toContain('not-identifiable');
  });

  test('weights by sigma', async () => {
    expectValues(await run('c', starts({ c: 5 }), undefined, [0, 10], { sigma: [1, 1 / 3] }), { c: 9 }, 7);
  });

  test('shortens a step that leaves the domain of the model', async () => {
    const t = range(1, 10, 10);
    expectValues(
      await run(
        'a*log(t - b)',
        starts({ a: 1, b: -3 }),
        t,
        t.map((x) => 2 * Math.log(x - 0.95)),
      ),
      { a: 2, b: 0.95 },
      9,
    );
  });

  test('cut short, reports the best point and the cost of that point', async () => {
    const t = range(0, 5, 21);
    const values = t.map((x) => 2 * Math.exp(-1.3 * x));
    const result = await curve(
      'a*exp(-k*t)',
      { a: { start: 9, min: 0 }, k: { start: 0.1, min: 0, max: 5 } },
      t,
      values,
      {},
      { driver, maxIterations: 2 },
    );
    const cost = (a, k) => t.reduce((total, x, i) => total + (a * Math.exp(-k * x) - values[i]) ** 2, 0);
    expect([result.converged, result.stopReason, codes(result)[0]]).toEqual([
      false,
      'iteration-limit',
      'not-converged',
    ]);
    expect(result.fit.residualSumOfSquares).toBeCloseTo(cost(result.estimates.a.value, result.estimates.k.value), 12);
    expect(result.fit.residualSumOfSquares).toBeLessThan(cost(9, 0.1));
  });

  test('ends on a bound that holds it, and says so', async () => {
    const t = range(0, 9, 10);
    const result = await run(
      'a + b*t',
      { a: { start: 1 }, b: { start: 1, max: 1.5 } },
      t,
      t.map((x) => 1 + 2 * x),
    );
    expect(result.estimates.b.value).toBe(1.5);
    expectValues(result, { a: 3.25 }, 6);
    expect(codes(result)).toContain('at-bound');
  });

  test('works on a model of our own, reports progress and can be cancelled', async () => {
    const t = range(0, 5, 21);
    const model = ownModel(t, ([a, k], x) => [a * Math.exp(-k * x), [Math.exp(-k * x), -a * x * Math.exp(-k * x)]]);
    const problem = { model, data: t.map((x) => 2 * Math.exp(-1.3 * x)), start: [9, 0.1] };
    expect((await fit(problem, { driver })).parameters[1]).toBeCloseTo(1.3, 9);
    const controller = new AbortController();
    const stopped = await fit(problem, {
      driver,
      signal: controller.signal,
      onProgress: ({ iteration }) => iteration === 1 && controller.abort(),
    });
    expect([stopped.converged, stopped.stopReason, stopped.iterations]).toEqual([false, 'cancelled', 1]);
    expect(stopped.history[1]).toBeLessThan(stopped.history[0]);
  });

  test('gives the same answer in any units and in any order of rows', async () => {
    const { t, value } = measure({ t: range(0, 5, 21) }, (at) => 2 * Math.exp(-1.3 * at.t) + 0.3, 0.05).file;
    const fitIn = (unit, rate, rows) =>
      run(
        'a*exp(-k*t) + c',
        starts({ a: unit, k: rate, c: 0 }),
        rows.map((i) => t[i] / rate),
        rows.map((i) => unit * value[i]),
      );
    const plain = (await fitIn(1, 1, [...t.keys()])).estimates;
    const power = fc.constantFrom(1e-12, 1e-5, 1, 1e12);
    const property = fc.property(
      power,
      power,
      fc.shuffledSubarray([...t.keys()], { minLength: 21 }),
      async (unit, rate, rows) => {
        const result = await fitIn(unit, rate, rows);
        expectValues(result, { a: unit * plain.a.value, k: rate * plain.k.value, c: unit * plain.c.value }, 6);
        expect(result.estimates.k.standardError / rate / plain.k.standardError).toBeCloseTo(1, 6);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });
});

const line = { t: [1, 2, 3, 4, 5], values: [2.1, 3.9, 6.2, 7.8, 10.1] };

test("a straight line has the textbook's errors, intervals, correlation and AIC", async () => {
  const result = await curve('a + b*t', starts({ a: 0, b: 1 }), line.t, line.values, {}, { profile: true });
  const { b } = result.estimates;
  const error = Math.sqrt(0.107 / 3 / 10);
  expect([b.value, b.standardError, b.interval[1]]).toEqual(
    [1.99, error, 1.99 + 3.182446 * error].map((x) => expect.closeTo(x, 6)),
  );
  expect(b.profileInterval).toEqual(b.interval.map((x) => expect.closeTo(x, 4)));
  expect(result.correlations.matrix[0][1]).toBeCloseTo(-3 / Math.sqrt(11), 10);
  expect(result.fit.aic).toBeCloseTo(5 * Math.log((2 * Math.PI * 0.107) / 5) + 5 + 6, 8);
});

test('a profile interval follows a change of variable, as a linear one cannot', async () => {
  const [plain, curved] = await Promise.all(
    ['b*t', 'exp(b)*t'].map((formula) =>
      curve(formula, starts({ b: 1 }), line.t, line.values, { sigma: 3 }, { profile: true }),
    ),
  );
  expect(curved.estimates.b.profileInterval.map(Math.exp)).toEqual(
    plain.estimates.b.interval.map((x) => expect.closeTo(x, 3)),
  );
});

test.each([
  ['a*b*t', /only the combination a\*b/],
  ['a/b*t', /only the combination a\/b/],
  ['(a + b)*t', /only the combination a \+ b/],
  ['a*t + b*(t > 99)', /b has no effect/],
])('%s is not identifiable', async (formula, message) => {
  const result = await curve(`${formula} + c`, starts({ a: 1, b: 3, c: 1 }), line.t, line.values);
  expect(result.warnings).toEqual([{ code: 'not-identifiable', message: expect.stringMatching(message) }]);
  expect(result.estimates.b.standardError).toBe(Infinity);
  expect(result.estimates.c.standardError).toBeCloseTo(Math.sqrt((0.107 / 3) * 1.1), 8);
});

test('a misfit far above sigma is a poor fit, and as many unknowns as data leave no errors', async () => {
  expect(codes(await curve('b*t', starts({ b: 1 }), line.t, line.values, { sigma: 0.01 }))).toEqual(['poor-fit']);
  expect(codes(await curve('b*t', starts({ b: 1 }), line.t, line.values, { sigma: 0.15 }))).toEqual([]);
  expect(codes(await curve('a + b*t', starts({ a: 1, b: 1 }), [1, 2], [3, 4]))).toEqual(['no-error-estimate']);
});

test('correlated residuals get errors corrected by √((1 + ρ)/(1 − ρ))', async () => {
  const result = await solve({
    model: { type: 'curve', formula: 'c' },
    unknowns: starts({ c: 0 }),
    observations: [{ at: { t: range(0, 1, 5000) } }],
    truth: { c: 1 },
    noise: { level: 0.1, kind: 'autocorrelated', correlation: 0.8 },
  });
  expect(codes(result)).toEqual(['correlated-residuals']);
  expect(result.estimates.c.correctedStandardError / result.estimates.c.standardError).toBeCloseTo(3, 0);
});

test('several starts find the right frequency, and name a rival minimum', async () => {
  const { t, value } = measure({ t: range(0, 6, 60) }, (at) => Math.cos(7.3 * at.t), 0.05).file;
  const run = (min, method) => curve('cos(w*t)', { w: { start: 1, min, max: 10 } }, t, [...value], {}, method);
  expect((await run(0.5, { uncertainty: false })).estimates.w.value).toBeLessThan(3);
  const unasked = await run(0.5, {});
  expect(unasked.estimates.w.value).toBeCloseTo(7.3, 1);
  expect(unasked.warnings).toEqual([
    { code: 'several-minima', message: expect.stringContaining('further starts were tried') },
  ]);
  const found = await run(0.5, { starts: 24, seed: 5 });
  expect(found.estimates.w.value).toBeCloseTo(7.3, 1);
  expect(found).toEqual(await run(0.5, { starts: 24, seed: 5 }));
  expect(codes(await run(-10, { starts: 60 }))).toEqual(['several-minima']);
});

test('quasilinearization: damping leaves the minimiser alone, and a guess pulls it', async () => {
  const run = (method) =>
    curve('b*t', starts({ b: 1 }), line.t, line.values, {}, { driver: 'quasilinearization', ...method });
  expectValues(await run({ damping: 45 }), { b: 110.2 / 55 }, 6);
  expectValues(await run({ damping: 45, guess: { b: 3 } }), { b: (110.2 + 45 * 3) / 100 }, 10);
});

test('a start that is a hundred times too large, and slides off along a valley, still finds the minimum', async () => {
  const x = range(0.1, 4, 12);
  const { converged, estimates } = await solve({
    model: { type: 'curve', formula: 'a*(x^2 + b*x)/(x^2 + c*x + d)' },
    unknowns: { a: { start: 25 }, b: { start: 39 }, c: { start: 41 }, d: { start: 39 } },
    observations: [
      { file: { x, y: x.map((v) => (0.2 * (v * v + 0.2 * v)) / (v * v + 0.12 * v + 0.14)) }, column: 'y' },
    ],
  });
  expect(converged).toBe(true);
  expect(estimates.d.value).toBeCloseTo(0.14, 7);
});

test('a run that crawls, since its frequencies are fixed far more closely than its other numbers, is given up early', async () => {
  const exact = ({ t }) =>
    Math.exp(-t / 1.8) * Math.sin(2 * Math.PI * 440.3 * t + 0.4) +
    0.45 * Math.exp(-t / 0.9) * Math.sin(2 * Math.PI * 447.9 * t - 1);
  const { estimates, converged, iterations } = await solve({
    model: { type: 'curve', formula: 'a*exp(-t/p)*sin(2*pi*f*t + u) + b*exp(-t/q)*sin(2*pi*g*t + v)' },
    unknowns: starts({ a: 0.8, p: 1, f: 440.2, u: 0, b: 0.3, q: 1, g: 448, v: 0 }),
    observations: [measure({ t: range(0, 5, 5001) }, exact, 0.1)],
  });
  expect([converged, iterations < 100]).toEqual([true, true]);
  for (const [name, truth] of Object.entries({ f: 440.3, g: 447.9, u: 0.4, v: -1 }))
    expect(Math.abs(estimates[name].value - truth)).toBeLessThan(4 * estimates[name].standardError);
});
