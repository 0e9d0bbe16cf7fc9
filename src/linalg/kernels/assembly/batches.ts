/** The kernel for a sparse product with several vectors side by side. */

import { at, axpy, integer } from './vectors';

/** y += factor · A x for a sparse A, on `width` vectors side by side. With `transposed` it is x += factor · Aᵀ y. */
export function sparseProduct(
  y: usize,
  factor: f64,
  rows: i32,
  starts: usize,
  indices: usize,
  values: usize,
  x: usize,
  width: i32,
  transposed: bool,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = integer(starts, i); k < integer(starts, i + 1); k++) {
      const row = at(y, i * width);
      const column = at(x, integer(indices, k) * width);
      axpy(transposed ? column : row, factor * load<f64>(at(values, k)), transposed ? row : column, width);
    }
  }
}
