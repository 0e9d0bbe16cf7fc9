import { Matrix, solve as solveDense } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fit, lineGrid, matrixModel, solve } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { indices, maxAbs, median } from '../../../src/core/vector.js';
import { solveActiveSet } from '../../../src/inverse/drivers/active-set.js';
import { Gram } from '../../../src/inverse/drivers/hessian.js';
import { balancedStrengths, Linearized, regularizersOf } from '../../../src/inverse/linearization/linearized.js';
import { Task } from '../../../src/inverse/problem/task.js';
import { denseOperator, fromRows } from '../../../src/linalg/dense/matrix.js';
import { diagonalMatrix } from '../../../src/linalg/sparse/matrix.js';
import { codes, largestGap, measure, range, relativeGap } from '../../support.js';
import { blurProblem, step, wave } from './support.js';

const spikes = (x) => Math.max(0, 1 - 64 * Math.abs(x - 0.25)) + 0.7 * Math.max(0, 1 - 64 * Math.abs(x - 0.6875));
const priors = ['small', 'smooth', 'smoother'];

/** The gradient of ½ Σ (residual/sigma)². */
function dataGradient({ rows, problem }, x) {
  const a = new Matrix(rows);
  return a
    .transpose()
    .mmul(a.mmul(Matrix.columnVector(x)).sub(Matrix.columnVector(problem.data)))
    .div(problem.sigma ** 2)
    .to1DArray();
}

test.each(priors)(
  'Tikhonov with a %s prior solves the normal equations, and its band is the posterior',
  async (prior) => {
    const { problem, rows, grid } = blurProblem({ truth: wave, size: 33, prior, weight: 0.02 });
    const [h, order] = [1 / 32, priors.indexOf(prior)];
    const stencil = [[1], [-1, 1], [1, -2, 1]][order];
    const root = new Matrix(
      indices(33 - order).map((i) =>
        indices(33).map((j) => ((stencil[j - i] ?? 0) * Math.sqrt(order === 0 ? grid.weights[i] : h)) / h ** order),
      ),
    );
    const a = new Matrix(rows).div(problem.sigma);
    const hessian = a.transpose().mmul(a).add(root.transpose().mmul(root).mul(0.04));
    const result = await fit({ ...problem, start: problem.start.map(() => 0.5) });
    const expected = solveDense(
      hessian,
      a.transpose().mmul(
        Matrix.columnVector(problem.data)
          .div(problem.sigma)
          .sub(a.mmul(Matrix.ones(33, 1)).mul(0.5)),
      ),
    ).add(0.5);
    const covariance = solveDense(hessian, Matrix.eye(33));
    expect(relativeGap(result.parameters, expected.to1DArray())).toBeLessThan(1e-8);
    expect(relativeGap(result.uncertainty.standardErrors, covariance.diag().map(Math.sqrt))).toBeLessThan(1e-8);
    expect(result.uncertainty.effectiveParameters).toBeCloseTo(covariance.mmul(a.transpose().mmul(a)).trace(), 6);
  },
);

test.each([false, true])('all drivers agree on the minimiser of a convex problem (bounded: %s)', async (bounded) => {
  const { problem } = blurProblem({ truth: wave, size: 33, prior: 'smooth', weight: 0.5 });
  const given = bounded ? { ...problem, max: problem.start.map(() => 2) } : problem;
  const reference = await fit(given, { driver: 'semismooth-newton' });
  expect(Math.max(...reference.parameters) === 2).toBe(bounded);
  for (const driver of [
    'tikhonov',
    'gauss-newton',
    'conjugate-gradient',
    'levenberg-marquardt',
    'quasilinearization',
  ]) {
    const result = await fit(given, { driver, maxIterations: 5000 });
    expect([driver, result.converged]).toEqual([driver, true]);
    expect(relativeGap(result.parameters, reference.parameters), driver).toBeLessThan(1e-6);
  }
});

test('the Krylov route finds what the factorisation finds', () => {
  const task = new Task(blurProblem({ truth: wave, size: 129, count: 200, prior: 'smooth' }).problem, {});
  const point = task.at(task.start);
  const regularizers = regularizersOf(task.blocks, balancedStrengths(task.blocks, point));
  const [dense, krylov] = [true, false].map((outright) =>
    new Linearized(task, point, regularizers, outright).solve(1e-5),
  );
  expect(relativeGap(krylov, dense)).toBeLessThan(1e-6);
});

