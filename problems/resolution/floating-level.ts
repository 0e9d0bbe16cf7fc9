/** Refuses a steady system whose level nothing fixes. That is seen in its matrix, however its fluxes are written. */

import { InputError } from '../../src/core/errors.js';
import { createRandom } from '../../src/core/random.js';
import { gather, unitVector } from '../../src/core/vector.js';
import type { Evolution } from '../../src/forward/evolution.js';
import { denseMatrix } from '../../src/linalg/dense/matrix.js';
import { asColumn, svd } from '../../src/linalg/dense/svd.js';
import { forEachEntry } from '../../src/linalg/sparse/matrix.js';
import type { DiscreteRun, Discretization } from '../discrete/discretize.js';

/** Entries that add up to less than this share of their sizes cancel. */
const cancellation = 1e-13;
/** A nonlinear system may be singular at one state by chance, so it is tried at states of these sizes. */
const trialSizes = [0.3, 300, -1];

/**
 * The steady state that takes most part in a combination of levels that the Jacobian does not see. `transposed`, the levels
 * weigh the equations instead: their total is then the same for every state, as where nothing flows out.
 */
function floatingState(
  { run, evolution }: DiscreteRun,
  parameters: Float64Array,
  size: number,
  transposed: boolean,
): string | undefined {
  const { initialStepper, spec } = evolution as Evolution;
  const { signals, states } = spec.initial;
  const steady = states.filter(({ name }) =>
    run.equations.some((equation) => equation.steady && !equation.mean && equation.name === name),
  );
  const owners = new Int32Array(spec.initial.size).fill(-1);
  for (const [s, { offset, size: count, twins }] of steady.entries())
    for (let node = 0; node < count; node++) if (!twins || twins[node] === node) owners[offset + node] = s;
  const random = createRandom('level');
  const values = signals.map(({ state }) => new Float64Array(state.size).map(() => size * (1 + random.uniform())));
  const frame = { parameters, time: spec.plan.start, side: spec.plan.start, delays: [], signals: values };
  const blocks = initialStepper.matrix.emptyBlocks();
  initialStepper.matrix.assemble(blocks, frame, frame);
  const [sums, sizes] = [denseMatrix(owners.length, steady.length), new Float64Array(owners.length * steady.length)];
  for (const [k, block] of blocks.entries()) {
    forEachEntry(block, (row, node, value) => {
      const column = signals[k].state.offset + node;
      if (owners[row] < 0 || owners[column] < 0) return;
      const at = transposed ? column * steady.length + owners[row] : row * steady.length + owners[column];
      sums.data[at] += value;
      sizes[at] += Math.abs(value);
    });
  }
  if (!sizes.every(Number.isFinite)) return undefined;
  // Each sum counts against the entries that made it, and each level against its largest sum, so that no unit matters.
  for (let at = 0; at < sizes.length; at++) if (Math.abs(sums.data[at]) <= cancellation * sizes[at]) sums.data[at] = 0;
  const levelled = scaledToOne(sums.data, steady.length);
  const { values: singular, right } = svd(denseMatrix(owners.length, steady.length, levelled));
  if (singular[steady.length - 1] > 1e-9) return undefined;
  const shares = right.apply(asColumn(unitVector(steady.length, steady.length - 1))).data.map(Math.abs);
  return steady[shares.indexOf(Math.max(...shares))].name;
}

/** The matrix with each column, and then each row, divided by its largest entry. */
function scaledToOne(data: Float64Array, columns: number): Float64Array {
  const divided = (entries: Float64Array, lineOf: (at: number) => number): Float64Array => {
    const largest = new Float64Array(entries.length);
    for (let at = 0; at < entries.length; at++)
      largest[lineOf(at)] = Math.max(largest[lineOf(at)], Math.abs(entries[at]));
    return entries.map((entry, at) => entry / largest[lineOf(at)] || 0);
  };
  return divided(
    divided(data, (at) => at % columns),
    (at) => Math.floor(at / columns),
  );
}

export function requireLevels({ runs }: Discretization, parameters: Float64Array): void {
  for (const discrete of runs.filter(({ run }) => run.equations.some(({ steady, mean }) => steady && !mean))) {
    const own = gather(parameters, discrete.columns);
    const sizes = discrete.evolution?.initialStepper.linear ? [1] : trialSizes;
    for (const transposed of [false, true]) {
      const [name, ...others] = sizes.map((size) => floatingState(discrete, own, size, transposed));
      if (name === undefined || others.includes(undefined)) continue;
      throw new InputError(
        `nothing fixes the level of the steady state ${name}. Give a boundary a value, or give it a mean such as mean: {domain: 0}, or let the source or a flux depend on ${name}, with a factor that does not start at 0`,
        ['model', 'states', name],
      );
    }
  }
}
