/** The kernel for dense matrix products. */

import { addPair, addProduct } from './dense';
import { at, fused } from './vectors';

/** A 4 × 4 tile of C from strips of four, two of their rows at a time. Lengths are in bytes. */
function addStrips(c: usize, cRow: usize, a: usize, b: usize, length: usize): void {
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  for (let p = a, q = b; p < a + length; p += 64, q += 64) {
    let left = v128.load(q, 0);
    let right = v128.load(q, 16);
    let entry = v128.load64_splat(p, 0);
    c00 = fused(c00, entry, left);
    c01 = fused(c01, entry, right);
    entry = v128.load64_splat(p, 8);
    c10 = fused(c10, entry, left);
    c11 = fused(c11, entry, right);
    entry = v128.load64_splat(p, 16);
    c20 = fused(c20, entry, left);
    c21 = fused(c21, entry, right);
    entry = v128.load64_splat(p, 24);
    c30 = fused(c30, entry, left);
    c31 = fused(c31, entry, right);
    left = v128.load(q, 32);
    right = v128.load(q, 48);
    entry = v128.load64_splat(p, 32);
    c00 = fused(c00, entry, left);
    c01 = fused(c01, entry, right);
    entry = v128.load64_splat(p, 40);
    c10 = fused(c10, entry, left);
    c11 = fused(c11, entry, right);
    entry = v128.load64_splat(p, 48);
    c20 = fused(c20, entry, left);
    c21 = fused(c21, entry, right);
    entry = v128.load64_splat(p, 56);
    c30 = fused(c30, entry, left);
    c31 = fused(c31, entry, right);
  }
  const one = f64x2.splat(1);
  addPair(c, one, c00, c01);
  addPair(c + cRow, one, c10, c11);
  addPair(c + 2 * cRow, one, c20, c21);
  addPair(c + 3 * cRow, one, c30, c31);
}

/** Copies four vectors side by side, whose entries lie `along` apart and which start `across` apart, and a row of zeros. */
function pack(to: usize, from: usize, along: i32, across: i32, depth: i32): void {
  for (let k = 0; k < depth; k++)
    for (let r = 0; r < 4; r++) store<f64>(at(to, 4 * k + r), load<f64>(at(from, k * along + r * across)));
  if (depth & 1) for (let r = 0; r < 4; r++) store<f64>(at(to, 4 * depth + r), 0);
}

/** C += A B. `room` holds 64 × 260 numbers, or is 0 where A has too few rows to repay copying B there. */
export function multiply(c: usize, a: usize, b: usize, rows: i32, columns: i32, inner: i32, room: usize): void {
  const tall = room === 0 ? 0 : rows & ~3;
  // A block of B of this size stays in the cache while every row of A passes it.
  for (let k = 0; k < inner; k += 64) {
    const depth = min(64, inner - k);
    const strip = at(0, 4 * (depth + (depth & 1)));
    for (let j = 0; j < columns; j += 256) {
      const width = min(256, columns - j);
      const strips = tall > 0 ? width >> 2 : 0;
      const block = at(b, k * columns + j);
      for (let s = 0; s < strips; s++) pack(room + strip * ((s + 1) as usize), at(block, 4 * s), columns, 1, depth);
      for (let i = 0; i < tall && strips > 0; i += 4) {
        pack(room, at(a, i * inner + k), 1, inner, depth);
        for (let s = 0; s < strips; s++)
          addStrips(at(c, i * columns + j + 4 * s), at(0, columns), room, room + strip * ((s + 1) as usize), strip);
      }
      const wide = 4 * strips;
      addProduct(
        at(c, tall * columns + j),
        columns,
        at(a, tall * inner + k),
        inner,
        1,
        block,
        columns,
        rows - tall,
        wide,
        depth,
        1,
        false,
      );
      addProduct(
        at(c, j + wide),
        columns,
        at(a, k),
        inner,
        1,
        at(block, wide),
        columns,
        rows,
        width - wide,
        depth,
        1,
        false,
      );
    }
  }
}
