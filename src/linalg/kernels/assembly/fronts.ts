/**
 * The kernel that factors the fronts of a sparse matrix. A front is never laid out whole: its pivots' rows are summed in
 * their panel of `upper`, their columns in that of `lower`, and the rest in the update that it leaves for its parent.
 */

import { addTile } from './dense';
import { at, fused, integer, zero } from './vectors';

/** So many pivots are eliminated before the rest of the front hears of them. */
const block = 32;

/** The rows of an update are filled up to whole tiles, in number and in length. */
function padded(length: i32): i32 {
  return (length + 3) & ~3;
}

/** row ← (row − Σ shares_j · row j of `above`) · factor, from the end back to place `from` or the one before. Lengths are in bytes. */
function reduceRow(row: usize, from: usize, size: usize, above: usize, shares: usize, count: i32, factor: f64): void {
  const factors = f64x2.splat(factor);
  const last = at(shares, count);
  let end = size;
  for (; end >= from + 64; end -= 64) {
    const own = row + end - 64;
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let p = shares, q = above + end - 64; p < last; p += 8, q += size) {
      const share = v128.load64_splat(p);
      a = fused(a, share, v128.load(q));
      b = fused(b, share, v128.load(q, 16));
      c = fused(c, share, v128.load(q, 32));
      d = fused(d, share, v128.load(q, 48));
    }
    v128.store(own, f64x2.mul(f64x2.sub(v128.load(own), a), factors));
    v128.store(own, f64x2.mul(f64x2.sub(v128.load(own, 16), b), factors), 16);
    v128.store(own, f64x2.mul(f64x2.sub(v128.load(own, 32), c), factors), 32);
    v128.store(own, f64x2.mul(f64x2.sub(v128.load(own, 48), d), factors), 48);
  }
  for (; end > from; end -= 16) {
    let sum = f64x2.splat(0);
    for (let p = shares, q = above + end - 16; p < last; p += 8, q += size)
      sum = fused(sum, v128.load64_splat(p), v128.load(q));
    v128.store(row + end - 16, f64x2.mul(f64x2.sub(v128.load(row + end - 16), sum), factors));
  }
}

/** shares_j ← pivot j times the entry of row j in one column. */
function takeShares(shares: usize, column: usize, size: i32, pivots: usize, count: i32): void {
  for (let j = 0; j < count; j++) store<f64>(at(shares, j), load<f64>(at(column, j * size)) * load<f64>(at(pivots, j)));
}

/** Finishes the rows of the pivots from `first` up to `end`. Returns the place of a bad pivot, or −1. */
function eliminate(lower: usize, upper: usize, size: i32, first: i32, end: i32, pivots: usize, shares: usize): i32 {
  const left = at(lower, first * size);
  const right = at(upper, first * size);
  for (let k = first; k < end; k++) {
    const count = k - first;
    takeShares(shares, at(left, k), size, at(pivots, first), count);
    let pivot = load<f64>(at(upper, k * size + k));
    for (let j = 0; j < count; j++) pivot -= load<f64>(at(shares, j)) * load<f64>(at(right, j * size + k));
    const inverse = 1 / pivot;
    if (inverse - inverse !== 0 || inverse === 0) return k;
    store<f64>(at(pivots, k), pivot);
    reduceRow(at(upper, k * size), at(0, k + 1), at(0, size), right, shares, count, inverse);
    if (lower === upper) continue;
    takeShares(shares, at(right, k), size, at(pivots, first), count);
    reduceRow(at(lower, k * size), at(0, k + 1), at(0, size), left, shares, count, inverse);
  }
  return -1;
}

/**
 * C −= Aᵀ diag(pivots) B, where A and B have `count` rows that lie `size` apart. It works in whole tiles, and so may spoil
 * three places beyond each row and three rows beyond the last. With `upper`, tiles wholly below the diagonal are left out.
 */
function subtractOuters(
  c: usize,
  stride: i32,
  rows: i32,
  columns: i32,
  a: usize,
  b: usize,
  size: i32,
  pivots: usize,
  count: i32,
  upper: bool,
  strip: usize,
): void {
  for (let i = 0; i < rows; i += 4) {
    for (let j = 0; j < count; j++) {
      const pivot = v128.load64_splat(at(pivots, j));
      v128.store(at(strip, 4 * j), f64x2.mul(pivot, v128.load(at(a, j * size + i))));
      v128.store(at(strip, 4 * j), f64x2.mul(pivot, v128.load(at(a, j * size + i), 16)), 16);
    }
    for (let j = upper ? i : 0; j < columns; j += 4)
      addTile(at(c, i * stride + j), at(0, stride), strip, 8, 32, at(b, j), at(0, size), count, -1);
  }
}

