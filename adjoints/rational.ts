/**
 * A shortcut for M D^α u + K u = b, with M diagonal, K symmetric and nothing depending on time. The scheme then treats
 * each eigenvector of A = M⁻¹K alone, so its state at any time is
 *
 *     u = φ_initial(A) u₀ + φ_rate(A) u̇₀ + φ_load(A) M⁻¹ b,
 *
 * where each φ is its own response for one eigenvalue. As a function of B = (M + γK)⁻¹M, whose eigenvalues lie in (0, 1],
 * a φ is smooth, and a few dozen Chebyshev terms give it. So the state lies in a Krylov space of B, and that many solves
 * with one matrix replace all the steps. The coefficients do not depend on the vector, so the map stays linear, and
 * Clenshaw's recurrence with Bᵀ is its exact transpose.
 */
import { axpy, distinct, findInterval, times } from '../src/core/vector.js';
import type { Evolution } from '../src/forward/evolution.js';
import type { Frame } from '../src/forward/inputs.js';
import { type Cause, causes, chebyshevPoints, chebyshevSeries, modalResponses } from '../src/forward/modal-response.js';
import type { Scalar } from '../src/forward/scalar.js';
import { SingularMatrixError } from '../src/linalg/factorization.js';
import { factorSparse, type SparseFactors } from '../src/linalg/multifrontal.js';
import {
  addProduct,
  addTransposeProduct,
  applySparse,
  forEachEntry,
  moveColumns,
  type SparseMatrix,
  withValues,
} from '../src/linalg/sparse.js';
import { addInitialAdjoint } from './adjoint.js';
import { byColumns, type Reader } from './readings.js';
import { initialTangent } from './tangent.js';
import { addTermAdjoint, addTermTangent } from './term.js';

const samples = 96;
const mostTerms = 80;
const tolerance = 2e-11;
const mostTimes = 400;

/** M and K on all nodes. A prescribed node has no mass and an empty row. */
interface Pencil {
  readonly order: Scalar;
  readonly mass: Float64Array;
  readonly stiffness: SparseMatrix;
}

function pencilOf({ spec, stepper }: Evolution, frame: Frame): Pencil | undefined {
  const { signals, states, size } = spec.system;
  const [derivative, value, unknown] = ['caputo', 'value', 'unknown'].map((kind) =>
    signals.findIndex((signal) => signal.kind === kind),
  );
  const signal = signals[derivative];
  if (states.length !== 1 || signal?.kind !== 'caputo' || value < 0 || signals.length !== (unknown < 0 ? 2 : 3))
    return undefined;
  if (!stepper.loads.every((term) => term.slots.every((slot) => slot.steady))) return undefined;
  const blocks = stepper.matrix.emptyBlocks();
  stepper.matrix.assemble(blocks, frame, frame);
  const mass = applySparse(blocks[derivative], new Float64Array(size).fill(1));
  let plain = mass.every(
    (entry, i) => entry > 0 !== (unknown >= 0 && blocks[unknown].starts[i + 1] > blocks[unknown].starts[i]),
  );
  for (const k of unknown < 0 ? [derivative] : [derivative, unknown]) {
    forEachEntry(blocks[k], (i, j, entry) => {
      plain &&= i === j && (k === derivative || entry === 1);
    });
  }
  return plain ? { order: signal.order, mass, stiffness: blocks[value] } : undefined;
}

/** The factors of shift · M + K on the free nodes, with ones at the others, if that is symmetric positive definite. */
function factorShifted({ mass, stiffness }: Pencil, shift: number): SparseFactors | undefined {
  const free = moveColumns(stiffness, mass.length, (j) => (mass[j] > 0 ? j : -1));
  const starts = new Int32Array(mass.length + 1);
  for (let i = 0; i < mass.length; i++) starts[i + 1] = starts[i] + (free.starts[i + 1] - free.starts[i] || 1);
  const matrix = withValues({
    rows: mass.length,
    columns: mass.length,
    starts,
    indices: new Int32Array(starts[mass.length]),
  });
  for (let i = 0; i < mass.length; i++) {
    matrix.indices[starts[i]] = i;
    matrix.values[starts[i]] = shift * mass[i] || 1;
    for (let k = free.starts[i], at = starts[i]; k < free.starts[i + 1]; k++, at++) {
      matrix.indices[at] = free.indices[k];
      matrix.values[at] = free.values[k] + (free.indices[k] === i ? shift * mass[i] : 0);
    }
  }
  try {
    const factors = factorSparse(matrix);
    return factors.positiveDefinite ? factors : undefined;
  } catch (error) {
    if (error instanceof SingularMatrixError) return undefined;
    throw error;
  }
}

