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

// Each of the next functions takes the rows from `first` on while they have its number of entries, and returns where it stopped.

function addSingles(y: Float64Array, factor: number, a: Matrix, x: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && starts[i + 1] === k + 1; i++, k += 1)
    y[i] += factor * (values[k] * x[indices[k]]);
  return i;
}

function addPairs(y: Float64Array, factor: number, a: Matrix, x: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && starts[i + 1] === k + 2; i++, k += 2)
    y[i] += factor * (values[k] * x[indices[k]] + values[k + 1] * x[indices[k + 1]]);
  return i;
}

function addTriples(y: Float64Array, factor: number, a: Matrix, x: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && starts[i + 1] === k + 3; i++, k += 3)
    y[i] +=
      factor * (values[k] * x[indices[k]] + values[k + 1] * x[indices[k + 1]] + values[k + 2] * x[indices[k + 2]]);
  return i;
}

/** It takes any number but those three. */
function addOthers(y: Float64Array, factor: number, a: Matrix, x: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && !isShort(starts[i + 1] - k); i++) {
    let total = 0;
    for (const end = starts[i + 1]; k < end; k++) total += values[k] * x[indices[k]];
    y[i] += factor * total;
  }
  return i;
}

function spreadSingles(x: Float64Array, factor: number, a: Matrix, y: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && starts[i + 1] === k + 1; i++, k += 1) {
    const value = factor * y[i];
    x[indices[k]] += values[k] * value;
  }
  return i;
}

function spreadPairs(x: Float64Array, factor: number, a: Matrix, y: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && starts[i + 1] === k + 2; i++, k += 2) {
    const value = factor * y[i];
    x[indices[k]] += values[k] * value;
    x[indices[k + 1]] += values[k + 1] * value;
  }
  return i;
}

function spreadTriples(x: Float64Array, factor: number, a: Matrix, y: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && starts[i + 1] === k + 3; i++, k += 3) {
    const value = factor * y[i];
    x[indices[k]] += values[k] * value;
    x[indices[k + 1]] += values[k + 1] * value;
    x[indices[k + 2]] += values[k + 2] * value;
  }
  return i;
}

function spreadOthers(x: Float64Array, factor: number, a: Matrix, y: Float64Array, first: number): number {
  const { rows, starts, indices, values } = a;
  let i = first;
  for (let k = starts[i]; i < rows && !isShort(starts[i + 1] - k); i++) {
    const value = factor * y[i];
    const end = starts[i + 1];
    for (; k + 1 < end; k += 2) {
      x[indices[k]] += values[k] * value;
      x[indices[k + 1]] += values[k + 1] * value;
    }
    if (k < end) x[indices[k]] += values[k++] * value;
  }
  return i;
}

function isShort(length: number): boolean {
  return length >= 1 && length <= 3;
}

const products = [addOthers, addSingles, addPairs, addTriples];
const transposes = [spreadOthers, spreadSingles, spreadPairs, spreadTriples];

/** y += factor · A x. */
export function addSingleProduct(y: Float64Array, factor: number, a: Matrix, x: Float64Array): void {
  for (let i = 0; i < a.rows; ) {
    const length = a.starts[i + 1] - a.starts[i];
    i = products[length > 3 ? 0 : length](y, factor, a, x, i);
  }
}

/** x += factor · Aᵀ y. */
export function addSingleTranspose(x: Float64Array, factor: number, a: Matrix, y: Float64Array): void {
  for (let i = 0; i < a.rows; ) {
    const length = a.starts[i + 1] - a.starts[i];
    i = transposes[length > 3 ? 0 : length](x, factor, a, y, i);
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
