/** Triangular solves with sparse factors for one vector. */

// Triangular solves for one vector. They take four rows of a panel at a time, and so pass over the vector a quarter as often.
import { at, fused, integer, total } from './vectors';

/** How many entries of the factors are fetched beyond the front that needs them. */
const reach = 2048;
/** What was fetched goes here, or the compiler might leave the fetching out. */
let fetched = 0;

/**
 * Reads one word of each cache line from entry `from` on, in either direction. The processor does not foresee the solves'
 * own way through the panels, and would wait for each line of factors that are too large for its cache.
 */
function fetch(panels: usize, from: i32, to: i32): i32 {
  let words = fetched;
  if (from < to) for (let k = from; k < to; k += 8) words ^= load<i32>(at(panels, k));
  else for (let k = from; k > to; k -= 8) words ^= load<i32>(at(panels, k));
  fetched = words;
  return to;
}

export function solveLowerSingle(
  count: i32,
  first: usize,
  borderStarts: usize,
  borders: usize,
  panelStarts: usize,
  panels: usize,
  y: usize,
  local: usize,
): void {
  for (let f = 0, ahead = 0; f < count; f++) {
    const needed = integer(panelStarts, f + 1);
    if (ahead < needed) ahead = fetch(panels, ahead, min(integer(panelStarts, count), needed + reach));
    const x = at(y, integer(first, f));
    const own = at(0, integer(first, f + 1) - integer(first, f));
    const size = own + at(0, integer(borderStarts, f + 1) - integer(borderStarts, f));
    for (let i: usize = 0; i < size; i += 16) v128.store(local + i, f64x2.splat(0));
    // `local` gathers what the unknowns so far take from the later ones. Rows and places are counted in bytes.
    let p = at(panels, integer(panelStarts, f));
    let k: usize = 0;
    for (; k + 32 <= own; k += 32, p += 4 * size) {
      const q = p + size;
      const r = q + size;
      const s = r + size;
      const a = load<f64>(x + k) - load<f64>(local + k);
      const b = load<f64>(x + k, 8) - load<f64>(local + k, 8) - a * load<f64>(p + k, 8);
      const c = load<f64>(x + k, 16) - load<f64>(local + k, 16) - a * load<f64>(p + k, 16) - b * load<f64>(q + k, 16);
      const d =
        load<f64>(x + k, 24) -
        load<f64>(local + k, 24) -
        a * load<f64>(p + k, 24) -
        b * load<f64>(q + k, 24) -
        c * load<f64>(r + k, 24);
      store<f64>(x + k, a);
      store<f64>(x + k, b, 8);
      store<f64>(x + k, c, 16);
      store<f64>(x + k, d, 24);
      const aa = f64x2.splat(a);
      const bb = f64x2.splat(b);
      const cc = f64x2.splat(c);
      const dd = f64x2.splat(d);
      // The last pair may reach one place past the row, and nothing reads that place of `local`.
      for (let i = k + 32; i < size; i += 16) {
        const near = fused(fused(v128.load(local + i), aa, v128.load(p + i)), bb, v128.load(q + i));
        v128.store(local + i, f64x2.add(near, fused(f64x2.mul(cc, v128.load(r + i)), dd, v128.load(s + i))));
      }
    }
    if (k + 16 <= own) {
      const a = load<f64>(x + k) - load<f64>(local + k);
      const b = load<f64>(x + k, 8) - load<f64>(local + k, 8) - a * load<f64>(p + k, 8);
      store<f64>(x + k, a);
      store<f64>(x + k, b, 8);
      const aa = f64x2.splat(a);
      const bb = f64x2.splat(b);
      for (let i = k + 16; i < size; i += 16)
        v128.store(local + i, fused(fused(v128.load(local + i), aa, v128.load(p + i)), bb, v128.load(p + size + i)));
      k += 16;
      p += 2 * size;
    }
    let last = 0.0;
    if (k < own) {
      last = load<f64>(x + k) - load<f64>(local + k);
      store<f64>(x + k, last);
    } else {
      p = local;
    }
    for (let i = own, place = borders + 4 * integer(borderStarts, f); i < size; i += 8, place += 4) {
      const entry = at(y, load<i32>(place));
      store<f64>(entry, load<f64>(entry) - (load<f64>(local + i) + last * load<f64>(p + i)));
    }
  }
}

