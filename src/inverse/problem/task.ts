/** The checked inverse problem, with residuals (model − data)/sigma, on which every driver works. */

import { brief, InputError, ModelError, requireLength, unlessModelFails } from '../../core/errors.js';
import { checkInterrupt, interruptible } from '../../core/interrupt.js';
import type { DenseMatrix, LinearOperator, Model } from '../../core/model.js';
import { allFinite, dot, filled, norm, subtract, tabulate, times } from '../../core/vector.js';
import { denseMatrix, denseOperator, toDense } from '../../linalg/dense/matrix.js';
import { type Block, blocksOf, numbersOf, partOf, penaltyOf } from '../priors/prior.js';
import type { FitOptions, InverseProblem, RuleName, StopReason } from '../types.js';

/** The Jacobian of the residuals. Once its matrix has been formed, that is what it applies. */
export class Jacobian implements LinearOperator {
  readonly rows: number;
  readonly columns: number;
  private matrix?: DenseMatrix;

  constructor(
    private readonly raw: LinearOperator,
    private readonly task: Task,
  ) {
    this.rows = raw.rows;
    this.columns = raw.columns;
  }

  private finite(values: Float64Array): Float64Array {
    if (allFinite(values)) return values;
    throw new ModelError('a derivative of the model is not finite at these values of the unknowns. Start from others');
  }

  private weighted(values: Float64Array): Float64Array {
    return this.task.knownNoise ? times(values, this.task.precision) : new Float64Array(values);
  }

  apply(x: Float64Array): Float64Array {
    if (this.matrix) return denseOperator(this.matrix).apply(x);
    this.task.solves.tangent++;
    return this.finite(this.weighted(this.task.heeding(() => this.raw.apply(x))));
  }

  applyTranspose(y: Float64Array): Float64Array {
    if (this.matrix) return denseOperator(this.matrix).applyTranspose(y);
    this.task.solves.adjoint++;
    return this.finite(this.task.heeding(() => this.raw.applyTranspose(this.weighted(y))));
  }

  toDense(): DenseMatrix {
    if (this.matrix) return this.matrix;
    const { rows, columns } = this;
    this.task.solves[rows < columns ? 'adjoint' : 'tangent'] += Math.min(rows, columns);
    const { data } = this.task.heeding(() => toDense(this.raw));
    const weighted = new Float64Array(data.length);
    for (let i = 0, k = 0; i < rows; i++)
      for (let j = 0; j < columns; j++, k++) weighted[k] = this.task.precision[i] * data[k];
    this.matrix = denseMatrix(rows, columns, this.finite(weighted));
    return this.matrix;
  }
}

/** The model at one point. The residual is (prediction − data)/sigma, and the misfit its sum of squares. */
export interface Point {
  readonly x: Float64Array;
  readonly prediction: Float64Array;
  readonly residual: Float64Array;
  readonly misfit: number;
  readonly jacobian: Jacobian;
}

function vectorOf(
  name: string,
  values: ArrayLike<number>,
  length: number,
  valid: (value: number) => boolean,
  wanted: string,
): Float64Array {
  requireLength(name, values, length);
  for (let i = 0; i < length; i++) {
    if (typeof values[i] !== 'number' || !valid(values[i]))
      throw new InputError(`it must be ${wanted}, not ${values[i]}`, [name, i]);
  }
  return new Float64Array(values);
}

/** Serves the points of a linear model from one linearisation, which many fits share. */
export interface SharedLinearization {
  /** The prediction and the Jacobian at x. `linearize` is called once for each new sigma. */
  at(task: Task, x: Float64Array, linearize: (x: Float64Array) => Point): Pick<Point, 'prediction' | 'jacobian'>;
}

export interface TaskOptions extends FitOptions {
  readonly reuse?: SharedLinearization;
}

/** A checked inverse problem, in terms of residuals of unit variance. Every driver works on one. */
export class Task {
  readonly model: Model;
  readonly data: Float64Array;
  /** 1/sigma, or ones. */
  readonly precision: Float64Array;
  readonly knownNoise: boolean;
  readonly start: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly blocks: readonly Block[];
  readonly numbers: number[];
  /** The size of a residual vector that is round-off and nothing else. */
  readonly roundOff: number;
  readonly solves = { forward: 0, tangent: 0, adjoint: 0 };
  /** The closest fit so far, which is what is left if a driver cannot go on. */
  best?: Point;
  private constantJacobian?: Jacobian;

  constructor(
    readonly problem: InverseProblem,
    readonly options: TaskOptions,
  ) {
    const { data, sigma, start, min, max } = problem;
    const [m, n] = [data.length, start.length];
    if (m === 0) throw new InputError('there are no data to fit');
    if (n === 0) throw new InputError('there is no parameter to fit');
    const ordered = (value: number): boolean => !Number.isNaN(value);
    this.model = problem.model;
    this.data = vectorOf('data', data, m, Number.isFinite, 'finite');
    this.knownNoise = sigma !== undefined;
    const sigmas = typeof sigma === 'object' ? sigma : filled(m, sigma ?? 1);
    this.precision = vectorOf('sigma', sigmas, m, (value) => value > 0 && value < Infinity, 'positive').map(
      (value) => 1 / value,
    );
    this.start = vectorOf('start', start, n, Number.isFinite, 'finite');
    this.min = min ? vectorOf('min', min, n, ordered, 'a number') : filled(n, -Infinity);
    this.max = max ? vectorOf('max', max, n, ordered, 'a number') : filled(n, Infinity);
    const outside = this.start.findIndex((value, i) => value < this.min[i] || value > this.max[i]);
    if (outside >= 0) {
      const bounds = `[${brief(this.min[outside])}, ${brief(this.max[outside])}]`;
      throw new InputError(`${brief(this.start[outside])} lies outside its bounds ${bounds}`, ['start', outside]);
    }
    const { regularization } = options;
    this.blocks = blocksOf(problem.penalties ?? [], n, typeof regularization === 'number' ? regularization : undefined);
    this.numbers = numbersOf(this.blocks, n);
    this.roundOff = 4 * Number.EPSILON * norm(times(this.data, this.precision));
  }

