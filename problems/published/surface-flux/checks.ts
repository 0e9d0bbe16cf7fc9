import { dotTest } from '../../../src/core/checks.js';
import type { Random } from '../../../src/core/random.js';
import { linspace, maxAbs, plus } from '../../../src/core/vector.js';
import { atLeast, atMost, medianOfDraws, near, type PublishedCheck, within } from '../publication.js';
import {
  type Case,
  largestError,
  oneSensor,
  onGrid,
  relativeError,
  scored,
  tableRows,
  threeSensors,
  truthOf,
  twoSensors,
} from './cases.js';
import { recover } from './index.js';
import { recoverLifted } from './lift.js';
import { type Discretized, type History, recoverSequentially, type SequentialOptions } from './method.js';
import { recordModel, toSeries, wholeRecordSolver } from './whole-record.js';

const meshNames = ['20×10', '40×20', '80×40'];
/** The three readings at t = 1 on 160×80 squares, from a separate implementation. */
const referenceReadings = [-0.15019, -0.22264, -0.02303];

function amplitudeError(grid: Discretized, truth: History, options?: SequentialOptions): number {
  return largestError(recoverSequentially(grid, truth.readings, options).amplitudes, truth.amplitudes);
}

/** The readings with Gaussian noise of 1 % of the largest one at t > 0. */
export function withSensorNoise({ readings }: History, random: Random): { noisy: Float64Array[]; sigma: number } {
  const sigma = 0.01 * maxAbs(scored(readings));
  return { noisy: readings.map((row, n) => plus(row, n > 0 ? sigma : 0, random.normals(row.length))), sigma };
}

function readingChecks(label: string, readings: ArrayLike<number>, yardstick: ArrayLike<number>): PublishedCheck[] {
  return Array.from(readings, (value, i) => within(`${label}: sensor ${i + 1} at t = 1`, value, yardstick[i], 0.005));
}

async function liftedChecks(meshes: readonly Discretized[]): Promise<PublishedCheck[]> {
  const note = 'The published meshes are unstructured and not given, so the published error is a bound.';
  const bound = (name: string, error: number, published: number): PublishedCheck =>
    atMost(name, error, published, { published, note });
  const errors: number[][] = [];
  for (const grid of meshes) {
    const truth = truthOf(grid, threeSensors());
    const found = await recoverLifted(grid, truth.readings);
    errors.push([largestError(found.amplitudes, truth.amplitudes), largestError(found.fields, truth.fields)]);
  }
  return errors.flatMap(([amplitude, field], k) => {
    const label = `three sensors, lifted, ${meshNames[k]}`;
    return [
      bound(`${label}: amplitude error`, amplitude, [1.7116, 0.4589, 0.1306][k]),
      bound(`${label}: field error`, field, [0.0996, 0.0285, 0.0082][k]),
      ...(k > 0 ? [atLeast(`${label}: gain over the mesh before`, errors[k - 1][0] / amplitude, 3)] : []),
    ];
  });
}

async function tableChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const { setting, published } of tableRows()) {
    const label = `amplitude error at ${setting.sensors.map((sensor) => `(${sensor.join(', ')})`).join(' and ')}`;
    const coarse = await onGrid(setting, 10);
    const truth = truthOf(coarse, setting);
    const lifted = largestError((await recoverLifted(coarse, truth.readings)).amplitudes, truth.amplitudes);
    const plain = amplitudeError(coarse, truthOf(await onGrid(setting, 20), setting));
    checks.push(
      atMost(`${label}, lifted`, lifted, published, { published }),
      atMost(`${label}, plain, data from 40×20`, plain, published, { published }),
    );
  }
  return checks;
}

async function loadNoiseChecks(): Promise<PublishedCheck[]> {
  const setting = oneSensor([0.5, 0.3]);
  const coarse = await onGrid(setting, 10);
  const truth = truthOf(coarse, setting);
  const note = 'The publication does not give the law of its noise. Here it is uniform, and new at each node and step.';
  const checks: PublishedCheck[] = [];
  for (const { level, limits, published } of [
    { level: 0.25, limits: [0.36, 0.02], published: [0.19, 0.009] },
    { level: 0.5, limits: [0.65, 0.04], published: [0.35, 0.017] },
  ]) {
    const label = `load noise of ${100 * level} %`;
    const medians = await medianOfDraws(label, (random) => {
      const found = recoverSequentially(coarse, truth.readings, {
        disturb: (load) => load.map((value) => value * (1 + level * (2 * random.uniform() - 1))),
      });
      return [largestError(found.amplitudes, truth.amplitudes), largestError(found.fields, truth.fields)];
    });
    for (const [k, name] of ['amplitude', 'field'].entries())
      checks.push(atMost(`${label}: ${name} error`, medians[k], limits[k], { published: published[k], note }));
  }
  return checks;
}

