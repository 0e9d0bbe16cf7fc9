import { expect, test } from 'vitest';
import { alternatingDirections } from '../../../problems/published/neuroscience-subdiffusion/alternating-directions.js';
import { observe, plateOf } from '../../../problems/published/neuroscience-subdiffusion/cases.js';
import { dendriteOf, ip3State, pulseTrain } from '../../../problems/published/neuroscience-subdiffusion/dendrite.js';
import {
  exactCentre,
  exactSpine,
  impulseResponse,
} from '../../../problems/published/neuroscience-subdiffusion/exact.js';
import { recover } from '../../../problems/published/neuroscience-subdiffusion/index.js';
import { implicitPlate } from '../../../problems/published/neuroscience-subdiffusion/plate-checks.js';
import { ratioBound } from '../../../problems/published/neuroscience-subdiffusion/stability.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { filled } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import { orders } from '../../support.js';

const uneven = { ...plateOf(0.7, 20, 0.5, 90), diffusivity: [20, 7], spacing: [10, 5], cells: [13, 16] };

test('at order 1 the impulse response is the heat kernel', () => {
  expect(impulseResponse(1, 2, 1.5, 3)).toBeCloseTo(Math.exp(-2.25 / 24) / Math.sqrt(24 * Math.PI), 12);
});

test('the bound of full memory tends to 2^(γ−3)', () => {
  expect(ratioBound(0.6, 10_000)).toBeCloseTo(2 ** -2.4, 6);
});

test.each(['full', 'fast', { rule: 'adaptive', base: 3 }, { rule: 'power-law', count: 3 }])(
  'ADI has an exact transpose with the history %j',
  (history) => {
    const jacobian = alternatingDirections({ ...uneven, cells: [5, 7], steps: 30, history });
    const model = { predict: jacobian.apply, linearize: (u) => ({ prediction: jacobian.apply(u), jacobian }) };
    expect(dotTest(jacobian).error).toBeLessThan(1e-12);
    expect(taylorTest(model, filled(jacobian.columns, 1)).passed).toBe(true);
  },
);

const errorOf = (order, steps) => {
  const plate = { ...uneven, order, step: 10 / steps, steps, history: 'fast' };
  return Math.abs(implicitPlate(plate)[0][steps - 1] / exactCentre(plate, 10) - 1);
};

test('on unequal axes ADI is of second order for ordinary diffusion', () => {
  expect(orders([errorOf(1, 40), errorOf(1, 80)])[0]).toBeGreaterThan(1.9);
});

test('on unequal axes ADI meets the sum of Mittag-Leffler modes', () => {
  expect(errorOf(0.7, 400)).toBeLessThan(1e-3);
});

test('with a spine of a given width, IP3 converges to that of the continuous dendrite', async () => {
  const errors = [];
  for (const cells of [20, 40]) {
    const states = { p: ip3State(0.7, 1.25, pulseTrain()) };
    const [[value]] = await observe({
      model: { type: 'pde', domain: { x: [0, 40], cells }, time: { steps: 8 }, states },
      observations: [{ at: { x: 0, t: 0.03 } }],
    });
    errors.push(Math.abs(value - exactSpine(0.7, 1.25, 0, 0.03)));
  }
  expect(orders(errors)[0]).toBeGreaterThan(1.8);
});

test('the reactions conserve both buffers', async () => {
  const problem = dendriteOf({ order: 1, input: 'both', spacing: 2, reach: 8, time: { scheme: 'dirk', steps: 20 } });
  const observations = ['V + Vc + Vm', 'B + B1 + B2 + B12'].map((of) => ({ of, at: { x: 0, t: 0.2 } }));
  const [[parvalbumin], [calbindin]] = await observe({ ...problem, observations });
  expect(parvalbumin).toBeCloseTo(39.77, 6);
  expect(calbindin).toBeCloseTo(40, 6);
});

/** On a long dendrite the release t raises p at the spine by t^(2−γ/2)/(2√D Γ(3 − γ/2)). Here γ = 0.8 and D = 0.25. */
const times = Array.from({ length: 20 }, (_, k) => (k + 1) / 10);
const options = {
  data: times.map((t) => 2 + t ** 1.6 / gamma(2.6)),
  times,
  positions: times.map(() => 0),
  order: 0.8,
  diffusivity: 0.25,
  initial: 2,
  length: 3,
  points: 21,
  sigma: 1e-3,
};

test('the entry point recovers a release from a closed form', async () => {
  const { estimates, converged, misfit } = await recover(options);
  const { points, values } = estimates.release;
  expect(converged).toBe(true);
  expect(Math.max(...values.map((value, k) => Math.abs(value - points.t[k])))).toBeLessThan(0.06);
  expect(misfit).toBeLessThan(2e-3);
});

test.each([
  ['steps', { steps: 100 }],
  ['cells', { order: 0.2 }],
  ['sigma', { sigma: 0 }],
])('the entry point refuses a bad %s', async (place, change) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
