/** Solves A x = b to round-off by a Krylov method with a preconditioner: conjugate gradients if A is symmetric, else BiCGStab. */

import { checkInterrupt } from '../../core/interrupt.js';
import { axpy, clear, copy, dot, maxAbs } from '../../core/vector.js';
import { addProduct, type SparseMatrix } from './matrix.js';
import { diagonalOf } from './multigrid.js';

/** The residual falls this far, so that a solve and its transpose agree as closely as those of factors do. */
const tolerance = 2e-14;
const mostIterations = 300;

export interface Preconditioner {
  /** Sets x to about A⁻¹ right. */
  cycle(x: Float64Array, right: Float64Array): void;
  /** The work of that, in entries of a sparse matrix that are swept over. */
  readonly entries: number;
}

export class KrylovSolver {
  /** The entries that have been swept over so far. */
  work = 0;
  /** The weights under which residuals are measured, so that the scale of a row does not matter. */
  private readonly weights: Float64Array;
  private readonly vectors: Float64Array[];

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly preconditioner: Preconditioner,
    private readonly symmetric: boolean,
  ) {
    this.weights = diagonalOf(matrix).map((entry) => 1 / Math.abs(entry));
    this.vectors = Array.from({ length: symmetric ? 4 : 6 }, () => new Float64Array(matrix.rows));
  }

  /** Replaces the right-hand side by the solution. False if the iteration failed. */
  solve(x: Float64Array): boolean {
    const size = maxAbs(x);
    if (!(size > 0 && size < Infinity)) return true;
    // Squares of a faint right-hand side would underflow.
    for (let i = 0; i < x.length; i++) this.vectors[0][i] = x[i] / size;
    const solved = this.symmetric ? this.conjugateGradients(clear(x)) : this.stabilized(clear(x));
    for (let i = 0; i < x.length; i++) x[i] *= size;
    return solved;
  }

  private sizeOf(residual: Float64Array): number {
    let largest = 0;
    for (let i = 0; i < residual.length; i++) largest = Math.max(largest, Math.abs(residual[i] * this.weights[i]));
    return largest;
  }

  private precondition(out: Float64Array, right: Float64Array): void {
    checkInterrupt();
    this.work += this.preconditioner.entries;
    this.preconditioner.cycle(out, right);
  }

  private conjugateGradients(x: Float64Array): boolean {
    const [residual, smooth, direction, image] = this.vectors;
    const goal = tolerance * this.sizeOf(residual);
    clear(direction);
    for (let k = 0, before = Infinity; k < mostIterations; k++) {
      this.precondition(smooth, residual);
      const square = dot(residual, smooth);
      for (let i = 0; i < x.length; i++) direction[i] = smooth[i] + (square / before) * direction[i];
      addProduct(clear(image), 1, this.matrix, direction, 1);
      const length = square / dot(direction, image);
      if (!Number.isFinite(length)) return false;
      axpy(x, length, direction);
      axpy(residual, -length, image);
      if (this.sizeOf(residual) <= goal) return true;
      before = square;
    }
    return false;
  }

  private stabilized(x: Float64Array): boolean {
    const [residual, smooth, direction, image, shadow, second] = this.vectors;
    const goal = tolerance * this.sizeOf(residual);
    const advance = (length: number, along: Float64Array): boolean => {
      axpy(x, length, smooth);
      axpy(residual, -length, along);
      return this.sizeOf(residual) <= goal;
    };
    // A shadow that is spread over all rows keeps its products with the residuals of a point load away from zero.
    this.precondition(shadow, residual);
    copy(direction, residual);
    for (let k = 0, product = dot(shadow, residual); k < mostIterations; k++) {
      this.precondition(smooth, direction);
      addProduct(clear(image), 1, this.matrix, smooth, 1);
      const alpha = product / dot(shadow, image);
      if (!Number.isFinite(alpha)) return false;
      if (advance(alpha, image)) return true;
      this.precondition(smooth, residual);
      addProduct(clear(second), 1, this.matrix, smooth, 1);
      let [along, square] = [0, 0];
      for (let i = 0; i < x.length; i++) {
        along += second[i] * residual[i] * this.weights[i] ** 2;
        square += (second[i] * this.weights[i]) ** 2;
      }
      const omega = along / square;
      if (advance(omega, second)) return true;
      const next = dot(shadow, residual);
      const beta = (next / product) * (alpha / omega);
      for (let i = 0; i < x.length; i++) direction[i] = residual[i] + beta * (direction[i] - omega * image[i]);
      product = next;
    }
    return false;
  }
}
