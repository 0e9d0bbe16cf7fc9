/**
 * For a linear system whose matrices M = ∂R/∂z do not change in time, R = Σ M(p) z + load(t; p). The entries of each M are
 * themselves terms in the parameters. So a tangent assembles δM once and applies it at every step, and an adjoint adds up
 * λ zᵀ on the pattern of M and hands the sum to the parameters at the end. Vectors hold `width` directions side by side.
 *
 * Each row takes z less one of its own values, and that value times the row's sum. So a state far from zero, such as a
 * temperature in kelvin, does not drown the differences that diffusion acts on.
 */

import { indicesWhere } from '../src/core/vector.js';
import type { VaryingBlock } from '../src/forward/blocks.js';
import type { Frame } from '../src/forward/inputs.js';
import type { Pattern } from '../src/linalg/sparse/pattern.js';
import { addTermAdjoint, addTermTangent } from './term.js';

/** The places i·width + c at which row i of direction c has any entry. One value of a function moves only a few rows. */
function placesOf({ rows, starts, indices }: Pattern, entries: Float64Array, width: number): Int32Array {
  const used = new Uint8Array(rows * width);
  for (let i = 0; i < rows; i++) {
    const mark = (k: number): void => {
      for (let c = 0; c < width; c++) if (entries[k * width + c] !== 0) used[i * width + c] = 1;
    };
    for (let k = starts[i]; k < starts[i + 1]; k++) mark(k === starts[i] ? indices.length + i : k);
  }
  return indicesWhere(used.length, (place) => used[place]);
}

function subtractProduct(
  out: Float64Array,
  { starts, indices }: Pattern,
  entries: Float64Array,
  places: Int32Array,
  z: Float64Array,
  width: number,
): void {
  for (let p = 0, i = 0; p < places.length; p++) {
    while (places[p] >= (i + 1) * width) i++;
    const c = places[p] - i * width;
    const level = z[indices[starts[i]]];
    let total = entries[(indices.length + i) * width + c] * level;
    for (let k = starts[i] + 1, end = starts[i + 1]; k < end; k++)
      total += entries[k * width + c] * (z[indices[k]] - level);
    out[places[p]] -= total;
  }
}

function addOuter(
  entries: Float64Array,
  pattern: Pattern,
  factor: number,
  multiplier: Float64Array,
  z: Float64Array,
  width: number,
): void {
  const { rows, starts, indices } = pattern;
  for (let i = 0; i < rows; i++) {
    const end = starts[i + 1];
    if (starts[i] === end) continue;
    const level = z[indices[starts[i]]];
    for (let k = starts[i]; k < end; k++) {
      const first = k === starts[i];
      const value = factor * (first ? level : z[indices[k]] - level);
      for (let to = (first ? indices.length + i : k) * width, from = i * width, last = from + width; from < last; )
        entries[to++] += value * multiplier[from++];
    }
  }
}

/** For one direction, so many products λ zᵀ are added in one pass over the pattern. */
const batch = 4;

/** The same for one direction and a batch of pairs, which lie side by side. */
function addOuters(
  entries: Float64Array,
  { rows, starts, indices }: Pattern,
  lambda: Float64Array,
  z: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    const first = starts[i];
    const end = starts[i + 1];
    if (first === end) continue;
    const a = lambda[4 * i];
    const b = lambda[4 * i + 1];
    const c = lambda[4 * i + 2];
    const d = lambda[4 * i + 3];
    const at = 4 * indices[first];
    const p = z[at];
    const q = z[at + 1];
    const r = z[at + 2];
    const s = z[at + 3];
    entries[indices.length + i] += a * p + b * q + (c * r + d * s);
    for (let k = first + 1; k < end; k++) {
      const j = 4 * indices[k];
      entries[k] += a * (z[j] - p) + b * (z[j + 1] - q) + (c * (z[j + 2] - r) + d * (z[j + 3] - s));
    }
  }
}

function interleave(batched: Float64Array, place: number, factor: number, values: Float64Array): void {
  for (let i = 0, at = place; at < batched.length; i++, at += batch) batched[at] = factor * values[i];
}

export class BlockChanges {
  /** For each block δM, or the sum of λ zᵀ. */
  private readonly entries: readonly Float64Array[];
  private places: readonly Int32Array[] = [];
  /** For one direction, the multipliers and each block's signals that wait for a full batch. */
  private waiting?: { count: number; multipliers: Float64Array; signals: Float64Array[] };

  constructor(
    private readonly blocks: readonly VaryingBlock[],
    private readonly frame: Frame,
    private readonly width: number,
  ) {
    this.entries = blocks.map(({ pattern }) => new Float64Array((pattern.indices.length + pattern.rows) * width));
  }

  assemble(change: Float64Array): this {
    for (const [b, { terms }] of this.blocks.entries())
      for (const term of terms) addTermTangent(term, 'parameters', this.frame, change, this.width, 1, this.entries[b]);
    this.places = this.blocks.map(({ pattern }, b) => placesOf(pattern, this.entries[b], this.width));
    return this;
  }

  /** out −= Σ δM z. */
  subtractFrom(out: Float64Array, signals: readonly Float64Array[]): void {
    for (let b = 0; b < this.blocks.length; b++)
      subtractProduct(
        out,
        this.blocks[b].pattern,
        this.entries[b],
        this.places[b],
        signals[this.blocks[b].signal],
        this.width,
      );
  }

  /** Adds factor · λ zᵀ to the sums. */
  gather(multiplier: Float64Array, factor: number, signals: readonly Float64Array[]): void {
    const { blocks, width } = this;
    if (width > 1 || blocks.length === 0) {
      for (let b = 0; b < blocks.length; b++)
        addOuter(this.entries[b], blocks[b].pattern, factor, multiplier, signals[blocks[b].signal], width);
      return;
    }
    this.waiting ??= {
      count: 0,
      multipliers: new Float64Array(batch * blocks[0].pattern.rows),
      signals: blocks.map(({ pattern }) => new Float64Array(batch * pattern.columns)),
    };
    const { waiting } = this;
    interleave(waiting.multipliers, waiting.count, factor, multiplier);
    for (let b = 0; b < blocks.length; b++) interleave(waiting.signals[b], waiting.count, 1, signals[blocks[b].signal]);
    if (++waiting.count === batch) this.addWaiting();
  }

  private addWaiting(): void {
    const { blocks, waiting } = this;
    if (!waiting?.count) return;
    for (let place = waiting.count; place < batch; place++)
      for (let at = place; at < waiting.multipliers.length; at += batch) waiting.multipliers[at] = 0;
    for (let b = 0; b < blocks.length; b++)
      addOuters(this.entries[b], blocks[b].pattern, waiting.multipliers, waiting.signals[b]);
    waiting.count = 0;
  }

  addTo(gradient: Float64Array): void {
    this.addWaiting();
    for (const [b, { terms }] of this.blocks.entries())
      for (const term of terms)
        addTermAdjoint(term, 'parameters', this.frame, this.entries[b], this.width, 1, gradient);
  }
}
