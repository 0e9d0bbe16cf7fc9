import { createRandom, type Random } from '../../../src/core/random.js';
import { linspace, maxAbs, plus } from '../../../src/core/vector.js';
import { fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { buildModel } from '../../jobs/model.js';
import { affineFit } from '../iterations.js';
import {
  atLeast,
  atMost,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  near,
  type Publication,
  relativeError,
  within,
} from '../publication.js';
import {
  type Case,
  earlySteps,
  largestError,
  oneSensor,
  onGrid,
  scored,
  tableRows,
  threeSensors,
  truthOf,
  twoSensors,
} from './cases.js';
import { recover } from './index.js';
import { recoverLifted } from './lift.js';
import { type Discretized, type History, problemOf, recoverSequentially } from './method.js';

/** The largest errors of the amplitudes and of the field. */
function errorsOf(found: History, truth: History): number[] {
  return [largestError(found.amplitudes, truth.amplitudes), largestError(found.fields, truth.fields)];
}

function amplitudeError(grid: Discretized, truth: History, damping?: number): number {
  return largestError(recoverSequentially(grid, truth.readings, damping).amplitudes, truth.amplitudes);
}

/** Three sensors on each mesh, by the method as published. With `full`, also without the lift on data from a finer mesh. */
async function* meshChecks(full: boolean): Checks {
  const setting = threeSensors();
  const finest = full && truthOf(await onGrid(setting, 80), setting);
  const note = 'The published meshes are unstructured and not given, so the published error is a bound.';
  const bounds = { amplitude: [1.7116, 0.4589, 0.1306], field: [0.0996, 0.0285, 0.0082] };
  let before = NaN;
  for (const [k, rows] of (full ? [10, 20, 40] : [10, 20]).entries()) {
    const [grid, mesh] = [await onGrid(setting, rows), `${2 * rows}×${rows}`];
    const truth = truthOf(grid, setting);
    // These readings on 160×80 squares come from a separate implementation.
    for (const [i, value] of rows === 20 ? [-0.15019, -0.22264, -0.02303].entries() : [])
      yield within(`${mesh}: sensor ${i + 1} at t = 1`, truth.readings[grid.times.length - 1][i], value, 0.005);
    const [name, errors] = [
      `three sensors, lifted, ${mesh}`,
      errorsOf(await recoverLifted(grid, truth.readings), truth),
    ];
    for (const [j, [what, { [k]: published }]] of Object.entries(bounds).entries())
      yield atMost(`${name}: ${what} error`, errors[j], published, { published, note });
    if (k > 0) yield atLeast(`${name}: gain over the mesh before`, before / errors[0], 3);
    before = errors[0];
    if (k === 0) {
      yield atMost('three sensors, plain, ε = 1e-7: amplitude error', amplitudeError(grid, truth), 3e-3);
      yield atMost('three sensors, plain, ε = 0: amplitude error', amplitudeError(grid, truth, 0), 1e-8);
    }
    const plain = `three sensors, plain, ${mesh}, data from 160×80: amplitude error`;
    if (finest) yield atMost(plain, amplitudeError(grid, finest), [0.13, 0.035, 0.009][k]);
  }
}

async function* tableChecks(): Checks {
  for (const { setting, published } of tableRows()) {
    const label = `amplitude error at ${setting.sensors.map((sensor) => `(${sensor.join(', ')})`).join(' and ')}`;
    const coarse = await onGrid(setting, 10);
    const truth = truthOf(coarse, setting);
    const lifted = largestError((await recoverLifted(coarse, truth.readings)).amplitudes, truth.amplitudes);
    const plain = amplitudeError(coarse, truthOf(await onGrid(setting, 20), setting));
    yield atMost(`${label}, lifted`, lifted, published, { published });
    yield atMost(`${label}, plain, data from 40×20`, plain, published, { published });
  }
}

async function* loadNoiseChecks(): Checks {
  const setting = oneSensor([0.5, 0.3]);
  const coarse = await onGrid(setting, 10);
  const truth = truthOf(coarse, setting);
  const note = 'The publication does not give the law of its noise. Here it is uniform, and new at each node and step.';
  for (const { level, limits, published } of [
    { level: 0.25, limits: [0.36, 0.02], published: [0.19, 0.009] },
    { level: 0.5, limits: [0.65, 0.04], published: [0.35, 0.017] },
  ]) {
    const label = `load noise of ${100 * level} %`;
    const medians = await medianOfDraws(label, (random) => {
      const disturb = (load: Float64Array) => load.map((value) => value * (1 + level * (2 * random.uniform() - 1)));
      return errorsOf(recoverSequentially(coarse, truth.readings, 1e-7, disturb), truth);
    });
    for (const [k, name] of ['amplitude', 'field'].entries())
      yield atMost(`${label}: ${name} error`, medians[k], limits[k], { published: published[k], note });
  }
}

async function* shortStepChecks(): Checks {
  const grid = await onGrid(threeSensors(), 10, 200);
  const { readings, amplitudes } = truthOf(grid, threeSensors());
  const [strong, weak] = [1e-7, 1e-10].map((damping) => recoverSequentially(grid, readings, damping));
  yield near('step 0.005, ε = 1e-7: divergence is reported', Number(strong.diverged), 1, 0);
  yield atLeast('step 0.005, ε = 1e-7: amplitude error', largestError(strong.amplitudes, amplitudes), 100);
  yield near('step 0.005, ε = 1e-10: divergence is not reported', Number(weak.diverged), 0, 0);
  yield atMost('step 0.005, ε = 1e-10: amplitude error', largestError(weak.amplitudes, amplitudes), 1e-4);
}

/**
 * What the example file does: Tikhonov's method on the whole record, with a value of each amplitude for every step. The
 * readings come from a finer mesh, and each draw adds Gaussian noise of 1 % of the largest one at t > 0.
 */
async function wholeRecord(setting: Case) {
  const [grid, truth] = [await onGrid(setting, 20), truthOf(await onGrid(setting, 40), setting)];
  const [points, sigma] = [grid.times.slice(1), 0.01 * maxAbs(scored(truth.readings))];
  const fitTo = affineFit(await buildModel(problemOf(grid, { of: 't', points, prior: 'smoother' })));
  const draw = async (random: Random) => {
    const noisy = truth.readings.map((row, n) => plus(row, n > 0 ? sigma : 0, random.normals(row.length)));
    const series = await fitTo(transpose(fromRows(noisy.slice(1))).data, sigma);
    return { noisy, found: noisy.map((row, n) => row.map((_, i) => (n > 0 ? series[i * points.length + n - 1] : 0))) };
  };
  return { grid, truth, draw };
}

async function* sensorNoiseCheck(sensors: string, setting: Case, limit: number): Checks {
  const { truth, draw } = await wholeRecord(setting);
  const label = `1 % noise on ${sensors}, whole record: relative error`;
  const [error] = await medianOfDraws(label, async (random) => [
    relativeError(scored((await draw(random)).found), scored(truth.amplitudes)),
  ]);
  yield atMost(label, error, limit);
}

/** u = (1 + t) sin πx (1 − y) sin πz in the unit cube has the outflow −(1 + t) sin πx sin πz. */
async function* cubeCheck(): Checks {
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
  yield atMost('3-D, manufactured solution: relative amplitude error', error, 0.1, {
    note: 'No flux has the error 1.',
  });
}

async function* checks(full: boolean): Checks {
  yield* meshChecks(full);
  yield* tableChecks();
  yield* loadNoiseChecks();
  yield* shortStepChecks();
  yield* cubeCheck();
  if (!full) return;
  yield* sensorNoiseCheck('one sensor', oneSensor([0.5, 0.3]), 0.025);
  yield* sensorNoiseCheck('two sensors', twoSensors([0.5, 0.3], [1.5, 0.3]), 0.02);
  yield* sensorNoiseCheck('three sensors', threeSensors(), 0.12);
}

async function figure(): Promise<Figure> {
  const { grid, truth, draw } = await wholeRecord(twoSensors([0.5, 0.3], [1.5, 0.3]));
  const { noisy, found } = await draw(createRandom('surface-flux'));
  const layers = (name: string, rows: readonly Float64Array[], look: Pick<Layer, 'style' | 'color'>): Layer[] =>
    grid.shapes.map((_, i) => ({
      ...look,
      ...(i === 0 && { name }),
      x: grid.times.subarray(earlySteps + 1),
      y: rows.slice(earlySteps + 1).map((row) => row[i]),
    }));
  return chart('Two flux amplitudes from two sensors with 1 % noise', 't', 'amplitude', [
    ...layers('step by step', recoverSequentially(grid, noisy).amplitudes, { style: 'points', color: 1 }),
    ...layers('whole record', found, { style: 'line', color: 0 }),
    ...layers('truth', truth.amplitudes, { style: 'dashed', color: 'black' }),
  ]);
}

export const publication: Publication = {
  title: 'A surface flux from interior point sensors',
  citation:
    'E. I. Safonov, S. G. Pyatkov, D. A. Parunov, "Recovering Surface Fluxes on the Boundary of the Domain from Pointwise Measurements", J. Sib. Fed. Univ. Math. Phys. 17(5), 632–643 (2024)',
  checks: listed(checks),
  figure,
};
