/** The scheme's own solution of D^α y + λ y = load, as a Chebyshev series in a function of λ. */

import type { DenseMatrix } from '../../../src/core/model.js';
import { concatenate, filled, maxAbs, tabulate, tabulateIntegers } from '../../../src/core/vector.js';
import { add, minus, multiply } from '../../../src/expression/build.js';
import { constant, type Expression, variable, zero } from '../../../src/expression/node.js';
import { Evolution, type EvolutionSpec } from '../../../src/forward/evolution.js';
import type { Input } from '../../../src/forward/inputs.js';
import { scalarOf } from '../../../src/forward/scalar.js';
import type { Signal, StateBlock, System } from '../../../src/forward/system.js';
import { Term } from '../../../src/forward/term.js';
import { applyDense, matrixOf } from '../../../src/linalg/dense/matrix.js';
import { diagonalMatrix } from '../../../src/linalg/sparse/matrix.js';
import { evolutionTangent } from '../../tangent.js';
import type { Profile } from './separable.js';

/** What sets a mode going: an initial value of 1, an initial rate of 1, or a load. */
export type Cause = 'initial' | 'rate' | Profile;

const names = { value: '\u0000value', derivative: '\u0000derivative', known: '\u0000known' };

/** One state with an entry for each mode, and the term Σ formula = 0 on it. `inputs` are those of the formula. */
function modalSystem(
  size: number,
  signalsOf: (state: StateBlock) => Signal[],
  formula: Expression,
  inputs: ReadonlyMap<string, Input>,
): System {
  const state = { name: 'a mode', offset: 0, size, coordinates: [] };
  const test = diagonalMatrix(filled(size, 1));
  const all = new Map<string, Input>([
    [names.value, { kind: 'signal', signal: 0, sample: test }],
    [names.derivative, { kind: 'signal', signal: 1, sample: test }],
    ...inputs,
  ]);
  const term = new Term(size, [{ expression: formula, test }], (name) => all.get(name) as Input);
  return { size, states: [state], signals: signalsOf(state), terms: [term] };
}

/** The scheme's own solution of D^α y + λ y = load is wanted for each λ, with one cause, at each of some times. */
interface Question {
  readonly order: { readonly value: number; readonly fixed: boolean };
  readonly eigenvalues: Float64Array;
  readonly cause: Cause;
  readonly times: Float64Array;
}

/** By time. Their derivatives in α come with them if the order is not fixed. Nobody may change them. */
interface Responses {
  readonly values: readonly Float64Array[];
  readonly slopes?: readonly Float64Array[];
}

/** The responses do not depend on the mesh, so the nested meshes of a run ask for the same ones in turn. */
const remembered = new Map<string, Responses>();
const mostRemembered = 6;

/** All that the responses depend on, as text. Undefined where that includes a table or a memory rule. */
function keyOf(
  { scheme, timeline, history }: EvolutionSpec,
  { order, eigenvalues, cause, times }: Question,
): string | undefined {
  const inputs = typeof cause === 'object' ? [...cause.inputs] : [];
  if (!timeline || typeof history.history === 'object' || inputs.some(([, { kind }]) => kind === 'field'))
    return undefined;
  const arrays = [eigenvalues, times, timeline.times, timeline.lengths, timeline.sides].map((array) => array.join());
  return JSON.stringify([scheme, history, order, cause, inputs, arrays]);
}

export function modalResponses(spec: EvolutionSpec, question: Question): Responses {
  const key = keyOf(spec, question);
  if (key === undefined) return stepModes(spec, question);
  const responses = remembered.get(key) ?? stepModes(spec, question);
  remembered.delete(key);
  remembered.set(key, responses);
  for (const old of [...remembered.keys()].slice(0, -mostRemembered)) remembered.delete(old);
  return responses;
}

function stepModes(spec: EvolutionSpec, { order, eigenvalues, cause, times }: Question): Responses {
  const size = eigenvalues.length;
  const [value, derivative, known] = [names.value, names.derivative, names.known].map(variable);
  const knowing = (values: Float64Array): Map<string, Input> =>
    new Map([[names.known, { kind: 'fixed', values }], ...(typeof cause === 'object' ? cause.inputs : [])]);
  const alpha = scalarOf(order.fixed ? constant(order.value) : variable('order'), () => 0);
  const system = modalSystem(
    size,
    (state) => [
      { kind: 'value', state },
      { kind: 'caputo', state, order: alpha },
    ],
    minus(add(derivative, multiply(known, value)), typeof cause === 'object' ? cause.expression : zero),
    knowing(eigenvalues),
  );
  const start = concatenate((['initial', 'rate'] as const).map((one) => filled(size, Number(cause === one))));
  const initial = modalSystem(2 * size, (state) => [{ kind: 'unknown', state }], minus(value, known), knowing(start));
  const count = size * times.length;
  const probes = {
    times: tabulate(count, (k) => times[Math.floor(k / size)]),
    rows: tabulateIntegers(count, (k) => k % size),
    functionals: diagonalMatrix(filled(size, 1)),
  };
  const evolution = new Evolution({ ...spec, system, initial, guess: [], probes });
  const byTime = (readings: Float64Array): Float64Array[] =>
    Array.from(times, (_, k) => readings.subarray(k * size, (k + 1) * size));
  if (order.fixed) return { values: byTime(evolution.read(new Float64Array(0))) };
  const solution = evolution.solve(Float64Array.of(order.value));
  return { values: byTime(solution.readings), slopes: byTime(evolutionTangent(solution, Float64Array.of(1), 1)) };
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
