/** Recognises a system M D^α u + K u = b, and factors s M + K. */

import { unlessModelFails } from '../../../src/core/errors.js';
import {
  concatenate,
  concatenateIntegers,
  dot,
  filled,
  indicesWhere,
  plus,
  scaled,
  subtract,
  sum,
  times,
} from '../../../src/core/vector.js';
import { dimensionOf, solidLayoutOf } from '../../../src/forward/factorizer.js';
import type { Frame } from '../../../src/forward/inputs.js';
import type { Scalar } from '../../../src/forward/scalar.js';
import type { StepMatrix } from '../../../src/forward/step-matrix.js';
import type { Stepper } from '../../../src/forward/stepper.js';
import { checkedFactorizer } from '../../../src/linalg/sparse/checked-factors.js';
import type { Factorization, Factorizer } from '../../../src/linalg/sparse/factorization.js';
import {
  applySparse,
  findEntry,
  rowsOfEntries,
  type SparseMatrix,
  withValues,
} from '../../../src/linalg/sparse/matrix.js';
import { SparseFactors, sparseFactorizer } from '../../../src/linalg/sparse/multifrontal.js';
import { type Pattern, patternOf } from '../../../src/linalg/sparse/pattern.js';
import type { SeparableModes } from '../../../src/linalg/sparse/separable.js';
import { mostFactoredRows, SolidSolver, solidFactorizer } from '../../../src/linalg/sparse/solid-solver.js';

/** M and K at given parameters, with the factors of S = shift · M + K. A prescribed node has no mass, and 1 in S. */
export interface ShiftedPencil {
  /** The s of B = s S⁻¹M. It is the shift that was factored, plus any `floor`. */
  readonly shift: number;
  /** No eigenvalue of M⁻¹K lies below this. */
  readonly floor: number;
  readonly symmetric: boolean;
  /** 1 at the nodes that are not prescribed, and 0 at the others. */
  readonly free: Float64Array;
  /** The prescribed nodes. */
  readonly held: Int32Array;
  /** M among the free nodes. If it is diagonal, that diagonal. */
  readonly mass: SparseMatrix | Float64Array;
  readonly factors: Factorization;
  /** Where the modes of S are known and M is a multiple of theirs: those modes, and the eigenvalue of s S⁻¹M for each. */
  readonly spectrum?: { readonly modes: SeparableModes; readonly values: Float64Array };
  /** Where M is diagonal and the factors offer it: Σ c_j T_j(2B − 1) x for one x. */
  readonly chebyshevSum?: ReturnType<SparseFactors['chebyshevSums']>;
}

function isDiagonal({ rows, starts, indices }: Pattern): boolean {
  for (let i = 0; i < rows; i++) for (let k = starts[i]; k < starts[i + 1]; k++) if (indices[k] !== i) return false;
  return true;
}

/** The pattern of the sum of some matrices, and where their entries go, one matrix after another. */
function unionOf(patterns: readonly Pattern[]): ReturnType<typeof patternOf> {
  const [{ rows }] = patterns;
  const columns = concatenateIntegers(patterns.map(({ indices }) => indices));
  return patternOf(rows, rows, concatenateIntegers(patterns.map((pattern) => rowsOfEntries(pattern))), columns);
}

/** By Gershgorin's discs, no eigenvalue is negative. The diagonal may be counted a `factor` of times. */
function isDominant({ rows, starts, indices, values }: SparseMatrix, factor: number = 1): boolean {
  for (let i = 0; i < rows; i++) {
    let margin = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++)
      margin += indices[k] === i ? factor * values[k] * (1 + 1e-12) : -Math.abs(values[k]);
    if (!(margin >= 0)) return false;
  }
  return true;
}

/** For each entry its mirror image across the diagonal, or itself if the pattern has none, as in the column of a prescribed node. */
function mirrored(matrix: SparseMatrix): Float64Array {
  const { rows, starts, indices, values } = matrix;
  const images = values.slice();
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const mirror = findEntry(matrix, indices[k], i);
      if (mirror >= 0) images[k] = values[mirror];
    }
  }
  return images;
}

/**
 * About the largest v²/κ, from the skew part of each row of K and its diagonal. The eigenvalues λ of M⁻¹K then have
 * (Im λ)² ≤ v²/κ · Re λ. It is 0 if K is symmetric.
 */
function flowOf(matrix: SparseMatrix, masses: Float64Array): number {
  const { rows, starts, indices, values } = matrix;
  const images = mirrored(matrix);
  let largest = 0;
  for (let i = 0; i < rows; i++) {
    let skew = 0;
    let diagonal = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (indices[k] === i) diagonal = values[k];
      else if (masses[indices[k]] > 0) skew += Math.abs(values[k] - images[k]);
    }
    if (masses[i] > 0 && skew > 1e-13 * Math.abs(diagonal))
      largest = Math.max(largest, skew ** 2 / (Math.max(diagonal, 0) * masses[i]));
  }
  return largest;
}

