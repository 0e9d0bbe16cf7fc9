import type { DenseMatrix } from '../../../src/core/model.js';
import { filled, indices, maxAbs, norm, scaled, subtract, times } from '../../../src/core/vector.js';
import { type ActiveSetResult, solveActiveSet } from '../../../src/inverse/drivers/active-set.js';
import { Gram } from '../../../src/inverse/drivers/hessian.js';
import { applyDenseTranspose, denseOperator, multiply, transpose } from '../../../src/linalg/dense/matrix.js';
import { diagonalMatrix } from '../../../src/linalg/sparse/matrix.js';

/** Each stage of the continuation multiplies β by this. */
const continuation = 0.8;
/** The continuation stops at this many times the norm of the noise. */
const safety = 1.05;
const mostStages = 160;
/** 10³, 10^2.5, …, 1. A ratio has the units of f. */
const usualRatios: readonly number[] = [3, 2.5, 2, 1.5, 1, 0.5, 0].map((power) => 10 ** power);

export interface Continuation {
  readonly source: Float64Array;
  /** How often β was lowered. */
  readonly stages: number;
  readonly converged: boolean;
}

/** ΨᵀΨ, whose product with a vector visits only that vector's non-zeros. */
class SkippingGram extends Gram {
  private readonly product: DenseMatrix;

  constructor(matrix: DenseMatrix) {
    super(denseOperator(matrix), true);
    this.product = multiply(transpose(matrix), matrix);
  }

  override apply(x: Float64Array): Float64Array {
    return applyDenseTranspose(this.product, x);
  }
}

/**
 * J(f) = ½ |Ψf − g|² + Σ w_i (β |f_i| + ½ γ f_i²), for any matrix Ψ and data g. The publication has w = 1. With w_i the
 * integral of basis function i the penalties are integrals, which matters on an uneven mesh.
 */
export class ElasticNet {
  private readonly gram: Gram;
  private readonly columns: DenseMatrix;

  constructor(
    private readonly matrix: DenseMatrix,
    private readonly weights: Float64Array = filled(matrix.columns, 1),
  ) {
    this.gram = new SkippingGram(matrix);
    this.columns = transpose(matrix);
  }

  /** Ψf. */
  predict(source: Float64Array): Float64Array {
    return applyDenseTranspose(this.columns, source);
  }

  /** Ψᵀg. */
  pullBack(data: Float64Array): Float64Array {
    return applyDenseTranspose(this.matrix, data);
  }

  /** The minimiser of J, with β = `sparsity` and γ = `ridge`, by semismooth Newton steps from f = 0. */
  minimize(data: Float64Array, sparsity: number, ridge: number): ActiveSetResult {
    return this.newton(this.pullBack(data), sparsity, ridge, new Float64Array(this.matrix.columns));
  }

  /**
   * Lowers β at the fixed `ratio` β/γ, each minimiser starting the next, until |Ψf − g| ≤ 1.05 `noise`. `noise` is the
   * Euclidean norm of the data's error: about δ |g|/√3 where that is uniform within ± δ g.
   */
  byDiscrepancy(data: Float64Array, noise: number, ratio: number): Continuation {
    const pull = this.pullBack(data);
    let sparsity = maxAbs(pull.map((p, i) => p / this.weights[i]));
    let source: Float64Array = new Float64Array(pull.length);
    for (let stages = 0; ; stages++) {
      const converged = norm(subtract(this.predict(source), data)) <= safety * noise;
      if (converged || stages === mostStages) return { source, stages, converged };
      sparsity *= continuation;
      source = this.newton(pull, sparsity, sparsity / ratio, source).u;
    }
  }

  /** Quasi-optimality: of the falling ratios η_k, that with the least |f(η_k) − f(η_{k−1})|. */
  quasiOptimal(data: Float64Array, noise: number, ratios: readonly number[] = usualRatios): Continuation {
    const found = ratios.map((ratio) => this.byDiscrepancy(data, noise, ratio));
    const changes = found.slice(1).map(({ source }, k) => norm(subtract(source, found[k].source)));
    return found[1 + changes.indexOf(Math.min(...changes))];
  }

  /** Newton's method for f = sign(p) max(|p| − βw, 0)/(γw), with p = Ψᵀ(g − Ψf) and `pull` = Ψᵀg. */
  private newton(pull: Float64Array, sparsity: number, ridge: number, last: Float64Array): ActiveSetResult {
    const n = pull.length;
    const diagonal = scaled(this.weights, ridge);
    // With γw as the curvature of its proximal step, the solver's free set is the publication's {|p| > βw}.
    const hessian = { ...this.gram.plus(diagonalMatrix(diagonal)), diagonal };
    const absolute = scaled(this.weights, sparsity);
    // A first step that keeps the last support and signs saves most of the others.
    const support = indices(n).filter((i) => last[i] !== 0);
    const from =
      support.length > 0 ? hessian.restrict(support)(subtract(pull, times(absolute, last.map(Math.sign)))) : last;
    const [lower, upper] = [filled(n, -Infinity), filled(n, Infinity)];
    return solveActiveSet(
      { hessian, at: new Float64Array(n), gradient: scaled(pull, -1), absolute, lower, upper },
      from,
    );
  }
}
