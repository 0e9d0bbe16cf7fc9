import { describe, expect, test } from 'vitest';
import { renderFigure, resultFigures, simulate, simulationFigures, solve } from '../../../index.js';
import { equationsHtml } from '../../../problems/output/equations.js';
import { resultVerdict } from '../../../problems/output/verdict.js';
import { labelLines } from '../../../src/report/svg.js';
import { readable } from '../../src/report/readable.js';
import { largestGap, range } from '../../support.js';

const figuresOf = async (problem) => Object.fromEntries(resultFigures(await solve(problem, { states: true })));
const legend = ({ layers }) => layers.flatMap(({ name }) => name ?? []);
const plane = (file, at, more = {}) => ({
  model: { type: 'curve', formula: `a*${Object.keys(at)[0]} + b*${Object.keys(at)[1]}` },
  unknowns: { a: { start: 1 }, b: { start: 1 } },
  observations: [{ file, column: 'v', at }],
  ...more,
});
const crossed = (first, second, row) => first.flatMap((p) => second.map((q) => row(p, q)));

describe('a curve of several columns', () => {
  const scatter = (a, b) =>
    range(1, 40, 40).map((i) => {
      const [p, q] = [(i * 0.618) % 1, Math.round(20 * ((i * 0.414) % 1)) / 20];
      return { p, q, v: a * p + b * q + 1e-3 * Math.sin(i) };
    });

  test('has its lines in rising order, with their units', async () => {
    const rows = crossed([330, 300, 315], [1, 2, 3, 4], (T, c) => ({ 'Bath (K)': T, c, v: T + c }));
    const { 'fit-v': fit } = await figuresOf(plane(rows, { T: 'Bath (K)', c: 'c' }));
    expect([fit.x.label, ...legend(fit)]).toEqual(['c', 'T = 300 K', 'T = 315 K', 'T = 330 K']);
    expect(fit.layers.at(-1).y[0]).toBeCloseTo(331, 6);
  });

  test('runs along time, though another column has more values', async () => {
    const rows = crossed(range(1, 6, 6), range(1, 5, 5), (dose, t) => ({ dose, t, v: dose + t }));
    const { 'fit-v': fit } = await figuresOf(plane(rows, { dose: 'dose', t: 't' }));
    expect([fit.x.label, fit.layers.at(-1).x.length > 100]).toEqual(['t', true]);
  });

  test('is drawn against the column that scattered data follow', async () => {
    expect((await figuresOf(plane(scatter(0.1, 5), { p: 'p', q: 'q' })))['fit-v'].x.label).toBe('q');
  });

  test('is drawn against the model if they follow none', async () => {
    const figures = await figuresOf(plane(scatter(1, 1), { p: 'p', q: 'q' }));
    const [points] = figures['fit-v'].layers;
    expect([figures['fit-v'].x.label, figures['residuals-v'].x.label]).toEqual(['Model: v', 'Model: v']);
    expect(largestGap(points.x, points.y)).toBeLessThan(2e-3);
  });
});

test('a group is named by its word, or else by its column', async () => {
  const names = async (groups) => {
    const rows = crossed(groups, [1, 2, 3], (group, p) => ({ 'Dose (mg)': group, p, q: 1, v: p + 1 }));
    return legend((await figuresOf(plane(rows, { p: 'p', q: 'q' }, { group: 'Dose (mg)' })))['fit-v']);
  };
  expect(await names(['placebo', 20, 'B'])).toEqual(['placebo', 'Dose 20 mg', 'Dose B']);
});

test("a column that is given by its position lends its header to the title, without a logger's serial number", async () => {
  const file = { t: [1, 2, 3], 'Temp, °C (LGR S/N: 2051, SEN S/N: 2051)': [1, 2.1, 2.9] };
  const { 'fit-value': fit } = await figuresOf({
    model: { type: 'curve', formula: 'a*t' },
    unknowns: { a: { start: 1 } },
    observations: [{ file, column: 2 }],
  });
  expect([fit.title, fit.y.label]).toEqual(['Data and fit: Temp, °C', 'Temp, °C']);
});

test('a long label takes two lines, and then loses words but not its unit', () => {
  const header = 'Cell viability relative to the DMSO control (%)';
  expect(labelLines(header, 40)).toEqual(['Cell viability relative', 'to the DMSO control (%)']);
  expect(labelLines(header, 20)).toEqual(['Cell viability', 'relative to the… (%)']);
});

