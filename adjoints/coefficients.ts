/**
 * For a linear system whose matrices M = ∂R/∂z do not change in time, R = Σ M(p) z + load(t; p). The entries of each M are
 * themselves terms in the parameters. So a tangent assembles δM once and applies it at every step, and an adjoint adds up
 * λ zᵀ on the pattern of M and hands the sum to the parameters at the end. Vectors hold `width` directions side by side.
 *
 * Each row takes z less one of its own values, and that value times the row's sum. So a state far from zero, such as a
 * temperature in kelvin, does not drown the differences that diffusion acts on.
 */

import type { VaryingBlock } from '../src/forward/blocks.js';
import type { Frame } from '../src/forward/inputs.js';
import type { Pattern } from '../src/linalg/sparse/matrix.js';
import { addTermAdjoint, addTermTangent } from './term.js';

function subtractProduct(
  out: Float64Array,
  pattern: Pattern,
  entries: Float64Array,
  z: Float64Array,
  width: number,
): void {
  const { rows, starts, indices } = pattern;
  for (let i = 0; i < rows; i++) {
    const end = starts[i + 1];
    if (starts[i] === end) continue;
    const level = z[indices[starts[i]]];
    for (let c = 0; c < width; c++) {
      let total = entries[(indices.length + i) * width + c] * level;
      for (let k = starts[i] + 1; k < end; k++) total += entries[k * width + c] * (z[indices[k]] - level);
      out[i * width + c] -= total;
    }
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
    for (let c = 0; c < width; c++) {
      const own = factor * multiplier[i * width + c];
      entries[(indices.length + i) * width + c] += own * level;
      for (let k = starts[i] + 1; k < end; k++) entries[k * width + c] += own * (z[indices[k]] - level);
    }
  }
}

export class BlockChanges {
  /** For each block δM, or the sum of λ zᵀ. */
  private readonly entries: readonly Float64Array[];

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
    return this;
  }

  /** out −= Σ δM z. */
  subtractFrom(out: Float64Array, signals: readonly Float64Array[]): void {
    for (let b = 0; b < this.blocks.length; b++)
      subtractProduct(out, this.blocks[b].pattern, this.entries[b], signals[this.blocks[b].signal], this.width);
  }

  /** Adds factor · λ zᵀ to the sums. */
  gather(multiplier: Float64Array, factor: number, signals: readonly Float64Array[]): void {
    for (let b = 0; b < this.blocks.length; b++)
      addOuter(this.entries[b], this.blocks[b].pattern, factor, multiplier, signals[this.blocks[b].signal], this.width);
  }

  addTo(gradient: Float64Array): void {
    for (const [b, { terms }] of this.blocks.entries())
      for (const term of terms)
        addTermAdjoint(term, 'parameters', this.frame, this.entries[b], this.width, 1, gradient);
  }
}
