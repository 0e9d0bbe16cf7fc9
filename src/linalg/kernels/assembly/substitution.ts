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
