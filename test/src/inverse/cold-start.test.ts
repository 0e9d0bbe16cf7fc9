import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { fit, lineGrid, matrixModel, rectangleGrid, simulate, solve } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { dot, indices, median, unitVector } from '../../../src/core/vector.js';
import { withLength } from '../../../src/inverse/priors/prior.js';
import { codes, range } from '../../support.js';
import { blurProblem } from './support.js';

/** ½|A x − b|² + Σ costs·|D x| within bounds, by the alternating direction method of multipliers. */
function admm(rows, data, differences, costs, [min, max]) {
  const [a, n] = [new Matrix(rows), rows[0].length];
  const d = new Matrix([...differences, ...Matrix.eye(n).to2DArray()]);
  const solver = inverse(a.transpose().mmul(a).add(d.transpose().mmul(d)));
  const [base, map] = [
    solver.mmul(a.transpose()).mmul(Matrix.columnVector(data)).to1DArray(),
    solver.mmul(d.transpose()).to2DArray(),
  ];
  const lines = d.to2DArray();
  let [x, z, u] = [base, lines.map(() => 0), lines.map(() => 0)];
  for (let step = 0; step < 3000; step++) {
    const pull = z.map((value, k) => value - u[k]);
    x = map.map((row, i) => base[i] + dot(row, pull));
    const v = lines.map((row, k) => dot(row, x) + u[k]);
    z = v.map((value, k) =>
      k < costs.length
        ? Math.sign(value) * Math.max(0, Math.abs(value) - costs[k])
        : Math.min(max, Math.max(min, value)),
    );
    u = v.map((value, k) => value - z[k]);
  }
  return z.slice(costs.length);
}

test('semismooth Newton is never worse than an independent solver, on 120 random convex problems', async () => {
  for (let seed = 0; seed < 120; seed++) {
    const random = createRandom('convex', seed);
    const [n, m] = [8 + (seed % 13), 4 + (seed % 23)];
    const [prior, bounds] = [seed % 2 ? 'sparse' : 'piecewise', seed % 3 ? [-Infinity, Infinity] : [0, 0.8]];
    const blind = seed % 5 === 0 ? n - 3 : n;
    const rows = indices(m).map((i) =>
      indices(n).map((j) =>
        j < blind ? 3 * Math.exp(-(((i / m - j / n) / 0.2) ** 2)) + (seed % 4 === 1 ? random.normal() : 0) : 0,
      ),
    );
    const data = rows.map(
      (row) =>
        dot(
          row,
          indices(n).map((j) => Number(j > n / 3 && j < (2 * n) / 3)),
        ) +
        0.3 * random.normal(),
    );
    const [grid, weight] = [lineGrid(range(0, 1, n)), 10 ** (3 * random.uniform() - 1.5)];
    const differences =
      prior === 'sparse'
        ? indices(n).map((j) => [...unitVector(n, j)])
        : indices(n - 1).map((j) => indices(n).map((k) => Number(k === j + 1) - Number(k === j)));
    const costs = differences.map((_, j) => weight * (prior === 'sparse' ? grid.weights[j] : 1));
    const objective = (x) =>
      rows.reduce((total, row, i) => total + (dot(row, x) - data[i]) ** 2 / 2, 0) +
      differences.reduce((total, row, j) => total + costs[j] * Math.abs(dot(row, x)), 0);
    const [min, max] = bounds.map((bound) => new Array(n).fill(bound));
    const penalties = [{ grid, prior, weight, ridge: prior === 'sparse' ? 0 : undefined }];
    const found = await fit(
      { model: matrixModel(rows), data, sigma: 1, start: new Array(n).fill(0), min, max, penalties },
      { uncertainty: false },
    );
    expect(found.converged, `seed ${seed}`).toBe(true);
    // Total variation has its corner rounded off, which may cost a thousandth of the amplitude.
    expect(objective([...found.parameters]), `seed ${seed}`).toBeLessThan(
      objective(admm(rows, data, differences, costs, bounds)) * (1 + 1e-6) + (prior === 'sparse' ? 0 : 1e-3 * weight),
    );
  }
});

