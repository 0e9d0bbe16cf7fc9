import { dotTest } from '../../../src/core/checks.js';
import type { Random } from '../../../src/core/random.js';
import { concatenate, maxAbs, norm, plus, scaled } from '../../../src/core/vector.js';
import { buildModel } from '../../jobs/model.js';
import { atLeast, atMost, medianOfDraws, near, type PublishedCheck, within } from '../publication.js';
import {
  type Case,
  elementsOf,
  largestError,
  oneSensor,
  problemOf,
  relativeError,
  scored,
  type Truth,
  tableRows,
  threeSensors,
  truthOf,
  twoSensors,
} from './cases.js';
import type { Elements } from './elements.js';
import { recoverSequentially, type SequentialOptions } from './method.js';
import { toSeries, wholeRecordSolver } from './whole-record.js';

const meshNames = ['20×10', '40×20', '80×40'];
/** The three readings at t = 1 on 160×80 squares, from a separate implementation. */
const referenceReadings = [-0.15019, -0.22264, -0.02303];

function amplitudeError(elements: Elements, setting: Case, truth: Truth, options?: SequentialOptions): number {
  return largestError(recoverSequentially(elements, setting, truth.readings, options).amplitudes, truth.amplitudes);
}

/** The readings with Gaussian noise of 1 % of the largest one at t > 0, and the norm of that noise. */
export function withSensorNoise({ readings }: Truth, random: Random): { noisy: Float64Array[]; noiseNorm: number } {
  const sigma = 0.01 * maxAbs(scored(readings));
  const noise = readings.map((row, n) => scaled(random.normals(row.length), n > 0 ? sigma : 0));
  return { noisy: readings.map((row, n) => plus(row, 1, noise[n])), noiseNorm: norm(concatenate(noise)) };
}

function readingChecks(label: string, readings: ArrayLike<number>, yardstick: ArrayLike<number>): PublishedCheck[] {
  return Array.from(readings, (value, i) => within(`${label}: sensor ${i + 1} at t = 1`, value, yardstick[i], 0.005));
}

function liftedChecks(meshes: readonly Elements[]): PublishedCheck[] {
  const note = 'The published meshes are unstructured and not given, so the published error is a bound.';
  const bound = (name: string, error: number, published: number): PublishedCheck =>
    atMost(name, error, published, { published, note });
  const errors = meshes.map((elements) => {
    const truth = truthOf(elements, threeSensors());
    const found = recoverSequentially(elements, threeSensors(), truth.readings, { lifted: true });
    return [largestError(found.amplitudes, truth.amplitudes), largestError(found.fields, truth.fields)];
  });
  return errors.flatMap(([amplitude, field], k) => {
    const label = `three sensors, lifted, ${meshNames[k]}`;
    return [
      bound(`${label}: amplitude error`, amplitude, [1.7116, 0.4589, 0.1306][k]),
      bound(`${label}: field error`, field, [0.0996, 0.0285, 0.0082][k]),
      ...(k > 0 ? [atLeast(`${label}: gain over the mesh before`, errors[k - 1][0] / amplitude, 3)] : []),
    ];
  });
}

function tableChecks([coarse, medium]: readonly Elements[]): PublishedCheck[] {
  return tableRows().flatMap(({ setting, published }) => {
    const label = `amplitude error at ${setting.sensors.map((sensor) => `(${sensor.join(', ')})`).join(' and ')}`;
    const lifted = amplitudeError(coarse, setting, truthOf(coarse, setting), { lifted: true });
    const plain = amplitudeError(coarse, setting, truthOf(medium, setting));
    return [
      atMost(`${label}, lifted`, lifted, published, { published }),
      atMost(`${label}, plain, data from 40×20`, plain, published, { published }),
    ];
  });
}

async function loadNoiseChecks(coarse: Elements): Promise<PublishedCheck[]> {
  const setting = oneSensor([0.5, 0.3]);
  const truth = truthOf(coarse, setting);
  const note = 'The publication does not give the law of its noise. Here it is uniform, and new at each node and step.';
  const checks: PublishedCheck[] = [];
  for (const { level, limits, published } of [
    { level: 0.25, limits: [0.36, 0.02], published: [0.19, 0.009] },
    { level: 0.5, limits: [0.72, 0.04], published: [0.35, 0.017] },
  ]) {
    const label = `load noise of ${100 * level} %`;
    const medians = await medianOfDraws(label, (random) => {
      const found = recoverSequentially(coarse, setting, truth.readings, {
        disturb: (load) => load.map((value) => value * (1 + level * (2 * random.uniform() - 1))),
      });
      return [largestError(found.amplitudes, truth.amplitudes), largestError(found.fields, truth.fields)];
    });
    for (const [k, name] of ['amplitude', 'field'].entries())
      checks.push(atMost(`${label}: ${name} error`, medians[k], limits[k], { published: published[k], note }));
  }
  return checks;
}

