import { addProduct } from './dense';
import { at, axpy, copy, dot, integer, zero } from './vectors';

/** Eliminates the first `own` unknowns of a dense front, a block at a time. Returns the place of a bad pivot, or −1. */
function eliminate(front: usize, size: i32, own: i32, lower: usize, upper: usize, pivots: usize): i32 {
  const symmetric = lower === upper;
  for (let first = 0; first < own; first += 32) {
    const end = min(own, first + 32);
    for (let k = first; k < end; k++) {
      const row = at(front, k * size);
      const pivot = load<f64>(at(row, k));
      const inverse = 1 / pivot;
      if (inverse - inverse !== 0 || inverse === 0) return k;
      store<f64>(at(pivots, k), pivot);
      for (let i = k + 1; i < size; i++) store<f64>(at(upper, k * size + i), load<f64>(at(row, i)) * inverse);
      if (!symmetric) {
        // Column k has yet to hear of this block's earlier pivots below the block.
        const column = at(lower, k * size);
        for (let i = k + 1; i < size; i++) store<f64>(at(column, i), load<f64>(at(front, i * size + k)));
        for (let j = first; j < k; j++)
          axpy(at(column, end), -load<f64>(at(front, j * size + k)), at(lower, j * size + end), size - end);
        for (let i = k + 1; i < size; i++) store<f64>(at(column, i), load<f64>(at(column, i)) * inverse);
      }
      for (let i = k + 1; i < end; i++) {
        const from = symmetric ? i : k + 1;
        axpy(at(front, i * size + from), -load<f64>(at(lower, k * size + i)), at(row, from), size - from);
      }
    }
    const rest = size - end;
    addProduct(
      at(front, end * size + end),
      size,
      at(lower, first * size + end),
      1,
      size,
      at(front, first * size + end),
      size,
      rest,
      rest,
      end - first,
      -1,
      symmetric,
    );
  }
  return -1;
}

function addUpdate(front: usize, size: i32, update: usize, places: usize, border: i32, symmetric: bool): void {
  for (let i = 0; i < border; i++) {
    const row = at(front, integer(places, i) * size);
    for (let j = symmetric ? i : 0; j < border; j++) {
      const entry = at(row, integer(places, j));
      store<f64>(entry, load<f64>(entry) + load<f64>(at(update, i * border + j)));
    }
  }
}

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
  lower: usize,
  upper: usize,
  pivots: usize,
  front: usize,
  stack: usize,
): i32 {
  for (let f = 0; f < count; f++) {
    const own = integer(first, f + 1) - integer(first, f);
    const border = integer(borderStarts, f + 1) - integer(borderStarts, f);
    const size = own + border;
    zero(front, size * size);
    for (let k = integer(entryStarts, f); k < integer(entryStarts, f + 1); k++) {
      store<f64>(
        at(front, integer(entryRows, k) * size + integer(entryColumns, k)),
        load<f64>(at(values, integer(entries, k))),
      );
    }
    for (let c = integer(child, f); c >= 0; c = integer(sibling, c)) {
      const from = integer(borderStarts, c);
      addUpdate(
        front,
        size,
        at(stack, integer(updateStarts, c)),
        inParent + 4 * from,
        integer(borderStarts, c + 1) - from,
        lower === upper,
      );
    }
    const panel = integer(panelStarts, f);
    const failed = eliminate(front, size, own, at(lower, panel), at(upper, panel), at(pivots, integer(first, f)));
    if (failed >= 0) return integer(first, f) + failed;
    for (let i = 0; i < border; i++)
      copy(at(stack, integer(updateStarts, f) + i * border), at(front, (own + i) * size + own), border);
  }
  return -1;
}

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
  if (width === 1) {
    copy(local, x, own);
    zero(at(local, own), border);
    for (let k = 0; k < own; k++) {
      const value = load<f64>(at(local, k));
      store<f64>(at(x, k), value);
      axpy(at(local, k + 1), -value, at(panel, k * size + k + 1), size - k - 1);
    }
    for (let i = 0; i < border; i++) {
      const entry = at(y, integer(places, i));
      store<f64>(entry, load<f64>(entry) + load<f64>(at(local, own + i)));
    }
    return;
  }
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
  if (width === 1) {
    for (let i = 0; i < border; i++) store<f64>(at(local, own + i), load<f64>(at(y, integer(places, i))));
    for (let k = own - 1; k >= 0; k--) {
      const value = load<f64>(at(x, k)) - dot(at(panel, k * size + k + 1), at(local, k + 1), size - k - 1);
      store<f64>(at(local, k), value);
      store<f64>(at(x, k), value);
    }
    return;
  }
  for (let i = 0; i < border; i++) copy(at(local, i * width), at(y, integer(places, i) * width), width);
  addProduct(x, width, at(panel, own), size, 1, local, width, own, width, border, -1, false);
  for (let k = own - 1; k >= 0; k--) {
    for (let i = k + 1; i < own; i++)
      axpy(at(x, k * width), -load<f64>(at(panel, k * size + i)), at(x, i * width), width);
  }
}

export function solveLower(
  count: i32,
  first: usize,
  borderStarts: usize,
  borders: usize,
  panelStarts: usize,
  panels: usize,
  y: usize,
  local: usize,
  width: i32,
): void {
  for (let f = 0; f < count; f++) {
    const from = integer(borderStarts, f);
    const start = integer(first, f);
    forward(
      at(panels, integer(panelStarts, f)),
      integer(first, f + 1) - start,
      integer(borderStarts, f + 1) - from,
      borders + 4 * from,
      at(y, start * width),
      y,
      local,
      width,
    );
  }
}

export function solveUpper(
  count: i32,
  first: usize,
  borderStarts: usize,
  borders: usize,
  panelStarts: usize,
  panels: usize,
  y: usize,
  local: usize,
  width: i32,
): void {
  for (let f = count - 1; f >= 0; f--) {
    const from = integer(borderStarts, f);
    const start = integer(first, f);
    backward(
      at(panels, integer(panelStarts, f)),
      integer(first, f + 1) - start,
      integer(borderStarts, f + 1) - from,
      borders + 4 * from,
      at(y, start * width),
      y,
      local,
      width,
    );
  }
}
