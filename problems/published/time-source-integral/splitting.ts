import type { Linearization, LinearOperator, Model } from '../../../src/core/model.js';
import { axpy, dot, indices, tabulate } from '../../../src/core/vector.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import type { Factorization } from '../../../src/linalg/sparse/factorization.js';
import { patternOf } from '../../../src/linalg/sparse/matrix.js';

export type Point = readonly number[];
export type Field = (point: Point, t: number) => number;

/** u_t − Σ ∂_i(a_i ∂_i u) + b u = f(t) φ + g on a box with a corner at 0, u = 0 on its boundary, h(t) = ∫ ω u. */
export interface Equation {
  /** The sides of the box, in any number of dimensions. */
  readonly lengths: readonly number[];
  readonly duration: number;
  /** a_i, one for each axis. */
  readonly diffusivity: readonly Field[];
  /** b. */
  readonly absorption: Field;
  /** φ. */
  readonly shape: Field;
  /** g. */
  readonly background: Field;
  readonly initial: (point: Point) => number;
  /** ω at a node. The spacing lets a narrow weight return its mean over the node's cell. */
  readonly weight: (point: Point, spacing: readonly number[]) => number;
}

export interface Grid {
  /** Along each axis. */
  readonly cells: readonly number[];
  readonly steps: number;
}

/** The interior nodes, with the first axis running fastest. */
function interiorNodes(cells: readonly number[], spacing: readonly number[]): Point[] {
  return cells.reduce<Point[]>(
    (points, count, axis) => indices(count - 1).flatMap((k) => points.map((p) => [...p, (k + 1) * spacing[axis]])),
    [[]],
  );
}

/**
 * (Λ_i u)_k = [a_i^{k−½}(u_k − u_{k−e_i}) − a_i^{k+½}(u_{k+e_i} − u_k)]/h_i² + (b_k/n) u_k.
 * Returns the factors of I + scale·Λ_i at a time. Taken line by line along the axis, that matrix is tridiagonal.
 */
function lineFactors(
  { diffusivity, absorption }: Equation,
  cells: readonly number[],
  nodes: readonly Point[],
  axis: number,
  width: number,
  scale: number,
): (t: number) => Factorization {
  const count = cells[axis] - 1;
  const stride = cells.slice(0, axis).reduce((product, n) => product * (n - 1), 1);
  const place = (k: number): number => Math.floor(k / stride) % count;
  const all = indices(nodes.length);
  const order = Int32Array.from(
    all.filter((k) => place(k) === 0).flatMap((k) => indices(count).map((j) => k + j * stride)),
  );
  const lower = all.filter((k) => place(k) < count - 1);
  const upper = lower.map((k) => k + stride);
  const size = nodes.length;
  const { pattern, slots } = patternOf(size, size, [...all, ...lower, ...upper], [...all, ...upper, ...lower]);
  const factorizer = bandFactorizer(pattern, order);
  const [before, after] = [-0.5, 0.5].map((side) =>
    nodes.map((p) => p.map((x, i) => (i === axis ? x + side * width : x))),
  );
  const values = new Float64Array(slots.length);
  return (t) => {
    const conductance = (face: Point): number => (scale * diffusivity[axis](face, t)) / width ** 2;
    const ahead = tabulate(size, (k) => conductance(after[k]));
    for (const k of all) {
      const behind = place(k) > 0 ? ahead[k - stride] : conductance(before[k]);
      values[slots[k]] = 1 + behind + ahead[k] + (scale * absorption(nodes[k], t)) / cells.length;
    }
    for (let j = 0; j < 2 * lower.length; j++) values[slots[size + j]] = -ahead[lower[j % lower.length]];
    const factors = factorizer();
    factors.factor(values);
    return factors;
  };
}

/**
 * u^{m+1} = A_1⋯A_n (A_n⋯A_1 u^m + Δt F^m),   A_i = 2 (I + Δt Λ_i/4)⁻¹ − I,   F^m = f_m φ + g,
 * with everything taken at the half step. For n = 1 it is Crank-Nicolson, u^{m+1} = (2B − I) u^m + Δt B F^m with
 * B = (I + Δt Λ/2)⁻¹. As a model it maps the M values f_m to the integrals Δh Σ ω_k u_k at the M ends of the steps.
 *
 * Both forms read u^{m+1} = A^m u^m + Δt B^m F^m with A^m symmetric, so the transpose of the Jacobian G is
 * η^m = A^{m+1} η^{m+1} + Δh ω ρ_{m+1},   (Gᵀρ)_m = Δt ⟨φ^m, (B^m)ᵀ η^m⟩,   with (B^m)ᵀ = A_n⋯A_1 for n ≥ 2.
 */
