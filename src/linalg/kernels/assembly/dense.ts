/** Kernels for dense factorisations. */

import { at, axpy, dot, fused, total, zero } from './vectors';

export function addPair(c: usize, factor: v128, left: v128, right: v128): void {
  v128.store(c, fused(v128.load(c), factor, left));
  v128.store(c, fused(v128.load(c, 16), factor, right), 16);
}

/** One 4 × 4 tile of `addProduct`, held in registers. Strides are in bytes. */
export function addTile(
  c: usize,
  cRow: usize,
  a: usize,
  aRow: usize,
  aInner: usize,
  b: usize,
  bRow: usize,
  inner: i32,
  factor: f64,
): void {
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  for (let k = 0, p = a, q = b; k < inner; k++, p += aInner, q += bRow) {
    const left = v128.load(q);
    const right = v128.load(q, 16);
    let entry = v128.load64_splat(p);
    c00 = fused(c00, entry, left);
    c01 = fused(c01, entry, right);
    entry = v128.load64_splat(p + aRow);
    c10 = fused(c10, entry, left);
    c11 = fused(c11, entry, right);
    entry = v128.load64_splat(p + 2 * aRow);
    c20 = fused(c20, entry, left);
    c21 = fused(c21, entry, right);
    entry = v128.load64_splat(p + 3 * aRow);
    c30 = fused(c30, entry, left);
    c31 = fused(c31, entry, right);
  }
  const pair = f64x2.splat(factor);
  addPair(c, pair, c00, c01);
  addPair(c + cRow, pair, c10, c11);
  addPair(c + 2 * cRow, pair, c20, c21);
  addPair(c + 3 * cRow, pair, c30, c31);
}

/**
 * C += factor · A B, where A(i, k) is entry i·aRow + k·aInner of `a`. With `upper`, tiles that lie wholly below the
 * diagonal are left out.
 */
export function addProduct(
  c: usize,
  cRow: i32,
  a: usize,
  aRow: i32,
  aInner: i32,
  b: usize,
  bRow: i32,
  rows: i32,
  columns: i32,
  inner: i32,
  factor: f64,
  upper: bool,
): void {
  const tall = rows & ~3;
  const wide = columns & ~3;
  for (let i = 0; i < tall; i += 4) {
    for (let j = upper ? i : 0; j < wide; j += 4) {
      addTile(
        at(c, i * cRow + j),
        at(0, cRow),
        at(a, i * aRow),
        at(0, aRow),
        at(0, aInner),
        at(b, j),
        at(0, bRow),
        inner,
        factor,
      );
    }
  }
  for (let i = 0; i < rows; i++) {
    if (i >= tall) {
      const from = upper ? i : 0;
      for (let k = 0; k < inner; k++)
        axpy(
          at(c, i * cRow + from),
          factor * load<f64>(at(a, i * aRow + k * aInner)),
          at(b, k * bRow + from),
          columns - from,
        );
      continue;
    }
    for (let j = wide; j < columns; j++) {
      let sum = 0.0;
      for (let k = 0; k < inner; k++) sum += load<f64>(at(a, i * aRow + k * aInner)) * load<f64>(at(b, k * bRow + j));
      store<f64>(at(c, i * cRow + j), load<f64>(at(c, i * cRow + j)) + factor * sum);
    }
  }
}

export function cholesky(a: usize, n: i32): i32 {
  for (let first = 0; first < n; first += 32) {
    const end = min(n, first + 32);
    for (let k = first; k < end; k++) {
      const row = at(a, k * n);
      const root = sqrt(load<f64>(at(row, k)));
      if (!(root > 0)) return 0;
      for (let j = k; j < n; j++) store<f64>(at(row, j), load<f64>(at(row, j)) / root);
      for (let i = k + 1; i < end; i++) axpy(at(a, i * n + i), -load<f64>(at(row, i)), at(row, i), n - i);
    }
    const panel = at(a, first * n + end);
    addProduct(at(a, end * n + end), n, panel, 1, n, panel, n, n - end, n - end, end - first, -1, true);
  }
  return 1;
}

export function reflect(a: usize, stride: i32, rows: i32, columns: i32, v: usize, totals: usize): void {
  zero(totals, columns);
  for (let i = 0; i < rows; i++) axpy(totals, load<f64>(at(v, i)), at(a, i * stride), columns);
  for (let i = rows - 1; i >= 0; i--) axpy(at(a, i * stride), -load<f64>(at(v, i)), totals, columns);
}

