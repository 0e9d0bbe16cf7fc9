import { expect, test } from 'vitest';
import type { Basin, Source } from '../../../problems/published/pollution-tracing/basin.js';
import { recover } from '../../../problems/published/pollution-tracing/index.js';
import { exactReadings } from '../../../problems/published/pollution-tracing/kernel.js';
import { powerSums } from '../../../problems/published/pollution-tracing/locate.js';
import { momentsOf, prepare } from '../../../problems/published/pollution-tracing/method.js';
import { columnOf } from '../../../src/linalg/dense/matrix.js';
import { relativeGap } from '../../support.js';

const basin: Basin = { size: [3, 2], diffusivity: 0.5, cells: 30, step: 0.025, activeSteps: 80, steps: 100 };
const sources: Source[] = [
  { at: [0.8, 1.3], strength: 't' },
  { at: [2.2, 0.7], strength: 1.5 },
];
const readings = exactReadings(basin, sources);
const data = Array.from({ length: readings.columns }, (_, k) => columnOf(readings, k));
const options = { data, end: 2.5, silentFrom: 2, diffusivity: 0.5, count: 2, length: 3, height: 2 };

test('the emitted mass ends up spread evenly', () => {
  const { data } = exactReadings({ ...basin, steps: 1200 }, sources, [[0, 0]]);
  expect(data.at(-1)).toBeCloseTo((2 + 3) / 6, 5);
});

test.each([
  ['approximation', 0.05],
  ['inverse-fourier', 0.2],
] as const)('two sources are found in a rectangle with a diffusivity other than 1, by %s', async (method, limit) => {
  const { estimates: found, converged, misfit } = await recover({ ...options, method });
  expect(converged).toBe(true);
  expect(Math.hypot(found.source1_x - 0.8, found.source1_y - 1.3)).toBeLessThan(0.03);
  expect(Math.hypot(found.source2_x - 2.2, found.source2_y - 0.7)).toBeLessThan(0.03);
  expect(found.source1_total).toBeCloseTo(2, 1);
  expect(Math.abs(found.source1.values[40] - 1)).toBeLessThan(limit);
  expect(Math.abs(found.source2.values[40] - 1.5)).toBeLessThan(limit);
  expect(misfit).toBeLessThan(limit / 5);
});

test('the power sums of the moments are those of the sources', async () => {
  const survey = await prepare(basin, 0);
  const { model, data } = await powerSums(survey, momentsOf(survey, readings)[0], 2, Float64Array.of(1, 1, 0.5, 0.2));
  expect(relativeGap(data, model.predict(Float64Array.of(0.8, 1.3, 2.2, 0.7, 2, 3)))).toBeLessThan(0.01);
});

test.each([
  ['data', { data: data.slice(4) }],
  ['data[1]', { data: data.with(1, data[1].slice(1)) }],
  ['silentFrom', { silentFrom: 2.01 }],
  ['silentFrom', { silentFrom: 2.5 }],
  ['count', { count: 0 }],
])('a bad %s is refused', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
