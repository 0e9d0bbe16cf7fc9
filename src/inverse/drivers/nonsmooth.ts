/** The linearised problem with bounds and with penalties that have corners. */

import { checkInterrupt } from '../../core/interrupt.js';
import { axpy, dot, filled, mapped, maxAbs, plus, subtract, times } from '../../core/vector.js';
import { applyDenseTranspose, denseOperator, fromRows } from '../../linalg/dense/matrix.js';
import {
  applySparse,
  diagonalMatrix,
  forEachEntry,
  moveColumns,
  plusDiagonal,
  type SparseMatrix,
  withValues,
} from '../../linalg/sparse/matrix.js';
import { type Pattern, slotOf } from '../../linalg/sparse/pattern.js';
import { sumOfProducts } from '../../linalg/sparse/products.js';
import { Sketch } from '../linearization/sketch.js';
import { mostDenseEntries } from '../linearization/standard-form.js';
import { type Block, isQuadratic, partOf } from '../priors/prior.js';
import type { Point, Task } from '../problem/task.js';
import { type ActiveSetResult, solveActiveSet, stepInside } from './active-set.js';
import { Gram } from './hessian.js';
import { findSupport } from './support.js';
import { leastCaution, Variation } from './variation.js';

export interface NonsmoothSolution extends ActiveSetResult {
  /** The misfit that the linearisation predicts. */
  readonly misfit: number;
  freedom(): number;
}

const mostVariationSteps = 300;
/**
 * So many steps may raise the cost, up to this many times the first. A slope that overshoots through zero is flat in the next step,
 * as in an active-set method, while a shortened step would only bring it nearer.
 */
const bold = { steps: 50, rise: 2 };
/** The next Newton step makes up for what an iterative solve leaves of this one. */
const stepTolerance = 1e-2;
/**
 * The data are projected on this many patterns for each effective parameter, and some more, up to the most. If that leaves fewer
 * than the least for each, they are not projected.
 */
const projected = { each: 3, more: 60, most: 520, least: 2 };

/** The misfit |residual + A (u − here)|², by the Gram matrix of A and the gradient of half of it at `here`. */
interface DataTerm {
  readonly gram: Gram;
  readonly slope: Float64Array;
}

/** The problem linearised at a point, with its bounds and with penalties of any kind, in terms of u = x − start. */
export class NonsmoothProblem {
  private readonly exact: DataTerm;
  /** The same for the part of the data that the unknowns can move much, which saves thousands of solves under total variation. */
  private readonly rough?: DataTerm;
  private readonly here: Float64Array;
  private readonly bounds: { lower: Float64Array; upper: Float64Array };
  private readonly variations: Variation[];
  private readonly pattern: Pattern;
  /** Those of each variation's products. */
  private readonly scatters: SparseMatrix[][];

  /**
   * `corners` gives, for each block of total variation, the slope below which it is rounded off. `detail` is about the number of
   * effective parameters, for a problem that is solved often enough to repay a projection of its data. The `sketch` of a point nearby
   * serves as a preconditioner here too.
   */
  constructor(
    private readonly task: Task,
    private readonly point: Point,
    private readonly blocks: readonly Block[],
    corners: readonly number[],
    { detail = Infinity, sketch }: { detail?: number; sketch?: Sketch } = {},
  ) {
    const { jacobian, residual } = point;
    const n = jacobian.columns;
    const gram = new Gram(jacobian, undefined, (operator) => sketch ?? new Sketch(operator, blocks, task.numbers));
    this.here = subtract(point.x, task.start);
    this.bounds = { lower: subtract(task.min, task.start), upper: subtract(task.max, task.start) };
    this.exact = { gram, slope: jacobian.applyTranspose(residual) };
    const count = Math.min(projected.most, Math.ceil(projected.each * detail + projected.more));
    const jumps = blocks.some(({ prior }) => prior === 'piecewise');
    if (jumps && !gram.dense && count >= projected.least * detail && count * n <= mostDenseEntries) {
      const [rows, part] = [fromRows(gram.sketch.rows(count), n), gram.sketch.project(residual, count)];
      const own = new Gram(denseOperator(rows), true, () => gram.sketch);
      this.rough = { gram: own, slope: applyDenseTranspose(rows, part) };
    }
    this.variations = blocks.flatMap((block, j) =>
      block.prior === 'piecewise' ? block.grid.slopes().map((rule) => new Variation(block, rule, corners[j], n)) : [],
    );
    const squares = [diagonalMatrix(filled(n, 1)), ...blocks.filter(isQuadratic).map((block) => rootOf(block, n))];
    const { pattern, scatters } = sumOfProducts(n, n, [
      ...this.variations.flatMap(({ products }) => products),
      ...squares.map((root) => ({ test: root, sample: root })),
    ]);
    this.pattern = pattern;
    this.scatters = this.variations.map(({ products }) => scatters.splice(0, products.length));
  }

