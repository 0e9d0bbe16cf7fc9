import { describe, expect, test } from 'vitest';
import { check, fit, formatResult, matrixModel, resultReport, simulate, solve } from '../../../index.js';
import { study } from '../../../node/index.js';
import { createRandom } from '../../../src/core/random.js';
import { linspace } from '../../../src/core/vector.js';
import { Task } from '../../../src/inverse/problem/task.js';

const range = (from, to, count) => [...linspace(from, to, count)];
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const csv = (text) => ({ name: 'data.csv', bytes: new TextEncoder().encode(text) });
const level = (values, more, unknowns, rest) => ({
  model: { type: 'curve', formula: 'a + 0*t' },
  unknowns: { a: { start: 1 }, ...unknowns },
  observations: [{ at: { t: values.map((_, i) => i) }, values, ...more }],
  ...rest,
});
const t = range(0, 10, 30);
const decay = (noise, more, unknowns, rest) => ({
  model: { type: 'curve', formula: 'A*exp(-k*t)' },
  unknowns: { A: { start: 8 }, k: { start: 0.3 }, ...unknowns },
  observations: [{ at: { t }, values: t.map((at, i) => noise(10 * Math.exp(-0.4 * at), i)), ...more }],
  ...rest,
});
const normals = createRandom('noise tests').normals(400);
const even = (value, i) => value + 0.1 * normals[i];

