import { expect, test } from 'vitest';
import { recover } from '../../../problems/published/surface-flux/index.js';
import { largestGap, orders, range } from '../../support.js';

// u = (1 + t) sin(πx/2) (1 − y) is linear in t, so backward Euler adds no error. Its outflow is −2 (1 + t) sin(πx/2).
const positions = [
  [1, 0.25],
  [0.5, 0.125],
];
const times = range(0, 1, 11);
const options = {
  data: positions.map(([x, y]) => times.map((t) => (1 + t) * Math.sin((Math.PI * x) / 2) * (1 - y))),
  end: 1,
  positions,
  shapes: ['sin(pi*x/2)'],
  length: 2,
  diffusivity: [3, 2],
  velocity: ['x', 1],
  absorption: 't',
  forcing: '(1 + (3*pi^2/4 + t)*(1 + t))*sin(pi*x/2)*(1 - y) + (1 + t)*(x*pi/2*cos(pi*x/2)*(1 - y) - sin(pi*x/2))',
  initial: 'sin(pi*x/2)*(1 - y)',
};

test('exact readings give the flux at second order', async () => {
  const errors: number[] = [];
  for (const rows of [8, 16]) {
    const { estimates, converged, misfit } = await recover({ ...options, cells: [2 * rows, rows] });
    const { points, values } = estimates.alpha1;
    errors.push(
      largestGap(
        values,
        points.t.map((t) => -2 * (1 + t)),
      ),
    );
    expect(converged).toBe(true);
    expect(misfit).toBeLessThan(0.01);
  }
  expect(errors[1]).toBeLessThan(0.04);
  expect(orders(errors)[0]).toBeGreaterThan(1.8);
});

test('steps that are too short for a high sensor are reported as divergence', async () => {
  const high = { data: [range(0, 1, 201)], end: 0.2, positions: [[0.5, 0.6]], shapes: [1], diffusivity: [1, 1] };
  expect((await recover({ ...high, cells: [10, 10] })).converged).toBe(false);
});

test('a formula may jump at one of the times', async () => {
  const { estimates } = await recover({ ...options, cells: [8, 4], absorption: 't > 0.3 ? t : t/2' });
  expect(estimates.alpha1.values).toHaveLength(10);
});

test.each([
  [{ data: [times, times.slice(1)] }, 'data[1]'],
  [
    {
      positions: [
        [1, 0.25],
        [3, 0.5],
      ],
    },
    'positions[1][0]',
  ],
  [{ shapes: [1, 'x', 'x^2'] }, 'shapes'],
  [{ diffusivity: [1, 'y - 0.5'] }, 'diffusivity[1]'],
  [{ shapes: [0] }, 'shapes[0]'],
  [{ forcing: 't > 0.55 ? 1 : 0' }, 'data'],
  [{ weight: -1 }, 'weight'],
  [{ damping: 1 }, 'damping'],
])('%j is refused', async (change, place) => {
  await expect(recover({ ...options, ...change })).rejects.toThrow(`${place}: `);
});
