/** Triangular solves with sparse factors, for one vector or for a strip of eight. */

import { solveLowerSingle, solveUpperSingle } from './single-substitution';
import { solveLowerStrip, solveUpperStrip } from './strip-substitution';
import { at, fused, integer } from './vectors';

/** Solves with one triangle: from the first front `downwards`, or else from the last. */
export function substitute(
  count: i32,
  first: usize,
  borderStarts: usize,
  borders: usize,
  panelStarts: usize,
  panels: usize,
  y: usize,
  local: usize,
  width: i32,
  downwards: bool,
): void {
  if (width === 1) {
    if (downwards) solveLowerSingle(count, first, borderStarts, borders, panelStarts, panels, y, local);
    else solveUpperSingle(count, first, borderStarts, borders, panelStarts, panels, y, local);
    return;
  }
  for (let turn = 0; turn < count; turn++) {
    const f = downwards ? turn : count - 1 - turn;
    const panel = at(panels, integer(panelStarts, f));
    const own = integer(first, f + 1) - integer(first, f);
    const border = integer(borderStarts, f + 1) - integer(borderStarts, f);
    const places = borders + 4 * integer(borderStarts, f);
    const x = at(y, integer(first, f) * width);
    if (downwards) solveLowerStrip(panel, own, border, places, x, y);
    else solveUpperStrip(panel, own, border, places, x, y);
  }
}

/** y_k ← x at order_k. */
export function gather(y: usize, x: usize, order: usize, size: i32): void {
  for (let k = 0; k < size; k++) store<f64>(at(y, k), load<f64>(at(x, integer(order, k))));
}

/** x at order_k ← y_k. */
export function scatter(x: usize, y: usize, order: usize, size: i32): void {
  for (let k = 0; k < size; k++) store<f64>(at(x, integer(order, k)), load<f64>(at(y, k)));
}

/** Divides row k of y, which holds `width` vectors side by side, by divisor k. */
export function divide(y: usize, divisors: usize, size: i32, width: i32): void {
  if (width === 1) {
    for (let k = 1; k < size; k += 2)
      v128.store(at(y, k - 1), f64x2.div(v128.load(at(y, k - 1)), v128.load(at(divisors, k - 1))));
    if (size & 1) store<f64>(at(y, size - 1), load<f64>(at(y, size - 1)) / load<f64>(at(divisors, size - 1)));
    return;
  }
  for (let k = 0, p = y; k < size; k++) {
    const factor = f64x2.splat(1 / load<f64>(at(divisors, k)));
    for (const end = at(p, width); p < end; p += 16) v128.store(p, f64x2.mul(v128.load(p), factor));
  }
}

/**
 * One step of Chebyshev's recurrence, where y = B x. The next term takes the place of the one `before` x, its `share` is added
 * to `sum`, and y is left with its product with `weights`. The arrays have room for an even number of entries.
 */
export function nextTerm(
  y: usize,
  x: usize,
  before: usize,
  sum: usize,
  weights: usize,
  size: i32,
  factor: f64,
  share: f64,
): void {
  const factors = f64x2.splat(factor);
  const shares = f64x2.splat(share);
  for (let i: usize = 0, end = at(0, size); i < end; i += 16) {
    const image = v128.load(y + i);
    const turned = f64x2.sub(f64x2.add(image, image), v128.load(x + i));
    const next = f64x2.sub(f64x2.mul(factors, turned), v128.load(before + i));
    v128.store(before + i, next);
    v128.store(sum + i, fused(v128.load(sum + i), shares, next));
    v128.store(y + i, f64x2.mul(next, v128.load(weights + i)));
  }
}
