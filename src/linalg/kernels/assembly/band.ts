/** Kernels for band factors. */

import { at, fused, integer, zero } from './vectors';

function setInteger(array: usize, i: i32, value: i32): void {
  store<i32>(array + ((i as usize) << 2), value);
}

function swap(a: usize, b: usize, count: i32): void {
  for (let c = 0; c < count && a !== b; c++) {
    const kept = load<f64>(at(a, c));
    store<f64>(at(a, c), load<f64>(at(b, c)));
    store<f64>(at(b, c), kept);
  }
}

/** y −= factor · x, for the short rows of a band. */
function subtract(y: usize, factor: f64, x: usize, count: i32): void {
  const pair = f64x2.splat(-factor);
  const end = at(0, count & ~1);
  for (let i: usize = 0; i < end; i += 16) v128.store(y + i, fused(v128.load(y + i), pair, v128.load(x + i)));
  if (count & 1) store<f64>(y + end, load<f64>(y + end) - factor * load<f64>(x + end));
}

function scale(row: usize, factor: f64, width: i32): void {
  for (let c = 0; c < width; c++) store<f64>(at(row, c), factor * load<f64>(at(row, c)));
}

export function factorBand(
  size: i32,
  below: i32,
  stride: i32,
  band: usize,
  pivots: usize,
  ends: usize,
  rowScale: usize,
  count: i32,
  slots: usize,
  values: usize,
): i32 {
  zero(band, size * (stride + 1));
  for (let k = 0; k < count; k++) store<f64>(at(band, integer(slots, k)), load<f64>(at(values, k)));
  for (let i = 0; i < size; i++) {
    const row = at(band, i * stride + below);
    let largest = 0.0;
    let end = i;
    for (let j = max(0, i - below), last = min(size - 1, i + stride - 2 * below); j <= last; j++) {
      const magnitude = abs(load<f64>(at(row, j)));
      if (magnitude > largest) largest = magnitude;
      if (magnitude !== 0 && j > end) end = j;
    }
    store<f64>(at(rowScale, i), 1 / largest);
    setInteger(ends, i, end);
  }
  for (let k = 0; k < size; k++) {
    const last = min(size - 1, k + below);
    const diagonal = at(band, k * stride + below + k);
    let pivot = k;
    let largest = 8 * abs(load<f64>(diagonal)) * load<f64>(at(rowScale, k));
    for (let i = k + 1; i <= last; i++) {
      const magnitude = abs(load<f64>(at(diagonal, (i - k) * stride))) * load<f64>(at(rowScale, i));
      if (magnitude > largest) {
        largest = magnitude;
        pivot = i;
      }
    }
    if (!(largest > 0 && largest < Infinity)) return k;
    setInteger(pivots, k, pivot);
    const end = max(integer(ends, k), integer(ends, pivot));
    if (pivot !== k) {
      swap(diagonal, at(diagonal, (pivot - k) * stride), end - k + 1);
      setInteger(ends, pivot, max(integer(ends, k), pivot));
      setInteger(ends, k, end);
      store<f64>(at(rowScale, pivot), load<f64>(at(rowScale, k)));
    }
    const inverse = 1 / load<f64>(diagonal);
    store<f64>(diagonal, inverse);
    for (let i = k + 1; i <= last; i++) {
      const entry = at(diagonal, (i - k) * stride);
      const factor = load<f64>(entry) * inverse;
      store<f64>(entry, factor);
      if (factor === 0) continue;
      subtract(entry + 8, factor, diagonal + 8, end - k);
      setInteger(ends, i, max(integer(ends, i), end));
    }
  }
  return -1;
}

function solveSingle(size: i32, below: i32, stride: i32, band: usize, pivots: usize, ends: usize, y: usize): void {
  for (let k = 0; k < size; k++) {
    const from = at(y, integer(pivots, k));
    const value = load<f64>(from);
    store<f64>(from, load<f64>(at(y, k)));
    store<f64>(at(y, k), value);
    for (let i = k + 1, last = min(size - 1, k + below); i <= last; i++)
      store<f64>(at(y, i), load<f64>(at(y, i)) - load<f64>(at(band, i * stride + below + k)) * value);
  }
  for (let k = size - 1; k >= 0; k--) {
    const row = at(band, k * stride + below);
    let value = load<f64>(at(y, k));
    for (let j = integer(ends, k); j > k; j--) value -= load<f64>(at(row, j)) * load<f64>(at(y, j));
    store<f64>(at(y, k), value * load<f64>(at(row, k)));
  }
}

function solveMany(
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
            subtract(transposed ? at(y, j * width) : row, factor, transposed ? row : at(y, j * width), width);
        }
        if (!transposed) scale(row, load<f64>(at(base, k)), width);
        continue;
      }
      if (!transposed) swap(row, at(y, integer(pivots, k) * width), width);
      for (let i = min(size - 1, k + below); i > k; i--) {
        const factor = load<f64>(at(band, i * stride + below + k));
        if (factor !== 0)
          subtract(transposed ? row : at(y, i * width), factor, transposed ? at(y, i * width) : row, width);
      }
      if (transposed) swap(row, at(y, integer(pivots, k) * width), width);
    }
  }
}

/** Solves with band factors, or with their transpose, in place on `width` vectors side by side. `y` is room for them. */
export function solveBand(
  size: i32,
  below: i32,
  stride: i32,
  band: usize,
  pivots: usize,
  ends: usize,
  order: usize,
  x: usize,
  y: usize,
  width: i32,
  transposed: bool,
): void {
  for (let k = 0; k < size; k++)
    for (let c = 0, from = at(x, integer(order, k) * width); c < width; c++)
      store<f64>(at(y, k * width + c), load<f64>(at(from, c)));
  if (width === 1 && !transposed) solveSingle(size, below, stride, band, pivots, ends, y);
  else solveMany(size, below, stride, band, pivots, ends, y, width, transposed);
  for (let k = 0; k < size; k++)
    for (let c = 0, to = at(x, integer(order, k) * width); c < width; c++)
      store<f64>(at(to, c), load<f64>(at(y, k * width + c)));
}