test('the weight of piecewise does not depend on the units', async () => {
  const { problem, rows, nodes } = blurProblem({
    truth: (x) => Number(x > 0.3 && x < 0.6),
    prior: 'piecewise',
    level: 0.03,
  });
  const model = matrixModel(rows.map((row) => row.map((entry) => entry / 1000)));
  const other = await fit({
    ...problem,
    model,
    penalties: [{ grid: lineGrid(nodes.map((x) => 3600 * x)), prior: 'piecewise' }],
  });
  expect((1000 * other.weights[0]) / (await fit(problem)).weights[0]).toBeCloseTo(1, 2);
});

test.each([
  [lineGrid(range(0, 4, 201)), 100, 10, (1 + Math.sqrt(3) * 2) * Math.exp(-Math.sqrt(3) * 2)],
  [rectangleGrid(range(0, 1, 51), range(0, 1, 51)), 25 * 51 + 25, 10, 0.1397],
])('a Matérn field has the variance 1 and the correlation of its closed form', (grid, centre, cells, correlation) => {
  const { quadratic } = withLength({ grid }, 0.2);
  const columnOf = (node) => {
    const column = unitVector(grid.weights.length, node);
    for (const transposed of [true, false]) quadratic.applyInverseRoot(column, 1, transposed);
    return column;
  };
  expect(columnOf(centre)[centre]).toBeCloseTo(1, 8);
  expect(Math.abs(columnOf(centre)[centre + cells] - correlation)).toBeLessThan(0.012);
  expect(
    Math.abs(
      columnOf(centre - (grid.coordinates.length > 1 ? 25 : 100))[centre - (grid.coordinates.length > 1 ? 25 : 100)] -
        1,
    ),
  ).toBeLessThan(0.3);
});

test.each([0.05, undefined])(
  'the length and size of a Matérn field are found from a draw of it (sigma %s)',
  async (sigma) => {
    const grid = lineGrid(range(0, 10, 301));
    const field = createRandom('field').normals(301);
    withLength({ grid }, 0.5).quadratic.applyInverseRoot(field, 1, false);
    const random = createRandom('field noise');
    const problem = {
      model: matrixModel(indices(301).map((i) => unitVector(301, i))),
      data: field.map((value) => 2 * value + 0.05 * random.normal()),
      sigma,
      start: new Float64Array(301),
    };
    const run = (matern) => fit({ ...problem, penalties: [{ grid, prior: 'matern', matern }] });
    const [{ length, sd }] = (await run()).materns;
    expect([Math.abs(Math.log(length / 0.5)), Math.abs(Math.log(sd / 2))].every((gap) => gap < 0.35)).toBe(true);
    const given = await run({ length: 0.5, sd: 2 });
    expect(given.materns).toEqual([{ length: 0.5, sd: 2 }]);
    if (!sigma) expect(given.uncertainty.sigma / 0.05).toBeCloseTo(1, 0.3);
    expect((given.weights[0] * 8) / (given.uncertainty.sigma ?? 1) ** 2).toBeCloseTo(1, 0.7);
  },
);

const noisy = async (problem, truth, level, more) => {
  const { series } = await simulate({ ...problem, truth, noise: { level, ...more } });
  return { ...problem, truth, observations: series.map(({ at, values }) => ({ at, values })) };
};