function shortStepChecks(): PublishedCheck[] {
  const [elements, setting] = [elementsOf(10, 200), threeSensors()];
  const { readings, amplitudes } = truthOf(elements, setting);
  const [strong, weak] = [1e-7, 1e-10].map((damping) => recoverSequentially(elements, setting, readings, { damping }));
  return [
    near('step 0.005, ε = 1e-7: divergence is reported', Number(strong.diverged), 1, 0),
    atLeast('step 0.005, ε = 1e-7: amplitude error', largestError(strong.amplitudes, amplitudes), 1),
    near('step 0.005, ε = 1e-10: divergence is not reported', Number(weak.diverged), 0, 0),
    atMost('step 0.005, ε = 1e-10: amplitude error', largestError(weak.amplitudes, amplitudes), 1e-4),
  ];
}

async function sensorNoiseCheck(
  [, medium, fine]: readonly Elements[],
  setting: Case,
  limit: number,
): Promise<PublishedCheck> {
  const truth = truthOf(fine, setting);
  const { model } = await buildModel(problemOf(setting, medium, 20));
  const recover = wholeRecordSolver(model, setting.shapes.length, medium.times.length - 1);
  const sensors = ['one sensor', 'two sensors', 'three sensors'][setting.sensors.length - 1];
  const label = `1 % noise on ${sensors}, whole record: relative error`;
  const [error] = await medianOfDraws(label, (random) => {
    const { noisy, noiseNorm } = withSensorNoise(truth, random);
    return [relativeError(recover(noisy, noiseNorm), truth.amplitudes)];
  });
  return atMost(label, error, limit);
}

async function forwardChecks(medium: Elements): Promise<PublishedCheck[]> {
  const setting = threeSensors();
  const { amplitudes, readings } = truthOf(medium, setting);
  const steps = medium.times.length - 1;
  const { model } = await buildModel(problemOf(setting, medium, 20));
  const { prediction, jacobian } = model.linearize(toSeries(amplitudes));
  const described = setting.sensors.map((_, i) => prediction[(i + 1) * steps - 1]);
  return [
    ...readingChecks('40×20', readings[steps], referenceReadings),
    ...readingChecks('40×20, described', described, referenceReadings),
    atMost('adjoint against the transposed Jacobian', dotTest(jacobian).error, 1e-10),
  ];
}

function plainChecks(coarse: Elements): PublishedCheck[] {
  const setting = threeSensors();
  const truth = truthOf(coarse, setting);
  return [
    [1e-7, 3e-3],
    [0, 1e-8],
  ].map(([damping, limit]) =>
    atMost(
      `three sensors, plain, ε = ${damping}: amplitude error`,
      amplitudeError(coarse, setting, truth, { damping }),
      limit,
    ),
  );
}

function finestChecks(meshes: readonly Elements[]): PublishedCheck[] {
  const setting = threeSensors();
  const truth = truthOf(elementsOf(80), setting);
  const last = truth.readings.length - 1;
  return [
    ...readingChecks('40×20 against 160×80', truthOf(meshes[1], setting).readings[last], truth.readings[last]),
    ...meshes.map((elements, k) =>
      atMost(
        `three sensors, plain, ${meshNames[k]}, data from 160×80: amplitude error`,
        amplitudeError(elements, setting, truth),
        [0.13, 0.035, 0.009][k],
      ),
    ),
  ];
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const meshes = (full ? [10, 20, 40] : [10, 20]).map((rows) => elementsOf(rows));
  const found = [
    ...(await forwardChecks(meshes[1])),
    ...liftedChecks(meshes),
    ...plainChecks(meshes[0]),
    ...tableChecks(meshes),
    ...(await loadNoiseChecks(meshes[0])),
    ...shortStepChecks(),
  ];
  if (!full) return found;
  return [
    ...found,
    ...finestChecks(meshes),
    await sensorNoiseCheck(meshes, oneSensor([0.5, 0.3]), 0.025),
    await sensorNoiseCheck(meshes, twoSensors([0.5, 0.3], [1.5, 0.3]), 0.02),
    await sensorNoiseCheck(meshes, threeSensors(), 0.12),
  ];
}