export class SplittingModel implements Model, LinearOperator {
  readonly linear: boolean = true;
  readonly rows: number;
  readonly columns: number;
  readonly step: number;
  readonly halfSteps: Float64Array;
  readonly nodes: readonly Point[];
  /** Δh ω. */
  private readonly weights: Float64Array;
  /** By step, then by axis. */
  private readonly factors: Factorization[][];
  private readonly shapes: Float64Array[];
  private readonly work: Float64Array;

  constructor(
    private readonly equation: Equation,
    { cells, steps }: Grid,
  ) {
    const spacing = cells.map((count, axis) => equation.lengths[axis] / count);
    const volume = spacing.reduce((product, width) => product * width);
    this.rows = this.columns = steps;
    this.step = equation.duration / steps;
    this.halfSteps = tabulate(steps, (m) => (m + 0.5) * this.step);
    this.nodes = interiorNodes(cells, spacing);
    this.weights = this.sample((point) => volume * equation.weight(point, spacing), 0);
    const scale = this.step / (cells.length === 1 ? 2 : 4);
    const axes = spacing.map((width, axis) => lineFactors(equation, cells, this.nodes, axis, width, scale));
    this.factors = Array.from(this.halfSteps, (t) => axes.map((factorsAt) => factorsAt(t)));
    this.shapes = Array.from(this.halfSteps, (t) => this.sample(equation.shape, t));
    this.work = new Float64Array(this.nodes.length);
  }

  private sample(field: Field, t: number): Float64Array {
    return tabulate(this.nodes.length, (k) => field(this.nodes[k], t));
  }

  /** u ← A_i u. */
  private reflect(factors: Factorization, u: Float64Array): void {
    const { work } = this;
    work.set(u);
    factors.solve(work, 1);
    for (let k = 0; k < u.length; k++) u[k] = 2 * work[k] - u[k];
  }

  /** u ← A^m u + factor · B^m source. In one dimension B = (A + I)/2, so half of the source goes either side of A. */
  private advance(m: number, u: Float64Array, factor: number, source: Float64Array): void {
    const factors = this.factors[m];
    if (factors.length === 1) {
      this.reflect(factors[0], axpy(u, factor / 2, source));
      axpy(u, factor / 2, source);
      return;
    }
    for (const axis of factors) this.reflect(axis, u);
    axpy(u, factor, source);
    for (let i = factors.length - 1; i >= 0; i--) this.reflect(factors[i], u);
  }

  /** η ← A^m η. Returns ⟨φ^m, (B^m)ᵀ η⟩ for the η that came in. */
  private retreat(m: number, eta: Float64Array): number {
    const [factors, shape] = [this.factors[m], this.shapes[m]];
    if (factors.length === 1) {
      const first = dot(shape, eta);
      this.reflect(factors[0], eta);
      return (first + dot(shape, eta)) / 2;
    }
    for (const axis of factors) this.reflect(axis, eta);
    const product = dot(shape, eta);
    for (let i = factors.length - 1; i >= 0; i--) this.reflect(factors[i], eta);
    return product;
  }

  /** The integrals, and u at the nodes at the end, for f at the half steps. */
  run(strength: Float64Array): { integrals: Float64Array; final: Float64Array } {
    const u = this.sample(this.equation.initial, 0);
    const integrals = this.halfSteps.map((t, m) => {
      this.advance(m, u, this.step, axpy(this.sample(this.equation.background, t), strength[m], this.shapes[m]));
      return dot(this.weights, u);
    });
    return { integrals, final: u };
  }

  predict(strength: Float64Array): Float64Array {
    return this.run(strength).integrals;
  }

  linearize(strength: Float64Array): Linearization {
    return { prediction: this.predict(strength), jacobian: this };
  }

  /** G f: the run with u0 = 0 and g = 0, which is at rest until f first differs from zero. */
  apply(strength: Float64Array): Float64Array {
    const [u, integrals] = [new Float64Array(this.nodes.length), new Float64Array(this.rows)];
    const first = strength.findIndex((value) => value !== 0);
    for (let m = Math.max(first, 0); m < this.rows; m++) {
      this.advance(m, u, this.step * strength[m], this.shapes[m]);
      integrals[m] = dot(this.weights, u);
    }
    return integrals;
  }

  applyTranspose(residual: Float64Array): Float64Array {
    const [eta, gradient] = [new Float64Array(this.nodes.length), new Float64Array(this.columns)];
    for (let m = this.rows - 1; m >= 0; m--)
      gradient[m] = this.step * this.retreat(m, axpy(eta, residual[m], this.weights));
    return gradient;
  }
}