export function solveUpperSingle(
  count: i32,
  first: usize,
  borderStarts: usize,
  borders: usize,
  panelStarts: usize,
  panels: usize,
  y: usize,
  local: usize,
): void {
  for (let f = count - 1, ahead = integer(panelStarts, count); f >= 0; f--) {
    const needed = integer(panelStarts, f);
    if (ahead > needed) ahead = fetch(panels, ahead, max(0, needed - reach));
    const x = at(y, integer(first, f));
    const own = at(0, integer(first, f + 1) - integer(first, f));
    const size = own + at(0, integer(borderStarts, f + 1) - integer(borderStarts, f));
    // The rows from place k on are solved, and `end` is where they begin in the panel.
    let end = at(panels, integer(panelStarts, f + 1));
    let k = own;
    let sum = 0.0;
    for (let i = own, place = borders + 4 * integer(borderStarts, f); i < size; i += 8, place += 4) {
      const value = load<f64>(at(y, load<i32>(place)));
      store<f64>(local + i, value);
      sum += value * load<f64>(end - size + i);
    }
    if (own & 8) {
      k -= 8;
      end -= size;
      const value = load<f64>(x + k) - sum;
      store<f64>(x + k, value);
      store<f64>(local + k, value);
    }
    // k is now even. A last place that has no partner is taken alone.
    const paired = size & ~15;
    const odd = size & 8 ? load<f64>(local + paired) : 0;
    if (own & 16) {
      const q = end - size;
      const p = q - size;
      let aa = f64x2.splat(0);
      let bb = aa;
      for (let i = k; i < paired; i += 16) {
        const pair = v128.load(local + i);
        aa = fused(aa, pair, v128.load(p + i));
        bb = fused(bb, pair, v128.load(q + i));
      }
      k -= 16;
      const b = load<f64>(x + k, 8) - total(bb) - odd * load<f64>(end - 8);
      const a = load<f64>(x + k) - total(aa) - odd * load<f64>(q - 8) - b * load<f64>(p + k, 8);
      keep(x + k, local + k, a, b);
      end = p;
    }
    while (k > 0) {
      const s = end - size;
      const r = s - size;
      const q = r - size;
      const p = q - size;
      let aa = f64x2.splat(0);
      let bb = aa;
      let cc = aa;
      let dd = aa;
      for (let i = k; i < paired; i += 16) {
        const pair = v128.load(local + i);
        aa = fused(aa, pair, v128.load(p + i));
        bb = fused(bb, pair, v128.load(q + i));
        cc = fused(cc, pair, v128.load(r + i));
        dd = fused(dd, pair, v128.load(s + i));
      }
      k -= 32;
      const d = load<f64>(x + k, 24) - total(dd) - odd * load<f64>(end - 8);
      const c = load<f64>(x + k, 16) - total(cc) - odd * load<f64>(s - 8) - d * load<f64>(r + k, 24);
      const b =
        load<f64>(x + k, 8) - total(bb) - odd * load<f64>(r - 8) - d * load<f64>(q + k, 24) - c * load<f64>(q + k, 16);
      const a =
        load<f64>(x + k) -
        total(aa) -
        odd * load<f64>(q - 8) -
        d * load<f64>(p + k, 24) -
        c * load<f64>(p + k, 16) -
        b * load<f64>(p + k, 8);
      keep(x + k, local + k, a, b);
      keep(x + k + 16, local + k + 16, c, d);
      end = p;
    }
  }
}

function keep(x: usize, local: usize, a: f64, b: f64): void {
  const pair = f64x2(a, b);
  v128.store(x, pair);
  v128.store(local, pair);
}