/** No eigenvalue is negative: by Gershgorin's discs, or else by factoring K with a tiny shift. */
function isDissipative(pencil: Pencil, shift: number): boolean {
  const { starts, indices, values } = pencil.stiffness;
  const dominant = pencil.mass.every((_, i) => {
    let margin = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++)
      margin += indices[k] === i ? values[k] * (1 + 1e-12) : -Math.abs(values[k]);
    return margin >= 0;
  });
  return dominant || factorShifted(pencil, 1e-6 * shift) !== undefined;
}

/** The map from the initial state, the initial rate and the load to the readings. */
class Propagator {
  private readonly free: Float64Array;
  private readonly timeOf: Int32Array;

  /** `series` holds, for each cause and each distinct time, the coefficients of φ. */
  constructor(
    private readonly evolution: Evolution,
    private readonly pencil: Pencil,
    private readonly shift: number,
    private readonly factors: SparseFactors,
    private readonly series: (cause: Cause) => readonly Float64Array[],
    instants: Float64Array,
  ) {
    this.free = pencil.mass.map((entry) => Number(entry > 0));
    const knots = Float64Array.of(...instants, Infinity);
    this.timeOf = Int32Array.from(evolution.spec.probes.times, (time) => findInterval(knots, time));
  }

  /** before ← factor · (2B − 1) x − before, or the same with Bᵀ. */
  private recur(x: Float64Array, before: Float64Array, factor: number, transposed: boolean, work: Float64Array): void {
    const { mass } = this.pencil;
    const twice = 2 * this.shift;
    for (let i = 0; i < x.length; i++) work[i] = transposed ? x[i] : mass[i] * x[i];
    this.factors.solve(work, 1);
    for (let i = 0; i < x.length; i++)
      before[i] = factor * (twice * (transposed ? mass[i] * work[i] : work[i]) - x[i]) - before[i];
  }

  /** Adds term j's share of the readings, or hands the readings back to the nodes. Without a series the share is 1. */
  private exchange(
    x: Float64Array,
    readings: Float64Array,
    series: readonly Float64Array[] | undefined,
    j: number,
    transposed: boolean,
  ): void {
    const { rows, functionals } = this.evolution.spec.probes;
    const { starts, indices, values } = functionals;
    const shares = series?.map((coefficients) => coefficients[j] ?? 0);
    for (let k = 0; k < rows.length; k++) {
      const share = shares ? shares[this.timeOf[k]] : 1;
      for (let e = starts[rows[k]]; e < starts[rows[k] + 1]; e++) {
        if (transposed) x[indices[e]] += share * values[e] * readings[k];
        else readings[k] += share * values[e] * x[indices[e]];
      }
    }
  }

  private addResponse(cause: Cause, vector: Float64Array, readings: Float64Array): void {
    if (vector.every((entry) => entry === 0)) return;
    const series = this.series(cause);
    const work = new Float64Array(vector.length);
    let [current, before] = [vector, new Float64Array(vector.length) as Float64Array];
    for (let j = 0, terms = Math.max(...series.map(({ length }) => length)); j < terms; j++) {
      if (j > 0) {
        this.recur(current, before, j === 1 ? 1 : 2, false, work);
        [current, before] = [before, current];
      }
      this.exchange(current, readings, series, j, false);
    }
  }

  private responseTranspose(cause: Cause, bars: Float64Array): Float64Array {
    const series = this.series(cause);
    let [current, before] = [0, 1].map(() => new Float64Array(this.free.length));
    const work = current.slice();
    for (let terms = Math.max(...series.map(({ length }) => length)), j = terms - 1; j >= 0; j--) {
      if (j < terms - 1) this.recur(current, before, j === 0 ? 1 : 2, true, work);
      this.exchange(before, bars, series, j, true);
      [current, before] = [before, current];
    }
    return times(current, this.free);
  }

  /** `initial` holds the state and then any rate. `load` holds b at the free nodes, and the values at the others. */
  apply(initial: Float64Array, load: Float64Array): Float64Array {
    const { free, pencil } = this;
    const readings = new Float64Array(this.timeOf.length);
    const prescribed = load.map((entry, i) => entry * (1 - free[i]));
    const rest = load.slice();
    addProduct(rest, -1, pencil.stiffness, prescribed, 1);
    this.exchange(prescribed, readings, undefined, 0, false);
    this.addResponse(
      'load',
      rest.map((entry, i) => (free[i] ? entry / pencil.mass[i] : 0)),
      readings,
    );
    this.addResponse('initial', times(free, initial), readings);
    if (initial.length > free.length) this.addResponse('rate', times(free, initial.subarray(free.length)), readings);
    return readings;
  }

  initialTranspose(bars: Float64Array, length: number): Float64Array {
    const result = new Float64Array(length);
    result.set(this.responseTranspose('initial', bars));
    if (length > this.free.length) result.set(this.responseTranspose('rate', bars), this.free.length);
    return result;
  }