/** Adds the entries of `from`, which lie `step` bytes apart, to a row at the places from `places` up to `end`. */
function addAt(row: usize, places: usize, end: usize, from: usize, step: usize): void {
  for (let p = places, q = from; p < end; p += 4, q += step) {
    const entry = at(row, load<i32>(p));
    store<f64>(entry, load<f64>(entry) + load<f64>(q));
  }
}

/** The same for two rows at once, whose entries lie side by side. The second row of each is so many bytes on. */
function addTwoAt(row: usize, next: usize, places: usize, end: usize, from: usize, below: usize): void {
  for (let p = places, q = from; p < end; p += 4, q += 8) {
    const entry = at(row, load<i32>(p));
    store<f64>(entry, load<f64>(entry) + load<f64>(q));
    store<f64>(entry + next, load<f64>(entry + next) + load<f64>(q + below));
  }
}

/** Adds the update of a child, which has these places in the front. */
function addUpdate(
  lower: usize,
  upper: usize,
  update: usize,
  own: i32,
  size: i32,
  from: usize,
  places: usize,
  count: i32,
): void {
  const end = places + 4 * count;
  const below = at(0, padded(count));
  let i = 0;
  for (; i < count && integer(places, i) < own; i++) {
    const row = integer(places, i) * size;
    const corner = at(from, i) + (i as usize) * below;
    addAt(at(upper, row), places + 4 * i, end, corner, 8);
    if (lower !== upper) addAt(at(lower, row), places + 4 * i + 4, end, corner + below, below);
  }
  const stride = padded(size - own);
  for (const first = i; i < count; i += 2) {
    const j = lower === upper ? i : first;
    const row = at(update, (integer(places, i) - own) * stride - own);
    const source = at(from, j) + (i as usize) * below;
    if (i + 1 === count) addAt(row, places + 4 * j, end, source, 8);
    else
      addTwoAt(row, at(0, (integer(places, i + 1) - integer(places, i)) * stride), places + 4 * j, end, source, below);
  }
}

/** Each triangle is followed by room for four rows of the largest front, and `room` holds 4 × 32 numbers. */
export function factorFronts(
  count: i32,
  first: usize,
  borderStarts: usize,
  inParent: usize,
  child: usize,
  sibling: usize,
  panelStarts: usize,
  updateStarts: usize,
  entryStarts: usize,
  entries: usize,
  entryRows: usize,
  entryColumns: usize,
  values: usize,
  lowers: usize,
  uppers: usize,
  allPivots: usize,
  room: usize,
  stack: usize,
): i32 {
  const symmetric = lowers === uppers;
  for (let f = 0; f < count; f++) {
    const own = integer(first, f + 1) - integer(first, f);
    const border = integer(borderStarts, f + 1) - integer(borderStarts, f);
    const size = own + border;
    const stride = padded(border);
    const lower = at(lowers, integer(panelStarts, f));
    const upper = at(uppers, integer(panelStarts, f));
    const pivots = at(allPivots, integer(first, f));
    const update = at(stack, integer(updateStarts, f));
    zero(upper, own * size + 4);
    if (!symmetric) zero(lower, own * size + 4);
    zero(update, stride * stride);
    for (let k = integer(entryStarts, f); k < integer(entryStarts, f + 1); k++) {
      const row = integer(entryRows, k);
      const column = integer(entryColumns, k);
      const value = load<f64>(at(values, integer(entries, k)));
      if (row <= column) store<f64>(at(upper, row * size + column), value);
      else if (!symmetric) store<f64>(at(lower, column * size + row), value);
    }
    for (let c = integer(child, f); c >= 0; c = integer(sibling, c)) {
      const from = integer(borderStarts, c);
      const length = integer(borderStarts, c + 1) - from;
      addUpdate(lower, upper, update, own, size, at(stack, integer(updateStarts, c)), inParent + 4 * from, length);
    }
    for (let start = 0; start < own; start += block) {
      const end = min(own, start + block);
      const failed = eliminate(lower, upper, size, start, end, pivots, room);
      if (failed >= 0) return integer(first, f) + failed;
      const left = at(lower, start * size);
      const right = at(upper, start * size);
      const used = at(pivots, start);
      const depth = end - start;
      for (let side = symmetric ? 0 : 1; side >= 0; side--) {
        const corner = at(side ? lower : upper, end * size + end);
        const a = at(side ? right : left, end);
        const b = at(side ? left : right, end);
        subtractOuters(corner, size, own - end, size - end, a, b, size, used, depth, true, room);
      }
      subtractOuters(update, stride, border, border, at(left, own), at(right, own), size, used, depth, symmetric, room);
    }
  }
  return -1;
}
