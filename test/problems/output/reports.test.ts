import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { resultFigures, resultReport, simulate, solve, studyReport } from '../../../index.js';
import { ProblemText } from '../../../problems/file/text.js';
import * as predictions from '../../../problems/jobs/predictions.js';
import { equationsHtml } from '../../../problems/output/equations.js';
import { resultFiles, simulationCsv, storedJson } from '../../../problems/output/files.js';
import { resultVerdict, studyVerdict } from '../../../problems/output/verdict.js';
import { readable } from '../../src/report/readable.js';
import { largestGap, measure, range } from '../../support.js';

const drawn = (problem) => solve(problem, { states: true });
const figure = (result, name) => resultFigures(result).find(([own]) => own === name)?.[1];
const stored = (name) => JSON.parse(readFileSync(`test/stored/format-1/${name}`, 'utf8'));

const chain = {
  model: { type: 'ode', states: { A: { rate: '-k*A', initial: 1 }, B: { rate: 'k*A', initial: 0 } } },
  unknowns: { k: { start: 1, min: 0 } },
  observations: [{ ...measure({ t: [0.5, 1, 2, 4, 6] }, ({ t }) => 1 - Math.exp(-0.7 * t), 0.02), of: 'B', name: 'B' }],
};

describe('the model between the data', () => {
  test('follows the exact solution from the start, as does the state that was not measured', async () => {
    const result = await drawn(chain);
    const { value: k, interval } = result.estimates.k;
    const [line, state] = [figure(result, 'fit-B').layers[1], figure(result, 'state-A').layers[0]];
    expect([line.x[0], line.x.at(-1), line.x.length > 200]).toEqual([0, 6, true]);
    expect(
      largestGap(
        line.y,
        line.x.map((t) => 1 - Math.exp(-k * t)),
      ),
    ).toBeLessThan(1e-5);
    expect(
      largestGap(
        state.y,
        state.x.map((t) => Math.exp(-k * t)),
      ),
    ).toBeLessThan(1e-5);
    expect(
      largestGap(
        state.upper,
        state.x.map((t) => Math.exp(-interval[0] * t)),
      ),
    ).toBeLessThan(2e-3);
    expect(figure(result, 'state-B')).toBeUndefined();
  });

  test('costs nothing unless asked for, and changes nothing else', async () => {
    const { curves, profiles, ...rest } = await drawn(chain);
    expect([curves.length, Object.keys(profiles)]).toEqual([2, ['k']]);
    expect(await solve(chain)).toEqual(rest);
  });

  test('belongs to its own group, where only some groups are drawn', async () => {
    const rows = range(1, 12, 12).flatMap((g) =>
      [1, 2, 4].map((t) => ({ g, t, y: g * Math.exp(-0.5 * t) + 1e-4 * (-1) ** t })),
    );
    const result = await drawn({
      group: 'g',
      model: { type: 'ode', states: { u: { rate: '-k*u', initial: 'a' } } },
      unknowns: { k: { start: 1 }, a: { start: 1, per: 'group' } },
      observations: [{ file: rows, column: 'y' }],
    });
    const lines = figure(result, 'fit-y').layers.filter(({ style }) => style === 'line');
    expect(lines.map(({ name, y }) => `${name} ${y[0].toFixed(1)}`)).toEqual(
      [1, 3, 4, 6, 7, 9, 10, 12].map((g) => `g ${g} ${g}.0`),
    );
  });

  test('loses only its band if that fails', async () => {
    const spy = vi.spyOn(predictions, 'predict').mockImplementation(() => {
      throw new RangeError('out of memory');
    });
    const { converged, estimates, curves } = await drawn(chain).finally(() => spy.mockRestore());
    const exact = curves[1].points.t.map((t) => Math.exp(-estimates.k.value * t));
    expect([converged, ...curves.map(({ name, lower }) => lower ?? name)]).toEqual([true, 'B', 'A']);
    expect(largestGap(curves[1].values, exact)).toBeLessThan(1e-3);
  });
});

