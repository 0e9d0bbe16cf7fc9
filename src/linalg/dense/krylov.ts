/** Krylov methods: Golub-Kahan bidiagonalisation and conjugate gradients. */

import type { LinearOperator } from '../../core/model.js';
import { axpy, dot, norm, plus, rescale } from '../../core/vector.js';
import { Basis } from './basis.js';
import { bidiagonalSvd, type Svd } from './svd.js';

const mostKeptRows = 2000;

/**
 * Golub-Kahan bidiagonalisation from a right-hand side b: A V = U B and b = |b| U e₁. Least squares over the span of V gives
 * the iterates of CGLS and LSQR. V is always reorthogonalised. That is enough to keep B accurate (Simon and Zha, SIAM J. Sci.
 * Comput. 21, 2000), so U is kept only for a wide A with so few rows that the steps may use them up.
 */
export class Bidiagonalization {
  private readonly leftBasis?: Basis;
  private readonly rightBasis = new Basis();
  readonly right: readonly Float64Array[] = this.rightBasis.vectors;
  readonly dataNorm: number;
  /** True once the basis holds all that b reaches. */
  exhausted = false;
  /** The last column of U. */
  private left: Float64Array;
  private readonly diagonal: number[] = [];
  private readonly below: number[] = [];
  private size = 0;

  constructor(
    private readonly operator: LinearOperator,
    b: Float64Array,
  ) {
    if (operator.rows <= Math.min(operator.columns, mostKeptRows)) this.leftBasis = new Basis();
    this.left = b.slice();
    this.dataNorm = this.normalize(this.left, this.leftBasis);
    this.size = 0;
  }

  /** Makes a vector the next of its basis, and returns the length that was left of it. */
  private normalize(vector: Float64Array, basis?: Basis): number {
    const length = basis ? basis.orthogonalize(vector) : norm(vector);
    this.exhausted = !(length > 1e-14 * this.size) || (basis?.vectors.length ?? 0) >= vector.length;
    if (this.exhausted) return 0;
    this.size = Math.max(this.size, length);
    rescale(vector, 1 / length);
    basis?.add(vector);
    return length;
  }

  /** Takes one adjoint and one tangent solve. False if there was nothing left to add. */
  extend(): boolean {
    const k = this.right.length;
    if (this.exhausted) return false;
    const back = this.operator.applyTranspose(this.left);
    const alpha = this.normalize(
      k > 0 ? plus(back, -this.below[k - 1], this.right[k - 1]) : back.slice(),
      this.rightBasis,
    );
    if (alpha === 0) return false;
    this.diagonal.push(alpha);
    this.left = plus(this.operator.apply(this.right[k]), -alpha, this.left);
    this.below.push(this.normalize(this.left, this.leftBasis));
    return true;
  }

  /** Of B, which has one row more than columns. */
  svd(): Svd {
    return bidiagonalSvd(this.diagonal, this.below);
  }

  /**
   * Minimises |A x − b|² + damping |x|² over the first k basis vectors, by the rotations of LSQR (Paige and Saunders,
   * ACM Trans. Math. Softw. 8, 1982). Returns the coordinates of x, and |A x − b|².
   */
  solve(k: number, damping: number): { coordinates: Float64Array; misfit: number } {
    const { diagonal, below } = this;
    const [pivots, above, coordinates] = [0, 1, 2].map(() => new Float64Array(k));
    for (let j = 0, pivot = diagonal[0], rest = this.dataNorm; j < k; j++) {
      const damped = Math.hypot(pivot, Math.sqrt(damping));
      rest *= pivot / damped;
      pivots[j] = Math.hypot(damped, below[j]);
      const [cosine, sine] = [damped / pivots[j], below[j] / pivots[j]];
      coordinates[j] = cosine * rest;
      rest *= -sine;
      above[j] = sine * (diagonal[j + 1] ?? 0);
      pivot = cosine * (diagonal[j + 1] ?? 0);
    }
    for (let j = k - 1; j >= 0; j--)
      coordinates[j] = (coordinates[j] - (j + 1 < k ? above[j] * coordinates[j + 1] : 0)) / pivots[j];
    let misfit = 0;
    for (let i = 0; i <= k; i++) {
      misfit +=
        ((i < k ? diagonal[i] * coordinates[i] : 0) + (i > 0 ? below[i - 1] * coordinates[i - 1] : -this.dataNorm)) **
        2;
    }
    return { coordinates, misfit };
  }

  /** About the size of Aᵀ times the last column of U, less its part in V. Every residual is a multiple of that vector. */
  private get coupling(): number {
    return Math.max(...this.diagonal.slice(-2)) * this.below[this.below.length - 1];
  }

  /** How far |A x − b|² + damping |x|² can lie above its minimum at most: its squared gradient, over the damping. */
  gapAt(damping: number): number {
    const k = this.right.length;
    if (k === 0 || damping === 0) return Infinity;
    return (this.coupling * this.solve(k, damping).coordinates[k - 1]) ** 2 / damping;
  }

  /** Removes from x, in place, its parts along the first `count` columns of V. */
  removeFrom(x: Float64Array, count: number): Float64Array {
    this.rightBasis.orthogonalize(x, count);
    return x;
  }

  /** Σ coordinates · basis vectors. */
  combine(coordinates: Float64Array): Float64Array {
    const x = new Float64Array(this.operator.columns);
    for (let j = 0; j < coordinates.length; j++) axpy(x, coordinates[j], this.right[j]);
    return x;
  }
}

export interface ConjugateGradientOptions {
  precondition?: (residual: Float64Array) => Float64Array;
  /** The inner product in which H is self-adjoint. Default: the Euclidean one. */
  inner?: (a: Float64Array, b: Float64Array) => number;
  from?: Float64Array;
}

/** One iterate of conjugate gradients. Its arrays are its own. */
export interface ConjugateGradientStep {
  readonly x: Float64Array;
  /** b − H x. */
  readonly residual: Float64Array;
  /** ⟨residual, preconditioned residual⟩. */
  readonly size: number;
}

/** The iterates for H x = b, from the start on, until the residual or the curvature along a direction is zero. */
export function* conjugateGradientSteps(
  apply: (x: Float64Array) => Float64Array,
  b: Float64Array,
  { precondition = (r) => r, inner = dot, from }: ConjugateGradientOptions = {},
): Generator<ConjugateGradientStep> {
  let x = from ?? new Float64Array(b.length);
  let residual = from ? plus(b, -1, apply(from)) : b;
  let direction: Float64Array | undefined;
  for (let before = 0; ; ) {
    const smoothed = precondition(residual);
    const size = inner(residual, smoothed);
    yield { x, residual, size };
    direction = direction ? plus(smoothed, size / before, direction) : smoothed;
    const image = size > 0 ? apply(direction) : direction;
    const length = size / inner(direction, image);
    if (!Number.isFinite(length) || length === 0) return;
    [x, residual, before] = [plus(x, length, direction), plus(residual, -length, image), size];
  }
}