  get tolerance(): number {
    return this.options.tolerance ?? 1e-7;
  }

  get rule(): RuleName {
    return typeof this.options.regularization === 'string' ? this.options.regularization : 'risk';
  }

  nameOf(index: number): string {
    return this.problem.names?.[index] ?? `parameter ${index}`;
  }

  clamp(x: Float64Array): Float64Array {
    return x.map((value, i) => Math.min(this.max[i], Math.max(this.min[i], value)));
  }

  /** Runs `work` so that a cancellation can end it with `Interrupted`. */
  heeding<T>(work: () => T): T {
    return interruptible(this.options.signal, () => {
      checkInterrupt();
      return work();
    });
  }

  /** A point at which the model was not run, and of which nothing is known. */
  unknownAt(x: Float64Array): Point {
    const prediction = filled(this.data.length, NaN);
    const jacobian = new Jacobian(denseOperator(denseMatrix(0, x.length)), this);
    return { x, prediction, residual: prediction, misfit: NaN, jacobian };
  }

  /** Throws a `ModelError` where the model fails. */
  at(x: Float64Array): Point {
    const { reuse } = this.options;
    if (!reuse || !this.model.linear) return this.evaluate(x);
    const { prediction, jacobian } = reuse.at(this, x, (origin) => this.evaluate(origin));
    return this.pointOf(x, prediction, jacobian);
  }

  private evaluate(x: Float64Array): Point {
    this.solves.forward++;
    const known = this.constantJacobian;
    const { prediction, jacobian } = this.heeding(() =>
      known ? { prediction: this.model.predict(x.slice()), jacobian: known } : this.model.linearize(x.slice()),
    );
    requireLength("the model's prediction", prediction, this.data.length);
    if (jacobian.rows !== prediction.length || jacobian.columns !== x.length) {
      throw new InputError(
        `the model's Jacobian is ${jacobian.rows} by ${jacobian.columns}, not ${prediction.length} by ${x.length}`,
      );
    }
    const weighted = known ?? new Jacobian(jacobian, this);
    if (this.model.linear) this.constantJacobian = weighted;
    return this.pointOf(x, new Float64Array(prediction), weighted);
  }

  private pointOf(x: Float64Array, prediction: Float64Array, jacobian: Jacobian): Point {
    const residual = times(subtract(prediction, this.data), this.precision);
    const misfit = dot(residual, residual);
    const point = { x, prediction, residual, misfit, jacobian };
    if (misfit < (this.best?.misfit ?? Infinity)) this.best = point;
    if (Number.isFinite(misfit)) return point;
    const row = Math.max(
      0,
      residual.findIndex((value) => !Number.isFinite(value * value)),
    );
    throw new ModelError(`the model gives ${prediction[row]} for datum ${row + 1}`);
  }

  /** Undefined where the model fails. */
  tryAt(x: Float64Array): Point | undefined {
    return allFinite(x) ? unlessModelFails(() => this.at(x)) : undefined;
  }

  /** ½ misfit + Σ weight × penalty. */
  objective(point: Point, weights: readonly number[], blocks: readonly Block[] = this.blocks): number {
    const d = subtract(point.x, this.start);
    return blocks.reduce(
      (total, block, j) => total + weights[j] * penaltyOf(block, partOf(block, d)),
      point.misfit / 2,
    );
  }

  /** The change of the residual vector that counts as one standard error. */
  noiseLevel(point: Point): number {
    const scatter = Math.sqrt(point.misfit / Math.max(1, this.data.length - this.numbers.length));
    return this.knownNoise ? Math.min(1, scatter) : scatter;
  }

  /** True if a step that changes the residuals by `reach` is within `tolerance` standard errors, or is round-off. */
  negligible(point: Point, reach: number, tolerance: number = this.tolerance): boolean {
    return reach <= tolerance * this.noiseLevel(point) + this.roundOff;
  }

  /** When no step helps any more: is what is left of no consequence, or within the noise of the model's arithmetic? */
  verdictOnStall(point: Point, reach: number): StopReason {
    const harmless = this.negligible(point, reach, 0.02) || (this.knownNoise && reach < 0.02);
    return harmless || reach < 1e4 * this.roundOff ? 'converged' : 'no-progress';
  }

  /** The parameters that may move: those not held at a bound by the gradient. */
  movable(x: Float64Array, gradient: Float64Array): number[] {
    const free = tabulate(x.length, (i) =>
      Number(!((x[i] <= this.min[i] && gradient[i] >= 0) || (x[i] >= this.max[i] && gradient[i] <= 0))),
    );
    return [...free.keys()].filter((i) => free[i]);
  }
}
