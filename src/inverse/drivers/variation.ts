/**
 * Total variation with its corner rounded off below the slope `corner`, linearised by the primal-dual Newton method of
 * Hintermüller and Stadler (SIAM J. Sci. Comput. 28, 2006). The dual is the direction of the slope, kept as a variable.
 */

import { axpy, lengthsOf, times } from '../../core/vector.js';
import { addTransposeProduct, applySparse, moveColumns, type SparseMatrix } from '../../linalg/sparse/matrix.js';
import type { Factors } from '../../linalg/sparse/products.js';
import type { SlopeRule } from '../../space/function-grid.js';
import { type Block, steepness } from '../priors/prior.js';

/** Some caution always stays, since where the data are blind a slope of fixed sign has no curvature at all. */
export const leastCaution = 1e-7;

/** A step leaves the dual this share of its distance from the unit sphere, on which a slope has no curvature. */
const keptDistance = 0.1;

export class Variation {
  /** The slopes along each axis, from all the parameters. */
  private readonly components: readonly SparseMatrix[];
  private readonly weights: Float64Array;
  private readonly dual: Float64Array[];
  private slopes: Float64Array[] = [];
  private lengths: Float64Array = new Float64Array(0);
  /** The derivative of the slope's direction at each point, for each pair of axes. */
  private readonly bends: Float64Array[];
  /** At 0 the step is Newton's. At 1 its quadratic lies above the penalty, so that it cannot go uphill. */
  caution = leastCaution;

  constructor(
    readonly block: Block,
    { components, weights }: SlopeRule,
    private readonly corner: number,
    parameters: number,
  ) {
    this.components = components.map((part) => moveColumns(part, parameters, (j) => block.offset + j));
    this.weights = weights;
    this.dual = components.map(() => new Float64Array(weights.length));
    this.bends = this.products.map(() => new Float64Array(weights.length));
  }

  /** The terms of its Hessian, one for each pair of axes. */
  get products(): Factors[] {
    return this.components.flatMap((test) => this.components.map((sample) => ({ test, sample })));
  }

  value(u: Float64Array): number {
    const { corner, weights } = this;
    const lengths = steepness(this.components, u);
    let total = 0;
    for (let k = 0; k < lengths.length; k++)
      total += weights[k] * (lengths[k] > corner ? lengths[k] - corner / 2 : lengths[k] ** 2 / (2 * corner));
    return total;
  }

  private findBends(a: number, b: number, bends: Float64Array): void {
    const { lengths, corner, caution } = this;
    const [dualA, dualB, slopeA, slopeB] = [this.dual[a], this.dual[b], this.slopes[a], this.slopes[b]];
    for (let k = 0; k < bends.length; k++) {
      const along = lengths[k] > corner ? (dualA[k] * slopeB[k] + dualB[k] * slopeA[k]) / (2 * lengths[k]) : 0;
      bends[k] = ((a === b ? 1 : 0) - (1 - caution) * along) / Math.max(corner, lengths[k]);
    }
  }

  private direction(a: number): Float64Array {
    const { lengths, corner } = this;
    const direction = this.slopes[a].slice();
    for (let k = 0; k < direction.length; k++) direction[k] /= Math.max(corner, lengths[k]);
    return direction;
  }

  /** Adds the weighted penalty to a gradient and, by the `scatters` of its `products`, to the entries of a Hessian. */
  linearize(
    u: Float64Array,
    weight: number,
    gradient: Float64Array,
    scatters: readonly SparseMatrix[],
    entries: Float64Array,
  ): void {
    const { components, weights, bends } = this;
    const d = components.length;
    this.slopes = components.map((part) => applySparse(part, u));
    this.lengths = lengthsOf(this.slopes);
    for (const [a, part] of components.entries())
      addTransposeProduct(gradient, weight, part, times(this.direction(a), weights), 1);
    for (const [pair, own] of bends.entries()) {
      this.findBends(Math.floor(pair / d), pair % d, own);
      addTransposeProduct(entries, weight, scatters[pair], times(own, weights), 1);
    }
  }

  advanceDual(step: Float64Array): void {
    const { components, bends, dual } = this;
    const [changes, before] = [components.map((part) => applySparse(part, step)), lengthsOf(dual)];
    for (const a of dual.keys()) {
      dual[a] = this.direction(a);
      for (const [b, change] of changes.entries()) axpy(dual[a], 1, times(bends[a * dual.length + b], change));
    }
    const lengths = lengthsOf(dual);
    for (const own of dual)
      for (let k = 0; k < own.length; k++) own[k] /= Math.max(1, lengths[k] / (1 - keptDistance * (1 - before[k])));
  }
}
