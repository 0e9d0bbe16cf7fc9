import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { mergeJournals, study } from '../../../node/index.js';
import { studyFiles } from '../../../problems/output/files.js';
import { addNoise } from '../../../src/core/noise.js';
import { createRandom } from '../../../src/core/random.js';
import { dot, filled, rootMeanSquare } from '../../../src/core/vector.js';
import { folderWith, measure, range, retrodict } from '../../support.js';

const decay = {
  model: { type: 'curve', formula: 'a*exp(-k*t)' },
  unknowns: { a: { start: 1 }, k: { start: 1 } },
  observations: [{ at: { t: range(0, 3, 20) } }],
  truth: { a: 2, k: 1.3 },
  study: { noise: [0.001, 0.01], repeats: 30, seed: 5 },
};
const alone = (problem, options = {}) => study(problem, { workers: 1, ...options });

test.each(['gaussian', 'uniform', 'multiplicative', 'autocorrelated'])('%s noise has the stated level', (kind) => {
  const noise = addNoise(filled(40_000, 3), { level: 0.1, kind }, createRandom('test')).data.map((value) => value - 3);
  expect(rootMeanSquare(noise) / 0.3).toBeCloseTo(1, 1);
  expect(dot(noise.subarray(1), noise.subarray(0, -1)) / dot(noise, noise)).toBeCloseTo(
    kind === 'autocorrelated' ? 0.8 : 0,
    1,
  );
});

test('the error of a well-posed fit falls in step with the noise', async () => {
  const result = await alone(decay);
  expect(result.rates[0].unknowns.k).toBeCloseTo(1, 0);
  expect(result.cells.map(({ noise, draws, failures }) => [noise, draws, failures])).toEqual([
    [0.001, 30, 0],
    [0.01, 30, 0],
  ]);
  expect(studyFiles(result).get('study.csv').trim().split('\n')).toHaveLength(5);
  expect(studyFiles(result).get('study.tex')).toContain('\\begin{tabular}');
});

test('a draw depends on the seed, the level and its number alone', async () => {
  const vary = { 'method.driver': ['gauss-newton', 'levenberg-marquardt'] };
  const [plain, varied] = await Promise.all(
    [decay, { ...decay, study: { ...decay.study, noise: 0.01, repeats: 9, vary } }].map((problem) =>
      alone(problem, { repeat: 7 }),
    ),
  );
  expect(varied.cells).toHaveLength(2);
  for (const cell of varied.cells)
    expect(cell.unknowns.k.medianError).toBeCloseTo(plain.cells[1].unknowns.k.medianError, 7);
});

test('failures are counted, and count against coverage', async () => {
  const [cell] = (await alone({ ...decay, method: { maxIterations: 1 } })).cells;
  expect([cell.failures, cell.unknowns.k.coverage, cell.unknowns.k.medianError]).toEqual([30, 0, Infinity]);
});

test('threads give the figures of one process', async () => {
  const folder = folderWith({ 'p.json': JSON.stringify(decay) });
  const { stdout } = await retrodict(folder, 'study', 'p.json', '--workers', '2', '--json');
  expect(JSON.parse(stdout)).toEqual(await alone(decay));
});

test('a journal resumes after a torn line, and is refused for another problem', async () => {
  const journal = join(folderWith(), 'journal.jsonl');
  const whole = await alone(decay, { journal });
  const text = readFileSync(journal, 'utf8');
  writeFileSync(journal, text.slice(0, text.length / 2));
  const done = [];
  expect(await alone(decay, { journal, onProgress: (progress) => done.push(progress.done) })).toEqual(whole);
  expect(done[0]).toBeGreaterThan(0);
  await expect(alone({ ...decay, truth: { a: 2, k: 1.4 } }, { journal })).rejects.toThrow(/another/);
});

test('shards merge into the whole', async () => {
  const journals = [1, 2, 3].map((index) => join(folderWith(), `${index}.jsonl`));
  for (const [k, journal] of journals.entries()) await alone(decay, { journal, shard: { index: k + 1, count: 3 } });
  expect((await mergeJournals(journals.slice(1))).complete).toBe(false);
  expect(await mergeJournals(journals)).toEqual(await alone(decay));
});

test('a bootstrap of measured data agrees with the standard error', async () => {
  const { sigma: _, ...series } = measure({ t: range(0, 3, 60) }, ({ t }) => 2 * Math.exp(-1.3 * t), 0.02);
  const measured = { model: decay.model, unknowns: decay.unknowns, observations: [series], study: { repeats: 400 } };
  const [low, high] = (await alone(measured)).cells[0].unknowns.k.interval;
  const { standardError } = (await solve(measured)).estimates.k;
  expect(Math.abs((high - low) / (3.92 * standardError) - 1)).toBeLessThan(0.15);
});

test('a variant that cannot fit the measured data fails alone', async () => {
  const series = measure({ t: range(0, 3, 20) }, ({ t }) => 2 * Math.exp(-1.3 * t), 0.02);
  const measured = { model: decay.model, unknowns: decay.unknowns, observations: [series] };
  const { cells } = await alone({ ...measured, study: { repeats: 3, vary: { 'method.maxIterations': [1, 100] } } });
  expect(cells.map(({ failures }) => failures)).toEqual([3, 0]);
  await expect(alone({ ...measured, method: { maxIterations: 1 } })).rejects.toThrow(/nothing to resample/);
});

const resampled = {
  model: decay.model,
  unknowns: decay.unknowns,
  observations: [{ at: { t: [0, 0.5, 1, 1.5, 2, 3] }, values: [2.03, 1.02, 0.56, 0.27, 0.16, 0.03] }],
};

test('by default a bootstrap takes 1,000 draws, and a synthetic study 20', async () => {
  expect(await alone(resampled)).toMatchObject({ repeats: 1000, complete: true });
  expect((await alone({ ...decay, study: { noise: 0.01 } })).repeats).toBe(20);
});

test('a bootstrap that release 0.1.0 began with its 20 draws is finished with 20', async () => {
  const folder = folderWith({ 'old.jsonl': readFileSync('test/stored/format-1/bootstrap-journal.jsonl') });
  const [old, recent] = ['old.jsonl', 'recent.jsonl'].map((name) => join(folder, name));
  const vary = { 'model.formula': ['a*exp(-k*t)', 'a*exp(-2*k*t)'] };
  const problem = { ...resampled, study: { vary } };
  expect(await mergeJournals([old])).toMatchObject({ repeats: 20, complete: false });

  const resumed = await study(problem, { workers: 1, journal: old });
  const fresh = await alone({ ...resampled, study: { vary, repeats: 20 } });
  expect(resumed).toMatchObject({ repeats: 20, complete: true });
  for (const [k, cell] of resumed.cells.entries())
    expect(cell.unknowns.k.interval).toEqual(fresh.cells[k].unknowns.k.interval.map((end) => expect.closeTo(end, 4)));
  expect(await mergeJournals([old])).toEqual(resumed);

  await study(problem, { workers: 1, journal: recent, repeat: 0 });
  await expect(mergeJournals([old, recent])).rejects.toThrow(/has 1000 repeats and .* has 20/);
});

test('a queue that cannot be used says so without its password', async () => {
  const { status, stderr } = await retrodict(
    folderWith({ 'p.json': JSON.stringify(decay) }),
    'study',
    'p.json',
    '--queue',
    'reddis://me:secret@',
  );
  expect([status, stderr]).toEqual([2, expect.not.stringContaining('secret')]);
});
