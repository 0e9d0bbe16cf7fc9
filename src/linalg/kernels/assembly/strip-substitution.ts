/**
 * Triangular solves with sparse factors for a strip of eight vectors. A row of the strip fills one cache line, and two
 * rows at a time stay in registers while all that they depend on is taken from them.
 */

import { at, fused, integer } from './vectors';

function rowAt(y: usize, k: i32): usize {
  return y + ((k as usize) << 6);
}

/**
 * Takes multiples of `count` rows from the rows a and b, which may be the same. The factors for a begin at `factors` and lie
 * `step` bytes apart, and those for b lie `beside` them. The rows begin at `rows`, or are those of it that `places` lists.
 */
function subtractRows(
  a: usize,
  b: usize,
  factors: usize,
  beside: usize,
  step: usize,
  rows: usize,
  places: usize,
  count: i32,
): void {
  let a0 = f64x2.splat(0);
  let a1 = a0;
  let a2 = a0;
  let a3 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let b3 = a0;
  for (let k = 0, p = factors; k < count; k++, p += step) {
    const row = rowAt(rows, places ? integer(places, k) : k);
    const forA = v128.load64_splat(p);
    const forB = v128.load64_splat(p + beside);
    let pair = v128.load(row);
    a0 = fused(a0, forA, pair);
    b0 = fused(b0, forB, pair);
    pair = v128.load(row, 16);
    a1 = fused(a1, forA, pair);
    b1 = fused(b1, forB, pair);
    pair = v128.load(row, 32);
    a2 = fused(a2, forA, pair);
    b2 = fused(b2, forB, pair);
    pair = v128.load(row, 48);
    a3 = fused(a3, forA, pair);
    b3 = fused(b3, forB, pair);
  }
  subtractRow(a, a0, a1, a2, a3);
  if (b !== a) subtractRow(b, b0, b1, b2, b3);
}

function subtractRow(row: usize, p0: v128, p1: v128, p2: v128, p3: v128): void {
  v128.store(row, f64x2.sub(v128.load(row), p0));
  v128.store(row, f64x2.sub(v128.load(row, 16), p1), 16);
  v128.store(row, f64x2.sub(v128.load(row, 32), p2), 32);
  v128.store(row, f64x2.sub(v128.load(row, 48), p3), 48);
}

/** Takes from a row the multiple of another that the number at `factor` says. */
function subtractMultiple(row: usize, factor: usize, other: usize): void {
  const pair = v128.load64_splat(factor);
  subtractRow(
    row,
    f64x2.mul(pair, v128.load(other)),
    f64x2.mul(pair, v128.load(other, 16)),
    f64x2.mul(pair, v128.load(other, 32)),
    f64x2.mul(pair, v128.load(other, 48)),
  );
}

function isZero(rows: usize, count: i32): bool {
  for (let p = rows; p < rowAt(rows, count); p += 32)
    if (v128.any_true(v128.or(v128.load(p), v128.load(p, 16)))) return false;
  return true;
}

/** Most fronts get nothing from a few point loads, such as those of sensors, and are passed over. */
export function solveLowerStrip(panel: usize, own: i32, border: i32, places: usize, x: usize, y: usize): void {
  if (isZero(x, own)) return;
  const step = at(0, own + border);
  for (let i = 1; i < own; i += 2) {
    const next = min(i + 1, own - 1);
    subtractRows(rowAt(x, i), rowAt(x, next), at(panel, i), at(0, next - i), step, x, 0, i);
    if (next > i) subtractMultiple(rowAt(x, next), at(panel, next) + step * i, rowAt(x, i));
  }
  for (let i = 0; i < border; i += 2) {
    const next = min(i + 1, border - 1);
    const a = rowAt(y, integer(places, i));
    subtractRows(a, rowAt(y, integer(places, next)), at(panel, own + i), at(0, next - i), step, x, 0, own);
  }
}

export function solveUpperStrip(panel: usize, own: i32, border: i32, places: usize, x: usize, y: usize): void {
  const size = own + border;
  for (let k = own - 1; k >= 0; k -= 2) {
    const before = max(k - 1, 0);
    const factors = at(panel, before * size);
    const beside = at(0, (k - before) * size);
    const a = rowAt(x, before);
    const b = rowAt(x, k);
    subtractRows(a, b, at(factors, own), beside, 8, y, places, border);
    if (k + 1 < own) subtractRows(a, b, at(factors, k + 1), beside, 8, rowAt(x, k + 1), 0, own - k - 1);
    if (before < k) subtractMultiple(a, at(factors, k), b);
  }
}
