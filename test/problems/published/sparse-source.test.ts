import { expect, test } from 'vitest';
import { buildModel } from '../../../problems/jobs/model.js';
import { crossedSquare, line, sample, threeSpikes } from '../../../problems/published/sparse-source/cases.js';
import { spikeErrors } from '../../../problems/published/sparse-source/measures.js';
import { ElasticNet } from '../../../problems/published/sparse-source/method.js';
import { sourceMap } from '../../../problems/published/sparse-source/source-map.js';
import { InputError } from '../../../src/core/errors.js';
import { norm } from '../../../src/core/vector.js';
import { applyDense, identity } from '../../../src/linalg/dense/matrix.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { largestGap, range, relativeGap } from '../../support.js';

const sines = (point) => point.reduce((product, x) => product * Math.sin(Math.PI * x), 1);
const response = (order, lambda) => (1 - mittagLeffler(order, 1, -lambda)) / lambda;

test('the matrix is that of plain steps, with a varying diffusivity', async () => {
  const map = await sourceMap({ ...line(10, 12), end: 0.3, diffusivity: ([x]) => 0.1 + x });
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

test('a source that is constant in each triangle gives the Mittag-Leffler response', async () => {
  const setting = { ...crossedSquare(8), steps: 16 };
  const map = await sourceMap({ ...setting, sourceElements: 'constant' });
  const exact = sample(await sourceMap(setting), sines).map((f) => f * response(0.6, 2 * Math.PI ** 2));
  expect(relativeGap(applyDense(map.matrix, sample(map, sines)), exact)).toBeLessThan(0.02);
});

test('with Ψ = I the minimiser is the soft threshold, and bad input is refused', () => {
  const net = new ElasticNet(identity(3), Float64Array.of(1, 1, 2));
  const data = Float64Array.of(4, 0.5, -6);
  expect(largestGap(net.minimize(data, 1, 0.5).u, [2, 0, -2])).toBeLessThan(1e-13);
  expect(() => net.byDiscrepancy(data.subarray(1), 0.1, 1)).toThrow(InputError);
  expect(() => net.byDiscrepancy(data, 0.1, -1)).toThrow(InputError);
  expect(() => net.byDiscrepancy(data, -1, 1)).toThrow(InputError);
});

test('three spikes are found from data made with finer cells and steps', async () => {
  const sourceMesh = line(100).mesh;
  const fine = await sourceMap(line(100, 40));
  const data = applyDense(fine.matrix, sample(fine, threeSpikes)).filter((_, i) => i % 2 === 1);
  const map = await sourceMap({ ...line(50, 20), sourceMesh });
  const found = new ElasticNet(map.matrix).byDiscrepancy(data, 1e-3 * norm(data), 1000);
  const { offset, strength } = spikeErrors(map, threeSpikes, found);
  expect(offset).toBeLessThan(0.005);
  expect(strength).toBeLessThan(0.02);
});