async function shortStepChecks(): Promise<PublishedCheck[]> {
  const grid = await onGrid(threeSensors(), 10, 200);
  const { readings, amplitudes } = truthOf(grid, threeSensors());
  const [strong, weak] = [1e-7, 1e-10].map((damping) => recoverSequentially(grid, readings, { damping }));
  return [
    near('step 0.005, ε = 1e-7: divergence is reported', Number(strong.diverged), 1, 0),
    atLeast('step 0.005, ε = 1e-7: amplitude error', largestError(strong.amplitudes, amplitudes), 100),
    near('step 0.005, ε = 1e-10: divergence is not reported', Number(weak.diverged), 0, 0),
    atMost('step 0.005, ε = 1e-10: amplitude error', largestError(weak.amplitudes, amplitudes), 1e-4),
  ];
}

async function sensorNoiseCheck(setting: Case, limit: number): Promise<PublishedCheck> {
  const truth = truthOf(await onGrid(setting, 40), setting);
  const recover = await wholeRecordSolver(await onGrid(setting, 20));
  const sensors = ['one sensor', 'two sensors', 'three sensors'][setting.sensors.length - 1];
  const label = `1 % noise on ${sensors}, whole record: relative error`;
  const [error] = await medianOfDraws(label, async (random) => {
    const { noisy, sigma } = withSensorNoise(truth, random);
    return [relativeError(await recover(noisy, sigma), truth.amplitudes)];
  });
  return atMost(label, error, limit);
}

async function forwardChecks(medium: Discretized): Promise<PublishedCheck[]> {
  const setting = threeSensors();
  const { amplitudes, readings } = truthOf(medium, setting);
  const steps = medium.times.length - 1;
  const { model } = await recordModel(medium);
  const { prediction, jacobian } = model.linearize(toSeries(amplitudes));
  const described = setting.sensors.map((_, i) => prediction[(i + 1) * steps - 1]);
  return [
    ...readingChecks('40×20', readings[steps], referenceReadings),
    ...readingChecks('40×20, described', described, referenceReadings),
    atMost('adjoint against the transposed Jacobian', dotTest(jacobian).error, 1e-10),
  ];
}

function plainChecks(coarse: Discretized): PublishedCheck[] {
  const setting = threeSensors();
  const truth = truthOf(coarse, setting);
  return [
    [1e-7, 3e-3],
    [0, 1e-8],
  ].map(([damping, limit]) =>
    atMost(`three sensors, plain, ε = ${damping}: amplitude error`, amplitudeError(coarse, truth, { damping }), limit),
  );
}

async function finestChecks(meshes: readonly Discretized[]): Promise<PublishedCheck[]> {
  const setting = threeSensors();
  const truth = truthOf(await onGrid(setting, 80), setting);
  const last = truth.readings.length - 1;
  return [
    ...readingChecks('40×20 against 160×80', truthOf(meshes[1], setting).readings[last], truth.readings[last]),
    ...meshes.map((grid, k) =>
      atMost(
        `three sensors, plain, ${meshNames[k]}, data from 160×80: amplitude error`,
        amplitudeError(grid, truth),
        [0.13, 0.035, 0.009][k],
      ),
    ),
  ];
}

/** u = (1 + t) sin πx (1 − y) sin πz in the unit cube has the outflow −(1 + t) sin πx sin πz. */
async function cubeCheck(): Promise<PublishedCheck> {
  const shape = 'sin(pi*x)*sin(pi*z)';
  const { estimates } = await recover({
    data: [linspace(0, 1, 11).map((t) => 0.875 * (1 + t))],
    end: 1,
    depth: 1,
    positions: [[0.5, 0.125, 0.5]],
    shapes: [shape],
    diffusivity: [1, 1, 1],
    forcing: `(1 + 2*pi^2*(1 + t))*${shape}*(1 - y)`,
    initial: `${shape}*(1 - y)`,
  });
  const error = maxAbs(estimates.alpha1.points.t.map((t, n) => estimates.alpha1.values[n] / (1 + t) + 1));
  return atMost('3-D, manufactured solution: relative amplitude error', error, 0.1, {
    note: 'No flux has the error 1.',
  });
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const meshes = await Promise.all((full ? [10, 20, 40] : [10, 20]).map((rows) => onGrid(threeSensors(), rows)));
  const found = [
    ...(await forwardChecks(meshes[1])),
    ...(await liftedChecks(meshes)),
    ...plainChecks(meshes[0]),
    ...(await tableChecks()),
    ...(await loadNoiseChecks()),
    ...(await shortStepChecks()),
    await cubeCheck(),
  ];
  if (!full) return found;
  return [
    ...found,
    ...(await finestChecks(meshes)),
    await sensorNoiseCheck(oneSensor([0.5, 0.3]), 0.025),
    await sensorNoiseCheck(twoSensors([0.5, 0.3], [1.5, 0.3]), 0.02),
    await sensorNoiseCheck(threeSensors(), 0.12),
  ];
}
