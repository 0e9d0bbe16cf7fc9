import { expect, test } from 'vitest';
import { resultReport, solve } from '../../../index.js';
import { toPrecisionOf } from '../../../src/report/digits.js';
import { measure, range } from '../../support.js';

const line = (count) =>
  solve({
    model: { type: 'curve', formula: 'a*t' },
    unknowns: { a: { start: 1 } },
    observations: [measure({ t: range(0, 1, count) }, ({ t }) => 2 * t, 0.1)],
  });
const megabytes = async (result) => (await resultReport(result)).get('report.html').length / 1e6;

test('a report on 100,000 observations stays under 5 MB', async () => {
  expect(await megabytes(await line(100_000))).toBeLessThan(5);
});

test('so does one on a field of 256 × 256 cells', async () => {
  const axis = range(0, 1, 257);
  const points = { x: axis.flatMap(() => axis), y: axis.flatMap((y) => axis.map(() => y)) };
  const values = points.x.map((_, i) => Math.sin(i * i));
  const triangles = points.x.flatMap((x, i) =>
    x < 1 && points.y[i] < 1 ? [i, i + 1, i + 258, i, i + 258, i + 257] : [],
  );
  const f = {
    points,
    values,
    triangles,
    truth: values,
    lower: values.map((v) => v - v * v),
    upper: values.map((v) => v + v * v),
  };
  const size = await megabytes({ ...(await line(10)), estimates: { f } });
  expect([size > 0.1, size < 5]).toEqual([true, true]);
});

test('digits follow the uncertainty', () => {
  expect([toPrecisionOf(1.234567, 0.012), toPrecisionOf(12345.67, 230)]).toEqual(['1.235', '12350']);
});