function spectrumOf({ modes }: SolidSolver, masses: Float64Array, shift: number): ShiftedPencil['spectrum'] {
  if (!modes?.exact) return undefined;
  const ratio = masses[modes.rows[0]] / modes.masses[0];
  const alike = modes.rows.every((row, i) => Math.abs(masses[row] - ratio * modes.masses[i]) <= 1e-11 * masses[row]);
  return alike ? { modes, values: modes.eigenvalues.map((value) => (shift * ratio) / value) } : undefined;
}

/** A floor stays this share below what its bound allows, for the sake of iterative solves. */
const floorMargin = 0.02;
/** It is rounded down to one of so many values, so that nested meshes mostly have the same, and share their responses. */
const floorsPerOctave = 8;

/** Where the floor is expected to stand in for most of the shift, only this share of that is factored. */
const lowShift = { share: 0.1, leastFloor: 0.6 };

function hasNoPositiveCoupling({ rows, starts, indices, values }: SparseMatrix): boolean {
  for (let i = 0; i < rows; i++) {
    let diagonal = 0;
    let largest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (indices[k] === i) diagonal = values[k];
      else largest = Math.max(largest, values[k]);
    }
    if (largest > 1e-12 * diagonal) return false;
  }
  return true;
}

function largestStretch(x: Float64Array, image: Float64Array, free: Float64Array): number {
  let stretch = 0;
  for (let i = 0; i < free.length; i++)
    if (free[i] === 1) stretch = Math.max(stretch, x[i] > 0 ? image[i] / x[i] : Infinity);
  return stretch;
}

/**
 * A number below all eigenvalues of M⁻¹K, or 0, for a K with no positive entry off its diagonal. S⁻¹M then has no negative
 * entry, and its largest eigenvalue is at most the largest factor by which it stretches the entries of a positive vector.
 */
function floorOf(masses: Float64Array, free: Float64Array, factors: Factorization, shift: number): number {
  let [x, stretch] = [free, Infinity];
  for (let pass = 0; pass < 3; pass++) {
    const image = times(masses, x);
    factors.solve(image, 1);
    stretch = largestStretch(x, image, free);
    x = scaled(image, shift);
  }
  const floor = Math.max(0, (1 - floorMargin) / stretch - shift) || 0;
  return shift * 2 ** (Math.floor(floorsPerOctave * Math.log2(floor / shift)) / floorsPerOctave);
}

/** The same equations on other steps have the same pencil. */
const pencils = new WeakMap<StepMatrix, Pencil>();

/** A system of the form M D^α u + K u = b, in which neither matrix depends on time. */
export class Pencil {
  /** True if M is diagonal. */
  readonly lumped: boolean;
  private layout?: ReturnType<typeof unionOf>;
  private last?: { key: string; shifted?: ShiftedPencil };
  private direct?: () => SparseFactors;
  private unsymmetric?: Factorizer;
  private iterative?: () => SolidSolver;

  private constructor(
    private readonly stepper: Stepper,
    readonly order: Scalar,
    /** The numbers of the signals that M, K and any prescribed values multiply. */
    private readonly signals: readonly number[],
  ) {
    this.lumped = isDiagonal(stepper.matrix.patterns[signals[0]]);
  }

  static of(stepper: Stepper): Pencil | undefined {
    const { signals, states } = stepper.system;
    const found = ['caputo', 'value', 'unknown'].map((kind) => signals.findIndex((signal) => signal.kind === kind));
    const [derivative, value, unknown] = found;
    const signal = signals[derivative];
    if (!stepper.linear || !stepper.invariant || states.length !== 1 || signal?.kind !== 'caputo') return undefined;
    if (value < 0 || signals.length !== (unknown < 0 ? 2 : 3)) return undefined;
    if (unknown >= 0 && !isDiagonal(stepper.matrix.patterns[unknown])) return undefined;
    const pencil = pencils.get(stepper.matrix) ?? new Pencil(stepper, signal.order, found.slice(0, signals.length));
    pencils.set(stepper.matrix, pencil);
    return pencil;
  }

  /** The signals of a frame in which M multiplies `rate` and K multiplies `value`. */
  signalsFor(rate: Float64Array, value: Float64Array): Float64Array[] {
    return this.stepper.system.signals.map((_, k) => (k === this.signals[0] ? rate : value));
  }

  private sumOf(matrices: readonly SparseMatrix[], shift: number): SparseMatrix {
    this.layout ??= unionOf(matrices);
    const { pattern, slots } = this.layout;
    const total = withValues(pattern);
    const values = concatenate(matrices.map((matrix, m) => (m === 0 ? scaled(matrix.values, shift) : matrix.values)));
    for (let k = 0; k < slots.length; k++) total.values[slots[k]] += values[k];
    return total;
  }

  /** Undefined unless the matrix is symmetric and positive definite. A large solid one must be `known` to be the latter. */
  private factor(matrix: SparseMatrix, known: boolean): Factorization | undefined {
    const solid = dimensionOf(this.stepper.system) === 3;
    if (solid && known && matrix.rows > mostFactoredRows.atOnce) {
      this.iterative ??= solidFactorizer(matrix, solidLayoutOf(this.stepper.system, 1));
      const solver = this.iterative();
      solver.factor(matrix.values);
      return solver.symmetric ? solver : undefined;
    }
    if (solid && matrix.rows > mostFactoredRows.paying) return undefined;
    this.direct ??= sparseFactorizer(matrix);
    const factors = this.direct();
    if (!factors.isSymmetric(matrix.values)) return undefined;
    factors.factor(matrix.values);
    return factors.positiveDefinite ? factors : undefined;
  }

