/** The checked inverse problem, with residuals of unit variance, on which every driver works. */

import { brief, InputError, ModelError, requireLength, unlessModelFails } from '../../core/errors.js';
import { checkInterrupt, interruptible } from '../../core/interrupt.js';
import type { Linearization, LinearOperator, Model } from '../../core/model.js';
import { ones } from '../../core/shared-arrays.js';
import { type Team, withTeam } from '../../core/team.js';
import { allFinite, dot, filled, indices, mapped, norm, subtract, times } from '../../core/vector.js';
import { denseMatrix, denseOperator } from '../../linalg/dense/matrix.js';
import { applySparse } from '../../linalg/sparse/matrix.js';
import { LikelihoodModel, type Weighting } from '../likelihood/likelihood.js';
import { type NoiseTerm, noiseTermsOf } from '../likelihood/noise-terms.js';
import { priorTermOf } from '../likelihood/number-priors.js';
import { type Block, blocksOf, numbersOf, partOf, penaltyOf } from '../priors/prior.js';
import type { Fit, FitOptions, InverseProblem, RuleName, StopReason } from '../types.js';
import { Jacobian, keptPrediction, type Mixing, remembering, whiteningOf } from './jacobian.js';
import { Scales } from './scales.js';

/** The model at one point x, on the scales on which the parameters are sought. */
export interface Point {
  readonly x: Float64Array;
  readonly prediction: Float64Array;
  /** (prediction − data)/sigma, or the residuals of a weighting. The misfit is its sum of squares. */
  readonly residual: Float64Array;
  readonly misfit: number;
  /** What a driver must lower: the misfit, or −2 log of the likelihood and the priors of numbers. */
  readonly deviance: number;
  readonly jacobian: Jacobian;
  readonly weighting?: Weighting;
}

function requireValues(
  name: string,
  values: ArrayLike<number>,
  length: number,
  valid: (value: number) => boolean,
  wanted: string,
): void {
  requireLength(name, values, length);
  for (let i = 0; i < length; i++) {
    if (typeof values[i] !== 'number' || !valid(values[i]))
      throw new InputError(`it must be ${wanted}, not ${values[i]}`, [name, i]);
  }
}

function vectorOf(...checks: Parameters<typeof requireValues>): Float64Array {
  requireValues(...checks);
  return new Float64Array(checks[1]);
}

/** The first datum whose squared residual is not finite, or −1. */
function firstOverflow(prediction: Float64Array, data: Float64Array, precision: Float64Array): number {
  for (let i = 0; i < data.length; i++) {
    const residual = (prediction[i] - data[i]) * precision[i];
    if (!(residual * residual < Infinity)) return i;
  }
  return -1;
}

/** Serves the points of a linear model from one linearisation, which many fits share. */
export interface SharedLinearization {
  /** The prediction and the Jacobian at x. `linearize` is called once for each new sigma. */
  at(task: Task, x: Float64Array, linearize: (x: Float64Array) => Point): Pick<Point, 'prediction' | 'jacobian'>;
}

export interface TaskOptions extends FitOptions {
  readonly reuse?: SharedLinearization;
  /** A point that is thought to be nearer the minimum than the start. Unlike `from`, it leaves room for further starts. */
  readonly warm?: Float64Array;
  /** For each `matern` prior whose length is sought, the one that a fit on other grids found, and whether it can stay. */
  readonly lengths?: readonly ({ readonly length: number; readonly settled: boolean } | undefined)[];
  /** How many solves may be spent unasked on further starts, and again on profiles. */
  readonly spareSolves?: () => number;
  /** About what the model's cells leave out of a prediction at these plain parameters, if that can be found. */
  readonly gridError?: (parameters: Float64Array, prediction: Float64Array) => Float64Array | undefined;
  /** The model on grids that no longer change, as a sampler needs it. */
  readonly fixedModel?: () => Model;
  /** The threads that share the blocks of Jacobians, further starts and profiles. */
  readonly team?: Team;
  /** Runs the chains of a sample, some by `here` and some elsewhere, and returns them in order. */
  readonly shareChains?: <T>(here: (chain: number) => Promise<T>) => Promise<T[]>;
}

