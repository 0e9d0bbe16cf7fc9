/** Joins an evolution, its sensors and its quickest derivatives into a `Model`. */

import { type BatchedJacobian, operatorOf } from '../../adjoints/batched.js';
import { preferring, type Reader, type ReadingJacobian, steppingReader } from '../../adjoints/readings.js';
import { compiledShortcut } from '../../adjoints/shortcuts/compiled/compiled.js';
import { krylovShortcut, mostRemainder, takesNoSteps } from '../../adjoints/shortcuts/krylov/krylov.js';
import { toeplitzJacobian } from '../../adjoints/shortcuts/toeplitz/toeplitz.js';
import { addTermAdjoint, addTermTangent } from '../../adjoints/term.js';
import { requireLength } from '../../src/core/errors.js';
import type { DenseMatrix, Linearization, LinearOperator, Model } from '../../src/core/model.js';
import { createRandom } from '../../src/core/random.js';
import { mapped, maxAbs } from '../../src/core/vector.js';
import type { Evolution, Watcher } from '../../src/forward/evolution.js';
import type { Frame } from '../../src/forward/inputs.js';
import { hasFixedOrders } from '../../src/forward/system.js';
import type { Term } from '../../src/forward/term.js';
import { disposable } from '../../src/inverse/problem/jacobian.js';
import { copyOf, toDense } from '../../src/linalg/dense/matrix.js';
import { wholeOf } from '../../src/linalg/dense/tall.js';
import { longCurve } from './long-curve.js';

/** Data that are formulas in the parameters and, if there is an evolution, in its readings, which are signal 0. */
export interface Observed {
  readonly rows: number;
  readonly columns: number;
  readonly sensors: readonly Term[];
  readonly evolution?: Evolution;
  /** True if readings far below the largest must be right too, as they must under weights that are far apart. */
  readonly faint?: boolean;
  /** True if logarithms are taken of the data. Each must then be right to its own size, and a linear model's matrix is kept. */
  readonly logarithmic?: boolean;
}

/** A model whose steps can be watched, if it takes any. */
export interface SteppedModel extends Model {
  predict(parameters: Float64Array, watch?: Watcher): Float64Array;
  linearize(parameters: Float64Array, watch?: Watcher): Linearization;
}

/** A batched sweep stays in the cache up to the first number of values in a vector. For the sake of its solves it may have the second. */
const batchValues = { cached: 100_000, most: 400_000 };
const widths = { efficient: 16, most: 64 };

function widestFor(size: number): number {
  const cached = 4 * Math.floor(batchValues.cached / size / 4);
  return Math.max(1, Math.min(widths.most, Math.max(widths.efficient, cached), Math.floor(batchValues.most / size)));
}

function affine(term: Term): boolean {
  return term.isAffineIn('signals', 'parameters');
}

function isAffine(evolution: Evolution): boolean {
  const { system, initial, doses } = evolution.spec;
  return (
    evolution.fixedSteps &&
    !system.movingLoads &&
    doses.every((dose) => dose.amount.fixed) &&
    hasFixedOrders(system) &&
    [...system.terms, ...initial.terms].every(affine)
  );
}

/** What the sensors' formulas see. */
export function frameOf(parameters: Float64Array, readings?: Float64Array): Frame {
  return {
    parameters: Float64Array.from(parameters),
    time: 0,
    side: 0,
    delays: [],
    signals: readings ? [readings] : [],
  };
}

export function sensorJacobian(
  { rows, columns, sensors, evolution }: Observed,
  frame: Frame,
  inner?: ReadingJacobian,
): BatchedJacobian {
  const size = Math.max(evolution?.spec.system.size ?? 1, ...sensors.map((sensor) => sensor.count / 50));
  return {
    rows,
    columns,
    widest: widestFor(size),
    tangent(changes, width) {
      const out = new Float64Array(rows * width);
      const readings = inner?.tangent(changes, width);
      for (const sensor of sensors) {
        addTermTangent(sensor, 'parameters', frame, changes, width, 1, out);
        if (readings) addTermTangent(sensor, 'signals', frame, readings, width, 1, out);
      }
      return out;
    },
    adjoint(weights, width) {
      const gradient = new Float64Array(columns * width);
      const readings = new Float64Array((frame.signals[0]?.length ?? 0) * width);
      for (const sensor of sensors) {
        addTermAdjoint(sensor, 'parameters', frame, weights, width, 1, gradient);
        addTermAdjoint(sensor, 'signals', frame, weights, width, 1, readings);
      }
      inner?.addAdjoint(readings, width, gradient);
      return gradient;
    },
  };
}