test('a profile is the misfit with the other number fitted again', async () => {
  const S = [0.3, 0.6, 1, 2, 3, 5];
  const values = [0.55, 1.05, 1.55, 2.5, 3.15, 4.65];
  const { profiles, estimates } = await drawn({
    model: { type: 'curve', formula: 'V*S/(K + S)' },
    unknowns: { V: { start: 5, min: 0 }, K: { start: 1, scale: 'log' } },
    observations: [{ at: { S }, values, sigma: 0.2 }],
  });
  const misfit = (K) => {
    const shape = S.map((s) => s / (K + s));
    const dot = (a, b) => a.reduce((total, own, i) => total + own * b[i], 0);
    return (dot(values, values) - dot(values, shape) ** 2 / dot(shape, shape)) / 0.2 ** 2;
  };
  const rise = (K) => misfit(K) - misfit(estimates.K.value);
  expect(largestGap(profiles.K.rises, profiles.K.values.map(rise))).toBeLessThan(0.01);
  expect(profiles.K.threshold).toBeCloseTo(3.84, 1);
  expect(Math.min(profiles.K.rises[0], profiles.K.rises.at(-1))).toBeGreaterThan(3.84);
});

describe('dates and headers', () => {
  const header = 'Depth of the water in the observation well, below the casing (m)';
  const logged = (When, time = { unit: 'h' }) => ({
    model: { type: 'curve', formula: 'a + b*t', time },
    unknowns: { a: { start: 0 }, b: { start: 0 } },
    observations: [{ file: { When, [header]: [1, 2.1, 2.9] }, column: 2, at: { t: 'When' } }],
  });
  const days = ['2024-02-28', '2024-02-29', '2024-03-02'];

  test('reach the result, its tables and its axes', async () => {
    const result = await drawn(logged(days, { unit: 'day', start: '2024-02-27' }));
    expect(result.time).toEqual({ unit: 'day', origin: '2024-02-27T00:00:00' });
    const [head, ...rows] = resultFiles(result).get('fit.csv').trim().split('\n');
    expect([head, ...rows.map((row) => row.split(',').at(-1))]).toEqual(['t,observed,fitted,residual,date', ...days]);
    const svg = (await resultReport(result)).get('fit-value.svg');
    for (const text of ['>1 Mar<', '>When (from 2024-02-28)<', '>Depth of the water', 'the casing (m)<'])
      expect(svg).toContain(text);
    expect(resultFiles(JSON.parse(storedJson(result)))).toEqual(resultFiles(result));
  });

  test('keep their zone, and clock times get no date', async () => {
    const zoned = await solve(logged(['09:30', '10:30', '12:00'].map((time) => `2024-06-01T${time}+02:00`)));
    expect(Date.parse(zoned.time.origin)).toBe(Date.parse('2024-06-01T09:30+02:00'));
    expect(resultFiles(zoned).get('fit.csv')).toContain('2024-06-01 10:00Z');
    const clock = await solve(logged(['09:30:00', '10:30:00', '12:00:00']));
    expect(figure(clock, 'fit-value').x.label).toBe('t (hours from 09:30:00)');
    expect(resultFiles(clock).get('fit.csv')).not.toContain('date');
  });

  test('reach a simulation', async () => {
    expect(simulationCsv(await simulate({ ...logged(days), truth: { a: 1, b: 2 } }))).toContain('72,145,2024-03-02');
  });
});

test('the picture of a domain has its sides, its sensors and its sources', async () => {
  const u = {
    capacity: 0,
    diffusivity: 'k',
    boundary: { left: { value: 0 } },
    pointSources: [{ at: [1.5, 0.5], strength: 1 }],
  };
  const result = await drawn({
    model: { type: 'pde', domain: { x: [0, 2], y: [0, 1], cells: 8 }, states: { u } },
    unknowns: { k: { start: 1, min: 0 } },
    observations: [{ at: { x: [0.5, 1], y: 0.25 }, values: [0.26, 0.49] }],
  });
  const layers = Object.fromEntries(figure(result, 'domain').layers.map((layer) => [layer.name, layer]));
  const length = ({ x, y }) =>
    x.reduce((total, _, i) => total + (i % 2 && Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1])), 0);
  expect(length(layers['left: given value'])).toBeCloseTo(1, 9);
  expect(length(layers['no flux'])).toBeCloseTo(5, 9);
  expect([layers.sensors.x, layers.sources.x]).toEqual([[0.5, 1], [1.5]]);
});

