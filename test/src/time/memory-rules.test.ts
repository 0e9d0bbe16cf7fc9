import { expect, test } from 'vitest';
import { check, simulate } from '../../../index.js';
import { indices, sum } from '../../../src/core/vector.js';
import { memoryRule } from '../../../src/time/memory-rules.js';
import { Thinning } from '../../../src/time/thinned-history.js';
import { codes, largestGap } from '../../support.js';

const rod = (u, time, cells = 10) => ({
  model: {
    type: 'pde',
    domain: { x: [0, 1], cells },
    time: { scheme: 'grunwald-letnikov', ...time },
    states: { u: { diffusivity: 1, initial: 'x*(1 - x)', boundary: { all: { value: 0 } }, ...u } },
  },
  observations: [{ at: { x: 0.5, t: time.end ?? 1 } }],
});
const rules = [
  { rule: 'short', length: 9 },
  { rule: 'adaptive', base: 3 },
  { rule: 'power-law', count: 3 },
  { rule: 'random', block: 5, decay: 2 },
];

test.each(rules)('the $rule rule has an exact transpose, and a derivative in the order', async (history) => {
  const problem = rod({ order: 'a', memory: 'm', diffusivity: 'k' }, { steps: 40, history });
  const { dotTest, taylorTest } = await check({
    ...problem,
    unknowns: { a: { start: 0.7 }, m: { start: 0.2 }, k: { start: 0.1 } },
  });
  expect(dotTest.error).toBeLessThan(1e-12);
  expect(taylorTest.order).toBeGreaterThan(1.9);
});

test('a rule that keeps everything gives the full sum', async () => {
  const run = async (history) =>
    (await simulate(rod({ order: 0.6, memory: 0.3 }, { steps: 50, history }))).series[0].values;
  expect(largestGap(await run({ rule: 'short', length: 50 }), await run('full'))).toBeLessThan(1e-14);
});

test.each(rules.slice(1, 3))('under the $rule rule the kept steps stand for all', (settings) => {
  const rule = memoryRule(settings, 500);
  expect(indices(500).map((n) => sum(rule(n).counts))).toEqual(indices(500));
});

test('short and power-law memory store little', () => {
  expect(new Thinning(memoryRule(rules[0], 1000), 1000).cost.stored).toBe(9);
  expect(new Thinning(memoryRule(rules[2], 1000), 1000).cost.stored).toBeLessThan(30);
});

test.each([
  [{ order: 1 }, 'theta', 1, 0.5],
  [{ order: 0.5 }, 'grunwald-letnikov', 0.5, 2 ** -1.5],
  [{ memory: 0.5 }, 'grunwald-letnikov', 0.5, 2 ** -1.5],
  [{ order: 1.5 }, 'grunwald-letnikov', 1.5, 2 ** -0.5],
  [{ order: 0.5 }, 'l1', 0.5, 0.428902],
])('an explicit scheme past its bound gives the largest stable step: %j, %s', async (u, scheme, order, bound) => {
  const step = (bound / 100) ** (1 / order);
  const run = (share) => simulate(rod(u, { scheme, theta: 0, steps: 20, end: 20 * share * step }));
  const { warnings } = await run(1.05);
  expect(Number(/stable step is ([^:]+):/.exec(warnings[0].message)[1]) / step).toBeCloseTo(1, 4);
  expect(codes(await run(0.99))).toEqual([]);
});

test('an explicit scheme that overflows blames its step', async () => {
  await expect(simulate(rod({}, { scheme: 'theta', theta: 0, steps: 400 }, 200))).rejects.toThrow(
    /not finite at t = .* largest stable step is/,
  );
});
