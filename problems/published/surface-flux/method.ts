/**
 * The publication's sequential method. It chooses the amplitudes inside each step, where a `Model` does not reach, so it
 * drives the shared stepper itself.
 */

import { InputError } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/core/random.js';
import { axpy, norm, plus, scaled, subtract, unitVector } from '../../../src/core/vector.js';
import { type Evolution, handOver } from '../../../src/forward/evolution.js';
import { Sweep } from '../../../src/forward/sweep.js';
import { fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { applySparse, type SparseMatrix } from '../../../src/linalg/sparse/matrix.js';
import { locate } from '../../../src/space/locate.js';
import type { Mesh } from '../../../src/space/mesh.js';
import type { Formula, Problem, Unknown } from '../../file/problem.js';
import { axesOf, type Box, rangesOf } from '../box.js';
import { runOf } from '../stepper.js';

/**
 * u_t − div(diag(c₁, c₂) ∇u) + a · ∇u + a₀ u = f on (0, length) × (0, height), with u = 0 on the left, right and top, and
 * the outflow c₂ u_y = Σ α_i(t) Φ_i(x) through the bottom. With a `depth`, lists have a third entry and formulas may use z.
 */
export interface Transport extends Box {
  /** The [x, y] of each sensor. There must be at least as many as shapes. */
  readonly positions: readonly ArrayLike<number>[];
  /** The Φ_i, in x. */
  readonly shapes: readonly Formula[];
  /** c₁ and c₂, in x, y and t. */
  readonly diffusivity: readonly Formula[];
  /** The two components of a, in x, y and t. Default 0. */
  readonly velocity?: readonly Formula[];
  /** a₀, in x, y and t. Default 0. */
  readonly absorption?: Formula;
  /** f, in x, y and t. Default 0. */
  readonly forcing?: Formula;
  /** u at t = 0, in x and y. Default 0. */
  readonly initial?: Formula;
}

export interface Setting extends Transport {
  /** A known flux into the bottom, beside the outflow. */
  readonly inflow?: Formula;
  readonly cells: readonly number[];
  /** The even time levels. The first is that of the initial state. */
  readonly times: Float64Array;
  /** The tables that the formulas name. */
  readonly inputs?: Problem['inputs'];
}

/** Linear elements and backward Euler steps, with a reading at the end of each. Every α is sought as `unknown`. */
export function problemOf(setting: Setting, unknown: Unknown): Problem {
  const { diffusivity, velocity, absorption = 0, forcing = 0, initial = 0, inflow = 0, shapes, cells, times } = setting;
  const outflow = shapes.map((shape, i) => `alpha${i + 1}*(${shape})`).join(' + ');
  const boundary = { bottom: { flux: `${inflow} - (${outflow})` }, all: { value: 0 } };
  return {
    model: {
      type: 'pde',
      domain: { ...rangesOf(setting), cells },
      states: { u: { diffusivity, velocity, source: `(${forcing}) - (${absorption})*u`, initial, boundary } },
      time: { start: times[0], steps: times.length - 1, scheme: 'backward-euler' },
      mass: 'consistent',
      stabilization: 'none',
    },
    inputs: setting.inputs,
    unknowns: Object.fromEntries(shapes.map((_, i) => [`alpha${i + 1}`, unknown])),
    observations: setting.positions.map((at) => ({
      at: { x: at[0], y: at[1], ...(setting.depth && { z: at[2] }), t: times.slice(1) },
    })),
  };
}

/** A setting on its grids. Its parameters are the amplitudes of one step. */
export interface Discretized extends Setting {
  readonly evolution: Evolution;
  readonly mesh: Mesh;
  /** C: nodal values to readings. */
  readonly reader: SparseMatrix;
}

export async function discretized(setting: Setting): Promise<Discretized> {
  const { evolution, mesh, steps } = await runOf(problemOf(setting, { start: 0 }));
  if (steps !== setting.times.length - 1)
    throw new InputError('a formula jumps between two of their times, which are the steps. Move the jump onto one', [
      'data',
    ]);
  const points = axesOf(setting).map((_, axis) => Float64Array.from(setting.positions, (sensor) => sensor[axis]));
  return { ...setting, evolution, mesh, reader: locate(mesh, points).matrix };
}

/** One entry for each time level. The amplitudes at the initial one play no part. */
export interface History {
  readonly amplitudes: readonly Float64Array[];
  readonly fields: readonly Float64Array[];
  readonly readings: readonly Float64Array[];
}

/** What a step to level n offers: what each unit amplitude adds to the field, and the step of a field with no load. */
interface Step {
  readonly level: number;
  readonly responses: readonly Float64Array[];
  carry(field: Float64Array): Float64Array;
}

function withResponses(field: Float64Array, { responses }: Step, amounts: Float64Array): Float64Array {
  return responses.reduce((total, response, i) => axpy(total, amounts[i], response), field);
}

/** Marches with the amplitudes that `choose` picks, given the field that the step makes with no outflow. */
export function march(
  { evolution, shapes, reader }: Discretized,
  choose: (step: Step, field: Float64Array) => Float64Array,
  disturb: (load: Float64Array) => Float64Array = (load) => load,
): History {
  const none = new Float64Array(shapes.length);
  const units = shapes.map((_, i) => unitVector(shapes.length, i));
  const setup = evolution.at(none);
  const { integration } = setup;
  const sweep = new Sweep(integration, 1);
  handOver(evolution.solveInitial(setup).forward.unknowns[0], sweep);
  const [amplitudes, fields]: Float64Array[][] = [[none], [sweep.start.slice()]];
  for (let n = 0; n < integration.steps; n++) {
    sweep.enter(n);
    const factors = sweep.factor(n, 0);
    const loadOf = (parameters: Float64Array): Float64Array => {
      const load = new Float64Array(sweep.start.length);
      for (const term of integration.loads) term.addValue({ ...sweep.frameOf(term, 0), parameters }, -1, load);
      return load;
    };
    const solved = (start: Float64Array, load: Float64Array): Float64Array => {
      sweep.start.set(start);
      sweep.begin(n);
      sweep.unknowns[0].set(load);
      sweep.solveLinear(0, factors);
      return sweep.unknowns[0].slice();
    };
    const [load, zero] = [loadOf(none), new Float64Array(sweep.start.length)];
    const responses = units.map((unit) => solved(zero, plus(loadOf(unit), -1, load)));
    const step: Step = { level: n + 1, responses, carry: (field) => solved(field, zero) };
    const field = solved(fields[n], disturb(load));
    amplitudes.push(choose(step, field));
    fields.push(withResponses(field, step, amplitudes[n + 1]));
  }
  return { amplitudes, fields, readings: fields.map((field) => applySparse(reader, field)) };
}

/**
 * (HᵀH + ε) α_n = Hᵀ (ψ_n − C z)/τ, where z is the step with no outflow, and τH takes amplitudes to what they add to the
 * readings in one step. `readings` holds ψ at every level, ε is the `damping`, and `disturb` may spoil each step's load.
 * A disturbance of the field is marched alongside, and `diverged` says that it grew over the second half of the record.
 */
export function recoverSequentially(
  setting: Discretized,
  readings: readonly Float64Array[],
  damping: number = 1e-7,
  disturb?: (load: Float64Array) => Float64Array,
): History & { readonly diverged: boolean } {
  const { reader, times, mesh } = setting;
  let disturbance = createRandom('disturbance').normals(mesh.nodeCount);
  let growth = 0;
  const history = march(
    setting,
    (step, field) => {
      const gains = transpose(fromRows(step.responses.map((response) => applySparse(reader, response))));
      const amountsFor = (gap: Float64Array): Float64Array =>
        solveLeastSquares(gains, gap, damping * (times[1] - times[0]) ** 2);
      const carried = step.carry(disturbance);
      withResponses(carried, step, amountsFor(scaled(applySparse(reader, carried), -1)));
      // Only its logarithm is let grow or fall, since the disturbance itself would leave the range of numbers.
      const size = norm(carried);
      disturbance = scaled(carried, 1 / (size || 1));
      if (2 * step.level >= times.length) growth += Math.log(size);
      return amountsFor(subtract(readings[step.level], applySparse(reader, field)));
    },
    disturb,
  );
  return { ...history, diverged: !(growth <= 0) };
}
