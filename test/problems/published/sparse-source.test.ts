import { expect, test } from 'vitest';
import { buildModel } from '../../../problems/jobs/model.js';
import { simulate } from '../../../problems/jobs/simulate.js';
import {
  coarseStateMap,
  crossedSquare,
  line,
  sample,
  spikeErrors,
  threeSpikes,
} from '../../../problems/published/sparse-source/cases.js';
import { recover } from '../../../problems/published/sparse-source/index.js';
import { ElasticNet } from '../../../problems/published/sparse-source/method.js';
import { sourceMap } from '../../../problems/published/sparse-source/source-map.js';
import { dot, indices, norm, sum } from '../../../src/core/vector.js';
import { applyDense, identity } from '../../../src/linalg/dense/matrix.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, range, relativeGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

const sines = (point) => point.reduce((product, x) => product * Math.sin(Math.PI * x), 1);
const response = (order, lambda) => (1 - mittagLeffler(order, 1, -lambda)) / lambda;

test('the matrix is that of plain steps, with a varying diffusivity', async () => {
  const map = await sourceMap({ ...line(10, 12), end: 0.3, diffusivity: '0.1 + x' });
  const { model } = await buildModel({
    model: {
      type: 'pde',
      domain: { x: [0, 1], cells: 10 },
      mass: 'consistent',
      time: { scheme: 'l1', steps: 12 },
      states: { u: { order: 0.7, diffusivity: '0.1 + x', source: 'f', initial: 0, boundary: { all: { value: 0 } } } },
    },
    unknowns: { f: { of: 'x' } },
    observations: [{ at: { t: 0.3, x: range(0.1, 0.9, 9) } }],
  });
  const f = Float64Array.of(3, -1, 4, 1, -5, 9, 2, -6, 5);
  expect(relativeGap(applyDense(map.matrix, f), model.predict(Float64Array.of(0, ...f, 0)))).toBeLessThan(1e-9);
});

test('a sine on the crossed mesh gives the Mittag-Leffler response', async () => {
  const map = await sourceMap({ ...crossedSquare(8), steps: 16 });
  const exact = sample(map, sines).map((f) => f * response(0.6, 2 * Math.PI ** 2));
  expect(relativeGap(applyDense(map.matrix, sample(map, sines)), exact)).toBeLessThan(0.02);
});

test('with Ψ = I the minimiser is the soft threshold', () => {
  const net = new ElasticNet(identity(3), Float64Array.of(1, 1, 2));
  const data = Float64Array.of(4, 0.5, -6);
  expect(largestGap(net.minimize(data, 1, 0.5).u, [2, 0, -2])).toBeLessThan(1e-13);
});

test('three spikes are found from data made with finer cells and steps', async () => {
  const fine = await sourceMap(line(100, 40));
  const data = applyDense(fine.matrix, sample(fine, threeSpikes)).filter((_, i) => i % 2 === 1);
  const map = await coarseStateMap(50, 20);
  const found = new ElasticNet(map.matrix).byDiscrepancy(data, 1e-3 * norm(data), 1000).source;
  const { offset, strength } = spikeErrors(map, threeSpikes, found);
  expect(offset).toBeLessThan(0.005);
  expect(strength).toBeLessThan(0.02);
});

test.each([undefined, 1e4])('recover finds a point source from its sine series, with the ratio %s', async (ratio) => {
  const waves = indices(2000).map((k) => ((k + 1) * Math.PI) / 2);
  const sizes = waves.map((k) => 3 * Math.sin(1.3 * k) * response(0.4, 0.5 * k * k));
  const data = range(0.05, 1.95, 39).map((x) => sum(waves.map((k, j) => sizes[j] * Math.sin(k * x))));
  const options = { data, end: 1, order: 0.4, sigma: 2e-3, diffusivity: 0.5, length: 2, ratio };
  const { estimates, converged, misfit } = await recover(options);
  const { points, values } = estimates.f;
  expect([converged, misfit <= 2.1e-3]).toEqual([true, true]);
  // The start, f = 0, has no strength.
  expect(0.05 * sum(values)).toBeCloseTo(3, 1);
  expect(dot(values, points.x) / sum(values)).toBeCloseTo(1.3, 2);
  await expectRefusals(recover, options, { sigma: 0 }, { data: [1, 2, 3], height: 1 }, { diffusivity: 'x - 1' });
});

test('recover finds a bump on a rectangle from a finer mesh', async () => {
  const { series } = await simulate({
    model: {
      type: 'pde',
      domain: { x: [0, 2], y: [0, 1], cells: 48 },
      time: { steps: 20 },
      states: {
        u: {
          order: 0.5,
          diffusivity: 1,
          source: 'exp(-60*((x - 1.25)^2 + (y - 0.25)^2))',
          initial: 0,
          boundary: { all: { value: 0 } },
        },
      },
    },
    observations: [{ at: { t: 1, y: range(1 / 16, 15 / 16, 15), x: range(1 / 8, 15 / 8, 15) } }],
  });
  const { f } = (await recover({ data: series[0].values, end: 1, order: 0.5, sigma: 3e-5, length: 2, height: 1 }))
    .estimates;
  const peak = f.values.indexOf(Math.max(...f.values));
  expect([f.points.x[peak], f.points.y[peak]]).toEqual([1.25, 0.25]);
});