describe('the equation', () => {
  const pde = (domain, u) =>
    readable(equationsHtml({ model: { type: 'pde', domain, states: { u: { initial: 0, ...u } } }, observations: [] }));

  test('has its storage, its drift, its symmetry and its sides', () => {
    const text = pde(
      { x: [0, 1], symmetry: 'sphere' },
      { storage: 'exp(u)', diffusivity: 'D', drift: 'g', source: '-2*pi*u', boundary: { right: { totalFlux: 'q' } } },
    );
    const divergence = (flux) => `/[1|^[x|2]]/[∂|∂x](^[x|2]${flux})`;
    expect(text).toContain(`/[∂exp(u)|∂t]=${divergence('D/[∂u|∂x]')}−${divergence('g')}−2πu`);
    expect(text).toContain('𝐧(D/[∂u|∂x]−g)=qontheside"right"');
    expect(text).not.toContain('nodiffusiveflux');
  });

  test('says what holds on the sides that were left out', () => {
    const given = { diffusivity: 1, order: 'alpha', boundary: { left: { value: 1 } } };
    expect(pde({ x: [0, 1], y: [0, 1] }, given)).toMatch(
      /^\/\[\^\[∂\|α\]u\|∂\^\[t\|α\]\]=∇·\(∇u\).*nodiffusiveflux.*Caputo/,
    );
    expect(pde({ x: [0, 'inf'] }, given)).toContain('"left"Faraway');
  });

  test('is written for every example', () => {
    for (const name of readdirSync('examples').filter((file) => file.endsWith('.yaml'))) {
      const html = equationsHtml(new ProblemText(readFileSync(`examples/${name}`, 'utf8'), name).problem());
      expect([name, html.includes('<math'), /undefined|NaN|\[object/.test(html)]).toEqual([name, true, false]);
    }
  });
});

describe('the verdict', () => {
  test('opens the report, and quotes the estimate', async () => {
    const result = await solve(chain);
    const page = (await resultReport(result, { problem: chain })).get('report.html');
    expect(page).toMatch(/<\/h1><section class="verdict good">.*k is 0\.\d+ \(95 % interval.*<table.*<math/s);
  });

  test('warns against numbers that the data leave open, and against a fit that was cut short', async () => {
    const open = await solve({ ...chain, constants: { k: 'a*b' }, unknowns: { a: { start: 1 }, b: { start: 1 } } });
    expect(resultVerdict(open)).toMatchObject({ level: 'bad', found: 'a is not determined. b is not determined.' });
    const cut = await drawn({ ...chain, method: { maxIterations: 0 } });
    expect(resultVerdict(cut)).toMatchObject({ level: 'bad', next: expect.stringContaining('Start from values') });
  });

  test('of a study tells of failures and of intervals that miss', async () => {
    const study = stored('study.json');
    const [cell] = study.cells;
    const poor = { ...cell, draws: 100, failures: 7, unknowns: { k: { ...cell.unknowns.k, coverage: 0.6 } } };
    expect(studyVerdict({ ...study, cells: [poor] })).toMatchObject({
      level: 'doubtful',
      headline: '7 of 100 fits failed.',
      trust: expect.stringContaining('For k that is less often'),
    });
    expect((await studyReport(study)).get('report.html')).toContain('data-label="failures"');
  });

  test('is given for a result of the first release', async () => {
    expect((await resultReport(stored('result.json'))).get('report.html')).toContain('q(t) lies between');
  });
});