test('a function on a log scale has a log axis, and a relative band', async () => {
  const result = await solve({
    model: { type: 'curve', formula: 'f' },
    unknowns: { f: { of: 't', start: 1, scale: 'log' } },
    observations: [{ at: { t: range(0, 1, 30) }, transform: 'log' }],
    truth: { f: 'exp(6*t)' },
    noise: { level: 0.05 },
  });
  expect(Object.fromEntries(resultFigures(result))['estimate-f'].y.log).toBe(true);
  expect(resultVerdict(result)).toMatchObject({
    found: expect.stringMatching(/known to ± [\d.]+ %/),
    trust: expect.stringMatching(/misses the 30 data by [\d.]+ %/),
  });
});

test('a map can have a logarithmic colour scale', async () => {
  const [x, y] = [{ label: 'x' }, { label: 'y' }];
  const points = [
    [0, 1, 0, 1],
    [0, 0, 1, 1],
  ];
  const svg = await renderFigure({
    kind: 'map',
    title: '',
    x,
    y,
    value: { label: 'k', log: true },
    points,
    values: [1, 10, 100, 1e4],
  });
  for (const tick of [10, 100, 1000]) expect(svg).toContain(`>${tick}<`);
});

describe('a simulation', () => {
  test('has its exact curve, and the states that were not observed, only if they are asked for', async () => {
    const problem = {
      model: { type: 'ode', states: { A: { rate: '-k*A', initial: 1 }, B: { rate: 'k*A', initial: 0 } } },
      unknowns: { k: { start: 5 } },
      observations: [{ of: 'B', at: { t: [1, 2, 4] } }],
      truth: { k: 0.7 },
      noise: { level: 0.1 },
    };
    const simulation = await simulate(problem, { states: true });
    const figures = Object.fromEntries(simulationFigures(simulation));
    const { x, y } = figures['data-B'].layers[1];
    expect([x.length > 200, Object.keys(figures)]).toEqual([true, ['data-B', 'state-A']]);
    expect(
      largestGap(
        y,
        x.map((t) => 1 - Math.exp(-0.7 * t)),
      ),
    ).toBeLessThan(2e-3);
    expect(await simulate(problem)).toEqual({ ...simulation, curves: undefined });
  });

  test('has a picture of its domain, with the sources at their true places', async () => {
    const u = {
      capacity: 0,
      diffusivity: 1,
      boundary: { all: { value: 0 } },
      pointSources: [{ at: 'p', strength: 1 }],
    };
    const problem = {
      model: { type: 'pde', domain: { x: [0, 1] }, states: { u } },
      unknowns: { p: { start: 0.5 } },
      observations: [{ at: { x: [0.2, 0.8] } }],
      truth: { p: 0.3 },
    };
    const { domain } = Object.fromEntries(simulationFigures(await simulate(problem, { states: true })));
    expect(domain.layers.slice(-2).map(({ x }) => x)).toEqual([[0.2, 0.8], [0.3]]);
  });
});

test('the equation keeps a fraction as it was written', () => {
  const html = equationsHtml({ model: { type: 'curve', formula: 'x^(2/3) + 1e-3/2 + 0.5/2*x' }, observations: [{}] });
  expect(readable(html)).toMatch(/\/\[2\|3\].*0\.0005.*0\.25/);
});

test('a prediction of what was measured has its header, and the data beside it', async () => {
  const at = { t: [4, 5, 6] };
  const figures = await figuresOf({
    model: { type: 'ode', states: { u: { rate: '-k*u', initial: 1 } } },
    unknowns: { k: { start: 1 } },
    observations: [{ file: { t: [1, 2, 3], 'Level (m)': [0.6, 0.37, 0.22] }, column: 'Level (m)' }],
    predictions: [
      { name: 'twice', of: '2*u', at },
      { name: 'later', of: 'u', at },
    ],
  });
  const shown = ['twice', 'later']
    .map((name) => figures[`prediction-${name}`])
    .map((one) => [one.y.label, ...legend(one)]);
  expect(shown).toEqual([
    ['twice', 'model, 95 % band'],
    ['Level (m)', 'data', 'model, 95 % band'],
  ]);
});
