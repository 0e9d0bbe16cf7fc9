/** What all factorisations offer, and the permutations that they share. */

import { ModelError } from '../../core/errors.js';

/** The factors of a square matrix. Solves work in place on `width` vectors stored side by side. */
export interface Factorization {
  /** Replaces the factors by those of a matrix with the same pattern and these values. */
  factor(values: Float64Array): void;
  solve(x: Float64Array, width: number): void;
  solveTranspose(x: Float64Array, width: number): void;
  readonly bytes: number;
}

/** Makes empty factorisations for one pattern. The analysis of the pattern is shared between them. */
export type Factorizer = () => Factorization;

export class SingularMatrixError extends ModelError {
  constructor(readonly row: number) {
    super(`the matrix is singular at row ${row}`);
  }
}

/** to[k] = from[order[k]], for `width` vectors side by side. */
export function permute(to: Float64Array, from: Float64Array, order: Int32Array, width: number): void {
  if (width === 1) for (let k = 0; k < order.length; k++) to[k] = from[order[k]];
  else
    for (let k = 0; k < order.length; k++)
      for (let c = 0; c < width; c++) to[k * width + c] = from[order[k] * width + c];
}

/** to[order[k]] = from[k], for `width` vectors side by side. */
export function unpermute(to: Float64Array, from: Float64Array, order: Int32Array, width: number): void {
  if (width === 1) for (let k = 0; k < order.length; k++) to[order[k]] = from[k];
  else
    for (let k = 0; k < order.length; k++)
      for (let c = 0; c < width; c++) to[order[k] * width + c] = from[k * width + c];
}

export function invertOrder(order: Int32Array, size: number = order.length): Int32Array {
  const position = new Int32Array(size).fill(-1);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/** A buffer that grows on demand, for work that ends before anyone else asks for it. */
export class Scratch {
  private buffer: Float64Array = new Float64Array(0);

  atLeast(length: number): Float64Array {
    if (this.buffer.length < length) this.buffer = new Float64Array(length);
    return this.buffer;
  }
}
