import { expect, test } from 'vitest';
import { simulate } from '../../../problems/jobs/simulate.js';
import { disc, sensors } from '../../../problems/published/point-source-asymptotic/cases.js';
import { recover } from '../../../problems/published/point-source-asymptotic/index.js';
import { asymptoticPosition, duhamelIntensity } from '../../../problems/published/point-source-asymptotic/method.js';
import { problemOf, responses } from '../../../problems/published/point-source-asymptotic/model.js';
import { linspace } from '../../../src/core/vector.js';
import { distance } from '../../../src/space/triangulate.js';
import { largestGap, range } from '../../support.js';
import { expectRefusals } from './refusals.js';

const times = linspace(0.002, 2, 1000);
/** The heat kernel of the plane. */
const pulseAt = (source) =>
  sensors.map((sensor) => times.map((t) => Math.exp(-(distance(sensor, source) ** 2) / (4 * t)) / (4 * Math.PI * t)));

test('the asymptotics locate a pulse in the plane, with an error that falls as 1/α', () => {
  const miss = (alpha) => distance(asymptoticPosition(sensors, times, pulseAt([0.3, 0.4]), [alpha]), [0.3, 0.4]);
  expect(Math.log2(miss(10) / miss(20))).toBeGreaterThan(0.8);
});

test('equal readings give the circumcentre, and negative ones no position', () => {
  const found = asymptoticPosition(sensors, times, [times, times, times]);
  for (const sensor of sensors) expect(distance(found, sensor)).toBeCloseTo(distance(found, sensors[0]), 12);
  expect(asymptoticPosition(sensors, times, [times, times, times.map((t) => -t)])).toBeUndefined();
});

test('sensors on a line are refused', () => {
  const line = [0, 1, 2].map((x) => [x, 2 * x]);
  expect(() => asymptoticPosition(line, times, [times, times, times])).toThrow('one line');
});

test("Duhamel's formula recovers N = t from w' + w = N, as its mean over each step", () => {
  const ends = linspace(0.02, 1, 50);
  const found = duhamelIntensity([ends.map((t) => 1 - Math.exp(-t))], [ends.map((t) => t - 1 + Math.exp(-t))], 1e-12);
  expect(
    largestGap(
      found,
      ends.map((t) => t - 0.01),
    ),
  ).toBeLessThan(1e-4);
});

test('one run gives the readings of each source alone', async () => {
  const setting = disc(8, 20, '(x + y)/(t + 1)');
  const sources = [
    { at: [0.3, 0.4], strength: '2*t - 1' },
    { at: [-0.5, 0], strength: 1 },
  ];
  for (const [i, readings] of (await responses(setting, sources)).entries()) {
    const { series } = await simulate(problemOf(setting, { pointSources: [sources[i]] }));
    for (const [j, { values }] of series.entries()) expect(largestGap(readings[j], values)).toBeLessThan(1e-12);
  }
});

test.each([
  [
    { radius: 3 },
    { disc: { radius: 3 } },
    [
      [-2.5, -1.4],
      [0, 2.8],
      [2.5, -1.4],
    ],
    [-0.8, 0.5],
  ],
  [
    { length: 6, height: 5 },
    { x: [0, 6], y: [0, 5] },
    [
      [0.5, 1],
      [3, 4.8],
      [5.5, 1],
    ],
    [2.2, 2.7],
  ],
])('recover finds a source in %j from a finer mesh, and checks its options', async (shape, domain, places, at) => {
  const { series } = await simulate({
    model: {
      type: 'pde',
      domain: { ...domain, cells: 48 },
      mass: 'consistent',
      time: { steps: 200, scheme: 'backward-euler' },
      states: { w: { diffusivity: 2, source: '-0.1*w', initial: 0, pointSources: [{ at, strength: '3 + t' }] } },
    },
    observations: places.map(([x, y]) => ({ at: { x, y, t: range(0.05, 5, 100) } })),
  });
  const options = {
    ...shape,
    data: series.map(({ values }) => values),
    positions: places,
    end: 5,
    diffusivity: 2,
    absorption: 0.1,
  };
  const { x, y, intensity } = (await recover(options)).estimates;
  // The point that is equally far from the sensors is 0.9 from the source.
  expect(distance([x, y], at)).toBeLessThan(0.2);
  expect(
    largestGap(
      intensity.values.slice(10, 80),
      intensity.points.t.slice(10, 80).map((t) => 3 + t),
    ),
  ).toBeLessThan(0.4);
  await expect(recover({ ...options, data: options.data.map((row) => row.map((w) => -w)) })).rejects.toThrow(
    /no position/,
  );
  await expectRefusals(
    recover,
    options,
    { positions: [[9, 9], ...places.slice(1)] },
    {
      positions: [
        [1, 1],
        [1.5, 1.5],
        [2, 2],
      ],
    },
    { radius: 1, length: 1 },
    {
      data: [
        [1, 2],
        [1, 2],
        [1, 2, 3],
      ],
    },
  );
});