/** A problem with what only a description knows of it. */
export interface TaskProblem extends InverseProblem {
  /** A model whose predictions are residuals already may say how much its deviance exceeds their squares. */
  readonly model: Omit<Model, 'linearize'> & {
    linearize(parameters: Float64Array): Linearization & { readonly surplus?: number };
    /** For a model that remembers its points: a copy, whose runs leave it as it is. */
    fork?(): Model;
  };
  /** True if nothing else can change `data`, which then need no copy. */
  readonly ownsData?: boolean;
  readonly noiseTerms?: readonly NoiseTerm[];
  /** The measured series, each of which may have a level of noise of its own. */
  readonly parts?: readonly { readonly name: string; readonly rows: ArrayLike<number> }[];
  /** What turns the logarithm of the density of the data as they are compared into that of the data as given. */
  readonly logStretch?: number;
  /** For a model of waves, the time of each datum. */
  readonly waveTimes?: Float64Array;
  /** For least squares, a correlation of neighbours in `series` that is taken out of the residuals. */
  readonly correlation?: number;
  /** Where a datum stands in its file. */
  readonly placeOf?: (row: number) => string;
  /** The time between neighbours in `series`, if they have times. */
  readonly spacing?: () => number | undefined;
}

function likelihoodOf(
  problem: TaskProblem,
  data: Float64Array,
  sigma: Float64Array | undefined,
  numbers: readonly number[],
): LikelihoodModel | undefined {
  const priors = indices(problem.priors ? problem.start.length : 0).flatMap((i) => {
    const prior = problem.priors?.[i];
    if (prior && !numbers.includes(i)) throw new InputError('only a plain number can have this prior', ['priors', i]);
    return prior ? priorTermOf(prior, i, ['priors', i]) : [];
  });
  if (priors.length === 0 && !problem.noiseTerms && !problem.noiseModels?.length) return undefined;
  return new LikelihoodModel(problem.noiseTerms ?? noiseTermsOf(problem), priors, data, sigma);
}

export class Task {
  readonly model: TaskProblem['model'];
  readonly data: Float64Array;
  /** 1/sigma, or ones. */
  readonly precision: Float64Array;
  /** Present unless the problem is plain least squares. */
  readonly likelihood?: LikelihoodModel;
  /** True if the residuals have unit variance as they are. */
  readonly knownNoise: boolean;
  readonly scales: Scales;
  /** True if the residuals are affine in what is sought, so that one Jacobian serves every point. */
  readonly linear: boolean;
  /** These three are on the scales on which the parameters are sought. */
  readonly start: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly blocks: readonly Block[];
  readonly numbers: number[];
  /** The closest fit so far, which is what is left if a driver cannot go on. */
  best?: Point;
  /** Why the model last failed at a trial point, and after how many solves. */
  obstacle?: { readonly reason: string; readonly after: number };
  /** The length of the data as a residual vector, at the last point. */
  dataSize: number;
  /** With a `correlation`, what takes the differences from the data to independent residuals. */
  private readonly whitening?: Mixing;
  private constant?: { raw: LinearOperator; jacobian: Jacobian };