test('a large problem takes the Krylov route, and gets the weight and the band of a small one', async () => {
  const [small, large] = await Promise.all(
    [257, 769].map((size) => fit(blurProblem({ truth: wave, size, count: 600 }).problem)),
  );
  expect(large.solves.tangent).toBeLessThan(150);
  expect(large.weights[0] / small.weights[0]).toBeCloseTo(1, 1);
  expect(large.uncertainty.standardErrors[384] / small.uncertainty.standardErrors[128]).toBeCloseTo(1, 1);
});

test.each([false, true])(
  'semismooth Newton meets the optimality conditions of the elastic net (bounded: %s)',
  async (bounded) => {
    const made = blurProblem({ truth: spikes, prior: 'sparse', weight: 3000, ridge: 0.01 });
    const { parameters, converged, driver } = await fit({
      ...made.problem,
      ...(bounded && { min: made.nodes.map(() => 0), max: made.nodes.map(() => 0.5) }),
    });
    const gaps = dataGradient(made, parameters).map((slope, i) => {
      const pull = -slope / (3000 * made.grid.weights[i]) - 0.02 * parameters[i];
      if (parameters[i] === 0) return Math.max(0, (bounded ? pull : Math.abs(pull)) - 1);
      return bounded && parameters[i] === 0.5 ? Math.min(0, pull - 1) : pull - Math.sign(parameters[i]);
    });
    expect([converged, driver]).toEqual([true, 'semismooth-newton']);
    expect(maxAbs(Float64Array.from(gaps))).toBeLessThan(1e-8);
    expect(parameters.filter((value) => value !== 0).length).toBeLessThan(parameters.length / 2);
  },
);

function elasticNet(ridge, dense) {
  const made = blurProblem({ truth: spikes });
  const at = new Float64Array(65);
  const hessian = new Gram(denseOperator(fromRows(made.rows)), dense).plus(diagonalMatrix(at.map(() => ridge)));
  const gradient = Float64Array.from(dataGradient(made, at), (slope) => slope * made.problem.sigma ** 2);
  return solveActiveSet({
    hessian,
    at,
    gradient,
    absolute: at.map(() => 0.02 * maxAbs(gradient)),
    lower: at.map(() => -Infinity),
    upper: at.map(() => Infinity),
  });
}

test('it converges superlinearly, also matrix-free', () => {
  const { gaps, u, optimal } = elasticNet(0.02, true);
  expect(optimal).toBe(true);
  expect(gaps.length).toBeLessThan(30);
  expect(gaps.at(-1) / gaps.at(-2)).toBeLessThan(1e-6);
  expect(largestGap(elasticNet(0.02, false).u, u)).toBeLessThan(1e-9);
});

test('iterative solves are rough while the active sets change, and the end is as exact', () => {
  const made = blurProblem({ truth: step, size: 129 });
  const at = new Float64Array(129);
  const gradient = Float64Array.from(dataGradient(made, at), (slope) => slope * made.problem.sigma ** 2);
  const hessian = new Gram(denseOperator(fromRows(made.rows)), true).plus(diagonalMatrix(at.map(() => 1e-3)));
  const problem = { hessian, at, gradient, absolute: at, lower: at, upper: at.map(() => 1) };
  const tolerances = [];
  const restrict = (free) => (b, tolerance) => {
    tolerances.push(tolerance);
    return hessian
      .restrict(free)(b)
      .map((entry, i) => entry * (1 + (tolerance ?? 0) * Math.sin(i)));
  };
  const { u, optimal } = solveActiveSet({ ...problem, hessian: { ...hessian, restrict } });
  expect([optimal, tolerances[0] > 0, tolerances.at(-1)]).toEqual([true, true, undefined]);
  expect(largestGap(u, solveActiveSet(problem).u)).toBeLessThan(1e-9);
});

test('its safeguard ends a cold start on which plain steps go round', () => {
  const { gaps, optimal } = elasticNet(1e-9, true);
  expect(optimal).toBe(true);
  expect(gaps.at(-1)).toBeLessThan(1e-10);
});

