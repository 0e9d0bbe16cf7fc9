import { expect, test } from 'vitest';
import { preview, solve } from '../../index.js';
import { viewOf } from '../../playground/columns.js';
import { starterTitles } from '../../playground/starter-names.js';
import { starterText } from '../../playground/starters.js';
import { ProblemText } from '../../problems/file/text.js';
import { createRandom } from '../../src/core/random.js';
import { readTable } from '../../src/data/read.js';
import { range } from '../support.js';

const fileOf = (text) => ({ name: 'data.csv', bytes: new TextEncoder().encode(text) });

async function problemFor(text, model) {
  const table = await readTable(fileOf(text));
  const { quantities, x, y } = viewOf(table);
  const written = starterText(table, 'data.csv', { model, x: quantities[x], y: quantities[y] });
  const problem = new ProblemText(written, 'starter').problem();
  problem.observations[0].file = fileOf(text);
  return problem;
}

test.each([
  ['No.,Elapsed (s),Temp\n1,0,20\n2,5,18\n3,10,17\n', 'Elapsed (s)', 'Temp'],
  ['RECORD,a,b\n501,0.1,20\n502,0.2,18\n503,0.4,17\n', 'a', 'b'],
  ['Scan,a,b\n10,0.1,20\n20,0.2,18\n40,0.4,17\n', 'a', 'b'],
  [',a,b\n0,0.1,20\n1,0.2,18\n2,0.4,17\n', 'a', 'b'],
  ['1,0.1,20\n2,0.2,18\n3,0.4,17\n', 'column 2', 'column 3'],
  ['#,T,t\n1,20.5,0\n2,18,1\n3,17,2\n', 't', 'T'],
  ['day,logger,cases\n1,7,3\n2,7,5\n3,7,9\n', 'day', 'cases'],
  ['id,Date,Time,level\n1,2024-03-01,23:00:00,4\n2,2024-03-02,01:00:00,3.5\n', 'Date and Time', 'level'],
  ['row,level\n1,4\n2,3.5\n3,3\n', undefined, 'level'],
  ['site,kind\nA,b\nB,c\n1,2\n', undefined, undefined],
])('in %j the columns proposed are %s and %s', async (text, xLabel, yLabel) => {
  const { quantities, x, y } = viewOf(await readTable(fileOf(text)));
  expect([quantities[x]?.label, quantities[y]?.label]).toEqual([xLabel, yLabel]);
});

const backFace = (tau) =>
  1 -
  range(0, 60, 61).reduce((total, n) => {
    const wave = (n + 0.5) * Math.PI;
    return total + (2 * (-1) ** n * Math.exp(-wave * wave * tau)) / wave;
  }, 0);
const times = range(0.25, 10, 40);
const cases = [
  ['line', times, (t) => 3 - 2 * t, 'b', (x, y) => (-2 * y) / x],
  ['decay', times, (t) => 20 + 5 * Math.exp(-0.7 * t), 'rate', (x) => 0.7 / x],
  [
    'dose-response',
    [0, ...range(-2, 2, 30).map((k) => 10 ** k)],
    (d) => 9 - 8 / (1 + (2 / d) ** 1.4),
    'ec50',
    (x) => 2 * x,
  ],
  ['compartments', times, (t) => 6 * (Math.exp(-0.3 * t) - Math.exp(-1.5 * t)), 'loss', (x) => 0.3 / x],
  ['diffusion', times, (t) => 293 + 4 * backFace(0.15 * t), 'D', (x) => 0.15 / x],
  ['boundary-flux', times, (t) => 20 + t + 2 * (1 - Math.exp(-t))],
];

test.each(cases)('the %s starts near its data and fits them, in any units', async (model, xs, exact, name, truth) => {
  for (const [xUnit, yUnit] of [
    [1, 1],
    [3600, 1e-9],
  ]) {
    const random = createRandom('starter', model);
    const rows = xs.map((x) => `${x * xUnit},${(exact(x) + 0.01 * random.normal()) * yUnit}`);
    const problem = await problemFor(`x,y\n${rows.join('\n')}\n`, model);
    expect((await preview(problem)).series[0].agreement).toBe('near');
    const { converged, estimates, fit } = await solve(problem);
    expect(converged).toBe(true);
    expect(fit.sigma / yUnit).toBeLessThan(0.05);
    if (name) expect(estimates[name].value / truth(xUnit, yUnit)).toBeCloseTo(1, 1);
  }
});

const awkward = {
  dates: 'when,y\n2024-03-01,9\n2024-03-03,6\n2024-03-04,\n2024-03-08,4\n2024-03-12,3.5\n',
  'a date and a time': 'Date,Time,y\n2024-03-01,23:00:00,9\n2024-03-02,01:00:00,6\n2024-03-02,04:00:00,4\n',
  years: 'year,y\n1990,9\n1992,6\n1991,7.5\n1999,4\n',
  'negative times': 't,y\n-2,9\n0,6\n1,<5\n4,4\n',
  'equal headers': 'v,v\n0.5,9\n1,6\n2,5\n4,4\n',
};
test.each(Object.entries(awkward))('every starting model runs on a table with %s', async (kind, text) => {
  for (const model of Object.keys(starterTitles)) {
    const refused = model === 'dose-response' && /date|negative/.test(kind);
    if (refused) await expect(problemFor(text, model)).rejects.toThrow(/needs doses/);
    else expect((await preview(await problemFor(text, model))).series[0].model.every(Number.isFinite)).toBe(true);
  }
});
