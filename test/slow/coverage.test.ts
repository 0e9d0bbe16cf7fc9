import { expect, test } from 'vitest';
import { study } from '../../dist/node/index.js';
import { range } from '../support.js';

const problems = {
  'a fractional ODE': {
    model: { type: 'ode', states: { u: { order: 'alpha', rate: 'r*u*(1 - u)', initial: 0.1 } } },
    unknowns: { alpha: { start: 0.9, min: 0.1, max: 1 }, r: { start: 1 } },
    observations: [{ at: { t: range(0.25, 5, 20) } }],
    truth: { alpha: 0.7, r: 1.5 },
  },
  'a coefficient of a PDE': {
    model: {
      type: 'pde',
      domain: { x: [0, 1] },
      states: { u: { diffusivity: 'k', initial: 'sin(pi*x)', boundary: { all: { value: 0 } } } },
    },
    unknowns: { k: { start: 0.2, min: 0 } },
    observations: [{ at: { x: [0.3, 0.5], t: range(0.1, 1, 10) } }],
    truth: { k: 0.3 },
  },
};

test.each(Object.keys(problems))(
  'for %s, intervals hold the truth in 93 to 97 of 100 draws, over 2,000',
  async (name) => {
    const [cell] = (await study({ ...problems[name], study: { noise: 0.02, repeats: 2000 } })).cells;
    expect(cell.failures).toBe(0);
    for (const { coverage } of Object.values(cell.unknowns))
      expect(Math.abs(coverage - 0.95)).toBeLessThanOrEqual(0.02);
  },
);
