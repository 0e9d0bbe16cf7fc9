import { expect, test } from 'vitest';
import { simulate, solve } from '../../index.js';
import { createRandom } from '../../src/core/random.js';

const draws = 12;
const upTo = (to, count) => ({ from: to / count, to, count });
const rod = (u, of, at) => ({
  model: { type: 'pde', domain: { x: [0, 1] }, states: { u } },
  unknowns: { f: { of } },
  observations: [{ at }],
});
const inner = { from: 1 / 12, to: 11 / 12, count: 11 };
const plate = (u) => ({
  model: { type: 'pde', domain: { x: [0, 1], y: [0, 1] }, states: { u: { capacity: 0, ...u } } },
  unknowns: { f: { of: ['x', 'y'] } },
  observations: [{ at: { x: inner, y: inner } }],
});
const cold = { all: { value: 0 } };
const problems = {
  flux: rod({ diffusivity: 0.3, initial: 0, boundary: { left: { flux: 'f' }, right: { value: 0 } } }, 't', {
    x: 0.1,
    t: upTo(1, 60),
  }),
  'initial state': rod({ diffusivity: 0.01, initial: 'f', boundary: cold }, 'x', { t: 1, x: upTo(0.98, 49) }),
  source: rod({ diffusivity: 0.05, source: 'f', initial: 0, boundary: cold }, 'x', { t: 1, x: upTo(0.98, 49) }),
  coefficient: rod(
    { capacity: 0, diffusivity: 'exp(f)', source: 1, boundary: { left: { value: 0 }, right: { flux: 0.5 } } },
    'x',
    { x: upTo(1, 50) },
  ),
  '2-D source': plate({ diffusivity: 0.05, source: 'f - u', boundary: cold }),
  '2-D coefficient': plate({ diffusivity: 'exp(f)', source: 1, boundary: cold }),
};
const bump = (x) => Math.exp(-0.5 * ((x - 0.4) / 0.08) ** 2);
const truths = {
  1: {
    wave: ['sin(pi*s) + 0.5*sin(3*pi*s)', (s) => Math.sin(Math.PI * s) + 0.5 * Math.sin(3 * Math.PI * s)],
    bump: ['exp(-0.5*((s - 0.4)/0.08)^2)', bump],
    step: ['(s > 0.3)*(s < 0.6)', (s) => Number(s > 0.3 && s < 0.6)],
  },
  2: { bump: ['exp(-20*((x - 0.4)^2 + (y - 0.6)^2))', (x, y) => Math.exp(-20 * ((x - 0.4) ** 2 + (y - 0.6) ** 2))] },
};
/** The one setting that docs/methods.md names as short of 90 %. */
const knownMiss = 'initial state, smoother, step, 0.01';
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** The share of draws whose band holds the truth, on average and on the worst twentieth of the points. */
async function coverage(name, prior, shape, level) {
  const problem = problems[name];
  const { of } = problem.unknowns.f;
  const [formula, truth] = truths[[of].flat().length][shape];
  const [clean] = (await simulate({ ...problem, truth: { f: formula.replace(/\bs\b/g, of) }, noise: { level: 0 } }))
    .series;
  const sigma = level * Math.sqrt(mean(clean.values.map((value) => value * value)));
  const held = new Map();
  const count = prior === 'sparse' || prior === 'piecewise' || Array.isArray(of) ? Math.ceil(draws / 2) : draws;
  for (let k = 0; k < count; k++) {
    const random = createRandom(name, shape, level, k);
    const values = clean.values.map((value) => value + sigma * random.normal());
    const result = await solve({
      ...problem,
      unknowns: { f: { of, prior } },
      observations: [{ at: clean.at, values, sigma }],
    });
    expect(result.converged, `${shape} ${level} ${k}`).toBe(true);
    const { points, lower, upper } = result.estimates.f;
    lower.forEach((low, i) => {
      const place = Object.values(points).map((axis) => axis[i]);
      const key = place.map((x) => x.toFixed(6)).join();
      held.set(key, [
        ...(held.get(key) ?? []),
        Number(low - 1e-6 <= truth(...place) && truth(...place) <= upper[i] + 1e-6),
      ]);
    });
  }
  const shares = [...held.values()]
    .filter(({ length }) => length === count)
    .map(mean)
    .sort((a, b) => a - b);
  return { average: mean(shares), worst: mean(shares.slice(0, Math.ceil(shares.length / 20))) };
}

const settings = Object.keys(problems).flatMap((name) =>
  (name.startsWith('2-D')
    ? ['smooth', 'matern']
    : ['small', 'smooth', 'smoother', 'matern', 'sparse', 'piecewise']
  ).map((prior) => [name, prior]),
);

test.each(settings)('the band of a %s holds under %s', async (name, prior) => {
  const found = [];
  for (const shape of Object.keys(truths[name.startsWith('2-D') ? 2 : 1]))
    for (const level of [0.01, 0.05]) found.push({ shape, level, ...(await coverage(name, prior, shape, level)) });
  const least = (key, all) => all.reduce((a, b) => (b[key] < a[key] ? b : a));
  const [average, worst] = [
    least('average', found),
    least(
      'worst',
      found.filter(({ shape }) => shape !== 'step'),
    ),
  ];
  const show = (one, key) => `${Math.round(100 * one[key])} % (${one.shape}, ${one.level})`;
  console.log(
    `${name}, ${prior}: average at least ${show(average, 'average')}, worst twentieth ${show(worst, 'worst')}`,
  );
  expect(worst.worst).toBeGreaterThanOrEqual(0.7);
  const short = found
    .filter((one) => one.average < 0.9)
    .map(({ shape, level }) => `${name}, ${prior}, ${shape}, ${level}`);
  expect(short.filter((setting) => setting !== knownMiss)).toEqual([]);
});
