import { requireLength } from '../src/core/errors.js';
import type { Model } from '../src/core/model.js';
import type { Evolution, Solution } from '../src/forward/evolution.js';
import type { Frame } from '../src/forward/inputs.js';
import type { Term } from '../src/forward/term.js';
import { addEvolutionAdjoint } from './adjoint.js';
import { type BatchedJacobian, operatorOf } from './batched.js';
import { evolutionTangent } from './tangent.js';
import { addTermAdjoint, addTermTangent } from './term.js';

/** Data that are formulas in the parameters and, if there is an evolution, in its readings, which are signal 0. */
export interface Observed {
  readonly rows: number;
  readonly columns: number;
  readonly sensors: readonly Term[];
  readonly evolution?: Evolution;
}

/** The values in one vector of a batched sweep. Beyond this a batch gains nothing and falls out of the cache. */
const batchValues = 400_000;

function isAffine({ sensors, evolution }: Observed): boolean {
  const affine = (term: Term): boolean => term.isAffineIn('signals', 'parameters');
  if (!evolution) return sensors.every(affine);
  const { system, initial, doses } = evolution.spec;
  return (
    evolution.fixedSteps &&
    !system.movingLoads &&
    doses.every((dose) => dose.amount.fixed) &&
    system.signals.every((signal) => !('order' in signal) || signal.order.fixed) &&
    [...system.terms, ...initial.terms, ...sensors].every(affine)
  );
}

function sensorJacobian(
  { rows, columns, sensors, evolution }: Observed,
  frame: Frame,
  solution?: Solution,
): BatchedJacobian {
  const size = Math.max(evolution?.spec.system.size ?? 1, ...sensors.map((sensor) => sensor.count / 50));
  return {
    rows,
    columns,
    widest: Math.max(1, Math.min(64, Math.floor(batchValues / size))),
    tangent(changes, width) {
      const out = new Float64Array(rows * width);
      const readings = solution && evolutionTangent(solution, changes, width);
      for (const sensor of sensors) {
        addTermTangent(sensor, 'parameters', frame, changes, width, 1, out);
        if (readings) addTermTangent(sensor, 'signals', frame, readings, width, 1, out);
      }
      return out;
    },
    adjoint(weights, width) {
      const gradient = new Float64Array(columns * width);
      const readings = new Float64Array((solution?.readings.length ?? 0) * width);
      for (const sensor of sensors) {
        addTermAdjoint(sensor, 'parameters', frame, weights, width, 1, gradient);
        addTermAdjoint(sensor, 'signals', frame, weights, width, 1, readings);
      }
      if (solution) addEvolutionAdjoint(solution, readings, width, gradient);
      return gradient;
    },
  };
}

/** The forward solver, its tangent and its adjoint, as a `Model`. */
export function observedModel(observed: Observed): Model {
  const { rows, columns, sensors, evolution } = observed;
  const frameOf = (parameters: Float64Array, readings?: Float64Array): Frame => ({
    parameters: Float64Array.from(parameters),
    time: 0,
    side: 0,
    movingSide: 0,
    signals: readings ? [readings] : [],
  });
  const sense = (frame: Frame): Float64Array => {
    const prediction = new Float64Array(rows);
    for (const sensor of sensors) sensor.addValue(frame, 1, prediction);
    return prediction;
  };
  return {
    linear: isAffine(observed),
    predict(parameters) {
      requireLength('the parameter vector', parameters, columns);
      return sense(frameOf(parameters, evolution?.read(parameters)));
    },
    linearize(parameters) {
      requireLength('the parameter vector', parameters, columns);
      const solution = evolution?.solve(parameters);
      const frame = frameOf(parameters, solution?.readings);
      return { prediction: sense(frame), jacobian: operatorOf(sensorJacobian(observed, frame, solution)) };
    },
  };
}