describe('likelihoods, against closed forms', () => {
  const values = [3, 7, 4, 9, 2, 5, 12];
  const squares = values.reduce((total, value) => total + (value - 6) ** 2, 0);

  test('a fitted sigma is the root mean square, and the interval is that of Student', async () => {
    const { estimates, fit: summary } = await solve(level(values, { sigma: 's' }, { s: { start: 1, scale: 'log' } }));
    expect(estimates.s.value).toBeCloseTo(Math.sqrt(squares / 7), 3);
    expect(estimates.a.interval[1] - 6).toBeCloseTo(2.446912 * Math.sqrt(squares / 6 / 7), 3);
    expect(summary.logLikelihood).toBeCloseTo(-3.5 * (Math.log((2 * Math.PI * squares) / 7) + 1), 6);
  });

  test("Poisson's estimate is the mean, and Laplace's the median", async () => {
    const counts = await solve(level(values, { likelihood: 'poisson' }));
    expect(counts.estimates.a.value).toBeCloseTo(6, 3);
    expect(counts.estimates.a.standardError).toBeCloseTo(Math.sqrt(6 / 7), 4);
    expect((await solve(level(values, { likelihood: 'laplace' }))).estimates.a.value).toBeCloseTo(5, 1);
  });

  test('correlated errors give the generalised mean', async () => {
    const rho = Math.exp(-1 / 2);
    const weights = values.map((_, i) => (i === 0 || i === 6 ? 1 : 1 - rho));
    const total = weights.reduce((a, b) => a + b);
    const { estimates } = await solve(level(values, { sigma: 5, correlationTime: 2 }));
    expect(estimates.a.value).toBeCloseTo(weights.reduce((sum, w, i) => sum + w * values[i], 0) / total, 4);
    expect(estimates.a.standardError).toBeCloseTo(5 * Math.sqrt((1 + rho) / total), 5);
  });

  test('censored readings on both sides balance, and count by their chance', async () => {
    const problem = level([], {});
    problem.observations = [{ file: csv('t,y\n0,<1\n1,>3\n2,2\n'), column: 'y', sigma: 1 }];
    const result = await solve(problem);
    expect(result.estimates.a.value).toBeCloseTo(2, 3);
    expect(result.fit.logLikelihood).toBeCloseTo(2 * Math.log(0.158655254) - Math.log(2 * Math.PI) / 2, 6);
    expect(formatResult(result)).toContain('2 of them censored');
  });

  test('the likelihood of logarithms is that of the data as given', async () => {
    const result = await solve(level([2, 8], { transform: 'log', sigma: 1 }));
    expect(result.fit.logLikelihood).toBeCloseTo(-(Math.LN2 ** 2) - Math.log(2 * Math.PI) - Math.log(16), 8);
  });

  test('a normal prior weighs in by its precision, and says when it dominates', async () => {
    const withPrior = (normal) => solve(level([4, 6], { sigma: Math.SQRT2 }, { a: { start: 1, prior: { normal } } }));
    const [near, far] = [await withPrior([4, 1]), await withPrior([0, 1])];
    expect([near.estimates.a.value, far.estimates.a.value]).toEqual([expect.closeTo(4.5, 4), expect.closeTo(2.5, 4)]);
    expect(near.estimates.a.standardError).toBeCloseTo(Math.SQRT1_2, 6);
    expect([codes(near), codes(far)]).toEqual([[], expect.arrayContaining(['prior-dominates'])]);
  });

  test.each([
    [{ sigma: 'sqrt(s^2 + (c*predicted)^2)' }],
    [{ sigma: 's*predicted', correlationTime: 'c' }],
    [{ correlationTime: 'c' }],
    [{ sigma: 's', likelihood: { student: 'c' } }],
    [{ sigma: 's', likelihood: 'laplace' }],
    [{ likelihood: { negativeBinomial: 'c' } }],
    [{ sigma: 's', censored: [0, -1, 0, 1] }],
    [{ likelihood: { student: 4 }, censored: [0, -1, 0, 1] }],
  ])('the gradient of %j is that of its deviance', (noise) => {
    const model = matrixModel([1, 2, 3, 4].map((x) => [1, x, 0, 0]));
    const task = new Task(
      {
        ...{ model, data: [2, 5, 4, 9], start: [1, 1.3, 0.7, 2.2], names: ['a', 'b', 's', 'c'] },
        scales: [undefined, 'log', 'log'],
        priors: [{ cauchy: [0, 2] }, { normal: [1, 1] }, { lognormal: [0, 1] }],
        noiseModels: [{ ...noise, columns: { t: [0, 1, 1.5, 4] } }],
      },
      {},
    );
    const { jacobian, residual, x } = task.at(task.start);
    const slope = (i) => (task.at(x.with(i, x[i] + 1e-5)).deviance - task.at(x.with(i, x[i] - 1e-5)).deviance) / 4e-5;
    expect([...jacobian.applyTranspose(residual)]).toEqual([0, 1, 2, 3].map((i) => expect.closeTo(slope(i), 5)));
  });

  test.each(['tikhonov', 'levenberg-marquardt', 'quasilinearization', 'conjugate-gradient', 'semismooth-newton'])(
    '%s finds the same estimate under a fitted sigma',
    async (driver) => {
      const problem = decay(
        (value, i) => value * (1 + 0.05 * normals[i]),
        { sigma: 'c*predicted' },
        { c: { start: 0.3, scale: 'log' }, k: { start: 0.3, scale: 'log' } },
      );
      const [plain, other] = [await solve(problem), await solve({ ...problem, method: { driver } })];
      expect(other.converged).toBe(true);
      expect(other.estimates.k.value).toBeCloseTo(plain.estimates.k.value, 4);
    },
  );

  test("a script's own model takes the same", async () => {
    const own = await fit({
      model: matrixModel(values.map(() => [1])),
      data: values,
      start: [1],
      noiseModels: [{ likelihood: 'poisson' }],
    });
    expect(own.uncertainty.standardErrors[0]).toBeCloseTo(Math.sqrt(6 / 7), 4);
  });

  test.each([
    [level([1.5, 2], { likelihood: 'poisson' }), /value 1: 1.5 is not a count/],
    [level([1, 2], { likelihood: 'poisson', sigma: 1 }), /counts have a spread of their own/],
    [level([1, 2], { likelihood: 'laplace', correlationTime: 1 }), /correlationTime.*normal likelihood/],
    [level([1, 2], { at: { t: [1, 1] }, correlationTime: 1 }), /same time/],
    [level([1, 2], {}, { a: { start: 0, scale: 'log' } }), /unknowns.a.start.*above 0/],
    [level([1, 2], {}, { a: { start: 1, prior: { normal: [0, -1] } } }), /unknowns.a.prior.normal/],
    [level([1, 2], {}, {}, { derived: { b: 'z' } }), /derived.b.*"z" is not declared/],
    [level([1, 2], {}, {}, { method: { samples: 100, uncertainty: false } }), /method.samples/],
  ])('bad input %# is refused by name', (problem, message) => expect(solve(problem)).rejects.toThrow(message));
});

