/** The linearised problem with bounds and with penalties that have corners. */

import { checkInterrupt } from '../../core/interrupt.js';
import { axpy, dot, plus, subtract, times } from '../../core/vector.js';
import {
  applySparse,
  applySparseTranspose,
  buildSparse,
  forEachEntry,
  type SparseMatrix,
} from '../../linalg/sparse/matrix.js';
import type { SlopeRule } from '../../space/function-grid.js';
import { type Block, isQuadratic, partOf, steepness } from '../priors/prior.js';
import type { Point, Task } from '../problem/task.js';
import { type ActiveSetResult, type Hessian, solveActiveSet } from './active-set.js';
import { Gram } from './hessian.js';

/** Some caution always stays, since where the data are blind a slope of fixed sign has no curvature at all. */
const leastCaution = 1e-7;

type AddEntry = (row: number, column: number, value: number) => void;

/**
 * Total variation with its corner rounded off below the slope `corner`, linearised by the primal-dual Newton method of
 * Hintermüller and Stadler (SIAM J. Sci. Comput. 28, 2006). The dual is the direction of the slope, kept as a variable.
 */
class Variation {
  private readonly dual: Float64Array[];
  private slopes: Float64Array[] = [];
  private lengths: Float64Array = new Float64Array(0);
  /** At 0 the step is Newton's. At 1 its quadratic lies above the penalty, so that it cannot go uphill. */
  caution = leastCaution;

  constructor(
    readonly block: Block,
    private readonly rule: SlopeRule,
    private readonly corner: number,
  ) {
    this.dual = rule.components.map(() => new Float64Array(rule.weights.length));
  }

  value(u: Float64Array): number {
    const { corner } = this;
    const lengths = steepness(this.rule.components, partOf(this.block, u));
    return dot(
      this.rule.weights,
      lengths.map((q) => (q > corner ? q - corner / 2 : (q * q) / (2 * corner))),
    );
  }

  /** Entry (a, b) of the derivative of the slope's direction at point k. */
  private bend(k: number, a: number, b: number): number {
    const { dual, slopes, lengths, corner } = this;
    const along = lengths[k] > corner ? (dual[a][k] * slopes[b][k] + dual[b][k] * slopes[a][k]) / (2 * lengths[k]) : 0;
    return ((a === b ? 1 : 0) - (1 - this.caution) * along) / Math.max(corner, lengths[k]);
  }

  linearize(u: Float64Array, weight: number, gradient: Float64Array, add: AddEntry): void {
    const { components, weights } = this.rule;
    const { offset } = this.block;
    this.slopes = components.map((part) => applySparse(part, partOf(this.block, u)));
    this.lengths = steepness(components, partOf(this.block, u));
    components.forEach((first, a) => {
      const direction = this.slopes[a].map((slope, k) => slope / Math.max(this.corner, this.lengths[k]));
      axpy(partOf(this.block, gradient), weight, applySparseTranspose(first, times(direction, weights)));
      components.forEach((second, b) => {
        for (let k = 0; k < first.rows; k++) {
          const factor = weight * weights[k] * this.bend(k, a, b);
          for (let f = first.starts[k]; f < first.starts[k + 1]; f++)
            for (let e = second.starts[k]; e < second.starts[k + 1]; e++)
              add(offset + first.indices[f], offset + second.indices[e], factor * first.values[f] * second.values[e]);
        }
      });
    });
  }

  advanceDual(step: Float64Array): void {
    const changes = this.rule.components.map((part) => applySparse(part, partOf(this.block, step)));
    const next = new Float64Array(changes.length);
    for (let k = 0; k < this.lengths.length; k++) {
      for (let a = 0; a < next.length; a++) {
        next[a] = this.slopes[a][k] / Math.max(this.corner, this.lengths[k]);
        for (let b = 0; b < next.length; b++) next[a] += this.bend(k, a, b) * changes[b][k];
      }
      const length = Math.max(1, Math.sqrt(dot(next, next)));
      for (let a = 0; a < next.length; a++) this.dual[a][k] = next[a] / length;
    }
  }
}

export interface NonsmoothSolution extends ActiveSetResult {
  /** The misfit that the linearisation predicts. */
  readonly misfit: number;
  freedom(): number;
}

const mostVariationSteps = 300;

/** The problem linearised at a point, with its bounds and with penalties of any kind, in terms of u = x − start. */
export class NonsmoothProblem {
  private readonly gram: Gram;
  private readonly here: Float64Array;
  private readonly slope: Float64Array;
  private readonly variations: Variation[];