  constructor(
    readonly problem: TaskProblem,
    readonly options: TaskOptions,
    readonly solves: Fit['solves'] = { forward: 0, tangent: 0, adjoint: 0 },
  ) {
    const { data, sigma, start, min, max, scales, priors } = problem;
    const [m, n] = [data.length, start.length];
    if (m === 0) throw new InputError('there are no data to fit');
    if (n === 0) throw new InputError('there is no parameter to fit');
    const ordered = (value: number): boolean => !Number.isNaN(value);
    this.model = problem.model;
    requireValues('data', data, m, Number.isFinite, 'finite');
    this.data = problem.ownsData && data instanceof Float64Array ? data : new Float64Array(data);
    const given = typeof sigma === 'number' ? filled(m, sigma) : sigma;
    const sigmas = given && vectorOf('sigma', given, m, (value) => value > 0 && value < Infinity, 'positive');
    this.precision = sigmas ? mapped(sigmas, (value) => 1 / value) : ones(m);
    const first = vectorOf('start', start, n, Number.isFinite, 'finite');
    const least = min ? vectorOf('min', min, n, ordered, 'a number') : filled(n, -Infinity);
    const most = max ? vectorOf('max', max, n, ordered, 'a number') : filled(n, Infinity);
    const outside = first.findIndex((value, i) => value < least[i] || value > most[i]);
    if (outside >= 0) {
      const bounds = `[${brief(least[outside])}, ${brief(most[outside])}]`;
      throw new InputError(`${brief(first[outside])} lies outside its bounds ${bounds}`, ['start', outside]);
    }
    this.scales = new Scales(
      scales || priors ? indices(n).map((i) => scales?.[i] === 'log' || Boolean(priors?.[i]?.lognormal)) : [],
    );
    [this.start, this.min, this.max] = [first, least, most].map((vector) => this.scales.sought(vector));
    const negative = this.start.indexOf(-Infinity);
    if (negative >= 0)
      throw new InputError(`on a log scale it must be above 0, not ${first[negative]}`, ['start', negative]);
    const { regularization } = options;
    this.blocks = blocksOf(
      problem.penalties ?? [],
      n,
      typeof regularization === 'number' ? regularization : undefined,
      sigma !== undefined || Boolean(problem.noiseTerms ?? problem.noiseModels?.length),
      options.lengths?.map((found) => found?.length),
    );
    this.numbers = numbersOf(this.blocks, n);
    this.likelihood = likelihoodOf(problem, this.data, sigmas, this.numbers);
    this.knownNoise = sigma !== undefined || this.likelihood !== undefined;
    this.linear = Boolean(this.model.linear) && !this.likelihood && !this.scales.any;
    this.dataSize = norm(sigmas ? times(this.data, this.precision) : this.data);
    this.whitening = problem.correlation
      ? whiteningOf(problem.series ?? [indices(m)], this.precision, problem.correlation, n)
      : undefined;
  }

  /** The size of a residual vector that is round-off and nothing else. */
  get roundOff(): number {
    return 4 * Number.EPSILON * this.dataSize;
  }

  /** Scoring converges only linearly, so a likelihood is not followed as far as a sum of squares. */
  get tolerance(): number {
    return this.options.tolerance ?? (this.likelihood ? 1e-4 : 1e-7);
  }

  get rule(): RuleName {
    if (typeof this.options.regularization === 'string') return this.options.regularization;
    return this.blocks.every(({ matern }) => matern) ? 'evidence' : 'risk';
  }

  get solveCount(): number {
    return this.solves.forward + this.solves.tangent + this.solves.adjoint;
  }

  /** Of a model whose cost is not known, a multiple of what it has been run so far. */
  get spareSolves(): number {
    return this.options.spareSolves?.() ?? Math.min(20_000, 60 * this.solveCount);
  }

  /** A plain value. At a bound it is that bound, which a logarithm and its inverse might miss by round-off. */
  plainOf(value: number, i: number): number {
    if (!this.scales.isLog(i)) return value;
    const stated =
      value === this.min[i] ? this.problem.min?.[i] : value === this.max[i] ? this.problem.max?.[i] : undefined;
    return stated === undefined ? Math.exp(value) : Math.max(0, stated);
  }

  plain(x: Float64Array): Float64Array {
    return this.scales.any ? x.map((value, i) => this.plainOf(value, i)) : x;
  }

  withModel(model: TaskProblem['model']): Task {
    return new Task({ ...this.problem, model }, { ...this.options, reuse: undefined }, this.solves);
  }

  withOptions(options: TaskOptions): Task {
    return new Task(this.problem, { ...this.options, ...options }, this.solves);
  }

