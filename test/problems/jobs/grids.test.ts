import { expect, test } from 'vitest';
import { buildModel, solve } from '../../../index.js';
import { codes, largestGap, measure, range } from '../../support.js';

const { PI, cos, exp, sin } = Math;

test('a built model gives the same at its start from the run that chose its steps as from a new one', async () => {
  const t = range(0.1, 1, 10);
  const { model, start } = await buildModel({
    model: {
      type: 'pde',
      domain: { x: [0, 1], cells: 200 },
      states: { u: { diffusivity: 'k', initial: 'sin(pi*x)', boundary: { all: { value: 0 } } } },
    },
    unknowns: { k: { start: 0.2 } },
    observations: [{ at: { x: 0.5, t } }],
  });
  const exact = t.map((time) => exp(-0.2 * PI ** 2 * time));
  const slopes = t.map((time, i) => -(PI ** 2) * time * exact[i]);
  for (const { prediction, jacobian } of [model.linearize(start), model.linearize(start)]) {
    expect(largestGap(prediction, exact)).toBeLessThan(1e-4);
    expect(largestGap(jacobian.apply(Float64Array.of(1)), slopes)).toBeLessThan(1e-3);
    prediction.fill(0);
  }
});

test('a warning on the residuals names the grid if, and only if, its error shows in them', async () => {
  const exact = ({ x, t }) => exp(-0.1 * PI ** 2 * t) * sin(PI * x) + exp(-0.9 * PI ** 2 * t) * sin(3 * PI * x);
  const observed = measure({ x: range(0.03, 0.97, 30), t: [0.05, 0.1] }, exact, 0.003);
  const messages = async (cells, sigma) => {
    const { warnings } = await solve({
      model: {
        type: 'pde',
        domain: { x: [0, 1], cells },
        states: { u: { diffusivity: 'k', initial: 'sin(pi*x) + sin(3*pi*x)', boundary: { all: { value: 0 } } } },
      },
      unknowns: { k: { start: 0.2, min: 0 } },
      observations: [{ ...observed, sigma }],
    });
    return warnings.find(({ code }) => code === 'poor-fit').message;
  };
  expect(await messages(12, observed.sigma)).toMatch(/^The error of the grids reaches/);
  expect(await messages(400, observed.sigma / 3)).toMatch(/^The residuals are/);
});

test('cells that would move a number by several standard errors are refined beyond the usual work', async () => {
  const modes = [
    [1, 2, 3],
    [0.8, 3, 1],
    [0.6, 4, 4],
  ];
  const exact = ({ x, y, t }) =>
    modes.reduce(
      (u, [a, m, n]) => u + a * cos(m * PI * x) * cos(n * PI * y) * exp(-0.01 * PI ** 2 * (m * m + n * n) * t),
      0,
    );
  const result = await solve({
    model: { type: 'pde', domain: { x: [0, 1], y: [0, 1] }, states: { u: { diffusivity: 'k', initial: 'f' } } },
    unknowns: { k: { start: 0.02, min: 0 }, f: { of: ['x', 'y'] } },
    observations: [measure({ x: range(0.04, 0.96, 14), y: range(0.04, 0.96, 14), t: [0.2, 0.4, 0.8] }, exact, 0.05)],
  });
  const { value, standardError, interval } = result.estimates.k;
  expect(codes(result)).not.toContain('poor-fit');
  expect(Math.abs(value - 0.01)).toBeLessThan(3 * standardError);
  expect(interval[1] - interval[0]).toBeLessThan(8 * standardError);
});