test('total variation denoises a step as its closed form says', async () => {
  // Each plateau of n values moves towards the other by weight/n.
  const data = indices(40).map((i) => (i < 10 ? 0 : 1));
  const problem = {
    model: matrixModel(Matrix.eye(40)),
    data,
    sigma: 1,
    start: data.map(() => 0),
    penalties: [{ grid: lineGrid(range(0, 1, 40)), prior: 'piecewise', weight: 2 }],
  };
  expect(
    largestGap(
      (await fit(problem)).parameters,
      data.map((value) => (value ? 1 - 2 / 30 : 2 / 10)),
    ),
  ).toBeLessThan(1e-3);
});

test.each([
  ['piecewise', 'smooth', step],
  ['sparse', 'small', spikes],
])('%s beats %s where it should, over 20 draws', async (better, worse, truth) => {
  const errorWith = async (prior) => {
    const made = indices(20).map((seed) => blurProblem({ truth, prior, seed, count: 60 }));
    return median(
      await Promise.all(
        made.map(async ({ problem, exact }) =>
          relativeGap((await fit(problem, { uncertainty: false })).parameters, exact),
        ),
      ),
    );
  };
  expect(await errorWith(better)).toBeLessThan(0.8 * (await errorWith(worse)));
});

test.each(['risk', 'discrepancy', 'gcv', 'l-curve', 'quasi-optimality'])(
  '%s picks a good weight, whatever the mesh and the units',
  async (regularization) => {
    const run = async (size, seed, unit = 1) => {
      const { problem, exact } = blurProblem({ truth: (x) => unit * wave(x), size, seed });
      const result = await fit(regularization === 'discrepancy' ? problem : { ...problem, sigma: undefined }, {
        regularization,
      });
      return {
        weight: result.weights[0],
        error: relativeGap(
          result.parameters,
          exact.map((value) => value),
        ),
        result,
        problem,
      };
    };
    const draws = await Promise.all(indices(9).map((seed) => run(65, seed)));
    expect(median(draws.map(({ error }) => error))).toBeLessThan(0.04);
    expect(Math.abs((await run(129, 0)).weight / draws[0].weight - 1)).toBeLessThan(0.2);
    for (const unit of [1e-12, 1e12]) expect((await run(65, 0, unit)).error).toBeCloseTo(draws[0].error, 7);
    if (regularization !== 'discrepancy') return;
    expect(median(draws.map(({ result, problem }) => result.residualSumOfSquares / problem.sigma ** 2))).toBeCloseTo(
      80,
      0,
    );
  },
);

test.each(priors)(
  'conjugate gradients with a %s prior stop by the discrepancy, after as many steps on any mesh',
  async (prior) => {
    const made = [65, 129].map((size) => blurProblem({ truth: wave, size, prior }));
    const [coarse, fine] = await Promise.all(made.map(({ problem }) => fit(problem, { driver: 'conjugate-gradient' })));
    expect([coarse.stopReason, coarse.rule]).toEqual(['discrepancy', 'discrepancy']);
    expect(Math.abs(fine.iterations / coarse.iterations - 1)).toBeLessThan(0.3);
    expect(relativeGap(fine.parameters, made[1].exact)).toBeLessThan(0.08);
    const blind = await fit({ ...made[0].problem, sigma: undefined }, { driver: 'conjugate-gradient' });
    expect(relativeGap(blind.parameters, made[0].exact)).toBeLessThan(0.08);
  },
);

test.each([[[1, 2, 3]], [[0, 0, 0]], [[0.001, 0.002, 0.003]]])(
  'conjugate gradients on the identity with data %j take at most one step',
  async (data) => {
    const { predict, linearize } = matrixModel(Matrix.eye(3));
    const result = await fit(
      { model: { predict, linearize }, data, start: [0, 0, 0] },
      { driver: 'conjugate-gradient' },
    );
    expect(largestGap(result.parameters, data)).toBeLessThan(1e-15);
    expect([result.converged, result.iterations <= 1]).toEqual([true, true]);
  },
);