describe('without new keys', () => {
  test('the line that a warning gives is a problem that fits without warnings', async () => {
    const noise = (value, i) => value * (1 + 0.1 * normals[i]);
    const plain = await solve(decay(noise));
    expect(codes(plain)).toEqual(['unequal-noise']);
    const [, sigma, c] = /"sigma: (.*?)".*c: {start: (.*?),/.exec(plain.warnings[0].message);
    const better = await solve(decay(noise, { sigma }, { c: { start: +c, scale: 'log' } }));
    expect([better.converged, codes(better)]).toEqual([true, []]);
    const spare = { s: { start: 1, scale: 'log' }, c: { start: 1, scale: 'log' } };
    const faded = await solve(decay(noise, { sigma: 'sqrt(s^2 + (c*predicted)^2)' }, spare));
    expect([faded.converged, codes(faded)]).toEqual([true, ['at-bound']]);
    expect(faded.estimates.s.interval).toEqual([0, expect.closeTo(0.03, 1)]);
    expect(faded.estimates.k.value).toBeCloseTo(better.estimates.k.value, 4);
    expect(Math.abs(better.estimates.k.value - 0.4)).toBeLessThan(0.015);
  });

  test('a slipped decimal point is named by its line, and nothing else is blamed', async () => {
    const rows = t.map((at, i) => `${at},${even(10 * Math.exp(-0.4 * at), i) * (i === 7 ? 10 : 1)}`);
    const result = await solve({
      ...decay(even),
      observations: [{ file: csv(`t,y\n${rows.join('\n')}\n`), column: 'y' }],
    });
    expect(result.warnings.filter(({ code }) => code !== 'nonlinear')).toEqual([
      { code: 'outlier', message: expect.stringContaining('data.csv, line 9') },
    ]);
  });

  test('an interval stays within its bounds, and allows for a sigma that is too small', async () => {
    const cut = await solve(level([0.3, -0.2, 0.1], {}, { a: { start: 1, min: 0 } }));
    expect(cut.estimates.a).toMatchObject({
      interval: [0, expect.any(Number)],
      intervalMethod: 'linear, cut at a bound',
    });
    const [stated, pooled] = [await solve(decay(even, { sigma: 0.01 })), await solve(decay(even))];
    expect(stated.estimates.k.interval[1]).toBeCloseTo(pooled.estimates.k.interval[1], 6);
  });
});

describe('derived quantities and predictions', () => {
  const chain = {
    model: { type: 'ode', states: { u: { rate: '-k*u', initial: 'A' }, v: { rate: 'k*u', initial: 0 } } },
    unknowns: { A: { start: 8 }, k: { start: 0.3, scale: 'log' } },
    observations: [{ ...decay(even).observations[0], of: 'u' }],
    derived: { half: 'log(2)/k', lost: 'A*(1 - exp(-k*15))', double: '2*half' },
    predictions: [{ of: 'v', at: { t: [15] } }],
  };

  test('a forecast of a state that nobody measured agrees with its closed form', async () => {
    const { estimates, derived, predictions } = await solve(chain);
    expect(derived.half.interval).toEqual(
      estimates.k.interval.toReversed().map((k) => expect.closeTo(Math.LN2 / k, 9)),
    );
    expect(derived.double.standardError).toBeCloseTo(
      (2 * Math.LN2 * estimates.k.standardError) / estimates.k.value ** 2,
      9,
    );
    const [{ name, points, values, lower, upper }] = predictions;
    expect([name, points]).toEqual(['v', { t: [15] }]);
    expect([values[0], lower[0], upper[0]]).toEqual(
      [derived.lost.value, ...derived.lost.interval].map((one) => expect.closeTo(one, 2)),
    );
  });

  test('the ratio of two numbers that are not determined apart has an interval', async () => {
    const problem = level([1, 2, 3], {}, { b: { start: 2 } }, { derived: { ratio: 'a/b', sum: 'a + b' } });
    const { derived } = await solve({ ...problem, model: { type: 'curve', formula: 'a/b + 0*t' } });
    expect([derived.ratio.standardError, derived.sum.standardError]).toEqual([
      expect.closeTo(Math.sqrt(1 / 3), 6),
      Infinity,
    ]);
  });

  test('groups have their own, with their own constants', async () => {
    const file = { g: [1, 1, 1, 2, 2, 2], dose: [1, 1, 1, 5, 5, 5], t: [1, 2, 3, 1, 2, 3] };
    const y = file.t.map((at, i) => file.dose[i] * Math.exp(-0.2 * file.g[i] * at) * (1 + 1e-4 * normals[i]));
    const { derived, predictions } = await solve({
      model: { type: 'ode', states: { u: { rate: '-k*u', initial: 'dose' } } },
      group: 'g',
      unknowns: { k: { start: 1, per: 'group' }, s: { start: 0.1, scale: 'log' } },
      observations: [{ file: { ...file, y }, column: 'y', sigma: 's*dose' }],
      derived: { area: 'dose/k' },
      predictions: [{ at: { t: 5 } }],
    });
    expect([derived['area[1]'].value, derived['area[2]'].value]).toEqual([
      expect.closeTo(5, 1),
      expect.closeTo(12.5, 1),
    ]);
    expect(predictions[0]).toMatchObject({
      groups: ['1', '2'],
      values: [Math.exp(-1), 5 * Math.exp(-2)].map((one) => expect.closeTo(one, 2)),
    });
  });

  test('check passes with an unknown of the noise', async () => {
    const observations = [{ ...chain.observations[0], sigma: 's' }];
    expect((await check({ ...chain, observations, unknowns: { ...chain.unknowns, s: { start: 1 } } })).passed).toBe(
      true,
    );
  });
});

describe('the posterior', () => {
  test('of a Poisson mean is a gamma distribution, on either scale', async () => {
    for (const [a, shape] of [
      [{ start: 1, min: 0 }, 5],
      [{ start: 1, scale: 'log' }, 4],
    ]) {
      const { posterior } = (
        await solve(level([1, 3], { likelihood: 'poisson' }, { a }, { method: { samples: 8000 } }))
      ).estimates.a;
      expect([posterior.mean, posterior.sd]).toEqual([
        expect.closeTo(shape / 2, 0.9),
        expect.closeTo(Math.sqrt(shape) / 2, 0.9),
      ]);
    }
  });

  test("of a mean without sigma is Student's, and is seeded, saved and drawn", async () => {
    const problem = level([...normals.subarray(0, 8)], {}, {}, { derived: { b: 'a^2' }, method: { samples: 8000 } });
    const result = await solve(problem);
    const { interval, standardError, posterior } = result.estimates.a;
    for (const side of [0, 1])
      expect(Math.abs(posterior.quantiles[2 * side] - interval[side])).toBeLessThan(0.3 * standardError);
    expect(result.derived.b.posterior.mean).toBeCloseTo(mean(result.draws.values.a.map((a) => a * a)), 10);
    expect([codes(result), await solve(problem)]).toEqual([[], result]);
    expect([...(await resultReport(result)).keys()]).toContain('pairs.svg');
  });

  test('of a number that nothing determines is said to mix poorly', async () => {
    const problem = level([1, 2, 3], { sigma: 1 }, { b: { start: 2 } }, { method: { samples: 200 } });
    expect(codes(await solve({ ...problem, model: { type: 'curve', formula: 'a + b + 0*t' } }))).toContain(
      'poor-mixing',
    );
  });

  const integrated = (q, method) => ({
    model: { type: 'ode', time: { steps: 40 }, states: { u: { rate: 'q - 0.1*u', initial: 'u0' } } },
    unknowns: { u0: { start: 0 }, q: { of: 't', weight: 5, ...q } },
    observations: [{ at: { t }, values: t.map((at, i) => even(1 + at, i)), sigma: 0.1 }],
    method,
  });

  test('of a linear problem for a function is its linearisation', async () => {
    const { estimates } = await solve(integrated({ points: 21 }, { samples: 2000 }));
    expect(estimates.u0.posterior.sd / estimates.u0.standardError).toBeCloseTo(1, 1);
    const { values, posterior } = estimates.q;
    for (const [i, value] of values.entries())
      expect(Math.abs(posterior.mean[i] - value)).toBeLessThan(0.15 * posterior.sd[i]);
    expect(posterior.effectiveSize).toBeGreaterThan(1000);
  });

  test('of a function on a log scale costs no more runs on a finer grid', async () => {
    const run = (points) => solve(integrated({ points, start: 1, scale: 'log' }, { samples: 1200 }));
    const [coarse, fine] = [await run(21), await run(161)];
    expect(fine.solves.forward).toBeLessThan(1.5 * coarse.solves.forward);
    expect(fine.estimates.q.posterior.effectiveSize).toBeGreaterThan(300);
    expect(fine.estimates.u0.posterior.sd / coarse.estimates.u0.posterior.sd).toBeCloseTo(1, 0.4);
  });
});

describe('kinds of simulated noise', () => {
  const many = (more, noise, unknowns, truth) => ({
    model: { type: 'curve', formula: 'a + 0*t' },
    unknowns: { a: { start: 1 }, ...unknowns },
    observations: [{ at: { t: { from: 0, to: 19_999, count: 20_000 } }, ...more }],
    truth: { a: 200, ...truth },
    noise,
  });

  test.each([
    [{}, { kind: 'laplace', level: 0.1 }, 400],
    [{}, { kind: 'student', degrees: 9, level: 0.1 }, 400],
    [{}, { kind: 'poisson' }, 200],
    [{}, { kind: 'negativeBinomial', size: 50 }, 1000],
    [{ sigma: '0.1*predicted', correlationTime: 1 }, { kind: 'stated' }, 400],
    [{ sigma: 10, likelihood: 'laplace' }, { kind: 'stated', level: 2 }, 800],
  ])('%j with %j has the variance %d', async (more, noise, variance) => {
    const { values } = (await simulate(many(more, noise))).series[0];
    expect(Math.abs(mean(values) - 200)).toBeLessThan(0.7);
    expect(mean(values.map((value) => (value - 200) ** 2)) / variance).toBeCloseTo(1, 1);
  });

  test('a study of counts covers, from a truth and by resampling', async () => {
    const problem = level([3, 7, 4, 9, 2, 5, 12], { likelihood: 'poisson' }, {}, { study: { repeats: 300 } });
    for (const one of [problem, { ...problem, truth: { a: 6 }, noise: { kind: 'poisson' } }]) {
      const { spread } = (await study(one, { workers: 1 })).cells[0].unknowns.a;
      expect((6 * spread) / Math.sqrt(6 / 7)).toBeCloseTo(1, 0.6);
    }
  });
});