  /** That of the data, if making it has cost solves of the model. */
  get costlySketch(): Sketch | undefined {
    const { gram } = this.exact;
    return gram.dense ? undefined : gram.sketch;
  }

  /** Keeps some numbers at their values in x from now on. */
  hold(numbers: readonly number[], x: Float64Array): this {
    const { lower, upper } = this.bounds;
    for (const i of numbers) lower[i] = upper[i] = x[i] - this.task.start[i];
    return this;
  }

  /** The gradient of half the misfit at u. */
  dataGradient(u: Float64Array, { gram, slope }: DataTerm = this.exact): Float64Array {
    return axpy(gram.apply(subtract(u, this.here)), 1, slope);
  }

  private misfit(u: Float64Array): number {
    const residual = plus(this.point.residual, 1, this.point.jacobian.apply(subtract(u, this.here)));
    return dot(residual, residual);
  }

  /** `damping` holds the functions near the point, by that share of each value's own curvature, as Marquardt's does. */
  solve(weights: readonly number[], from: Float64Array = this.here, damping: number = 0): NonsmoothSolution {
    const near = this.rough ? this.minimize(this.rough, weights, from, damping).u : from;
    return this.minimize(this.exact, weights, near, damping);
  }

  /** As `solve`, but from the projected data if there are any. That is close enough to choose a weight by. */
  explore(weights: readonly number[], from: Float64Array = this.here): NonsmoothSolution {
    return this.minimize(this.rough ?? this.exact, weights, from, 0);
  }

  /** The Hessian of the quadratic penalties. */
  private quadraticFor(weights: readonly number[]): SparseMatrix {
    const quadratic = withValues(this.pattern);
    for (const [j, block] of this.blocks.entries()) {
      const { offset, prior, ridge = 0 } = block;
      const factor = 2 * weights[j] * (isQuadratic(block) ? 1 : prior === 'sparse' ? ridge : 0);
      if (factor > 0)
        forEachEntry(block.quadratic.matrix, (i, k, value) => {
          quadratic.values[slotOf(quadratic, offset + i, offset + k)] += factor * value;
        });
    }
    return quadratic;
  }

