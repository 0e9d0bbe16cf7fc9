import { expect, test } from 'vitest';
import { fit, lineGrid, matrixModel } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { indices } from '../../../src/core/vector.js';
import { codes, relativeGap } from '../../support.js';
import { blurProblem, step, wave } from './support.js';

const cases = {
  'the default prior': { truth: wave },
  'fewer data than values': { truth: wave, size: 129, count: 40 },
  'a Krylov space': { truth: wave, size: 769, count: 600 },
  'the prior matern': { truth: wave, prior: 'matern' },
  'the prior piecewise': { truth: step, prior: 'piecewise' },
};

test.each(Object.keys(cases).flatMap((name) => [3, 30].map((factor) => [name, factor])))(
  'with %s, a sigma that is %d times too small is not fitted down to',
  async (name, factor) => {
    const { problem, exact } = blurProblem(cases[name]);
    const right = await fit(problem);
    const wrong = await fit({ ...problem, sigma: problem.sigma / factor });
    expect(relativeGap(wrong.parameters, exact)).toBeLessThan(1.5 * relativeGap(right.parameters, exact));
    expect(codes(wrong)).toContain('poor-fit');
  },
);

test('a rough inflow that a precise gauge adds up is still fitted down to its sigma', async () => {
  const random = createRandom('inflow');
  const days = indices(120);
  const inflow = days.map(() => 1 + random.normal());
  const rows = days.map((day) => days.map((before) => Number(before <= day)));
  const result = await fit({
    model: matrixModel(rows),
    data: rows.map((row) => row.reduce((total, share, j) => total + share * inflow[j], 0.01 * random.normal())),
    sigma: 0.01,
    start: days.map(() => 0),
    penalties: [{ grid: lineGrid(days) }],
  });
  expect(relativeGap(result.parameters, inflow)).toBeLessThan(0.02);
  expect(codes(result)).not.toContain('poor-fit');
});