  private factorsOf(matrices: readonly SparseMatrix[], shift: number): Factorization | undefined {
    const { shared } = this.stepper.system;
    const total = this.sumOf(matrices, shift);
    const found = shared?.find(total);
    if (found) return found;
    const dominant = isDominant(matrices[1]);
    const factors = this.factor(total, dominant);
    if (!factors || !(dominant || this.factor(this.sumOf(matrices, 1e-6 * shift), false))) return undefined;
    shared?.keep(total, factors);
    return factors;
  }

  /** The same for a flow, whose modes may grow no faster than half the shift. A solid's factors would be too costly. */
  private factorsWithFlow(matrices: readonly SparseMatrix[], shift: number): Factorization | undefined {
    const { system } = this.stepper;
    if (dimensionOf(system) === 3 && system.size > mostFactoredRows.atOnce) return undefined;
    const total = this.sumOf(matrices, shift);
    const found = system.shared?.find(total);
    if (found) return found;
    if (!isDominant(matrices[1])) {
      const slow = this.sumOf(matrices, shift / 2);
      if (!this.factor(withValues(slow, scaled(plus(slow.values, 1, mirrored(slow)), 0.5)), false)) return undefined;
    }
    this.unsymmetric ??= checkedFactorizer(total);
    const factors = this.unsymmetric();
    factors.factor(total.values);
    system.shared?.keep(total, factors);
    return factors;
  }

  /** As `at`, for matrices without parameters. */
  constant(frame: Frame, shift: number, mostFlow: number, narrowed: boolean): ShiftedPencil | undefined {
    const key = [shift, mostFlow, narrowed].join();
    if (this.last?.key !== key) this.last = { key, shifted: this.at(frame, shift, mostFlow, narrowed) };
    return this.last.shifted;
  }

  /**
   * Undefined unless no mode grows, no flow is above `mostFlow`, and every node has either a mass or a prescribed value.
   * If `narrowed`, a floor of the eigenvalues is sought, to stand in for a part of the shift. The series then need far fewer terms.
   */
  at(frame: Frame, shift: number, mostFlow: number, narrowed: boolean = false): ShiftedPencil | undefined {
    const { matrix, system } = this.stepper;
    const blocks = matrix.emptyBlocks();
    matrix.assemble(blocks, frame, frame);
    const matrices = this.signals.map((k) => blocks[k]);
    const [mass, , held] = matrices;
    const ones = filled(system.size, 1);
    const masses = applySparse(mass, ones);
    const free = held ? subtract(ones, applySparse(held, ones)) : ones;
    const unsound = indicesWhere(
      system.size,
      (i) => !(free[i] === 1 ? masses[i] > 0 : free[i] === 0 && masses[i] === 0),
    );
    if (unsound.length > 0) return undefined;
    const prescribed = indicesWhere(system.size, (i) => free[i] === 0);
    const flow = flowOf(matrices[1], masses);
    const symmetric = flow === 0;
    // Weighting upwind adds a little to the entries of the mass beside its diagonal.
    if (!(flow <= mostFlow) || !isDominant(mass, symmetric ? 1 : 2)) return undefined;
    for (let k = 0; k < mass.values.length; k++) mass.values[k] *= free[mass.indices[k]];
    const floored = narrowed && symmetric && this.lumped && hasNoPositiveCoupling(matrices[1]);
    const shiftedBy = (own: number): ShiftedPencil | undefined => {
      const factors = unlessModelFails(() =>
        symmetric ? this.factorsOf(matrices, own) : this.factorsWithFlow(matrices, own),
      );
      if (!factors) return undefined;
      const spectrum = factors instanceof SolidSolver && this.lumped ? spectrumOf(factors, masses, own) : undefined;
      const floor = floored && !spectrum ? floorOf(masses, free, factors, own) : 0;
      const direct = factors instanceof SparseFactors && this.lumped;
      const chebyshevSum = direct ? factors.chebyshevSums(scaled(masses, own + floor)) : undefined;
      return {
        shift: own + floor,
        floor,
        symmetric,
        free,
        held: prescribed,
        mass: this.lumped ? masses : mass,
        factors,
        spectrum,
        chebyshevSum,
      };
    };
    // No floor lies above the Rayleigh quotient of a constant. A solid is too costly to factor on trial.
    const needed = lowShift.leastFloor * shift;
    const hopeful =
      floored && dimensionOf(system) < 3 && dot(free, applySparse(matrices[1], free)) > needed * sum(masses);
    const low = hopeful ? shiftedBy(lowShift.share * shift) : undefined;
    return low && low.floor >= needed ? low : shiftedBy(shift - (low?.floor ?? 0));
  }
}
