/** The linearised posterior, whose covariance is (JᵀJ + priors)⁻¹. */

import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { axpy, concatenate, filled, norm, subtract, times } from '../../core/vector.js';
import {
  applyDense,
  applyDenseTranspose,
  copyOf,
  denseMatrix,
  identity,
  multiply,
  subtractProduct,
  Transposed,
  transpose,
} from '../../linalg/dense/matrix.js';
import { asColumn } from '../../linalg/dense/svd.js';
import { diagonalMatrix, scaleRows, stack } from '../../linalg/sparse/matrix.js';
import { columnLengths } from '../drivers/hessian.js';
import type { Outcome } from '../drivers/outcome.js';
import { covarianceTimes } from '../linearization/covariance.js';
import { balancedStrengths, Linearized, regularizersOf } from '../linearization/linearized.js';
import { dampedSolution, pathPoint, type Spectrum, spectralPath } from '../linearization/spectrum.js';
import type { Regularizer, StandardForm } from '../linearization/standard-form.js';
import { type Block, isQuadratic, partOf, Quadratic, steepness } from '../priors/prior.js';
import { chooseWeight, heedingResiduals, type PathPoint, scoresOf, weightForMisfit } from '../priors/weight-rules.js';
import type { Jacobian } from '../problem/jacobian.js';
import type { Task } from '../problem/task.js';

/**
 * The Gaussian prior that stands in for one that is not quadratic. The density exp(−b|v|) becomes a normal one of
 * precision b/√(v² + (2/b)²): as stiff as the true one at the estimate, and of the same variance where that is zero.
 */
function surrogate(block: Block, weight: number, d: Float64Array, noise: number): Regularizer {
  const { offset, size, grid, quadratic } = block;
  const stiffness = (measure: number, v: number): number => {
    const rate = weight * measure;
    return rate / Math.hypot(v, (2 * noise) / rate);
  };
  const root =
    block.prior === 'sparse'
      ? diagonalMatrix(grid.weights.map((w, i) => Math.sqrt(stiffness(w, d[i]) + 2 * weight * (block.ridge ?? 0) * w)))
      : stack(
          grid.slopes().flatMap(({ components, weights }) => {
            const factors = steepness(components, d).map((slope, k) => Math.sqrt(stiffness(weights[k], slope)));
            return components.map((part) => scaleRows(part, factors));
          }),
        );
  return { offset, size, quadratic: new Quadratic(root, quadratic.nullSpace), strength: 1, weights: grid.weights };
}

/** Unit vectors span the unexplored directions exactly up to this size. Beyond it, random vectors sample them. */
const largestExact = 1200;
const samples = 128;

interface Shares {
  readonly free: Float64Array;
  readonly explored: DenseMatrix;
  readonly unexplored: Float64Array;
}

/** By the singular values of a factorisation, which every fit that uses it shares. */
const knownShares = new WeakMap<Float64Array, Shares>();

/** The Gaussian approximation to the posterior at a solution, for residuals of unit variance. */
export class Posterior {
  readonly form: StandardForm;
  /** The weights; after an early stop, those with which Tikhonov's solution has the same misfit. */
  readonly weights: number[];
  readonly freedom: number;
  private readonly linearized: Linearized;
  private readonly spectrum: Spectrum;
  private readonly multiple: number;
  private readonly jacobian: Jacobian;
  /** With any setting that the driver filled in. */
  readonly blocks: readonly Block[];
  /** The share of the weights that the rule `risk` would have kept, if it is less than all, and by how much that is safer. */
  readonly excessWeight = { share: 1, risk: 0 };

  constructor(task: Task, outcome: Outcome) {
    const { point, blocks = task.blocks } = outcome;
    const stoppedEarly = outcome.weights.some((weight, j) => weight === 0 && blocks[j].weight === undefined);
    let linearized = blocks.every(isQuadratic) ? outcome.factored?.linearized : undefined;
    const given = linearized ? (outcome.factored?.multiple ?? 1) : 1;
    if (!linearized) {
      const balanced = outcome.weights.includes(0) ? balancedStrengths(blocks, point) : [];
      const strengths = outcome.weights.map((weight, j) => 2 * weight || (stoppedEarly ? 1 : 1e-26) * balanced[j] || 1);
      const d = subtract(point.x, task.start);
      const noise = task.knownNoise ? 1 : point.misfit / task.data.length;
      const regularizers = regularizersOf(blocks, strengths).map((plain, j) =>
        isQuadratic(blocks[j]) || outcome.weights[j] === 0
          ? plain
          : surrogate(blocks[j], outcome.weights[j], partOf(blocks[j], d), noise),
      );
      linearized = new Linearized(task, point, regularizers);
    }
    const { form } = linearized;
    const pick = (path: PathPoint[]): number => (stoppedEarly ? weightForMisfit(path, point.misfit) : given);
    [this.linearized, this.form, this.jacobian] = [linearized, form, point.jacobian];
    // A fit that stops early is chosen for being cheap, so its bands take fewer steps.
    const fewSteps = Math.max(2 * outcome.iterations, 40, Math.min(400, Math.round(1e6 / point.x.length)));
    this.spectrum = linearized.spectrumWithVectors(pick, stoppedEarly || !outcome.factored ? fewSteps : undefined);
    this.multiple = stoppedEarly ? pick(spectralPath(this.spectrum, form.rank)) : given;
    this.freedom = pathPoint(this.spectrum, this.multiple, form.rank).freedom;
    this.weights = stoppedEarly
      ? form.regularizers.map(({ strength }) => (this.multiple * strength) / 2)
      : outcome.weights;
    this.blocks = blocks;
    const byDefault = (outcome.rule === 'risk' || outcome.rule === 'evidence') && !stoppedEarly;
    if (
      blocks.length === 0 ||
      byDefault ||
      !blocks.every((block) => isQuadratic(block) && block.matern?.sd === undefined)
    )
      return;
    const path = spectralPath(this.spectrum, form.rank);
    const context = heedingResiduals(path, linearized.context);
    const fair = Math.max(
      chooseWeight(path, 'risk', context),
      chooseWeight(path, 'evidence', context) / 10,
      form.dense ? 0 : this.multiple / 100,
    );
    if (!(fair < this.multiple)) return;
    const [here, there] = scoresOf(
      [this.multiple, fair].map((one) => pathPoint(this.spectrum, one, form.rank)),
      'risk',
      context,
    );
    this.excessWeight = {
      share: fair / this.multiple,
      risk: (context.observations * (here - there)) / (task.knownNoise ? 1 : there),
    };
  }

