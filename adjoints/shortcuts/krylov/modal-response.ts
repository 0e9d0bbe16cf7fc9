/** The scheme's own solution of D^α y + λ y = load, as a Chebyshev series in a function of λ. */

import type { DenseMatrix } from '../../../src/core/model.js';
import { filled, maxAbs, tabulate, tabulateIntegers } from '../../../src/core/vector.js';
import { add, minus, multiply } from '../../../src/expression/build.js';
import { variable, zero } from '../../../src/expression/node.js';
import type { EvolutionSpec } from '../../../src/forward/evolution.js';
import { ForwardSweep } from '../../../src/forward/forward-sweep.js';
import type { Input } from '../../../src/forward/inputs.js';
import { Integration } from '../../../src/forward/integration.js';
import { ProbeSchedule } from '../../../src/forward/probes.js';
import type { Scalar } from '../../../src/forward/scalar.js';
import { Stepper } from '../../../src/forward/stepper.js';
import { Term } from '../../../src/forward/term.js';
import { applyDense, matrixOf } from '../../../src/linalg/dense/matrix.js';
import { diagonalMatrix } from '../../../src/linalg/sparse/matrix.js';
import type { Profile } from './separable.js';

/** What sets a mode going: an initial value of 1, an initial rate of 1, or a load. */
export type Cause = 'initial' | 'rate' | Profile;

/** The scheme's own solution of D^α y + λ y = load for each λ, with that one cause, at each of `times`. */
export function modalResponses(
  spec: EvolutionSpec,
  timeline: Integration['timeline'],
  order: Scalar,
  eigenvalues: Float64Array,
  cause: Cause,
  times: Float64Array,
): Float64Array[] {
  const size = eigenvalues.length;
  const state = { name: 'a mode', offset: 0, size, coordinates: [] };
  const unit = diagonalMatrix(filled(size, 1));
  const inputs = new Map<string, Input>([
    ['\u0000value', { kind: 'signal', signal: 0, sample: unit }],
    ['\u0000derivative', { kind: 'signal', signal: 1, sample: unit }],
    ['\u0000eigenvalue', { kind: 'fixed', values: eigenvalues }],
    ...(typeof cause === 'object' ? cause.inputs : []),
  ]);
  const [value, derivative, eigenvalue] = [...inputs.keys()].map(variable);
  const load = typeof cause === 'object' ? cause.expression : zero;
  const term = new Term(
    size,
    [{ expression: minus(add(derivative, multiply(eigenvalue, value)), load), test: unit }],
    (name) => inputs.get(name) as Input,
  );
  const system = {
    size,
    states: [state],
    signals: [
      { kind: 'value' as const, state },
      { kind: 'caputo' as const, state, order },
    ],
    terms: [term],
  };
  const integration = new Integration(
    new Stepper(system, spec.scheme, spec.budget, true),
    new Float64Array(0),
    timeline,
    [],
    spec.history,
  );
  const count = size * times.length;
  const probes = {
    times: tabulate(count, (k) => times[Math.floor(k / size)]),
    rows: tabulateIntegers(count, (k) => k % size),
    functionals: unit,
  };
  const schedule = new ProbeSchedule(probes, integration);
  const forward = new ForwardSweep(integration, false);
  forward.start.fill(cause === 'initial' ? 1 : 0);
  forward.rate.fill(cause === 'rate' ? 1 : 0);
  const readings = new Float64Array(count);
  for (let n = 0; n <= integration.steps; n++) {
    if (n < integration.steps) forward.solve(n);
    schedule.exchange(n, forward, readings, false);
    if (n < integration.steps) forward.finish(n);
  }
  return Array.from(times, (_, k) => readings.subarray(k * size, (k + 1) * size));
}

/** The points cos(π(j + ½)/count), at which `chebyshevSeries` wants its values. */
export function chebyshevPoints(count: number): Float64Array {
  return tabulate(count, (j) => Math.cos((Math.PI * (j + 0.5)) / count));
}

/** The matrix from values to coefficients, for the last number of them. */
let transform: DenseMatrix | undefined;

/** The coefficients of Σ c_k T_k through the values, up to the last that is above `tolerance` times the largest value. */
export function chebyshevSeries(values: Float64Array, tolerance: number): Float64Array {
  const count = values.length;
  if (transform?.rows !== count)
    transform = matrixOf(
      count,
      count,
      (k, j) => (Math.cos((Math.PI * k * (j + 0.5)) / count) * (k === 0 ? 1 : 2)) / count,
    );
  const series = applyDense(transform, values);
  const least = tolerance * maxAbs(values);
  return series.slice(0, series.findLastIndex((coefficient) => !(Math.abs(coefficient) <= least)) + 1);
}
