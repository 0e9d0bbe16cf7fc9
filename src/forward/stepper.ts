/** A system with its scheme, and the factorisations of its steps. */

import { totalLength } from '../core/vector.js';
import type { Factorization } from '../linalg/sparse/factorization.js';
import { type SparseMatrix, withValues } from '../linalg/sparse/matrix.js';
import type { Scheme } from '../time/schemes.js';
import { type FactorHolder, FactorPool } from './factor-pool.js';
import { dimensionOf } from './factorizer.js';
import type { Frame, Slot } from './inputs.js';
import { isPlain } from './signal-operator.js';
import { StepMatrix } from './step-matrix.js';
import { hasFixedOrders, type System } from './system.js';
import { type Term, variablesOf } from './term.js';

/** What follows from a system and a scheme alone. Each part is worked out when first needed, for all steps and parameters. */
class Structure {
  readonly matrix: StepMatrix;
  /** Factors on a line are too small to matter, and an iterative solver of a solid has a memory of its matrices. */
  readonly pool?: FactorPool;
  private knownLoads?: readonly Term[];
  private knownSlots?: readonly Slot[];

  constructor(
    private readonly system: System,
    readonly scheme: Scheme,
  ) {
    this.matrix = new StepMatrix(system, scheme.groups[0].length, (k) => !isPlain(system.signals[k].kind, scheme));
    if (dimensionOf(system) === 2) this.pool = new FactorPool(() => this.matrix.factorization());
  }

  get loads(): readonly Term[] {
    this.knownLoads ??= this.matrix.linear
      ? this.system.terms.map((term) => term.withoutSignals()).filter((term) => term.outputs.length > 0)
      : [];
    return this.knownLoads;
  }

  /** The inputs that ∂R/∂z reads. */
  get slots(): readonly Slot[] {
    this.knownSlots ??= this.system.terms.flatMap((term) => term.partials('signals').program.slots);
    return this.knownSlots;
  }
}

const structures = new WeakMap<System, Structure>();

/** A system and a scheme, with the factorisations that serve every parameter value. */
export class Stepper {
  readonly matrix: StepMatrix;
  readonly linear: boolean;
  private readonly structure: Structure;
  private knownInvariant?: boolean;
  private shared?: StageSolver;

  /** `cacheBytes` bounds the factorisations that are kept for step lengths that come again. */
  constructor(
    readonly system: System,
    readonly scheme: Scheme,
    readonly cacheBytes: number,
    private readonly fixedSteps: boolean,
  ) {
    const known = structures.get(system);
    this.structure = known?.scheme === scheme ? known : new Structure(system, scheme);
    structures.set(system, this.structure);
    this.matrix = this.structure.matrix;
    this.linear = this.matrix.linear;
  }

  /** True if ∂R/∂z is the same at every step. */
  get invariant(): boolean {
    this.knownInvariant ??= this.structure.slots.every((slot) => slot.steady);
    return this.knownInvariant;
  }

  /** True if ∂R/∂z differs between the stages of a step, as under a splitting, but not between steps. */
  get stagewise(): boolean {
    return !this.invariant && this.structure.slots.every((slot) => slot.steady || slot.input.kind === 'stage');
  }

  /** For a linear system, the equations with all signals zero. */
  get loads(): readonly Term[] {
    return this.structure.loads;
  }

  /** A solver for one parameter value. Where no parameter enters the matrices, all values share one. */
  solver(): StageSolver {
    const shares =
      this.invariant &&
      this.fixedSteps &&
      hasFixedOrders(this.system) &&
      this.structure.slots.every((slot) => variablesOf(slot.input) !== 'parameters');
    if (shares) this.shared ??= new StageSolver(this);
    return this.shared ?? new StageSolver(this, this.structure.pool);
  }
}

/** The frames of one stage: where the scheme takes the equation, and at the time of the stage's unknown. */
export interface StageFrames {
  readonly atPoint: Frame;
  readonly atNode: Frame;
}

const mostKept = 200;

/** Assembles and factors the matrices of steps. Those of an invariant system are kept, by step length. */
export class StageSolver implements FactorHolder {
  /** ∂R/∂z, by stage and then by signal. */
  readonly blocks: readonly (readonly SparseMatrix[])[];
  private readonly values: Float64Array;
  private readonly kept = new Map<number, Factorization>();
  /** By the number of a group among those of all steps: its factors and blocks at the solution, or nothing after a first visit. */
  private readonly solved = new Map<number, { factors: Factorization; blocks: Float64Array[] } | undefined>();
  private solvedBytes = 0;
  private spare?: Factorization;
  private assembled = false;
  private lastLength = NaN;
  private last?: Factorization;
  /** For a stagewise system, each stage's own factors and the length of step that they are for. */
  private readonly byStage?: { length: number; factors: Factorization }[];

