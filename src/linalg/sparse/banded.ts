/** LU factors of band matrices, with partial pivoting. */

import { clear } from '../../core/vector.js';
import { type BandArrays, type BandLayout, bandWorkspaceFor } from './band-workspace.js';
import {
  type Factorization,
  type Factorizer,
  invertOrder,
  permute,
  Scratch,
  SingularMatrixError,
  unpermute,
} from './factorization.js';
import type { Pattern } from './pattern.js';

/** LU factors of a band matrix, with partial pivoting on rows scaled to unit size. */
class BandFactors implements Factorization, BandArrays {
  readonly band: Float64Array;
  private readonly rowScale: Float64Array;
  readonly pivots: Int32Array;
  readonly ends: Int32Array;
  readonly bytes: number;

  constructor(private readonly layout: BandLayout) {
    const { size, stride } = layout;
    this.band = new Float64Array(size * (stride + 1));
    this.rowScale = new Float64Array(size);
    this.pivots = new Int32Array(size);
    this.ends = new Int32Array(size);
    this.bytes = this.band.byteLength + 16 * size;
  }

  factor(values: Float64Array): void {
    const failed = bandWorkspaceFor(this.layout, 1)?.factor(this, values) ?? this.factorPlainly(values);
    if (failed >= 0) throw new SingularMatrixError(this.layout.order[failed]);
  }

  /** Returns the position of a zero pivot, or −1. */
  private factorPlainly(values: Float64Array): number {
    const { size, below, above, stride, slots } = this.layout;
    const { band, pivots, ends, rowScale } = this;
    clear(band);
    for (let k = 0; k < slots.length; k++) band[slots[k]] = values[k];
    for (let i = 0; i < size; i++) {
      const base = i * stride + below;
      let largest = 0;
      let end = i;
      for (let j = Math.max(0, i - below), last = Math.min(size - 1, i + above); j <= last; j++) {
        const magnitude = Math.abs(band[base + j]);
        if (magnitude > largest) largest = magnitude;
        if (magnitude !== 0 && j > end) end = j;
      }
      rowScale[i] = 1 / largest;
      ends[i] = end;
    }
    for (let k = 0; k < size; k++) {
      const last = Math.min(size - 1, k + below);
      const base = k * stride + below;
      // The diagonal is kept unless it is much the smaller, since an exchange widens the band.
      let pivot = k;
      let largest = 8 * Math.abs(band[base + k]) * rowScale[k];
      for (let i = k + 1; i <= last; i++) {
        const magnitude = Math.abs(band[i * stride + below + k]) * rowScale[i];
        if (magnitude > largest) {
          largest = magnitude;
          pivot = i;
        }
      }
      if (!(largest > 0 && largest < Infinity)) return k;
      pivots[k] = pivot;
      if (pivot !== k) this.exchange(k, pivot);
      const inverse = 1 / band[base + k];
      band[base + k] = inverse;
      const end = ends[k];
      for (let i = k + 1; i <= last; i++) {
        const other = i * stride + below;
        const factor = band[other + k] * inverse;
        band[other + k] = factor;
        if (factor === 0) continue;
        for (let j = k + 1; j <= end; j++) band[other + j] -= factor * band[base + j];
        if (ends[i] < end) ends[i] = end;
      }
    }
    return -1;
  }

  private exchange(k: number, pivot: number): void {
    const { stride, below } = this.layout;
    const { band, ends, rowScale } = this;
    const end = Math.max(ends[k], ends[pivot]);
    for (let j = k, a = k * stride + below, b = pivot * stride + below; j <= end; j++) {
      const kept = band[a + j];
      band[a + j] = band[b + j];
      band[b + j] = kept;
    }
    ends[pivot] = Math.max(ends[k], pivot);
    ends[k] = end;
    rowScale[pivot] = rowScale[k];
  }

  solve(x: Float64Array, width: number): void {
    if (bandWorkspaceFor(this.layout, width)?.solve(this, x, width, false)) return;
    const { size, below, stride, order, scratch } = this.layout;
    const { band, pivots, ends } = this;
    const y = scratch.atLeast(size * width);
    permute(y, x, order, width);
    for (let k = 0; k < size; k++) {
      if (pivots[k] !== k) swapRows(y, k, pivots[k], width);
      const last = Math.min(size - 1, k + below);
      if (width === 1) for (let i = k + 1, value = y[k]; i <= last; i++) y[i] -= band[i * stride + below + k] * value;
      else for (let i = k + 1; i <= last; i++) subtractRow(y, i, band[i * stride + below + k], k, width);
    }
    for (let k = size - 1; k >= 0; k--) {
      const base = k * stride + below;
      if (width === 1) {
        let value = y[k];
        for (let j = ends[k]; j > k; j--) value -= band[base + j] * y[j];
        y[k] = value * band[base + k];
      } else {
        for (let j = ends[k]; j > k; j--) subtractRow(y, k, band[base + j], j, width);
        for (let c = 0; c < width; c++) y[k * width + c] *= band[base + k];
      }
    }
    unpermute(x, y, order, width);
  }

  solveTranspose(x: Float64Array, width: number): void {
    if (bandWorkspaceFor(this.layout, width)?.solve(this, x, width, true)) return;
    const { size, below, stride, order, scratch } = this.layout;
    const { band, pivots, ends } = this;
    const y = scratch.atLeast(size * width);
    permute(y, x, order, width);
    for (let k = 0; k < size; k++) {
      const base = k * stride + below;
      for (let c = 0; c < width; c++) y[k * width + c] *= band[base + k];
      if (width === 1) for (let j = ends[k], value = y[k]; j > k; j--) y[j] -= band[base + j] * value;
      else for (let j = ends[k]; j > k; j--) subtractRow(y, j, band[base + j], k, width);
    }
    for (let k = size - 1; k >= 0; k--) {
      const last = Math.min(size - 1, k + below);
      if (width === 1) {
        let value = y[k];
        for (let i = last; i > k; i--) value -= band[i * stride + below + k] * y[i];
        y[k] = value;
      } else {
        for (let i = last; i > k; i--) subtractRow(y, k, band[i * stride + below + k], i, width);
      }
      if (pivots[k] !== k) swapRows(y, k, pivots[k], width);
    }
    unpermute(x, y, order, width);
  }
}

function subtractRow(y: Float64Array, target: number, factor: number, source: number, width: number): void {
  if (factor !== 0)
    for (let c = 0, to = target * width, from = source * width; c < width; c++) y[to + c] -= factor * y[from + c];
}

function swapRows(y: Float64Array, a: number, b: number, width: number): void {
  for (let c = 0; c < width; c++) {
    const kept = y[a * width + c];
    y[a * width + c] = y[b * width + c];
    y[b * width + c] = kept;
  }
}

/** Band LU for a pattern that is narrow once its rows and columns are taken in `order`. A small dense matrix is one. */
export function bandFactorizer(pattern: Pattern, order: Int32Array): Factorizer {
  const { rows: size, starts, indices } = pattern;
  const position = invertOrder(order);
  let below = 0;
  let above = 0;
  for (let i = 0; i < size; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      below = Math.max(below, position[i] - position[indices[k]]);
      above = Math.max(above, position[indices[k]] - position[i]);
    }
  }
  const stride = 2 * below + above;
  const slots = new Int32Array(indices.length);
  for (let i = 0; i < size; i++) {
    for (let k = starts[i]; k < starts[i + 1]; k++) slots[k] = position[i] * stride + below + position[indices[k]];
  }
  const layout = { size, below, above, stride, order, slots, scratch: new Scratch() };
  return () => new BandFactors(layout);
}