test('two functions in different units each get a weight of their own', async () => {
  const [a, b] = [blurProblem({ truth: wave, seed: 1 }), blurProblem({ truth: (x) => 1e6 * (2 + x * x), seed: 2 })];
  const zeros = new Array(65).fill(0);
  const joint = await fit({
    model: matrixModel([...a.rows.map((row) => [...row, ...zeros]), ...b.rows.map((row) => [...zeros, ...row])]),
    data: [...a.problem.data, ...b.problem.data],
    sigma: [a, b].flatMap(({ problem }) => new Array(80).fill(problem.sigma)),
    start: [...zeros, ...zeros],
    penalties: [{ grid: a.grid }, { grid: b.grid, offset: 65 }],
  });
  for (const [j, { problem, exact }] of [a, b].entries()) {
    const alone = relativeGap((await fit(problem)).parameters, exact);
    expect(relativeGap(joint.parameters.subarray(65 * j, 65 * j + 65), exact)).toBeLessThan(1.1 * alone);
  }
});

const flux = (last, sensors, unknowns, method) => ({
  model: {
    type: 'pde',
    domain: { x: [0, 1] },
    time: { end: 1 },
    states: { u: { diffusivity: 'k', initial: 0, boundary: { left: { flux: 'q' } } } },
  },
  constants: 'k' in unknowns ? {} : { k: 0.3 },
  unknowns,
  observations: [{ at: { x: sensors, t: range(0.02, last, 40) } }],
  truth: { q: '1 + sin(5*t)', ...('k' in unknowns && { k: 0.3 }) },
  noise: { level: 0.01 },
  method,
});

test('a stretch of a function that the data cannot see is named', async () => {
  const { warnings } = await solve(flux(0.6, 0.1, { q: { of: 't' } }));
  expect(warnings).toEqual([
    { code: 'unobserved', message: expect.stringMatching(/cannot see q from 0\.6\d* to 1\./) },
  ]);
});

test('a number that a function can make up for is not identifiable, until a second sensor comes', async () => {
  const unknowns = { q: { of: 't', start: 1 }, k: { start: 0.25, min: 0 } };
  expect(codes(await solve(flux(1, 0.1, unknowns)))).toContain('not-identifiable');
  expect(codes(await solve(flux(1, [0.1, 0.4], unknowns)))).toEqual([]);
});

test.each([true, false])(
  'nonlinear conjugate gradients recover a number and a function (sigma known: %s)',
  async (known) => {
    const problem = flux(
      1,
      [0.1, 0.4],
      { q: { of: 't', start: 1 }, k: { start: 0.5, min: 0 } },
      { driver: 'conjugate-gradient' },
    );
    const { series } = await solve({ ...problem, method: { maxIterations: 1 } });
    const observations = [{ at: series[0].at, values: series[0].values, sigma: known ? series[0].sigma : undefined }];
    const { estimates, stopReason } = await solve({ ...problem, observations, noise: undefined });
    expect(stopReason).toBe('discrepancy');
    expect(estimates.k.error).toBeLessThan(0.03);
    expect(estimates.q.error).toBeLessThan(0.06);
  },
);

test('the joint problem of three porous continua is not identifiable', async () => {
  const sensors = [0.05, 0.2, 0.5, 0.6, 0.7, 0.825];
  const state = (k, initial, source) => ({
    order: 0.5,
    diffusivity: k,
    initial,
    source,
    boundary: { all: { value: 0 } },
  });
  const truth = {
    k1: 2,
    k2: 2.5,
    k3: 0.5,
    e12: '1 + 2*t^2',
    e13: '6 - 3*t',
    e23: '6 + 4*t^3',
    f1: '2*sin(pi*x)',
    f2: '3*sin(pi*x)',
    f3: 'sin(pi*x)',
  };
  const unknowns = Object.entries(truth).map(([name, value]) => [
    name,
    { start: `1.05*(${value})`, ...(name[0] !== 'k' && { of: name[0] === 'e' ? 't' : 'x' }) },
  ]);
  const result = await solve({
    model: {
      type: 'pde',
      domain: { x: [0, 1], cells: 20 },
      time: { end: 1, steps: 20, scheme: 'l1' },
      states: {
        a: state('k1', 'f1', '(1 + t)*sin(pi*x) - e12*(a - b) - e13*(a - c)'),
        b: state('k2', 'f2', 't*sin(pi*x) - e12*(b - a) - e23*(b - c)'),
        c: state('k3', 'f3', '-e13*(c - a) - e23*(c - b)'),
      },
    },
    unknowns: Object.fromEntries(unknowns),
    observations: ['a', 'b', 'c'].map((of) => ({ of, at: { x: sensors, t: sensors } })),
    truth,
    noise: { level: 0.03 },
  });
  expect(codes(result)).toContain('not-identifiable');
});