  loadTranspose(bars: Float64Array): Float64Array {
    const { free, pencil } = this;
    const rest = this.responseTranspose('load', bars).map((entry, i) => (free[i] ? entry / pencil.mass[i] : 0));
    const prescribed = new Float64Array(free.length);
    addTransposeProduct(prescribed, -1, pencil.stiffness, rest, 1);
    this.exchange(prescribed, bars, undefined, 0, true);
    return axpy(
      rest,
      1,
      prescribed.map((entry, i) => entry * (1 - free[i])),
    );
  }
}

function propagatorOf(evolution: Evolution, parameters: Float64Array): Propagator | undefined {
  const { spec, stepper } = evolution;
  if (!stepper.invariant || !stepper.matrix.costly || spec.doses.length > 0) return undefined;
  // The response of an explicit scheme has no bound over all eigenvalues.
  if (spec.scheme.points.length === 1 && spec.scheme.points[0] < 0.5) return undefined;
  const { timeline, steps } = evolution.at(parameters).course;
  const instants = distinct(spec.probes.times);
  if (instants.length > mostTimes || !(instants[0] >= timeline.times[1])) return undefined;
  const pencil = pencilOf(evolution, { parameters, time: 0, side: 0, delays: [], signals: [] });
  if (!pencil) return undefined;
  const alpha = pencil.order.at(parameters).value;
  const typical = Math.sqrt((instants[0] - spec.plan.start) * (instants[instants.length - 1] - spec.plan.start));
  const shift = (12 / typical) ** alpha;
  const eigenvalues = chebyshevPoints(samples).map((x) => (shift * (1 - x)) / (1 + x));
  const known = new Map<Cause, Float64Array[]>();
  const series = (cause: Cause): Float64Array[] => {
    const found =
      known.get(cause) ??
      modalResponses(spec, timeline, pencil.order, eigenvalues, cause, instants).map((values) =>
        chebyshevSeries(values, tolerance),
      );
    known.set(cause, found);
    return found;
  };
  const affordable = Math.min(mostTerms, steps * spec.scheme.nodes.length * (Number.isInteger(alpha) ? 1 : 2));
  const used = causes.filter((cause) => cause !== 'rate' || spec.initial.size > spec.system.size);
  if (!used.every((cause) => series(cause).every(({ length }) => length <= affordable))) return undefined;
  const factors = factorShifted(pencil, shift);
  return factors && isDissipative(pencil, shift)
    ? new Propagator(evolution, pencil, shift, factors, series, instants)
    : undefined;
}

/** A reader that takes no steps, for an evolution that is affine in its parameters, if it has the form above. */
export function rationalReader(evolution: Evolution, parameterCount: number): Reader | undefined {
  const propagator = propagatorOf(evolution, new Float64Array(parameterCount));
  if (!propagator) return undefined;
  const { system, initial } = evolution.spec;
  const { loads } = evolution.stepper;
  const inLoads = loads.some((term) => term.partials('parameters').entries.length > 0);
  const inInitial = initial.terms.some((term) => term.partials('parameters').entries.length > 0);
  const linearize: Reader['linearize'] = (parameters) => {
    const trajectory = evolution.solveInitial(evolution.at(parameters));
    const frame = trajectory.march.frames[0].atPoint;
    const load = new Float64Array(system.size);
    for (const term of loads) term.addValue(frame, -1, load);
    const readings = propagator.apply(trajectory.march.unknowns[0], load);
    const tangent = (change: Float64Array): Float64Array => {
      const pushed = new Float64Array(system.size);
      for (const term of loads) addTermTangent(term, 'parameters', frame, change, 1, -1, pushed);
      return propagator.apply(
        inInitial ? initialTangent(trajectory, change, 1) : new Float64Array(system.size),
        pushed,
      );
    };
    const adjoint = (bars: Float64Array): Float64Array => {
      const gradient = new Float64Array(parameterCount);
      const pulled = inLoads ? propagator.loadTranspose(bars) : undefined;
      for (const term of pulled ? loads : [])
        addTermAdjoint(term, 'parameters', frame, pulled as Float64Array, 1, -1, gradient);
      if (inInitial) addInitialAdjoint(trajectory, propagator.initialTranspose(bars, initial.size), 1, gradient);
      return gradient;
    };
    return {
      readings,
      jacobian: {
        tangent: (changes, width) => byColumns(changes, width, tangent, new Float64Array(readings.length * width)),
        addAdjoint: (weights, width, gradient) => void byColumns(weights, width, adjoint, gradient),
      },
    };
  };
  return { linearize, read: (parameters) => linearize(parameters).readings };
}
