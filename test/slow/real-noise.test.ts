import { expect, test } from 'vitest';
import { solve } from '../../index.js';
import { createRandom } from '../../src/core/random.js';
import { linspace } from '../../src/core/vector.js';

const draws = 600;
const range = (from, to, count) => [...linspace(from, to, count)];
const starts = (values, more) =>
  Object.fromEntries(Object.entries(values).map(([name, start]) => [name, { start, ...more }]));
const curve = (formula, unknowns, t, values, more) => ({
  model: { type: 'curve', formula },
  unknowns,
  observations: [{ at: { t }, values, ...more }],
});
function correlated(random, count, correlation) {
  let last = random.normal();
  return range(0, 1, count).map(() => {
    last = correlation * last + Math.sqrt(1 - correlation ** 2) * random.normal();
    return last;
  });
}
const decay = (count, noise, more, unknowns) => (random) => {
  const t = range(0, 10, count);
  const errors = noise(
    random,
    t.map((at) => 10 * Math.exp(-0.4 * at)),
  );
  const values = t.map((at, i) => 10 * Math.exp(-0.4 * at) + errors[i]);
  return curve('A*exp(-k*t)', { ...starts({ A: 8, k: 0.3 }), ...unknowns }, t, values, more);
};
const even = (random, clean) => clean.map(() => 0.2 * random.normal());
const linked = (correlation) => (random, clean) =>
  correlated(random, clean.length, correlation).map((error) => 0.2 * error);
const proportional = (random, clean) => clean.map((value) => 0.1 * value * random.normal());
const twoSeries = (random) => {
  const t = range(0, 10, 20);
  const series = (of, model, size) => ({ of, at: { t }, values: t.map((at) => model(at) + size * random.normal()) });
  return {
    model: { type: 'curve', formula: 'A*exp(-k*t)' },
    unknowns: starts({ A: 80, B: 1, k: 0.3 }),
    observations: [
      series('A*exp(-k*t)', (at) => 100 * Math.exp(-0.4 * at), 3),
      series('B*(1 - exp(-k*t))', (at) => 2 * (1 - Math.exp(-0.4 * at)), 0.05),
    ],
  };
};
const sampled = (formula, unknowns, t, model, size) => (random) =>
  curve(
    formula,
    unknowns,
    t,
    t.map((at) => model(at) + size * random.normal()),
  );

/** For each unknown the share of intervals that hold the truth; the share of fits with a warning; and the mean width. */
async function measure(name, make, truth) {
  const held = Object.fromEntries(Object.keys(truth).map((key) => [key, 0]));
  let [warned, width] = [0, 0];
  for (let k = 0; k < draws; k++) {
    const { estimates, derived, warnings } = await solve(make(createRandom(name, k)));
    for (const [key, value] of Object.entries(truth)) {
      const { interval, standardError } = estimates[key] ?? derived[key];
      if (interval[0] <= value && value <= interval[1]) held[key] += 1 / draws;
      width += (interval[1] - interval[0]) / standardError / draws / Object.keys(truth).length;
    }
    if (warnings.length > 0) warned += 1 / draws;
  }
  const shares = Object.values(held);
  console.log(
    `${name}: covers ${shares.map((share) => (100 * share).toFixed(1)).join(', ')} %, warns in ${(100 * warned).toFixed(1)} %, width ${width.toFixed(2)}`,
  );
  return { least: Math.min(...shares), most: Math.max(...shares), warned, width };
}

test.each([
  [12, 2.228],
  [30, 2.048],
  [200, 1.972],
])('clean noise on %i points keeps its plain intervals', async (count, student) => {
  const { least, most, warned, width } = await measure(`clean ${count}`, decay(count, even), { A: 10, k: 0.4 });
  expect(least).toBeGreaterThan(0.92);
  expect(most).toBeLessThan(0.97);
  expect(warned).toBeLessThan(0.03);
  expect(width).toBeLessThan(1.2 * 2 * student);
});

const twoRates = sampled(
  'A*exp(-a*t) + B*exp(-b*t)',
  starts({ A: 1.2, a: 0.8, B: 0.8, b: 2 }),
  range(0, 5, 40),
  (t) => Math.exp(-t) + Math.exp(-1.5 * t),
  0.002,
);
const unsaturated = sampled(
  'V*t/(K + t)',
  starts({ V: 0.5, K: 0.5 }, { min: 0 }),
  range(0.01, 0.15, 12),
  (t) => t / (1 + t),
  0.004,
);
const slipped = (random, clean) => even(random, clean).map((error, i) => (i === 5 ? error + 4 : error));
const logScale = (start) => ({ start, scale: 'log' });

test.each([
  ['correlated at 0.8', decay(50, linked(0.8)), { A: 10, k: 0.4 }, 0.86],
  ['correlated at 0.95', decay(200, linked(0.95)), { A: 10, k: 0.4 }, 0.86],
  ['proportional', decay(30, proportional), { A: 10, k: 0.4 }, 0.88],
  ['two series', twoSeries, { A: 100, B: 2, k: 0.4 }, 0.88],
  ['two rates', twoRates, { a: 1, b: 1.5 }, 0.85],
  [
    'far below saturation',
    (random) => ({ ...unsaturated(random), derived: { slope: 'V/K' } }),
    { V: 1, K: 1, slope: 1 },
    0.9,
  ],
  ['an outlier', decay(30, slipped), { A: 10, k: 0.4 }, 0.9],
  [
    'stated correlation',
    decay(50, linked(0.8), { correlationTime: 'tau' }, { tau: logScale(1) }),
    { A: 10, k: 0.4 },
    0.9,
  ],
  [
    'stated growth',
    decay(15, proportional, { sigma: 'c*predicted' }, { c: logScale(1) }),
    { A: 10, k: 0.4, c: 0.1 },
    0.9,
  ],
])('intervals hold: %s', async (name, make, truth, wanted) => {
  expect((await measure(name, make, truth)).least).toBeGreaterThan(wanted);
});

test('a frequency is found from a start within 40 %', async () => {
  let found = 0;
  for (let k = 0; k < draws / 2; k++) {
    const random = createRandom('frequency', k);
    const unknowns = starts({ a: 1, w: 3 * (0.6 + 0.8 * random.uniform()) });
    const { estimates } = await solve(
      sampled('a*sin(w*t)', unknowns, range(0, 20, 100), (t) => Math.sin(3 * t), 0.1)(random),
    );
    if (Math.abs(estimates.w.value - 3) < 0.05) found += 2 / draws;
  }
  console.log(`frequency: found in ${(100 * found).toFixed(1)} %`);
  expect(found).toBeGreaterThan(0.9);
});
