import { expect, test } from 'vitest';
import { solve } from '../../dist/index.js';
import { indices, sum } from '../../src/core/vector.js';
import { measure, range } from '../support.js';

const { PI, cos, exp, sin } = Math;
const k = 0.05;
const bumps = (x) => 1 + 2 * exp(-(((x - 0.35) / 0.1) ** 2)) + exp(-(((x - 0.7) / 0.07) ** 2));
const steps = (x) => 1 + 2 * (x > 0.21 && x < 0.58) + 1.2 * (x > 0.7 && x < 0.85);

/** The Fourier series of `shape` in `wave`, with each mode times its `response` to the rate of decay. */
function series(shape, wave, response) {
  const places = indices(4000).map((i) => (i + 0.5) / 4000);
  const sizes = indices(120).map((m) => sum(places.map((x) => shape(x) * wave(m * PI * x))) / (m ? 2000 : 4000));
  return ({ x, t }) => sum(sizes.map((size, m) => size && size * wave(m * PI * x) * response(k * (m * PI) ** 2, t)));
}

const initial = (shape) => [{ initial: 'f' }, series(shape, cos, (rate, t) => exp(-rate * t)), [0.02, 0.1]];
const source = (shape) => [
  { initial: 0, source: 'f', boundary: { all: { value: 0 } } },
  series(shape, sin, (rate, t) => (1 - exp(-rate * t)) / rate),
  [0.2, 0.6, 1.2],
];

test.each([
  ['a smooth initial state', initial(bumps), 0.012],
  ['a smooth initial state, in strong noise', initial(bumps), 0.06],
  ['an initial state with jumps, under piecewise', initial(steps), 0.012, 'piecewise'],
  ['a source', source(bumps), 0.03],
])('the interval of a diffusivity beside %s holds the truth', async (name, [state, exact, t], level, prior) => {
  const draws = 200;
  const estimates = [];
  for (const seed of indices(draws)) {
    const result = await solve({
      model: { type: 'pde', domain: { x: [0, 1], cells: 80 }, states: { u: { diffusivity: 'k', ...state } } },
      unknowns: { k: { start: 0.1, min: 0 }, f: { of: 'x', prior } },
      observations: [measure({ x: range(0.02, 0.98, 40), t }, exact, level, seed)],
    });
    estimates.push(result.estimates.k);
  }
  const coverage = estimates.filter(({ interval }) => interval[0] < k && k < interval[1]).length / draws;
  const bias = sum(estimates.map(({ value, standardError }) => (value - k) / standardError)) / draws;
  console.log(`${name}: covers ${coverage}, biased by ${bias.toFixed(2)} standard errors`);
  expect(coverage).toBeGreaterThan(0.91);
  expect(Math.abs(bias)).toBeLessThan(1);
});
