/** Products of a sparse matrix with one vector. Most rows have up to three entries, for which a loop would cost more than they do. */

import { clear } from '../../core/vector.js';
import { Scratch } from './factorization.js';
import type { Pattern } from './pattern.js';

type Matrix = Pattern & { readonly values: Float64Array };

/** A matrix in which each row of `distinct` comes `length` times in a run, from two to four. */
export interface Runs {
  readonly distinct: Matrix;
  readonly length: number;
}

/** y += factor · A x. */
export function addSingleProduct(y: Float64Array, factor: number, a: Matrix, x: Float64Array): void {
  const { rows, starts, indices, values } = a;
  for (let i = 0, k = 0; i < rows; i++) {
    const end = starts[i + 1];
    let total = 0;
    if (end - k === 3)
      total = values[k] * x[indices[k]] + values[k + 1] * x[indices[k + 1]] + values[k + 2] * x[indices[k + 2]];
    else if (end - k === 2) total = values[k] * x[indices[k]] + values[k + 1] * x[indices[k + 1]];
    else if (end - k === 1) total = values[k] * x[indices[k]];
    else for (; k < end; k++) total += values[k] * x[indices[k]];
    k = end;
    y[i] += factor * total;
  }
}

/** x += factor · Aᵀ y. */
export function addSingleTranspose(x: Float64Array, factor: number, a: Matrix, y: Float64Array): void {
  const { rows, starts, indices, values } = a;
  for (let i = 0, k = 0; i < rows; i++) {
    const value = factor * y[i];
    const end = starts[i + 1];
    for (; k + 1 < end; k += 2) {
      x[indices[k]] += values[k] * value;
      x[indices[k + 1]] += values[k + 1] * value;
    }
    if (k < end) x[indices[k]] += values[k++] * value;
  }
}

const perRun = new Scratch();

/** y += factor · A x. */
export function addRunsProduct(y: Float64Array, factor: number, { distinct, length }: Runs, x: Float64Array): void {
  const totals = clear(perRun.atLeast(distinct.rows), distinct.rows);
  addSingleProduct(totals, factor, distinct, x);
  for (let run = 0, i = 0; run < distinct.rows; run++, i += length) {
    const total = totals[run];
    y[i] += total;
    y[i + 1] += total;
    if (length > 2) y[i + 2] += total;
    if (length > 3) y[i + 3] += total;
  }
}

/** x += factor · Aᵀ y. */
export function addRunsTranspose(x: Float64Array, factor: number, { distinct, length }: Runs, y: Float64Array): void {
  const totals = perRun.atLeast(distinct.rows);
  for (let run = 0, i = 0; run < distinct.rows; run++, i += length)
    totals[run] = y[i] + y[i + 1] + (length > 2 ? y[i + 2] : 0) + (length > 3 ? y[i + 3] : 0);
  addSingleTranspose(x, factor, distinct, totals);
}