test('a grid that is too coarse for the data is reported', async () => {
  const data = measure({ x: 0.5, t: range(0.1, 1, 20) }, ({ t }) => Math.exp(-0.2 * Math.PI ** 2 * t), 0.001);
  const u = { diffusivity: 'k', initial: 'sin(pi*x)', boundary: { all: { value: 0 } } };
  const run = (cells) =>
    solve({
      model: { type: 'pde', domain: { x: [0, 1], cells }, states: { u } },
      unknowns: { k: { start: 0.1 } },
      observations: [data],
    });
  expect((await run(8)).warnings).toEqual([
    { code: 'under-resolved', message: expect.stringMatching(/8 cells would move k .* Raise model.domain.cells/) },
  ]);
  expect((await run(400)).warnings).toEqual([]);
});

test('standard errors hold the truth as often as they say, when it is drawn from the prior', async () => {
  const { problem, rows } = blurProblem({ truth: wave, size: 33, prior: 'smooth', weight: 0.5 });
  const random = createRandom('prior');
  let inside = 0;
  for (let draw = 0; draw < 150; draw++) {
    let level = 0;
    const truth = indices(33).map(() => (level += random.normal() / Math.sqrt(32)));
    const data = rows.map((row) =>
      row.reduce((total, weight, j) => total + weight * truth[j], problem.sigma * random.normal()),
    );
    const { parameters, uncertainty } = await fit({ ...problem, data });
    inside +=
      truth.filter((value, i) => Math.abs(value - parameters[i]) < 1.96 * uncertainty.standardErrors[i]).length /
      (33 * 150);
  }
  expect(inside).toBeCloseTo(0.95, 1);
});

test('on a large problem GCV stops deepening the Krylov space soon after its minimum', async () => {
  const problem = flux(1, 0.1, { q: { of: 't' } }, { regularization: 'gcv', uncertainty: false });
  const { solves, estimates } = await solve({
    ...problem,
    model: { ...problem.model, domain: { x: [0, 1], cells: 40 }, time: { steps: 600, scheme: 'backward-euler' } },
    observations: [{ at: { x: [0.1, 0.3], t: range(1 / 600, 1, 600) } }],
  });
  expect(estimates.q.error).toBeLessThan(0.05);
  expect(solves.adjoint).toBeLessThan(200);
});

test('a level that neither the data nor the prior see stays as near its start as a bound allows', async () => {
  const { problem, rows, exact } = blurProblem({ truth: step, size: 330, count: 30, width: 0.004, prior: 'piecewise' });
  const blind = rows.map((row) => row.map((entry) => entry - row.reduce((a, b) => a + b) / row.length));
  const model = matrixModel(blind);
  const noise = createRandom('blind').normals(rows.length);
  const data = model.predict(Float64Array.from(exact)).map((value, i) => value + 1e-3 * noise[i]);
  const { parameters } = await fit({ ...problem, model, data, sigma: 1e-3, min: exact.map(() => 0) });
  expect(Math.min(...parameters)).toBeLessThan(1e-9);
  expect(relativeGap(parameters, exact)).toBeLessThan(0.3);
});

test('a nonlinear fit that confirms its last step with the factors at hand ends where a close fit does', async () => {
  const { problem } = blurProblem({ truth: (x) => 1 + wave(x), level: 0.02 });
  const posed = { ...problem, start: problem.start.map(() => 1), scales: problem.start.map(() => 'log') };
  const quick = await fit(posed);
  const close = await fit({ ...posed, penalties: [{ ...problem.penalties[0], weight: quick.weights[0] }] });
  for (const [i, error] of close.uncertainty.standardErrors.entries()) {
    expect(Math.abs(quick.parameters[i] - close.parameters[i])).toBeLessThan(0.1 * error);
    expect(Math.abs(quick.uncertainty.standardErrors[i] / error - 1)).toBeLessThan(0.1);
  }
});
