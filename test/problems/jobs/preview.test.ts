import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatPreview, preview, previewFigures, solve } from '../../../index.js';
import { folderWith, largestGap, range, retrodict } from '../../support.js';

const t = range(0, 5, 21);
const values = t.map((time) => 2 * Math.exp(-0.5 * time));
const decay = (k, size = 2, more = {}) => ({
  model: { type: 'ode', states: { u: { rate: '-k*u', initial: 'size' } } },
  unknowns: { k: { start: k }, size: { start: size } },
  observations: [{ name: 'level', at: { t }, values, ...more }],
});

test('a preview is the model at its start, with its misfit', async () => {
  const start = await preview(decay(1));
  const exact = t.map((time) => 2 * Math.exp(-time));
  const [series] = start.series;
  expect(start.starts).toEqual({ k: 1, size: 2 });
  expect(largestGap(series.model, exact)).toBeLessThan(0.01);
  expect(series.misfit).toBeCloseTo(Math.hypot(...exact.map((value, i) => value - values[i])) / Math.sqrt(21), 2);
  expect(series.dataRange).toEqual([values[20], 2]);
  expect(JSON.parse(JSON.stringify(start))).toEqual(start);
  const [[name, { title, layers }], ...others] = previewFigures(start);
  expect(layers[1].x.length).toBeGreaterThan(200);
  expect(
    largestGap(
      layers[1].y,
      layers[1].x.map((time) => 2 * Math.exp(-time)),
    ),
  ).toBeLessThan(0.01);
  expect([name, others]).toEqual(['start-level', []]);
  expect([title, ...layers.map((layer) => layer.name)].join()).toMatch(/^(?!.*fit).*model at the start/);
});

test.each([
  [0.55, 2, 'near', false],
  [1, 2, 'rough', false],
  [1e-6, 2, 'flat', true],
  [50, 2, 'too-small', true],
  [0.5, 2000, 'too-large', true],
  [-0.2, 0.5, 'opposite', true],
  [0.5, 12, 'distant', true],
])('from k = %d and a size of %d the model is %s, in any units', async (k, size, agreement, farOff) => {
  for (const unit of [1, 1e-12, 1e12]) {
    const start = await preview(decay(k, size * unit, { values: values.map((value) => value * unit) }));
    expect([start.series[0].agreement, start.farOff]).toEqual([agreement, farOff]);
    expect(formatPreview(start).includes('far off')).toBe(farOff);
  }
});

test('logarithms are compared as logarithms, and shown as data', async () => {
  const [{ misfit, modelRange }] = (await preview(decay(0.5, 2 * Math.E, { transform: 'log' }))).series;
  expect(misfit).toBeCloseTo(1, 2);
  expect(modelRange[1]).toBeCloseTo(2 * Math.E, 6);
});

test('a function that starts at nothing, or a source that is still to be found, is not a bad start', async () => {
  const rod = (state) => ({
    model: { type: 'pde', domain: { x: [0, 1] }, states: { u: { diffusivity: 1, initial: 0, ...state } } },
    observations: [{ at: { x: 0.3, t }, values: t }],
  });
  const flux = await preview({ ...rod({ boundary: { left: { flux: 'q' } } }), unknowns: { q: { of: 't' } } });
  expect(flux).toMatchObject({ farOff: false, functions: ['q'], series: [{ agreement: 'flat' }] });
  const cooling = (q) => ({
    ...rod({ initial: 9, source: '-u/9', boundary: { left: { flux: 'q' } } }),
    unknowns: { q },
  });
  const offset = await preview(cooling({ of: 't' }));
  expect(offset).toMatchObject({ farOff: false, series: [{ agreement: 'opposite' }] });
  expect(formatPreview(offset)).toMatch(/does not follow the data yet.*q at its start/s);
  expect((await preview(cooling({ of: 't', start: -0.1 }))).farOff).toBe(true);
  expect(await preview(rod({ unknownSources: {} }))).toMatchObject({ farOff: false, sourcesLeftOut: true });
});

test.each([
  ['blows up', { type: 'ode', states: { u: { rate: 'k*u^2', initial: 1 } } }],
  ['has no value', { type: 'curve', formula: 'sqrt(t - k)' }],
  ['has a stray name', { type: 'ode', states: { u: { rate: '-k*v', initial: 1 } } }],
  [
    'has no value on a mesh',
    { type: 'pde', domain: { x: [0, 1] }, states: { u: { source: 'log(u - k)', initial: 1 } } },
  ],
])('a model that %s gives the error of solve', async (_, model) => {
  const at = model.type === 'pde' ? { t, x: 0.5 } : { t };
  const problem = { model, unknowns: { k: { start: 3 } }, observations: [{ at, values }] };
  const [ours, theirs] = await Promise.all([preview, solve].map((job) => job(problem).catch((error) => error)));
  expect(ours).toBeInstanceOf(Error);
  expect([ours.name, ours.message]).toEqual([theirs.name, theirs.message]);
});

test('the command prints the verdict, writes a page, and names the line of a fault', async () => {
  const folder = folderWith({ 'p.json': JSON.stringify(decay(50)), 'bad.yaml': 'title: x\nmodel: {type: od}\n' });
  const { status, stdout } = await retrodict(folder, 'preview', 'p.json', '--out', 'out');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/level +0\.1642 to 2 .*The start is far off/s)]);
  expect(readdirSync(join(folder, 'out'))).toEqual(expect.arrayContaining(['preview.json', 'start-level.svg']));
  expect(readFileSync(join(folder, 'out/report.html'), 'utf8')).toMatch(/far off.*<svg/s);
  expect(JSON.parse((await retrodict(folder, 'preview', 'p.json', '--json')).stdout).farOff).toBe(true);
  expect(await retrodict(folder, 'preview', 'bad.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/bad\.yaml:2:/),
  });
});