  /** Σ g, where Σ is the covariance with the priors' weights multiplied by `slack`. */
  covarianceTimes(g: Float64Array, slack: number = 1): Float64Array {
    return covarianceTimes(this.form, this.spectrum, slack * this.multiple, g);
  }

  /** The solution of the linearised problem without bounds, with the priors' weights multiplied by `slack`. */
  solution(slack: number): Float64Array {
    return this.linearized.parameters(dampedSolution(this.spectrum, slack * this.multiple));
  }

  /** Whether a linear measure changes along some direction that neither the data nor a prior hold. */
  leavesOpen(measure: Float64Array): boolean {
    const back = this.covarianceTimes(measure);
    const normal = this.jacobian.applyTranspose(this.jacobian.apply(back));
    const lengths = columnLengths(this.jacobian);
    const size = (vector: Float64Array): number =>
      norm(Float64Array.from(this.form.numbers, (i) => vector[i] / lengths[i] || 0));
    return !(size(subtract(measure, normal)) <= 1e-4 * size(measure) && size(measure) < Infinity);
  }

  /** An S with S Sᵀ = Σ. Its columns are the unpenalised directions, and then one for each parameter, some of them zero. */
  root(): Pick<LinearOperator, 'apply' | 'applyTranspose'> {
    const { form, spectrum, multiple } = this;
    const narrowed = (y: Float64Array): Float64Array => {
      const along = applyDenseTranspose(spectrum.vectors(), y);
      const changes = along.map(
        (part, i) => part * (1 / Math.hypot(spectrum.values[i], Math.sqrt(multiple)) - multiple ** -0.5),
      );
      return axpy(applyDense(spectrum.vectors(), changes), multiple ** -0.5, y);
    };
    // The entries of y at numbers and at pinned nodes stand for nothing.
    const used = form
      .contract(createRandom('root').normals(form.freeDirections.columns))
      .map((entry) => Number(entry !== 0));
    return {
      apply: (z) =>
        axpy(
          form.expand(asColumn(narrowed(times(z.subarray(form.rank), used)))).data,
          1,
          applyDenseTranspose(form.freeDirections, z.subarray(0, form.rank)),
        ),
      applyTranspose: (g) => concatenate([applyDense(form.freeDirections, g), times(narrowed(form.contract(g)), used)]),
    };
  }

  private removeExplored(y: DenseMatrix): DenseMatrix {
    const vectors = this.spectrum.vectors();
    return subtractProduct(y, vectors, multiply(new Transposed(vectors), y));
  }

  /** Each parameter's squared part in every direction. Those that the spectrum does not hold come summed, last. */
  private shares(): Shares {
    const { form, spectrum } = this;
    const n = form.freeDirections.columns;
    // Each matrix that is squared has just been made.
    const squared = ({ rows, columns, data }: DenseMatrix): DenseMatrix =>
      denseMatrix(rows, columns, times(data, data, data));
    const summed = (matrix: DenseMatrix, factor: number): Float64Array =>
      applyDense(squared(matrix), filled(matrix.columns, factor));
    const free = summed(transpose(form.freeDirections), 1);
    if (form.regularizers.length === 0) return { free, explored: denseMatrix(n, 0), unexplored: new Float64Array(n) };
    const exact = n <= largestExact;
    const probes =
      spectrum.values.length === n
        ? denseMatrix(n, 0)
        : exact
          ? identity(n)
          : denseMatrix(n, samples, createRandom('bands').signs(n * samples));
    return {
      free,
      explored: squared(form.expand(copyOf(spectrum.vectors()))),
      unexplored: summed(form.expand(this.removeExplored(probes)), exact ? 1 : 1 / samples),
    };
  }

  /** The variance of each parameter. Directions that the spectrum does not hold keep the prior's, which errs wide. */
  variances(slack: number = 1): Float64Array {
    const { spectrum } = this;
    const multiple = slack * this.multiple;
    const shares = knownShares.get(spectrum.values) ?? this.shares();
    knownShares.set(spectrum.values, shares);
    const explored = applyDense(
      shares.explored,
      spectrum.values.map((s) => 1 / (s * s + multiple)),
    );
    return axpy(axpy(explored, 1, shares.free), 1 / multiple, shares.unexplored);
  }
}