test('a level that neither the data nor the prior see stays at its start, and is named', async () => {
  const column = {
    model: {
      type: 'pde',
      domain: { x: [0, 1] },
      states: { u: { capacity: 0, diffusivity: 'exp(m)', boundary: { left: { value: 0 }, right: { value: 1 } } } },
    },
    observations: [{ at: { x: { from: 0.02, to: 0.98, count: 49 } } }],
  };
  for (const prior of ['smooth', 'smoother', 'piecewise']) {
    const result = await solve(
      await noisy({ ...column, unknowns: { m: { of: 'x', prior } } }, { m: 'sin(2*pi*x)' }, 0.003),
    );
    expect(result.estimates.m.error).toBeLessThan(0.2);
    expect(result.warnings).toContainEqual({
      code: 'not-identifiable',
      message: expect.stringMatching(/mean of m.*matern/),
    });
  }
});

test('a wave speed is found from a start that is out of phase at late times', async () => {
  const pulse = '(4*pi*(t - 0.35))^2';
  const problem = {
    model: {
      type: 'pde',
      domain: { x: [0, 1] },
      states: {
        u: {
          order: 2,
          diffusivity: 'c^2',
          initial: 0,
          boundary: { left: { flux: `50*(1 - 2*${pulse})*exp(-${pulse})` } },
        },
      },
    },
    unknowns: { c: { of: 'x', start: 1 } },
    observations: [0, 1].map((x) => ({ at: { x, t: { from: 0.03, to: 3, count: 100 } } })),
  };
  const { converged, estimates } = await solve(await noisy(problem, { c: '1 + 0.3*exp(-30*(x - 0.5)^2)' }, 0.03));
  expect([converged, estimates.c.error < 0.02]).toEqual([true, true]);
});

test('correlated noise is not taken for signal, and clean noise is not taken for correlated', async () => {
  const backward = {
    model: {
      type: 'pde',
      domain: { x: [0, 1] },
      states: { u: { diffusivity: 0.01, initial: 'f', boundary: { all: { value: 0 } } } },
    },
    unknowns: { f: { of: 'x' } },
    observations: [{ at: { t: 1, x: { from: 0.02, to: 0.98, count: 49 } } }],
  };
  const errors = [];
  for (const seed of indices(9)) {
    const run = async (kind) =>
      solve(await noisy(backward, { f: 'exp(-0.5*((x - 0.4)/0.08)^2)' }, 0.01, { seed, kind }));
    const [linked, clean] = [await run('autocorrelated'), await run('gaussian')];
    errors.push(linked.estimates.f.error);
    expect(codes(clean)).toEqual([]);
  }
  expect(median(errors)).toBeLessThan(0.25);
});

test('a prior that the data contradict is named', async () => {
  const messages = async (settings) =>
    (await fit(blurProblem(settings).problem)).warnings.map(({ message }) => message).join();
  const wave = (x) => Math.sin(5 * Math.PI * x);
  expect(await messages({ truth: wave })).toBe('');
  expect(await messages({ truth: wave, weight: 1e4 })).toMatch(/flattens/);
  expect(await messages({ truth: (x) => Number(x > 0.5), width: 0.02 })).toMatch(/rougher near 0.5/);
});

test('a search finds three sources with few readings, and their strength takes the keys of an unknown', async () => {
  const x = range(0.05, 0.95, 19);
  const random = createRandom('three');
  const green = (at, place) =>
    (Math.sinh(20 * Math.min(at, place)) * Math.sinh(20 * (1 - Math.max(at, place)))) / (20 * Math.sinh(20));
  const values = x.map((at) =>
    [0.23, 0.52, 0.77].reduce((total, place) => total + 40 * green(at, place), 0.005 * random.normal()),
  );
  const unknownSources = { strength: { start: 20, scale: 'log', max: '10^3' } };
  for (const sigma of [0.005, undefined]) {
    const { sourceSearch, estimates } = await solve({
      model: {
        type: 'pde',
        domain: { x: [0, 1] },
        states: {
          u: { capacity: 0, diffusivity: 1, source: '-400*u', boundary: { all: { value: 0 } }, unknownSources },
        },
      },
      observations: [{ at: { x }, values, sigma }],
    });
    expect([sourceSearch.count, estimates.source2_x.value]).toEqual([3, expect.closeTo(0.52, 2)]);
  }
});
