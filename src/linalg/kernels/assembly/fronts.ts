/** The kernel that factors the fronts of a sparse matrix. */

import { addProduct } from './dense';
import { at, axpy, copy, integer, zero } from './vectors';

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
