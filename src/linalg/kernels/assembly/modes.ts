/** Kernels for the modes of a fractional history. */

import { addProduct } from './dense';
import { at, dot, fused, total, zero } from './vectors';

function add(entry: usize, value: f64): void {
  store<f64>(entry, load<f64>(entry) + value);
}

export function readModes(state: usize, size: i32, modes: i32, rows: usize, out: usize, stages: i32): void {
  const row = at(0, modes);
  for (let e = 0, y = state; e < size; e++, y += row) {
    if (stages < 3) {
      for (let i = 0; i < stages; i++) add(at(out, i * size + e), dot(at(rows, i * modes), y, modes));
      continue;
    }
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    for (let q: usize = 0; q < row; q += 16) {
      const value = v128.load(y + q);
      a = fused(a, value, v128.load(rows + q));
      b = fused(b, value, v128.load(rows + row + q));
      c = fused(c, value, v128.load(rows + 2 * row + q));
    }
    add(at(out, e), total(a));
    add(at(out, size + e), total(b));
    add(at(out, 2 * size + e), total(c));
  }
}

export function writeModes(
  state: usize,
  size: i32,
  modes: i32,
  decay: usize,
  rows: usize,
  input: usize,
  stages: i32,
): void {
  const row = at(0, modes);
  for (let e = 0, y = state; e < size; e++, y += row) {
    const a = v128.load64_splat(at(input, e));
    if (stages === 1) {
      for (let q: usize = 0; q < row; q += 16)
        v128.store(y + q, fused(f64x2.mul(v128.load(decay + q), v128.load(y + q)), a, v128.load(rows + q)));
      continue;
    }
    const b = v128.load64_splat(at(input, size + e));
    const c = f64x2.splat(stages === 3 ? load<f64>(at(input, 2 * size + e)) : 0);
    for (let q: usize = 0; q < row; q += 16) {
      const kept = fused(f64x2.mul(v128.load(decay + q), v128.load(y + q)), a, v128.load(rows + q));
      v128.store(y + q, fused(fused(kept, b, v128.load(rows + row + q)), c, v128.load(rows + 2 * row + q)));
    }
  }
}

/**
 * y ← decay ∘ y + writes · inputs, and then outputs ← reads · y. `state` holds y, in strips of 32 columns, and after it the
 * rows of the inputs and of the outputs.
 */
export function advanceModes(
  state: usize,
  columns: i32,
  modes: i32,
  depth: i32,
  decay: usize,
  writes: usize,
  reads: usize,
): void {
  const inputs = at(state, modes * columns);
  const outputs = at(inputs, depth * columns);
  zero(outputs, depth * columns);
  for (let left = 0; left < columns; left += 32) {
    const width = min(32, columns - left);
    const y = at(state, left * modes);
    for (let q = 0, entry = y; q < modes; q++) {
      const factor = v128.load64_splat(at(decay, q));
      for (const end = at(entry, width); entry < end; entry += 16)
        v128.store(entry, f64x2.mul(factor, v128.load(entry)));
    }
    addProduct(y, width, writes, depth, 1, at(inputs, left), columns, modes, width, depth, 1, false);
    addProduct(at(outputs, left), columns, reads, modes, 1, y, width, depth, width, modes, 1, false);
  }
}