  /** `corners` gives, for each block of total variation, the slope below which it is rounded off. */
  constructor(
    private readonly task: Task,
    private readonly point: Point,
    private readonly blocks: readonly Block[],
    corners: readonly number[],
    dense?: boolean,
  ) {
    this.gram = new Gram(point.jacobian, dense);
    this.here = subtract(point.x, task.start);
    this.slope = point.jacobian.applyTranspose(point.residual);
    this.variations = blocks.flatMap((block, j) =>
      block.prior === 'piecewise' ? block.grid.slopes().map((rule) => new Variation(block, rule, corners[j])) : [],
    );
  }

  /** The gradient of half the misfit at u. */
  dataGradient(u: Float64Array): Float64Array {
    return axpy(this.gram.apply(subtract(u, this.here)), 1, this.slope);
  }

  private misfit(u: Float64Array): number {
    const residual = plus(this.point.residual, 1, this.point.jacobian.apply(subtract(u, this.here)));
    return dot(residual, residual);
  }

  /** `damping` holds the functions near the point, by that share of each value's own curvature, as Marquardt's does. */
  solve(weights: readonly number[], from: Float64Array = this.here, damping: number = 0): NonsmoothSolution {
    const { task, blocks, variations, gram } = this;
    const n = from.length;
    const absolute = new Float64Array(n);
    const quadratic = buildSparse(n, n, (add) =>
      blocks.forEach((block, j) => {
        const factor = 2 * weights[j] * (isQuadratic(block) ? 1 : block.prior === 'sparse' ? (block.ridge ?? 0) : 0);
        if (factor > 0)
          forEachEntry(block.quadratic.matrix, (i, k, value) =>
            add(block.offset + i, block.offset + k, factor * value),
          );
        if (block.prior === 'sparse') axpy(partOf(block, absolute), weights[j], block.grid.weights);
      }),
    );
    const springs = new Float64Array(n);
    for (const block of blocks) axpy(partOf(block, springs), damping, partOf(block, gram.diagonal));
    const pullAt = (u: Float64Array): Float64Array => times(springs, subtract(u, this.here));
    const weightOf = (variation: Variation): number => weights[blocks.indexOf(variation.block)];
    const cost = (u: Float64Array): number =>
      variations.reduce(
        (total, variation) => total + weightOf(variation) * variation.value(u),
        (this.misfit(u) + dot(u, applySparse(quadratic, u)) + dot(pullAt(u), subtract(u, this.here))) / 2 +
          dot(absolute, u.map(Math.abs)),
      );
    const bounds = { absolute, lower: subtract(task.min, task.start), upper: subtract(task.max, task.start) };
    const finish = (result: ActiveSetResult, hessian: Hessian): NonsmoothSolution => ({
      ...result,
      misfit: this.misfit(result.u),
      freedom: () => gram.freedom(hessian, result.free),
    });
    for (const variation of variations) variation.caution = 1e-3;
    const feasible = from.map((value, i) => Math.min(bounds.upper[i], Math.max(bounds.lower[i], value)));
    for (let u: Float64Array = feasible, step = 1; ; step++) {
      checkInterrupt();
      const gradient = axpy(axpy(this.dataGradient(u), 1, applySparse(quadratic, u)), 1, pullAt(u));
      const penalty: SparseMatrix = buildSparse(n, n, (add) => {
        forEachEntry(quadratic, add);
        for (let i = 0; damping > 0 && i < n; i++) add(i, i, springs[i]);
        for (const variation of variations) variation.linearize(u, weightOf(variation), gradient, add);
      });
      const hessian = gram.plus(penalty);
      const result = solveActiveSet({ hessian, at: u, gradient, ...bounds });
      if (variations.length === 0) return finish(result, hessian);
      const change = subtract(result.u, u);
      const before = cost(u);
      // The fall that the step promises. It is the optimality residual squared, in the norm of the inverse Hessian.
      const promise = dot(absolute, u.map(Math.abs)) - dot(absolute, result.u.map(Math.abs)) - dot(gradient, change);
      const small = (share: number): boolean =>
        result.optimal && Math.abs(promise) <= share * before + this.task.roundOff ** 2;
      let share = 1;
      while (share > 1e-4 && !(cost(plus(u, share, change)) <= before - 1e-4 * share * Math.abs(promise))) share /= 4;
      const failed = share <= 1e-4;
      const next = failed ? u : share === 1 ? result.u : plus(u, share, change);
      const stuck = failed && (small(1e-9) || variations[0].caution === 1);
      if (small(1e-13) || stuck || step === mostVariationSteps)
        return finish({ ...result, u: next, optimal: small(1e-9) }, hessian);
      for (const variation of variations) {
        if (!failed) variation.advanceDual(change);
        const factor = share === 1 ? 0.1 : failed ? 1e3 : 10 / share;
        variation.caution = Math.min(1, Math.max(share === 1 ? leastCaution : 1e-4, factor * variation.caution));
      }
      u = next;
    }
  }
}
