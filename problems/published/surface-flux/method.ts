import { InputError, requireLength } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/core/random.js';
import { axpy, norm, scaled, subtract } from '../../../src/core/vector.js';
import { fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { applySparse } from '../../../src/linalg/sparse/matrix.js';
import type { Elements, Pair, Transport } from './elements.js';

/** Where u is read, and the shapes Φ_i of the outflow c₂ u_y = Σ α_i(t) Φ_i(x) through the bottom. */
export interface Layout {
  readonly sensors: readonly Pair[];
  readonly shapes: readonly ((x: number) => number)[];
}

/** One entry for each time. The amplitudes at the initial time play no part. */
export interface History {
  readonly amplitudes: readonly Float64Array[];
  readonly fields: readonly Float64Array[];
}

export interface SequentialOptions {
  /** The ε of each step. Default 1e-7. */
  readonly damping?: number;
  /** Solves for u less an interpolant of the readings, as the publication does. This adds an error of O(h²). */
  readonly lifted?: boolean;
  /** Returns a disturbed copy of a step's load. */
  readonly disturb?: (load: Float64Array) => Float64Array;
}

/** The field at every time, under given amplitudes. */
export function march(elements: Elements, { shapes }: Layout, amplitudes: readonly Float64Array[]): Float64Array[] {
  const { mass, step, times, transport } = elements;
  const outflows = shapes.map((shape) => elements.bottomLoad(shape));
  const fields = [elements.atNodes(transport.initial)];
  for (let n = 1; n < times.length; n++) {
    const field = axpy(applySparse(mass, fields[n - 1]), step, elements.source(n));
    for (const [i, outflow] of outflows.entries()) axpy(field, -step * amplitudes[n][i], outflow);
    elements.factors(n).solve(field, 1);
    fields.push(field);
  }
  return fields;
}

/** P_i ∝ x² (x − X)² Π_{j≠i} (x − x_j) (Z − y) with its two slopes. It is 1 at sensor i and 0 at the others. */
function liftOf({ width, height }: Transport, sensors: readonly Pair[], i: number): (x: number, y: number) => number[] {
  const [ownX, ownY] = sensors[i];
  const roots = [0, 0, width, width, ...sensors.filter((_, j) => j !== i).map(([x]) => x)];
  if (roots.includes(ownX) || ownY === height)
    throw new InputError(`the lift needs an inner point with an x of its own, not (${ownX}, ${ownY})`, ['sensors', i]);
  return (x, y) => {
    let value = 1 / (height - ownY);
    let slope = 0;
    for (const root of roots) {
      slope = (slope * (x - root) + value) / (ownX - root);
      value *= (x - root) / (ownX - root);
    }
    return [value * (height - y), slope * (height - y), -value];
  };
}

/**
 * (HᵀH + ε) α_n = Hᵀ (C z − ψ_n)/τ and U_n = z − τ Y α_n, where z is the step with no outflow, Y = (M + τK)⁻¹ B and
 * H = C Y. `readings` holds ψ at every time. A disturbance is marched alongside, and `diverged` says that it grew over
 * the second half of the record.
 */
export function recoverSequentially(
  elements: Elements,
  { sensors, shapes }: Layout,
  readings: readonly Float64Array[],
  { damping = 1e-7, lifted = false, disturb }: SequentialOptions = {},
): History & { readonly diverged: boolean } {
  const { mass, mesh, step, times, transport } = elements;
  if (!(damping >= 0)) throw new InputError(`it must be at least 0, not ${damping}`, ['damping']);
  if (readings.length !== times.length)
    throw new InputError(`there are ${readings.length} rows for ${times.length} times`, ['readings']);
  for (const row of readings) requireLength('a row of readings', row, sensors.length);
  const reader = elements.reader(sensors);
  const outflows = shapes.map((shape) => elements.bottomLoad(shape));
  const lifts = (lifted ? sensors : []).map((_, i) => {
    const lift = liftOf(transport, sensors, i);
    return { values: elements.atNodes((x, y) => lift(x, y)[0]), ...elements.loadsOf(lift) };
  });
  const withLift = (field: Float64Array, n: number, sign: number): Float64Array =>
    lifts.reduce((total, { values }, i) => axpy(total, sign * readings[n][i], values), field.slice() as Float64Array);

  const zero = new Float64Array(sensors.length);
  const amplitudes: Float64Array[] = [new Float64Array(shapes.length)];
  const fields = [elements.atNodes(transport.initial)];
  let state = withLift(fields[0], 0, -1);
  let disturbance = createRandom('disturbance').normals(mesh.nodeCount);
  let halfway = Infinity;
  for (let n = 1; n < times.length; n++) {
    const factors = elements.factors(n);
    const solved = (right: Float64Array): Float64Array => {
      factors.solve(right, 1);
      return right;
    };
    const responses = outflows.map((outflow) => solved(outflow.slice()));
    const gains = transpose(fromRows(responses.map((response) => applySparse(reader, response))));
    const correct = (field: Float64Array, target: Float64Array): Float64Array => {
      const amounts = solveLeastSquares(gains, subtract(applySparse(reader, field), target), damping);
      for (const [i, response] of responses.entries()) axpy(field, -amounts[i], response);
      return scaled(amounts, 1 / step);
    };
    const load = elements.source(n).slice();
    for (const [i, lift] of lifts.entries()) {
      const [now, before] = [readings[n][i], readings[n - 1][i]];
      axpy(load, (before - now) / step - transport.decay(times[n]) * now, lift.mass);
      axpy(load, -now, lift.transport);
    }
    state = solved(axpy(applySparse(mass, state), step, disturb?.(load) ?? load));
    amplitudes.push(correct(state, lifted ? zero : readings[n]));
    fields.push(withLift(state, n, 1));
    disturbance = solved(applySparse(mass, disturbance));
    correct(disturbance, zero);
    if (n === (times.length - 1) >> 1) halfway = norm(disturbance);
  }
  return { amplitudes, fields, diverged: !(norm(disturbance) <= halfway) };
}
