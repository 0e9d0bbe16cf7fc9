import { expect, test } from 'vitest';
import {
  errorsOf,
  exactData,
  examples,
  forwardError,
  prepare,
} from '../../../problems/published/degenerate-wave/cases.js';
import { rows } from '../../../problems/published/degenerate-wave/checks.js';
import { recover } from '../../../problems/published/degenerate-wave/index.js';
import { gaussNewton, twoStepConjugateGradient } from '../../../problems/published/degenerate-wave/method.js';
import { halves, parametersOf, sample, waveModel } from '../../../problems/published/degenerate-wave/model.js';
import { dotTest, taylorTest } from '../../../src/core/checks.js';
import { norm, subtract } from '../../../src/core/vector.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { largestGap, range, relativeGap } from '../../support.js';
import { expectRefusals } from './refusals.js';

const small = { ...examples[0].wave, cells: 20, steps: 20 };
const sine = (x) => Math.sin(Math.PI * x);

test.each(['lumped', 'consistent'])('%s mass is of second order on a manufactured solution', async (mass) => {
  expect(Math.log2((await forwardError(20, mass)) / (await forwardError(40, mass)))).toBeGreaterThan(1.9);
});

test('a weighted integral of a standing wave on the square has its exact value', async () => {
  const wave = { ...small, height: 1, cells: 16, stiffness: 0.02, measurements: [(t) => t] };
  const mode = 'sin(pi*x)*sin(2*pi*y)';
  const w = Math.sqrt(0.1 * Math.PI ** 2 + 1);
  const integral = Math.sin(w) / w + (Math.cos(w) - 1) / w ** 2;
  const found = (await waveModel(wave)).predict(parametersOf(wave, 1, mode));
  expect(relativeGap(found, sample(wave, `${integral}*${mode}`))).toBeLessThan(0.01);
});

test('the published pulses are a snapshot, and at the end half of one', async () => {
  const pulse = (centre) => (t) => Math.exp(-(((t - centre) / 1e-3) ** 2)) / (1e-3 * Math.sqrt(Math.PI));
  const wave = { ...small, steps: 100 };
  const parameters = parametersOf(wave, examples[0].reaction, examples[0].initial);
  const snapshots = halves((await waveModel(wave)).predict(parameters));
  const integrals = halves((await waveModel({ ...wave, measurements: [pulse(0.3), pulse(1)] })).predict(parameters));
  expect(relativeGap(integrals[0], snapshots[0])).toBeLessThan(1e-4);
  expect(
    relativeGap(
      integrals[1].map((value) => 2 * value),
      snapshots[1],
    ),
  ).toBeLessThan(5e-3);
});

test.each([{}, { height: 1 }, { height: 1, depth: 2 }])('the derivatives are exact on %j', async (box) => {
  const wave = { ...small, ...box, cells: 5, steps: 6, mass: 'consistent', measurements: [0.5, (t) => t] };
  const model = await waveModel(wave);
  const parameters = parametersOf(wave, examples[0].reaction, examples[0].initial);
  const { jacobian } = model.linearize(parameters);
  expect(dotTest(jacobian).passed).toBe(true);
  expect(taylorTest(model, parameters).passed).toBe(true);
  expect(largestGap(toDense(jacobian).data, toDense({ ...jacobian, toDense: undefined }).data)).toBeLessThan(1e-12);
});

test('all methods find u0 from data of a finer grid, and smoothing helps b', async () => {
  const experiment = await prepare({ ...examples[0], wave: small }, 2);
  const [plain, smoothed, newton] = [
    twoStepConjugateGradient(exactData(experiment, 20)),
    twoStepConjugateGradient(exactData(experiment, 20), [1, 0.01]),
    await gaussNewton({
      ...exactData(experiment, 30),
      noise: norm(subtract(experiment.model.predict(experiment.truth), experiment.clean)),
    }),
  ].map(({ parameters }) => errorsOf(experiment, parameters));
  for (const errors of [plain, smoothed, newton]) expect(errors[1]).toBeLessThan(0.005);
  for (const errors of [smoothed, newton]) expect(errors[0]).toBeLessThan(plain[0]);
});

test('every limit on an error is below the error of the first guess', () => {
  for (const { example, limits } of rows) {
    const { wave, reaction, initial } = examples[example - 1];
    const ofStart = errorsOf({ wave, truth: parametersOf(wave, reaction, initial) }, parametersOf(wave, 1, 0));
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
