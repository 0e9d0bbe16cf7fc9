import { expect, test } from 'vitest';
import { simulate, solve } from '../../index.js';
import { fieldFiles } from '../../problems/output/field-files.js';
import { bump, bumpAt, cold, cube, meshFile, single, starts } from '../problems/discrete/support.js';
import { largestGap, measure, range, relativeGap, simulationError } from '../support.js';

const { PI, hypot } = Math;

test('a point source in all space gives 1/(4πr)', async () => {
  const all = ['-inf', 'inf'];
  const u = { capacity: 0, diffusivity: 'k', pointSources: [{ at: [0, 0, 0], strength: 1 }] };
  const data = {
    ...measure({ x: [1, 2], y: 0, z: [0, 1] }, ({ x, z }) => 1 / (8 * PI * hypot(x, z)), 0),
    sigma: 2e-3,
  };
  const { estimates } = await solve(single({ x: all, y: all, z: all }, u, data, { unknowns: starts({ k: 1 }) }));
  expect(Math.abs(estimates.k.value - 2)).toBeLessThan(0.1 * estimates.k.standardError);
});

test('a source field comes with its band, and as files for ParaView', async () => {
  const inner = range(0.125, 0.875, 7);
  const data = measure({ x: inner, y: inner, z: inner }, (at) => bumpAt(at) / (3 * PI * PI), 0.002);
  const problem = single(cube(8), { capacity: 0, diffusivity: 1, source: 'f', boundary: cold }, data, {
    unknowns: { f: { of: ['x', 'y', 'z'] } },
    truth: { f: bump },
  });
  const result = await solve(problem, { states: true });
  const { truth, lower, upper, tetrahedra, values: found } = result.estimates.f;
  // No reading depends on the source at the boundary.
  const seen = (list) => list.filter((_, i) => truth[i] > 1e-9);
  expect(relativeGap(seen(found), seen(truth))).toBeLessThan(0.1);
  expect(truth.filter((value, i) => value >= lower[i] && value <= upper[i]).length / truth.length).toBeGreaterThan(0.9);
  expect(tetrahedra).toHaveLength(4 * 6 * 8 ** 3);
  const [{ points, values }] = result.states;
  expect(
    largestGap(
      values[0],
      points.x.map((x, i) => bumpAt({ x, y: points.y[i], z: points.z[i] }) / (3 * PI * PI)),
    ),
  ).toBeLessThan(1e-3);
  expect([...fieldFiles(result).keys()]).toEqual(['function-f.vtu', 'state-u.vtu']);
});

test('a ball with a heated core is refined onto its spheres', async () => {
  const u = { capacity: 0, diffusivity: 1, source: '24*core', boundary: { skin: { value: 0 } } };
  const problem = single(
    meshFile('ball.msh'),
    u,
    { file: { x: [0, 0.75], y: [0, 0], z: [0, 0] } },
    { noise: { level: 0 } },
  );
  expect(await simulationError(problem, ({ x }) => (x < 0.5 ? 2 - 4 * x * x : 1 / x - 1))).toBeLessThan(0.02);
});

const lattice = { x: range(0.1, 0.9, 4), y: range(0.1, 0.9, 4), z: range(0.1, 0.9, 4) };

test.each(['small', 'smooth', 'smoother', 'piecewise', 'matern'])(
  'a source in a box is found under the prior %s',
  async (prior) => {
    const data = measure(lattice, (at) => bumpAt(at) / (3 * PI * PI), 0.01);
    const problem = single(cube(6), { capacity: 0, diffusivity: 1, source: 'f', boundary: cold }, data, {
      unknowns: { f: { of: ['x', 'y', 'z'], prior } },
      truth: { f: bump },
    });
    const {
      converged,
      estimates: { f },
    } = await solve(problem);
    expect(converged).toBe(true);
    expect(
      f.truth.filter((value, i) => value >= f.lower[i] && value <= f.upper[i]).length / f.truth.length,
    ).toBeGreaterThan(0.9);
  },
);

test('a compact source in a box is found under the prior sparse', async () => {
  const unknowns = { f: { of: ['x', 'y', 'z'], prior: 'sparse' } };
  const more = {
    unknowns,
    truth: { f: 'exp(-60*((x - 0.5)^2 + (y - 0.375)^2 + (z - 0.625)^2))' },
    noise: { level: 0.01 },
  };
  const {
    converged,
    estimates: { f },
  } = await solve(single(cube(8), { capacity: 0, diffusivity: 1, source: 'f', boundary: cold }, { at: lattice }, more));
  expect(converged).toBe(true);
  // The sensors are two cells apart, so the peak may be at a neighbour of the true one.
  expect(f.truth[f.values.indexOf(Math.max(...f.values))]).toBeGreaterThanOrEqual(Math.exp(-60 / 8 ** 2) - 1e-12);
  expect(
    f.truth.filter((value, i) => value >= f.lower[i] && value <= f.upper[i]).length / f.truth.length,
  ).toBeGreaterThan(0.9);
});

test('the search finds a source in a box', async () => {
  const source = { at: [0.35, 0.6, 0.45], strength: 2 };
  const u = { capacity: 0, diffusivity: 1, boundary: cold };
  const at = { x: [0.1, 0.9], y: [0.1, 0.5, 0.9], z: [0.1, 0.5, 0.9] };
  const {
    series: [made],
  } = await simulate(single(cube(), { ...u, pointSources: [source] }, { at }, { noise: { level: 0.02 } }));
  const data = { file: { ...made.at, u: made.values }, column: 'u', sigma: made.sigma[0] };
  const { sourceSearch, pointSources } = await solve(
    single(cube(), { ...u, unknownSources: { most: 2, strength: { start: 1 } } }, data),
  );
  expect(sourceSearch.count).toBe(1);
  expect(largestGap(pointSources[0].at, source.at)).toBeLessThan(0.02);
});