function sensed({ rows, sensors }: Observed, frame: Frame): Float64Array {
  const prediction = new Float64Array(rows);
  for (const sensor of sensors) sensor.addValue(frame, 1, prediction);
  return prediction;
}

/** The most by which the remainder of the Krylov shortcut may move the logarithm of a datum. */
const mostInLogarithm = 1e-5;

/** Whether the data keep their logarithms under errors of the readings as large as that remainder may be. */
function keepsLogarithms(observed: Observed, readings: Float64Array, parameters: Float64Array): boolean {
  const [random, size] = [createRandom('remainder'), mostRemainder * maxAbs(readings)];
  const disturbed = mapped(readings, (value) => value + size * (2 * random.uniform() - 1));
  const [plain, moved] = [readings, disturbed].map((one) => sensed(observed, frameOf(parameters, one)));
  return plain.every((value, i) => Math.abs(moved[i] - value) < mostInLogarithm * Math.abs(value));
}

function quickestReader(evolution: Evolution, observed: Observed, affineReadings: boolean): Reader {
  const { faint, logarithmic, sensors } = observed;
  const stepping = steppingReader(evolution, toeplitzJacobian);
  const compiled = compiledShortcut(evolution);
  if (compiled) return preferring(compiled, stepping);
  // A root or a ratio of readings can magnify the least of them.
  if (faint || !sensors.every((sensor) => sensor.isAffineIn('signals'))) return stepping;
  const tolerant = logarithmic ? keepsLogarithms.bind(undefined, observed) : undefined;
  return preferring(krylovShortcut(evolution, affineReadings, tolerant), stepping);
}

/** Makes the Jacobians of a linear model share their matrix. One from a shortcut does not stand in for one from steps. */
function matrixKeeper(evolution?: Evolution): (jacobian: LinearOperator) => LinearOperator {
  const kept = new Map<boolean, DenseMatrix>();
  return (jacobian) => {
    const stepless = evolution !== undefined && takesNoSteps(evolution);
    return {
      ...jacobian,
      toDense() {
        const matrix = kept.get(stepless) ?? toDense(jacobian);
        kept.set(stepless, matrix);
        return copyOf(matrix);
      },
    };
  };
}

/** The forward solver, its tangent and its adjoint, as a `Model`. Without `shortcuts` it always takes every step. */
export function observedModel(observed: Observed, shortcuts: boolean = true): SteppedModel {
  const { rows, columns, sensors, evolution } = observed;
  const curve = shortcuts && !evolution ? longCurve(sensors, rows, columns) : undefined;
  const sense = (frame: Frame): Float64Array => curve?.predict(frame) ?? sensed(observed, frame);
  const affineReadings = !evolution || isAffine(evolution);
  const reader =
    evolution && (shortcuts ? quickestReader(evolution, observed, affineReadings) : steppingReader(evolution));
  const linear = affineReadings && sensors.every(affine);
  const keeping = linear && observed.logarithmic ? matrixKeeper(evolution) : undefined;
  return {
    linear,
    predict(parameters, watch) {
      requireLength('the parameter vector', parameters, columns);
      return sense(frameOf(parameters, reader?.read(parameters, watch)));
    },
    linearize(parameters, watch) {
      requireLength('the parameter vector', parameters, columns);
      const solution = reader?.linearize(parameters, watch);
      const frame = frameOf(parameters, solution?.readings);
      const jacobian = operatorOf(sensorJacobian(observed, frame, solution?.jacobian));
      const prediction = sense(frame);
      if (!curve) return disposable({ prediction, jacobian: keeping?.(jacobian) ?? jacobian });
      const blocks = curve.jacobian(frame);
      return disposable({ prediction, jacobian: { ...jacobian, toDense: () => wholeOf(blocks) } }, blocks);
    },
  };
}