  constructor(
    private readonly stepper: Stepper,
    private readonly pool?: FactorPool,
  ) {
    const { matrix, scheme, invariant } = stepper;
    const common = invariant ? matrix.emptyBlocks() : undefined;
    this.blocks = scheme.nodes.map(() => common ?? matrix.emptyBlocks());
    this.values = new Float64Array(matrix.pattern.indices.length);
    this.byStage = stepper.stagewise ? [] : undefined;
  }

  /** The factors of the matrix of a group of stages in a step of length h. They are good until the next call. */
  factor(
    group: readonly number[],
    h: number,
    frames: readonly StageFrames[],
    weights: readonly Float64Array[],
  ): Factorization {
    const { matrix, invariant, system } = this.stepper;
    if (this.byStage) return this.factorStage(this.byStage, group, h, frames, weights);
    this.pool?.noteUse(this);
    const known = invariant && (h === this.lastLength ? this.last : this.kept.get(h));
    if (known) return this.remember(h, known);
    for (let k = 0; k < group.length && !this.assembled; k++) {
      matrix.assemble(this.blocks[group[k]], frames[group[k]].atPoint, frames[group[k]].atNode);
      this.assembled = invariant;
    }
    matrix.combine(this.values, this.blocks, weights, group[0]);
    const shared = invariant ? system.shared : undefined;
    const found = shared?.find(withValues(matrix.pattern, this.values));
    if (found) {
      if (this.hasRoomFor(found)) this.kept.set(h, found);
      return this.remember(h, found);
    }
    this.spare ??= this.pool?.take() ?? matrix.factorization();
    const factors = this.spare;
    if (invariant) this.forget(factors);
    factors.factor(this.values);
    if (invariant) {
      this.kept.set(h, factors);
      if (this.hasRoomFor(factors)) this.spare = undefined;
      if (!this.spare) shared?.keep(withValues(matrix.pattern, this.values), factors);
    }
    return this.remember(h, factors);
  }

  /**
   * The same at the solution of the group with this number, where derivatives need it. In a plane, factors that change from
   * stage to stage are kept from the second sweep on, as far as there is room.
   */
  factorAtSolution(number: number, group: readonly number[], factor: () => Factorization): Factorization {
    const { invariant, cacheBytes } = this.stepper;
    if (invariant || this.byStage || !this.pool) return factor();
    const own = group.flatMap((i) => this.blocks[i].map(({ values }) => values));
    const known = this.solved.get(number);
    if (known) {
      this.pool.noteUse(this);
      for (const [k, values] of own.entries()) values.set(known.blocks[k]);
      return known.factors;
    }
    const factors = factor();
    const bytes = factors.bytes + 8 * totalLength(own);
    const keeps = this.solved.has(number) && this.solvedBytes + bytes <= cacheBytes;
    this.solved.set(number, keeps ? { factors, blocks: own.map((values) => values.slice()) } : undefined);
    if (keeps) [this.spare, this.solvedBytes] = [undefined, this.solvedBytes + bytes];
    return factors;
  }

  /** Says that no more steps will be taken. */
  release(): void {
    this.pool?.release(this);
  }

  giveUp(): Factorization[] {
    // Experiments that share their factors may hold any but the spare one.
    const own = new Set(this.stepper.system.shared ? [] : this.kept.values());
    if (this.spare) own.add(this.spare);
    for (const known of this.solved.values()) if (known) own.add(known.factors);
    this.kept.clear();
    this.solved.clear();
    this.solvedBytes = 0;
    [this.spare, this.last, this.lastLength] = [undefined, undefined, NaN];
    return [...own];
  }

  private factorStage(
    byStage: { length: number; factors: Factorization }[],
    group: readonly number[],
    h: number,
    frames: readonly StageFrames[],
    weights: readonly Float64Array[],
  ): Factorization {
    const { matrix } = this.stepper;
    if (!byStage[group[0]]) for (const i of group) matrix.assemble(this.blocks[i], frames[i].atPoint, frames[i].atNode);
    byStage[group[0]] ??= { length: NaN, factors: matrix.factorization() };
    const own = byStage[group[0]];
    if (own.length === h) return own.factors;
    own.length = NaN;
    matrix.combine(this.values, this.blocks, weights, group[0]);
    own.factors.factor(this.values);
    own.length = h;
    return own.factors;
  }

  private hasRoomFor({ bytes }: Factorization): boolean {
    return (this.kept.size + 1) * bytes <= this.stepper.cacheBytes && this.kept.size < mostKept;
  }

  private remember(h: number, factors: Factorization): Factorization {
    this.lastLength = h;
    this.last = factors;
    return factors;
  }

  private forget(factors: Factorization): void {
    this.lastLength = NaN;
    for (const [length, old] of this.kept) if (old === factors) this.kept.delete(length);
  }
}
