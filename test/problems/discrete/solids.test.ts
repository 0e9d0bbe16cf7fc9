import { describe, expect, test } from 'vitest';
import { simulate } from '../../../index.js';
import { decodeProblem, encodeProblem } from '../../../node/wire.js';
import { firstGrids } from '../../../problems/jobs/first-grids.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { modelOf, orders, simulationError } from '../../support.js';
import { bump, bumpAt, cold, cube, expectExactDerivatives, meshFile, single, starts } from './support.js';

const { PI, cos, exp, log, hypot } = Math;
const place = { x: 0.5, y: 0.25, z: 0.75 };
describe('boxes', () => {
  test.each([
    ['diffusion', { initial: bump, diffusivity: [0.1, 0.2, 0.3] }, exp(-0.6 * PI * PI * 0.2)],
    [
      'a fractional order',
      { initial: bump, diffusivity: 0.1, order: 0.6 },
      mittagLeffler(0.6, 1, -0.3 * PI * PI * 0.2 ** 0.6),
    ],
    ['a wave', { initial: bump, diffusivity: 1, order: 2 }, cos(Math.sqrt(3) * PI * 0.2)],
    [
      'a varying coefficient',
      {
        capacity: 0,
        diffusivity: '1 + x*y',
        source: `3*pi^2*(1 + x*y)*${bump} - pi*sin(pi*z)*(y*cos(pi*x)*sin(pi*y) + x*sin(pi*x)*cos(pi*y))`,
      },
      1,
    ],
    [
      'a flow',
      {
        capacity: 0,
        diffusivity: 1,
        velocity: [0, 0, 2],
        source: `3*pi^2*${bump} + 2*pi*sin(pi*x)*sin(pi*y)*cos(pi*z)`,
      },
      1,
    ],
  ])('%s has order 2', async (_, u, factor) => {
    const errorOn = (cells) =>
      simulationError(
        single(cube(cells), { ...u, boundary: cold }, { at: { t: 0.2, ...place } }, { time: { steps: 100 } }),
        (at) => factor * bumpAt(at),
      );
    expect(Math.abs(orders([await errorOn(8), await errorOn(16)])[0] - 2)).toBeLessThan(0.25);
  });

  test.each([
    ['modes', { diffusivity: ['a', 1, 'b'], source: 1 }],
    ['multigrid', { diffusivity: 'a + x*y*z', source: 'b' }],
    ['a matrix that is not symmetric', { diffusivity: 'a', velocity: [1, 'b', 0], source: 1 }],
    ['a moving source', { diffusivity: 1, pointSources: [{ at: ['a', 'b', 0.5], strength: 1 }] }],
  ])('the derivatives through %s are exact', (_, u) =>
    expectExactDerivatives(
      single(
        cube(13),
        { capacity: 0, boundary: cold, ...u },
        { at: { x: [0.2, 0.6], y: 0.3, z: [0.1, 0.8] } },
        { unknowns: starts({ a: 0.7, b: 0.4 }) },
      ),
    ),
  );

  test('the derivatives of a source field through the modes of a run are exact', () =>
    expectExactDerivatives(
      single(
        cube(12),
        { diffusivity: 0.1, source: 'f', initial: 0, boundary: cold },
        { at: { t: [0.5, 1], ...place } },
        { unknowns: { f: { of: ['x', 'y', 'z'], start: 1 } } },
      ),
    ));

  test('checkpoints give the gradient of the whole record', async () => {
    const u = { diffusivity: 'k*(1 + u^2)', source: 1, initial: 0, boundary: cold };
    const gradientWith = async (memory) => {
      const time = { steps: 400, scheme: 'backward-euler' };
      const { model, start } = await modelOf(
        single(cube(3), u, { at: { t: 1, ...place } }, { time, unknowns: starts({ k: 0.5 }), method: { memory } }),
      );
      return model.linearize(start).jacobian.applyTranspose(Float64Array.of(1))[0];
    };
    expect(await gradientWith(0.1)).toBeCloseTo(await gradientWith(600), 12);
  });

  test('a job that would not fit is refused before it is made', () =>
    expect(simulate(single(cube(400), { capacity: 0, diffusivity: 1, boundary: cold }, { at: place }))).rejects.toThrow(
      /over the limit/,
    ));
});

describe('mesh files', () => {
  test('coarse rings are refined onto their circles', async () => {
    const u = { capacity: 0, diffusivity: 'inner + 4*outer', boundary: { bore: { value: 0 }, rim: { value: 1 } } };
    const resistance = (r) => log(Math.min(r, 1) / 0.5) + log(Math.max(r, 1)) / 4;
    const problem = single(meshFile('ring.msh'), u, { file: { x: [0.6, 0, 1.2], y: [0.3, -1.5, 1.6] } });
    expect(await simulationError(problem, ({ x, y }) => resistance(hypot(x, y)) / resistance(2))).toBeLessThan(2e-3);
  });

  test('a mesh file travels with its problem to a worker', () => {
    const problem = single(meshFile('ring.msh'), { capacity: 0, diffusivity: 1 }, { at: { x: 1, y: 0 } });
    const sent = JSON.parse(JSON.stringify(encodeProblem(problem)));
    expect(decodeProblem(sent).model.domain).toEqual(problem.model.domain);
  });

  test('a side that the file lacks, and a damaged file, are named', async () => {
    const u = { capacity: 0, diffusivity: 1, boundary: { boar: { value: 0 } } };
    await expect(simulate(single(meshFile('ring.msh'), u, { at: { x: 1, y: 0 } }))).rejects.toThrow(
      /no side "boar".*bore/,
    );
    const file = { name: 'cut.msh', bytes: meshFile('ring.msh').mesh.file.bytes.subarray(0, 2000) };
    await expect(simulate(single({ mesh: { file } }, u, { at: { x: 1, y: 0 } }))).rejects.toThrow(/cut\.msh/);
  });
});

test('experiments that differ only in their loads share their factors', async () => {
  const u = { capacity: 0, diffusivity: 'k', boundary: cold, pointSources: [{ at: ['s', 0.5], strength: 1 }] };
  const file = { s: [0.25, 0.75], x: [0.5, 0.5], y: [0.5, 0.5], u: [1, 1] };
  const { discrete, start } = await modelOf(
    single({ x: [0, 1], y: [0, 1] }, u, { file, column: 'u' }, { group: 's', unknowns: starts({ k: 2 }) }),
  );
  const { runs } = firstGrids(discrete);
  const [first, second] = runs.map(({ evolution }) => evolution.solveInitial(evolution.at(start)).forward.factor(0, 0));
  expect(first).toBe(second);
});
