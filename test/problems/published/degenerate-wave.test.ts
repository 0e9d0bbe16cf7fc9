import { expect, test } from 'vitest';
import { innerNodes } from '../../../problems/published/box.js';
import {
  cleanData,
  errorsOf,
  examples,
  forwardError,
  parametersOf,
} from '../../../problems/published/degenerate-wave/cases.js';
import { recover } from '../../../problems/published/degenerate-wave/index.js';
import { halves, waveModel } from '../../../problems/published/degenerate-wave/model.js';
import { rows } from '../../../problems/published/degenerate-wave/publication.js';
import { valuesOf } from '../../../problems/published/options.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { concatenate } from '../../../src/core/vector.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { largestGap, range, relativeGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

const small = { ...examples[0].wave, cells: 20, steps: 20 };
const sine = (x) => Math.sin(Math.PI * x);

test.each(['lumped', 'consistent'])('%s mass is of second order on a manufactured solution', async (mass) => {
  expect(Math.log2((await forwardError(20, mass)) / (await forwardError(40, mass)))).toBeGreaterThan(1.9);
});

test('a weighted integral of a standing wave on the square has its exact value', async () => {
  const wave = { ...small, height: 1, cells: 16, diffusivity: 0.02, times: ['t'] };
  const mode = 'sin(pi*x)*sin(2*pi*y)';
  const w = Math.sqrt(0.1 * Math.PI ** 2 + 1);
  const integral = Math.sin(w) / w + (Math.cos(w) - 1) / w ** 2;
  const found = (await waveModel(wave)).predict(parametersOf(wave, 1, mode));
  expect(relativeGap(found, valuesOf([], `${integral}*${mode}`, innerNodes(wave)))).toBeLessThan(0.01);
});

test('the published pulses are a snapshot, and at the end half of one', async () => {
  const pulse = (centre) => `exp(-((t - ${centre})/1e-3)^2)/(1e-3*sqrt(pi))`;
  const wave = { ...small, steps: 100 };
  const parameters = parametersOf(wave, examples[0].reaction, examples[0].initial);
  const snapshots = halves((await waveModel(wave)).predict(parameters));
  const integrals = halves((await waveModel({ ...wave, times: [pulse(0.3), pulse(1)] })).predict(parameters));
  expect(relativeGap(integrals[0], snapshots[0])).toBeLessThan(1e-4);
  expect(
    relativeGap(
      integrals[1].map((value) => 2 * value),
      snapshots[1],
    ),
  ).toBeLessThan(5e-3);
});

test.each([{}, { height: 1 }, { height: 1, depth: 2 }])('the derivatives are exact on %j', async (box) => {
  const wave = { ...small, ...box, cells: 5, steps: 6, mass: 'consistent', times: [0.5, 't'] };
  const model = await waveModel(wave);
  const parameters = parametersOf(wave, examples[0].reaction, examples[0].initial);
  const { jacobian } = model.linearize(parameters);
  expect(dotTest(jacobian).passed).toBe(true);
  expect(taylorTest(model, parameters).passed).toBe(true);
  expect(largestGap(toDense(jacobian).data, toDense({ ...jacobian, toDense: undefined }).data)).toBeLessThan(1e-12);
});

test('u0 is found from data of a finer grid, and smoothing helps b', async () => {
  const example = { ...examples[0], wave: small };
  const { cells: _, ...wave } = small;
  const options = { ...wave, data: halves(await cleanData(example, 2)), tolerance: 0, maxIterations: 20 };
  const errorsWith = async (smoothing) => {
    const { b, u0 } = (await recover({ ...options, smoothing })).estimates;
    return errorsOf(example, concatenate([b.values, u0.values]));
  };
  const [plain, smoothed] = [await errorsWith(undefined), await errorsWith({ b: 1, u0: 0.01 })];
  expect(Math.max(plain[1], smoothed[1])).toBeLessThan(0.005);
  expect(smoothed[0]).toBeLessThan(plain[0]);
});

test('every limit on an error is below the error of the first guess', () => {
  for (const { example, limits } of rows) {
    const ofStart = errorsOf(examples[example - 1], parametersOf(examples[example - 1].wave, 1, 0));
    for (const [k, limit] of limits.entries()) expect(limit ?? 0).toBeLessThan(ofStart[k]);
  }
});

test.each([undefined, 0.5])('recover finds b = 2 and u0 of a standing wave, with the height %s', async (height) => {
  const along = (side) => range(side / 16, side - side / 16, 15).map((at) => sine(at / side));
  const mode = (height ? along(height) : [1]).flatMap((factor) => along(2).map((value) => factor * value));
  const w = Math.sqrt(2 + 0.02 * Math.PI ** 2 * (1 / 4 + (height ? height ** -2 : 0)));
  const options = {
    data: [Math.sin(1.2 * w) / w, Math.cos(0.3 * w)].map((size) => mode.map((value) => size * value)),
    times: ['1', 0.3],
    end: 1.2,
    diffusivity: 0.02,
    length: 2,
    height,
    steps: 24,
    smoothing: { b: 10 },
  };
  const errorsIn = ({ estimates: { b, u0 } }) => [
    largestGap(
      b.values,
      mode.map(() => 2),
    ),
    largestGap(u0.values, mode),
  ];
  const found = await recover(options);
  expect(found.converged).toBe(true);
  expect(Math.max(...errorsIn(found))).toBeLessThan(0.05);
  expect(errorsIn(await recover({ ...options, maxIterations: 0 }))).toEqual([1, 1]);
  await expectRefusals(
    recover,
    options,
    { times: [0.3, 2] },
    { data: [mode] },
    { data: [mode, [1, 2]] },
    { diffusivity: -1 },
    { start: { u: 0 } },
  );
});
