import { expect, test } from 'vitest';
import { Elements, type Transport } from '../../../problems/published/surface-flux/elements.js';
import { type Layout, march, recoverSequentially } from '../../../problems/published/surface-flux/method.js';
import { linspace } from '../../../src/core/vector.js';
import { largestGap, orders } from '../../support.js';

// u = (1 + t) sin(πx/2) (1 − y) is linear in t, so backward Euler adds no error. Its outflow is −2 (1 + t) sin(πx/2).
const k = Math.PI / 2;
const exact = (x, y, t) => (1 + t) * Math.sin(k * x) * (1 - y);
const transport: Transport = {
  width: 2,
  height: 1,
  diffusivity: () => [3, 2],
  velocity: (x) => [x, 1],
  decay: (t) => t,
  source: (x, y, t) =>
    exact(x, y, 0) + (3 * k * k + t) * exact(x, y, t) + (1 + t) * (x * k * Math.cos(k * x) * (1 - y) - Math.sin(k * x)),
  initial: (x, y) => exact(x, y, 0),
};
const layout: Layout = { sensors: [[1, 0.25]], shapes: [(x) => Math.sin(k * x)] };
const times = linspace(0, 1, 11);
const amplitudes = Array.from(times, (t) => Float64Array.of(-2 * (1 + t)));
const readings = Array.from(times, (t) => Float64Array.of(exact(1, 0.25, t)));
const meshes = [8, 16].map((rows) => new Elements(transport, [2 * rows, rows], times));

test('the march converges to an exact solution at second order', () => {
  const errors = meshes.map((elements) =>
    largestGap(
      march(elements, layout, amplitudes)[10],
      elements.atNodes((x, y) => exact(x, y, 1)),
    ),
  );
  expect(orders(errors)[0]).toBeGreaterThan(1.8);
});

test.each([false, true])('exact readings give the flux at second order (lifted: %s)', (lifted) => {
  const found = meshes.map((elements) => recoverSequentially(elements, layout, readings, { lifted, damping: 0 }));
  const errors = found.map((one) => largestGap(one.amplitudes[10], amplitudes[10]));
  expect(errors[1]).toBeLessThan(0.04);
  expect(orders(errors)[0]).toBeGreaterThan(1.8);
  expect(found[1].diverged).toBe(false);
});

test('bad input is refused', () => {
  expect(() => recoverSequentially(meshes[0], layout, readings.slice(1))).toThrow(/10 rows for 11 times/);
  expect(() => recoverSequentially(meshes[0], { ...layout, sensors: [[3, 0.5]] }, readings)).toThrow(/outside/);
  expect(() => recoverSequentially(meshes[0], layout, readings, { damping: -1 })).toThrow(/damping/);
});