  private minimize(data: DataTerm, weights: readonly number[], from: Float64Array, damping: number): NonsmoothSolution {
    const { task, blocks, variations, here } = this;
    const { gram } = data;
    const [absolute, springs] = [new Float64Array(from.length), new Float64Array(from.length)];
    for (const [j, block] of blocks.entries()) {
      if (block.prior === 'sparse') axpy(partOf(block, absolute), weights[j], block.grid.weights);
      axpy(partOf(block, springs), damping, partOf(block, this.exact.gram.diagonal));
    }
    const spiky = variations.length === 0 && maxAbs(absolute) > 0;
    const quadratic = this.quadraticFor(weights);
    const damped = plusDiagonal(quadratic, 1, springs);
    const weightOf = (variation: Variation): number => weights[blocks.indexOf(variation.block)];
    const kinks = (u: Float64Array): number => dot(absolute, mapped(u, Math.abs));
    const cornered = (u: Float64Array): number =>
      variations.reduce((total, variation) => total + weightOf(variation) * variation.value(u), kinks(u));
    const bounds = { absolute, ...this.bounds };
    let u = mapped(from, (value, i) => Math.min(bounds.upper[i], Math.max(bounds.lower[i], value)));
    // The part of the cost that is quadratic is followed from step to step, with its gradient.
    const [offset, slope, pull] = [subtract(u, here), this.dataGradient(u, data), applySparse(quadratic, u)];
    const smooth = axpy(plus(slope, 1, pull), 1, times(springs, offset));
    let level = variations.length > 0 ? (this.misfit(u) + dot(u, pull) + dot(offset, times(springs, offset))) / 2 : 0;
    const ceiling = bold.rise * (level + cornered(u));
    for (const variation of variations) variation.caution = 1e-3;
    for (let step = 1; ; step++) {
      checkInterrupt();
      const [gradient, penalty] = [smooth.slice(), withValues(damped, damped.values.slice())];
      for (const [k, variation] of variations.entries())
        variation.linearize(u, weightOf(variation), gradient, this.scatters[k], penalty.values);
      const hessian = gram.plus(penalty);
      const problem = { hessian, at: u, gradient, ...bounds };
      const start = spiky ? findSupport(problem, (i) => gram.direct.rowWith(penalty, i), gram.direct.mostFree) : u;
      const result = (variations.length > 0 && stepInside(problem, stepTolerance)) || solveActiveSet(problem, start);
      const finish = (end: Float64Array, optimal: boolean): NonsmoothSolution => ({
        ...result,
        u: end,
        optimal,
        misfit: this.misfit(end),
        freedom: () => gram.freedom(hessian, result.free),
      });
      if (variations.length === 0) return finish(result.u, result.optimal);
      const change = subtract(result.u, u);
      const bent = axpy(gram.apply(change), 1, applySparse(damped, change));
      const [along, curvature, before] = [dot(smooth, change), dot(bent, change), cornered(u)];
      const smoothRise = (share: number): number => share * (along + (share * curvature) / 2);
      // The fall that the step promises. It is the optimality residual squared, in the norm of the inverse Hessian.
      const promise = Math.abs(kinks(u) - kinks(result.u) - dot(gradient, change));
      const small = (share: number): boolean =>
        result.optimal && promise <= share * (Math.max(0, level) + before) + task.roundOff ** 2;
      const room = step <= bold.steps && !small(1e-9) ? Math.max(0, ceiling - level - before) : 0;
      const allowed = (share: number): boolean =>
        smoothRise(share) + (cornered(plus(u, share, change)) - before) <= room - 1e-4 * share * promise;
      let share = 1;
      while (share > 1e-4 && !allowed(share)) share /= 4;
      const failed = share <= 1e-4;
      const next = failed ? u : share === 1 ? result.u : plus(u, share, change);
      const stuck = failed && (small(1e-9) || variations[0].caution === 1);
      if (small(1e-13) || stuck || step === mostVariationSteps) return finish(next, small(1e-9));
      for (const variation of variations) {
        if (!failed) variation.advanceDual(change);
        const factor = share === 1 ? 0.1 : failed ? 1e3 : 10 / share;
        variation.caution = Math.min(1, Math.max(share === 1 ? leastCaution : 1e-4, factor * variation.caution));
      }
      if (failed) continue;
      axpy(smooth, share, bent);
      [u, level] = [next, level + smoothRise(share)];
    }
  }
}

/** The root of a block's quadratic penalty, on all the parameters. */
function rootOf({ quadratic, offset }: Block, parameters: number): SparseMatrix {
  return moveColumns(quadratic.root, parameters, (j) => offset + j);
}
