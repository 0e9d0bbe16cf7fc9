import { expect, test } from 'vitest';
import { centerOf } from '../../../problems/published/adaptive-memory/cases.js';
import { exactField } from '../../../problems/published/adaptive-memory/exact.js';
import { alternatingDirections } from '../../../problems/published/neuroscience-subdiffusion/alternating-directions.js';
import { explicitCentre, plateOf } from '../../../problems/published/neuroscience-subdiffusion/cases.js';
import { dendriteOf, ip3State, pulseTrain } from '../../../problems/published/neuroscience-subdiffusion/dendrite.js';
import { exactSpine } from '../../../problems/published/neuroscience-subdiffusion/exact.js';
import { recover } from '../../../problems/published/neuroscience-subdiffusion/index.js';
import { ratioBound } from '../../../problems/published/neuroscience-subdiffusion/plate-checks.js';
import { observe } from '../../../problems/published/stepper.js';
import { gamma } from '../../../src/special/elementary.js';
import { orders } from '../../support.js';

const uneven = { ...plateOf(0.7, 20, 0.025, 400), diffusivityY: 28, nodes: 15, initial: 'exp(-x^2/50 - y^2/200)' };

test('the bound of full memory tends to 2^(γ−3)', () => {
  expect(ratioBound(0.6, 10_000)).toBeCloseTo(2 ** -2.4, 6);
});

const errorOf = (order, steps) => {
  const plate = { ...uneven, order, steps };
  return Math.abs(alternatingDirections(plate, 'fast')[0][steps - 1] / centerOf(plate, exactField(plate)) - 1);
};

test('on unequal axes the explicit scheme meets the sum of Mittag-Leffler modes', async () => {
  expect((await explicitCentre(uneven, 'fast'))[399] / centerOf(uneven, exactField(uneven))).toBeCloseTo(1, 2);
});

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
