/** Kernels for the fast Fourier transform. */

import { at, fused, zero } from './vectors';

/** z · root for complex numbers, with `signs` (−1, 1), or z · conjugate(root) with (1, −1). */
function turned(z: v128, root: usize, signs: v128): v128 {
  const crossed = f64x2.mul(f64x2.shuffle(z, z, 1, 0), signs);
  return fused(f64x2.mul(z, v128.load64_splat(root)), crossed, v128.load64_splat(root, 8));
}

/** The stage that pairs neighbours, whose root is 1. Lengths are in bytes. */
function pairNeighbours(z: usize, length: usize): void {
  for (let a = z; a < z + length; a += 32) {
    const first = v128.load(a);
    const second = v128.load(a, 16);
    v128.store(a, f64x2.add(first, second));
    v128.store(a, f64x2.sub(first, second), 16);
  }
}

/** It and `invert` take two stages in each pass. */
export function transform(z: usize, size: i32, roots: usize, twist: usize, sequence: usize, count: i32): void {
  const length = (size as usize) << 4;
  const signs = f64x2(-1, 1);
  for (let i = 0; i < count; i++)
    v128.store(at(z, 2 * i), f64x2.mul(v128.load64_splat(at(sequence, i)), v128.load(at(twist, 2 * i))));
  zero(at(z, 2 * count), 2 * (size - count));
  let gap = length >> 2;
  for (; gap >= 16; gap >>= 2) {
    for (let start = z; start < z + length; start += 4 * gap) {
      for (let p = start, root = roots + gap; p < start + gap; p += 16, root += 16) {
        const a = v128.load(p);
        const b = v128.load(p + gap);
        const c = v128.load(p + 2 * gap);
        const d = v128.load(p + 3 * gap);
        const upper = f64x2.add(a, c);
        const next = f64x2.add(b, d);
        const lower = turned(f64x2.sub(a, c), root + gap, signs);
        const last = turned(f64x2.sub(b, d), root + 2 * gap, signs);
        v128.store(p, f64x2.add(upper, next));
        v128.store(p + gap, turned(f64x2.sub(upper, next), root, signs));
        v128.store(p + 2 * gap, f64x2.add(lower, last));
        v128.store(p + 3 * gap, turned(f64x2.sub(lower, last), root, signs));
      }
    }
  }
  if (gap === 8) pairNeighbours(z, length);
}

export function invert(z: usize, size: i32, roots: usize, twist: usize, sequence: usize, count: i32): void {
  const length = (size as usize) << 4;
  const signs = f64x2(1, -1);
  const odd = ctz(size) & 1;
  if (odd) pairNeighbours(z, length);
  for (let gap: usize = odd ? 32 : 16; gap < length; gap <<= 2) {
    for (let start = z; start < z + length; start += 4 * gap) {
      for (let p = start, root = roots + gap; p < start + gap; p += 16, root += 16) {
        const a = v128.load(p);
        const b = turned(v128.load(p + gap), root, signs);
        const c = v128.load(p + 2 * gap);
        const d = turned(v128.load(p + 3 * gap), root, signs);
        const upper = f64x2.add(a, b);
        const next = f64x2.sub(a, b);
        const lower = turned(f64x2.add(c, d), root + gap, signs);
        const last = turned(f64x2.sub(c, d), root + 2 * gap, signs);
        v128.store(p, f64x2.add(upper, lower));
        v128.store(p + gap, f64x2.add(next, last));
        v128.store(p + 2 * gap, f64x2.sub(upper, lower));
        v128.store(p + 3 * gap, f64x2.sub(next, last));
      }
    }
  }
  const factor = 1 / (size as f64);
  for (let i = 0; i < count; i++) {
    const parts = f64x2.mul(v128.load(at(z, 2 * i)), v128.load(at(twist, 2 * i)));
    store<f64>(at(sequence, i), factor * (f64x2.extract_lane(parts, 0) + f64x2.extract_lane(parts, 1)));
  }
}

export function addSpectra(total: usize, a: usize, b: usize, size: i32, conjugate: bool): void {
  const signs = conjugate ? f64x2(1, -1) : f64x2(-1, 1);
  for (let k: usize = 0; k < at(0, 2 * size); k += 16)
    v128.store(total + k, f64x2.add(v128.load(total + k), turned(v128.load(a + k), b + k, signs)));
}
