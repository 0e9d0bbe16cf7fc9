/** What the tangent and the adjoint sweeps share. */

import type { Motion } from '../src/forward/integration.js';
import { Sweep, stageArrays } from '../src/forward/sweep.js';
import type { Term } from '../src/forward/term.js';
import type { Trajectory } from '../src/forward/trajectory.js';
import type { Factorization } from '../src/linalg/sparse/factorization.js';
import { BlockChanges } from './coefficients.js';

/** A sweep that follows a stored forward solution, forwards for the tangent or backwards for the adjoint. */
export class DerivativeSweep extends Sweep {
  /** ∂z/∂θ in the present step, for each of the trajectory's variations and each stage. */
  protected readonly variations: readonly (readonly Float64Array[])[];
  /** One value per direction, for the time of a stage. */
  protected readonly timeChange: Float64Array;
  /** Where the matrices are the same at every step, the parameters in them are dealt with by this. */
  protected readonly blockChanges?: BlockChanges;
  /** The terms whose parameters are dealt with step by step. */
  protected readonly parametric: readonly Term[];
  /** The terms with parameters that are the same at every step, and the one vector that stands for them: their change, or Σ λ. */
  protected readonly lasting?: { readonly terms: readonly Term[]; readonly vector: Float64Array };
  private readonly restored: readonly Float64Array[];

  constructor(
    protected readonly trajectory: Trajectory,
    width: number,
    transposed: boolean,
  ) {
    super(trajectory.integration, width, transposed);
    const { signals } = trajectory.integration.stepper.system;
    this.variations = trajectory.variations.map(({ signal }) =>
      stageArrays(this.unknowns.length, signals[signal].state.size),
    );
    const { stepper, terms, loads } = trajectory.integration;
    if (stepper.linear && stepper.invariant && trajectory.integration.steps > 1)
      this.blockChanges = new BlockChanges(stepper.matrix.varying, this.frames[0].atPoint, width);
    const own = this.blockChanges ? loads : terms;
    const lasting = own.filter((term) => term.lasting && term.hasParameters() && trajectory.integration.steps > 1);
    this.parametric = own.filter((term) => !lasting.includes(term));
    this.lasting = lasting.length > 0 ? { terms: lasting, vector: new Float64Array(this.start.length) } : undefined;
    this.timeChange = new Float64Array(width);
    this.restored = trajectory.arraysOf(this, this.variations);
  }

  override factor(n: number, g: number): Factorization {
    const { solver, stepper } = this.integration;
    const { groups } = stepper.scheme;
    if (!stepper.matrix.costly) return super.factor(n, g);
    return solver.factorAtSolution(n * groups.length + g, groups[g], () => super.factor(n, g));
  }

  /** Brings back the forward solution of step n. */
  protected restore(n: number): void {
    if (this.restored.length > 0) this.trajectory.restore(n, this.restored);
  }

  /** The derivative, along a motion of the steps, of the time at which a term is taken at a stage of step n. */
  protected speed(motion: Motion, n: number, stage: number, term: Term): number {
    const { nodes, points } = this.integration.stepper.scheme;
    return motion.times[n] + (term.atNodes ? nodes : points)[stage] * motion.lengths[n];
  }
}
