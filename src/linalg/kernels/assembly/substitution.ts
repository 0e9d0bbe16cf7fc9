/** Triangular solves with sparse factors for several vectors. */

import { addProduct } from './dense';
import { solveLowerSingle, solveUpperSingle } from './single-substitution';
import { at, axpy, copy, integer, zero } from './vectors';

function forward(
  panel: usize,
  own: i32,
  border: i32,
  places: usize,
  x: usize,
  y: usize,
  local: usize,
  width: i32,
): void {
  const size = own + border;
  for (let k = 0; k < own; k++) {
    for (let i = k + 1; i < own; i++)
      axpy(at(x, i * width), -load<f64>(at(panel, k * size + i)), at(x, k * width), width);
  }
  zero(local, border * width);
  addProduct(local, width, at(panel, own), 1, size, x, width, border, width, own, 1, false);
  for (let i = 0; i < border; i++) axpy(at(y, integer(places, i) * width), -1, at(local, i * width), width);
}

function backward(
  panel: usize,
  own: i32,
  border: i32,
  places: usize,
  x: usize,
  y: usize,
  local: usize,
  width: i32,
): void {
  const size = own + border;
  for (let i = 0; i < border; i++) copy(at(local, i * width), at(y, integer(places, i) * width), width);
  addProduct(x, width, at(panel, own), size, 1, local, width, own, width, border, -1, false);
  for (let k = own - 1; k >= 0; k--) {
    for (let i = k + 1; i < own; i++)
      axpy(at(x, k * width), -load<f64>(at(panel, k * size + i)), at(x, i * width), width);
  }
}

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
    if (downwards) forward(panel, own, border, places, x, y, local, width);
    else backward(panel, own, border, places, x, y, local, width);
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
    const factor = 1 / load<f64>(at(divisors, k));
    for (const end = at(p, width); p < end; p += 8) store<f64>(p, load<f64>(p) * factor);
  }
}