  /** The same problem with some numbers held at their values in x. */
  fixing(
    numbers: readonly number[],
    x: Float64Array,
    penalties = this.problem.penalties,
    options = this.options,
  ): Task {
    const [start, min, max] = [this.start, this.min, this.max].map((vector) => this.plain(vector).slice());
    for (const i of numbers) {
      const plain = this.plainOf(x[i], i);
      if (!Number.isFinite(plain) || (plain === 0 && this.scales.isLog(i)))
        throw new ModelError('a number is out of range');
      [start[i], min[i], max[i]] = [plain, plain, plain];
    }
    return new Task({ ...this.problem, start, min, max, penalties }, { ...options, reuse: undefined }, this.solves);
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
      return withTeam(this.options.team, work);
    });
  }

  /** A point at which the model was not run, and of which nothing is known. */
  unknownAt(x: Float64Array): Point {
    const prediction = filled(this.data.length, NaN);
    const jacobian = new Jacobian(denseOperator(denseMatrix(0, x.length)), this);
    return { x, prediction, residual: prediction, misfit: NaN, deviance: NaN, jacobian };
  }

  /** Throws a `ModelError` where the model fails. */
  at(x: Float64Array): Point {
    const { reuse } = this.options;
    if (!reuse || !this.linear) return this.evaluate(x);
    const { prediction, jacobian } = reuse.at(this, x, (origin) => this.evaluate(origin));
    return this.pointOf(x, prediction, () => jacobian);
  }

  /** Undefined where the model fails. */
  tryAt(x: Float64Array): Point | undefined {
    try {
      return allFinite(x) ? this.at(x) : undefined;
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      this.obstacle = { reason: error.message, after: this.solves.forward };
      return undefined;
    }
  }

  /** The residuals and the deviance alone, which cost no derivative. Undefined where the model fails. */
  valuesAt(x: Float64Array): Pick<Point, 'prediction' | 'residual' | 'deviance'> | undefined {
    this.solves.forward++;
    return unlessModelFails(() => {
      const prediction = this.heeding(() => this.model.predict(this.scales.plain(x).slice()));
      return this.weighted(x, prediction, false);
    });
  }

  /** The same point with Fisher's information in its Jacobian, as error bars need it. */
  informative(point: Point): Point {
    if (!this.likelihood) return point;
    const values = this.weighted(point.x, point.prediction, true);
    return {
      ...point,
      ...values,
      deviance: point.deviance,
      jacobian: this.jacobianOf(point.x, point.jacobian.raw, values.weighting),
    };
  }

  private weigh(differences: Float64Array): Float64Array {
    return this.whitening
      ? applySparse(this.whitening.byPrediction, differences)
      : times(differences, this.precision, differences);
  }

  /** Its solves count as this task's if `solves` are those. */
  withCorrelation(correlation: number, solves?: Fit['solves']): Task {
    return new Task({ ...this.problem, correlation }, { ...this.options, reuse: undefined }, solves);
  }

  /** A point of the same problem under another correlation, which costs no solve if its Jacobian is a matrix already. */
  reweighted({ x, prediction, jacobian }: Point): Point {
    return { ...this.weighted(x, prediction, false), x, jacobian: this.jacobianOf(x, jacobian.remembered) };
  }

  private jacobianOf(x: Float64Array, raw: LinearOperator, weighting?: Weighting): Jacobian {
    return new Jacobian(raw, this, weighting ?? this.whitening, this.scales.any ? this.scales.slopes(x) : undefined);
  }

  private evaluate(x: Float64Array): Point {
    this.solves.forward++;
    const plain = this.scales.plain(x).slice();
    const known = this.constant;
    const {
      prediction,
      jacobian: raw,
      surplus,
    } = this.heeding(
      (): ReturnType<TaskProblem['model']['linearize']> =>
        known ? { prediction: this.model.predict(plain), jacobian: known.raw } : this.model.linearize(plain),
    );
    requireLength("the model's prediction", prediction, this.data.length);
    if (raw.rows !== prediction.length || raw.columns !== x.length) {
      throw new InputError(
        `the model's Jacobian is ${raw.rows} by ${raw.columns}, not ${prediction.length} by ${x.length}`,
      );
    }
    if (this.model.linear)
      this.constant ??= { raw: remembering(raw), jacobian: new Jacobian(raw, this, this.whitening) };
    const { constant } = this;
    const jacobianOf = (weighting?: Weighting): Jacobian =>
      constant && this.linear ? constant.jacobian : this.jacobianOf(x, constant?.raw ?? raw, weighting);
    const point = this.pointOf(x, keptPrediction({ prediction, jacobian: raw }), jacobianOf, surplus);
    this.options.team?.witness(point.misfit);
    return point;
  }

  private weighted(x: Float64Array, prediction: Float64Array, exact: boolean): Omit<Point, 'x' | 'jacobian'> {
    const row = firstOverflow(prediction, this.data, this.precision);
    const weighting = row < 0 ? this.likelihood?.at(this.scales.plain(x), prediction, exact) : undefined;
    const residual = weighting?.residual ?? this.weigh(subtract(prediction, this.data));
    const misfit = dot(residual, residual);
    const deviance = weighting?.deviance ?? misfit;
    if (Number.isFinite(misfit + deviance)) return { prediction, residual, misfit, deviance, weighting };
    throw new ModelError(`the model gives ${prediction[Math.max(row, 0)]} for datum ${Math.max(row, 0) + 1}`);
  }

  private pointOf(
    x: Float64Array,
    prediction: Float64Array,
    jacobianOf: (weighting?: Weighting) => Jacobian,
    surplus: number = 0,
  ): Point {
    const values = this.weighted(x, prediction, false);
    const { weighting, deviance } = values;
    const point = { ...values, x, deviance: deviance + surplus, jacobian: jacobianOf(weighting) };
    if (weighting) this.dataSize = norm(mapped(this.data, (value, i) => value / weighting.scales[i]));
    if (point.deviance < (this.best?.deviance ?? Infinity)) this.best = point;
    return point;
  }

  /** ½ deviance + Σ weight × penalty. */
  objective(
    point: Pick<Point, 'x' | 'deviance'>,
    weights: readonly number[],
    blocks: readonly Block[] = this.blocks,
  ): number {
    const d = subtract(point.x, this.start);
    return blocks.reduce(
      (total, block, j) => total + weights[j] * penaltyOf(block, partOf(block, d)),
      point.deviance / 2,
    );
  }

  /** A change of the deviance that is lost in its round-off. */
  blur({ misfit, deviance }: Point): number {
    return 1e-13 * Math.max(misfit, Math.abs(deviance)) + 8 * this.roundOff * Math.sqrt(misfit);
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

  /**
   * Whether a number is on its way to 0 on a log scale, or one of the noise to infinity, and has all but lost its `effect`
   * on the residuals. No step would ever end that way, so it counts as being at a bound.
   */
  fades(point: Point, i: number, slope: number, effect: number): boolean {
    const { x } = point;
    const leaving =
      slope > 0
        ? this.scales.isLog(i) && x[i] < this.start[i]
        : this.likelihood?.noiseParameters.has(i) && x[i] > this.start[i];
    return Boolean(leaving) && effect * this.scales.sizeOf(x, i) < 1e-4 * this.noiseLevel(point);
  }

  /** A gradient without the entries of the parameters that it holds at a bound. */
  freePart(x: Float64Array, gradient: Float64Array): Float64Array {
    return mapped(gradient, (slope, i) => (this.isHeld(x, slope, i) ? 0 : slope));
  }

  private isHeld(x: Float64Array, slope: number, i: number): boolean {
    return (x[i] <= this.min[i] && slope >= 0) || (x[i] >= this.max[i] && slope <= 0);
  }

  /** The parameters that may move: those not held at a bound by the gradient. */
  movable(x: Float64Array, gradient: Float64Array): number[] {
    return indices(x.length).filter((i) => !this.isHeld(x, gradient[i], i));
  }
}
