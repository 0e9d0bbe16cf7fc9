import { expect, test } from 'vitest';
import { type Basin, type Source, thinned } from '../../../problems/published/pollution-tracing/basin.js';
import { cosineResponses, fitDirectly } from '../../../problems/published/pollution-tracing/direct-fit.js';
import { match } from '../../../problems/published/pollution-tracing/errors.js';
import { exactReadings } from '../../../problems/published/pollution-tracing/kernel.js';
import { locateSources, powerSumModel } from '../../../problems/published/pollution-tracing/locate.js';
import { momentsOf, prepare } from '../../../problems/published/pollution-tracing/method.js';
import { projectedModel } from '../../../problems/published/pollution-tracing/separable.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';

const basin: Basin = { size: [3, 2], diffusivity: 0.5, cells: 30, step: 0.025, activeSteps: 80, steps: 100 };
const sources: Source[] = [
  { position: [0.8, 1.3], history: (t) => t },
  { position: [2.2, 0.7], history: () => 1.5 },
];
const readings = exactReadings(basin, sources);
const responses = cosineResponses(basin);

test('the emitted mass ends up spread evenly', () => {
  const { data } = exactReadings({ ...basin, steps: 1200 }, sources, [[0, 0]]);
  expect(data.at(-1)).toBeCloseTo((2 + 3) / 6, 5);
});

test('two sources are found in a rectangle with a diffusivity other than 1', async () => {
  const survey = prepare(basin, { frequencies: 0 });
  const { positions, coefficients } = await locateSources(survey, momentsOf(survey, readings), 2);
  const { order, largestMiss } = match(positions, sources);
  expect(largestMiss).toBeLessThan(0.03);
  for (const [j, total] of [2, 3].entries()) expect(coefficients[order[j]][0]).toBeCloseTo(total, 1);
  const found = (await fitDirectly(basin, responses, readings, positions)).sources;
  expect(found[order[1]].history(1)).toBeCloseTo(1.5, 1);
});

test('the Jacobians are right', () => {
  const data = thinned(basin, readings);
  for (const [model, point, options] of [
    [projectedModel(responses, data), Float64Array.of(1, 1.1, 2, 0.9), { data }],
    [powerSumModel(basin.size, 0.8, 2, 3), Float64Array.of(1, 1.1, 2, 0.9, 2, 3), {}],
  ] as const) {
    expect(dotTest(model.linearize(point).jacobian).passed).toBe(true);
    expect(taylorTest(model, point, options).passed).toBe(true);
  }
});