export function reflectFromRight(a: usize, stride: i32, rows: i32, columns: i32, v: usize): void {
  for (let i = 0; i < rows; i++) axpy(at(a, i * stride), -dot(at(a, i * stride), v, columns), v, columns);
}

export function reflectBothSides(a: usize, stride: i32, size: i32, v: usize, w: usize): void {
  zero(w, size);
  for (let i = 0; i < size; i++) {
    const row = at(a, i * stride + i);
    axpy(at(w, i + 1), load<f64>(at(v, i)), row + 8, size - i - 1);
    store<f64>(at(w, i), load<f64>(at(w, i)) + dot(row, at(v, i), size - i));
  }
  axpy(w, -dot(v, w, size) / 2, v, size);
  for (let i = 0; i < size; i++) {
    const row = at(a, i * stride + i);
    axpy(row, -load<f64>(at(v, i)), at(w, i), size - i);
    axpy(row, -load<f64>(at(w, i)), at(v, i), size - i);
  }
}

export function rotate(a: usize, columns: i32, rotations: usize, count: i32, undo: bool): void {
  for (let k = 0; k < count; k++) {
    const rotation = at(rotations, 4 * (undo ? count - 1 - k : k));
    const cosine = load<f64>(rotation, 16);
    const sine = undo ? -load<f64>(rotation, 24) : load<f64>(rotation, 24);
    const c = f64x2.splat(cosine);
    const s = f64x2.splat(sine);
    let p = at(a, (load<f64>(rotation) as i32) * columns);
    let q = at(a, (load<f64>(rotation, 8) as i32) * columns);
    for (let j = 1; j < columns; j += 2, p += 16, q += 16) {
      const first = v128.load(p);
      const second = v128.load(q);
      v128.store(p, fused(f64x2.mul(c, first), s, second));
      v128.store(q, f64x2.sub(f64x2.mul(c, second), f64x2.mul(s, first)));
    }
    if (columns & 1) {
      const first = load<f64>(p);
      const second = load<f64>(q);
      store<f64>(p, cosine * first + sine * second);
      store<f64>(q, cosine * second - sine * first);
    }
  }
}

/** Takes from x its parts along `count` orthonormal rows of an even length, four at a time. */
export function project(rows: usize, count: i32, length: i32, x: usize): void {
  const row = at(0, length);
  for (let k = 0; k + 4 <= count; k += 4) {
    const first = at(rows, k * length);
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let p = first, q = x; q < x + row; p += 16, q += 16) {
      const pair = v128.load(q);
      a = fused(a, pair, v128.load(p));
      b = fused(b, pair, v128.load(p + row));
      c = fused(c, pair, v128.load(p + 2 * row));
      d = fused(d, pair, v128.load(p + 3 * row));
    }
    a = f64x2.splat(-total(a));
    b = f64x2.splat(-total(b));
    c = f64x2.splat(-total(c));
    d = f64x2.splat(-total(d));
    for (let p = first, q = x; q < x + row; p += 16, q += 16) {
      const rest = fused(fused(v128.load(q), a, v128.load(p)), b, v128.load(p + row));
      v128.store(q, fused(fused(rest, c, v128.load(p + 2 * row)), d, v128.load(p + 3 * row)));
    }
  }
  for (let k = count & ~3; k < count; k++) axpy(x, -dot(at(rows, k * length), x, length), at(rows, k * length), length);
}

/** y ← A x. */
export function rowProducts(y: usize, a: usize, rows: i32, columns: i32, x: usize): void {
  for (let i = 0; i < rows; i++) store<f64>(at(y, i), dot(at(a, i * columns), x, columns));
}

/** x ← Aᵀ y, passing over the rows whose factor is zero. */
export function combineRows(y: usize, a: usize, rows: i32, columns: i32, x: usize): void {
  zero(x, columns);
  for (let i = 0; i < rows; i++) {
    const factor = load<f64>(at(y, i));
    if (factor !== 0) axpy(x, factor, at(a, i * columns), columns);
  }
}

/** x ← (UᵀU)⁻¹ x. */
export function solveCholesky(a: usize, n: i32, x: usize): void {
  for (let k = 0; k < n; k++) {
    const value = load<f64>(at(x, k)) / load<f64>(at(a, k * n + k));
    store<f64>(at(x, k), value);
    axpy(at(x, k + 1), -value, at(a, k * n + k + 1), n - k - 1);
  }
  for (let k = n - 1; k >= 0; k--) {
    const rest = load<f64>(at(x, k)) - dot(at(a, k * n + k + 1), at(x, k + 1), n - k - 1);
    store<f64>(at(x, k), rest / load<f64>(at(a, k * n + k)));
  }
}
