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

function scale(row: usize, factor: f64, width: i32): void {
  for (let c = 0; c < width; c++) store<f64>(at(row, c), factor * load<f64>(at(row, c)));
}

function swap(a: usize, b: usize, width: i32): void {
  for (let c = 0; c < width && a !== b; c++) {
    const kept = load<f64>(at(a, c));
    store<f64>(at(a, c), load<f64>(at(b, c)));
    store<f64>(at(b, c), kept);
  }
}

/** Solves with band factors, or with their transpose, in place on `width` vectors side by side. */
export function solveBand(
  size: i32,
  below: i32,
  stride: i32,
  band: usize,
  pivots: usize,
  ends: usize,
  y: usize,
  width: i32,
  transposed: bool,
): void {
  for (let pass = 0; pass < 2; pass++) {
    for (let step = 0; step < size; step++) {
      const k = pass === 0 ? step : size - 1 - step;
      const row = at(y, k * width);
      if ((pass === 0) === transposed) {
        const base = at(band, k * stride + below);
        if (transposed) scale(row, load<f64>(at(base, k)), width);
        for (let j = integer(ends, k); j > k; j--) {
          const factor = load<f64>(at(base, j));
          if (factor !== 0)
            axpy(transposed ? at(y, j * width) : row, -factor, transposed ? row : at(y, j * width), width);
        }
        if (!transposed) scale(row, load<f64>(at(base, k)), width);
        continue;
      }
      if (!transposed) swap(row, at(y, integer(pivots, k) * width), width);
      for (let i = min(size - 1, k + below); i > k; i--) {
        const factor = load<f64>(at(band, i * stride + below + k));
        if (factor !== 0)
          axpy(transposed ? row : at(y, i * width), -factor, transposed ? at(y, i * width) : row, width);
      }
      if (transposed) swap(row, at(y, integer(pivots, k) * width), width);
    }
  }
}
