import { expect, test } from 'vitest';
import { solve } from '../../index.js';
import { judgeFunction, measure, range } from '../support.js';

const modes = [
  [1, 1, 1],
  [2, 3, 0.6],
  [4, 3, 0.3],
];
const series =
  (gain) =>
  ({ x, y }) =>
    modes.reduce(
      (total, [m, n, size]) => total + size * gain(m, n) * Math.sin(m * Math.PI * x) * Math.sin(n * Math.PI * y),
      0,
    );
const [source, state] = [series(() => 1), series((m, n) => 1 / (Math.PI ** 2 * (m * m + n * n)))];

async function recovered(level) {
  const { estimates } = await solve({
    model: {
      type: 'pde',
      domain: { x: [0, 1], y: [0, 1] },
      states: { u: { capacity: 0, diffusivity: 1, source: 'f', boundary: { all: { value: 0 } } } },
    },
    unknowns: { f: { of: ['x', 'y'] } },
    observations: [measure({ x: range(0.03, 0.96, 28), y: range(0.04, 0.97, 28) }, state, level)],
  });
  return judgeFunction(estimates.f, source);
}

test('very precise data get the finer grids that they need, and so give a better source', async () => {
  const [good, precise] = [await recovered(1e-3), await recovered(1e-5)];
  expect(precise.error).toBeLessThan(0.6 * good.error);
  expect(precise.covered).toBeGreaterThan(0.9);
});
