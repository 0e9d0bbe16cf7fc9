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

/** Copies up to four vectors side by side, whose entries lie `along` apart and which start `across` apart, and pads with zeros. */
function pack(to: usize, from: usize, count: i32, across: i32, along: i32, depth: i32): void {
  const next = at(0, across);
  const step = at(0, along);
  if (count >= 4) {
    for (let p = to, q = from, end = at(to, 4 * depth); p < end; p += 32, q += step) {
      store<f64>(p, load<f64>(q));
      store<f64>(p, load<f64>(q + next), 8);
      store<f64>(p, load<f64>(q + 2 * next), 16);
      store<f64>(p, load<f64>(q + 3 * next), 24);
    }
  } else {
    for (let k = 0; k < depth; k++)
      for (let r = 0; r < 4; r++)
        store<f64>(at(to, 4 * k + r), r < count ? load<f64>(at(from, k * along + r * across)) : 0);
  }
  if (depth & 1) for (let r = 0; r < 4; r++) store<f64>(at(to, 4 * depth + r), 0);
}

/**
 * Adds to C the inner products of the vectors of `a` with those of `b`. The rows and columns of C are filled up to multiples
 * of four. `room` holds 128 × 132 numbers. With `upper`, tiles that lie wholly below the diagonal are left out.
 */
export function multiplyStrips(
  c: usize,
  a: usize,
  rows: i32,
  aAcross: i32,
  aAlong: i32,
  b: usize,
  columns: i32,
  bAcross: i32,
  bAlong: i32,
  inner: i32,
  room: usize,
  upper: bool,
): void {
  const cRow = (columns + 3) & ~3;
  // A block of B of this size stays in the cache while every row of A passes it.
  for (let k = 0; k < inner; k += 128) {
    const depth = min(128, inner - k);
    const strip = at(0, 4 * (depth + (depth & 1)));
    for (let first = 0; first < columns; first += 128) {
      const end = min(columns, first + 128);
      for (let j = first, to = room + strip; j < end; j += 4, to += strip)
        pack(to, at(b, j * bAcross + k * bAlong), columns - j, bAcross, bAlong, depth);
      const last = upper ? end : rows;
      for (let i = 0; i < last; i += 4) {
        pack(room, at(a, i * aAcross + k * aAlong), rows - i, aAcross, aAlong, depth);
        for (let j = first, from = room + strip; j < end; j += 4, from += strip)
          if (!upper || j >= i) addStrips(at(c, i * cRow + j), at(0, cRow), room, from, strip);
      }
    }
  }
}

/** C += A B, where one of them is narrow. */
export function multiply(c: usize, a: usize, b: usize, rows: i32, columns: i32, inner: i32): void {
  for (let k = 0; k < inner; k += 64) {
    for (let j = 0; j < columns; j += 256) {
      const block = at(b, k * columns + j);
      addProduct(
        at(c, j),
        columns,
        at(a, k),
        inner,
        1,
        block,
        columns,
        rows,
        min(256, columns - j),
        min(64, inner - k),
        1,
        false,
      );
    }
  }
}
