/** The public types of an inverse problem and of its fit. */

import type { Matrix } from 'ml-matrix';
import type { Model } from '../core/model.js';
import type { RunOptions } from '../core/progress.js';
import type { FunctionGrid } from '../space/function-grid.js';

export const descentNames = [
  'landweber',
  'steepest-descent',
  'minimal-error',
  'fletcher-reeves',
  'polak-ribiere',
  'blockwise-fletcher-reeves',
] as const;
export type DescentName = (typeof descentNames)[number];

export const driverNames = [
  'gauss-newton',
  'tikhonov',
  'conjugate-gradient',
  'semismooth-newton',
  'quasilinearization',
  'levenberg-marquardt',
  'whole-step-quasilinearization',
  ...descentNames,
] as const;
export type DriverName = (typeof driverNames)[number];

export const ruleNames = ['risk', 'discrepancy', 'gcv', 'l-curve', 'quasi-optimality', 'evidence'] as const;
export type RuleName = (typeof ruleNames)[number];

export const priorNames = ['small', 'smooth', 'smoother', 'sparse', 'piecewise', 'matern'] as const;
export type PriorName = (typeof priorNames)[number];

export interface MaternSettings {
  /** The distance over which the correlation falls to about 0.13. @number (0, ∞) */
  length?: number;
  /** The standard deviation about `start`, or of the logarithm on a log scale. @number (0, ∞) */
  sd?: number;
}

/** Marks a run of parameters as the values of a function f, and penalises d = f − start. */
export interface Penalty {
  /** The function's name in warnings. */
  name?: string;
  /** The index of its first value among the parameters. Default 0. */
  offset?: number;
  grid: FunctionGrid;
  /** `small` ∫d², `smooth` ∫|∇d|² (default), `smoother` ∫|∇∇d|², `sparse` ∫|d| + ridge·∫d², `piecewise` ∫|∇d|, or a Gaussian field, `matern`. */
  prior?: PriorName;
  /** For `matern`. What is left out is chosen from the data. */
  matern?: MaternSettings;
  /** Its factor in the objective. Default: chosen by rule. */
  weight?: number;
  /** For `sparse`. Default: small enough to act only as a tie-break. */
  ridge?: number;
}

/** The distribution of the noise. Its last number may be a formula in unknowns. */
export type Likelihood =
  | 'normal'
  | 'laplace'
  | 'poisson'
  | {
      /** Student's t with this many degrees of freedom, which lets outliers count for little. */
      student: number | string;
    }
  | {
      /** Counts with the variance mean + mean²/size, for this size. */
      negativeBinomial: number | string;
    };

/** What is believed of a number before the data: one of these. It is cut at `min` and `max`. */
export interface NumberPrior {
  /** The mean and the standard deviation. @entries 2 */
  normal?: readonly number[];
  /** The mean and the standard deviation of the logarithm. It makes the number positive. @entries 2 */
  lognormal?: readonly number[];
  /** The centre and the scale. @entries 2 */
  laplace?: readonly number[];
  /** The centre and the scale. @entries 2 */
  cauchy?: readonly number[];
}

/** What is known of the noise of some data. Its formulas may use the problem's `names`, and `columns`. */
export interface NoiseModel {
  /** The indices of those data. Default: all. */
  rows?: ArrayLike<number>;
  /** The scale of the noise. A formula may also use `predicted`. Default: the problem's `sigma`, or one pooled value. */
  sigma?: number | string;
  likelihood?: Likelihood;
  /** Errors that are d apart in the column `t` correlate as exp(−d/this). */
  correlationTime?: number | string;
  /** For each row, −1 if the reading lay below its datum, 1 if above, and 0 if the datum is the reading. */
  censored?: ArrayLike<number>;
  /** Values for each row, by name. */
  columns?: Readonly<Record<string, ArrayLike<number>>>;
}

/** Minimise ½ Σ ((model − data)/sigma)² + Σ weight × penalty within the bounds. */
export interface InverseProblem {
  model: Model;
  data: ArrayLike<number>;
  /** The standard deviation of the noise, taken as known. Without it one pooled value is estimated. */
  sigma?: number | ArrayLike<number>;
  /** The first guess, and the centre of the penalties. */
  start: ArrayLike<number>;
  min?: ArrayLike<number>;
  max?: ArrayLike<number>;
  /** Parameters that no penalty covers are plain numbers. */
  penalties?: readonly Penalty[];
  /** The names of the plain numbers in warnings, by the index of the parameter. */
  names?: readonly string[];
  /** Runs of data in their natural order, along which residuals are tested for correlation. Default: all, as given. */
  series?: readonly ArrayLike<number>[];
  /** By the index of the parameter: `log` for a positive one that is sought, and penalised, on its logarithm. */
  scales?: readonly ('linear' | 'log' | undefined)[];
  /** The priors of plain numbers, by the index of the parameter. */
  priors?: readonly (NumberPrior | undefined)[];
  /** Replaces least squares by the likelihood of these models of the noise. */
  noiseModels?: readonly NoiseModel[];
}

export interface FitOptions extends RunOptions {
  /** Default: chosen from the problem. */
  driver?: DriverName;
  /** A weight for every penalty that has none, or the rule that chooses those. Default `risk`, or for `matern` priors `evidence`. */
  regularization?: number | RuleName;
  maxIterations?: number;
  /** A driver has converged when its next step is shorter than this many standard errors. Default 1e-7. */
  tolerance?: number;
  /** Where to begin, if not at `start`. */
  from?: ArrayLike<number>;
  /** The number of starting points, the given one included. Default 1. */
  starts?: number;
  seed?: number;
  /** Adds profile-likelihood intervals for the numbers. */
  profile?: boolean;
  /** Draws this many times from the posterior. */
  samples?: number;
  /** False skips standard errors, bands and the warnings that need them. */
  uncertainty?: boolean;
  /** For `quasilinearization`: the ε added to the diagonal of the Gram matrix. */
  damping?: number;
  /** For `quasilinearization`: the parameters towards which `damping` pulls. Without it, damping only shortens steps. */
  guess?: ArrayLike<number>;
}

export type StopReason = 'converged' | 'discrepancy' | 'iteration-limit' | 'no-progress' | 'cancelled';

export type WarningCode =
  | 'not-converged'
  | 'no-steady-state'
  | 'not-identifiable'
  | 'at-bound'
  | 'correlated-residuals'
  | 'poor-fit'
  | 'under-resolved'
  | 'unobserved'
  | 'several-minima'
  | 'no-error-estimate'
  | 'unstable-scheme'
  | 'unequal-noise'
  | 'outlier'
  | 'nonlinear'
  | 'prior-dominates'
  | 'poor-mixing'
  | 'data-replaced'
  | 'source-count'
  | 'rows-ignored'
  | 'suspect-value';

export interface Warning {
  readonly code: WarningCode;
  /** What was found, and what to do about it. */
  readonly message: string;
}

/** The curve on which a rule chose: for each weight (of the first function), the misfit, the penalty and the score. */
export interface WeightCurve {
  readonly weights: number[];
  readonly misfits: number[];
  readonly penalties: number[];
  readonly scores: number[];
}

export interface Fit {
  readonly converged: boolean;
  readonly stopReason: StopReason;
  readonly driver: DriverName;
  readonly iterations: number;
  /** ½ Σ (residual/sigma)² at the start and after each iteration. */
  readonly history: number[];
  readonly solves: { forward: number; tangent: number; adjoint: number };
  readonly parameters: Float64Array;
  readonly prediction: Float64Array;
  /** The objective at `parameters`, penalties included. */
  readonly objective: number;
  /** Unweighted. */
  readonly residualSumOfSquares: number;
  /** The weight of each penalty. After an early stop, the weight that would have given the same misfit. */
  readonly weights: number[];
  /** For each penalty that is `matern`, the settings that were given or chosen. */
  readonly materns?: (Required<MaternSettings> | undefined)[];
  /** How the weights were set. Absent without penalties. */
  readonly rule?: RuleName | 'fixed';
  readonly weightCurve?: WeightCurve;
  /** Absent if `uncertainty` is false, or the run was cancelled. */
  readonly uncertainty?: Uncertainty;
  /** The logarithm of the density of the data, constants included and priors left out. */
  readonly logLikelihood?: number;
  /** The number of starting points, if there were several. */
  readonly starts?: number;
  /** With `samples`. */
  readonly posterior?: PosteriorSample;
  readonly warnings: Warning[];
}

export interface Uncertainty {
  /** For every parameter. Infinite where the data do not determine it. */
  readonly standardErrors: Float64Array;
  /** The 95 % interval of every parameter, which is the one to quote; for a function, its pointwise band. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** How each interval was made, in words. */
  readonly intervalMethods?: readonly string[];
  /** The indices of the plain numbers, in the order that the fields below use. */
  readonly numbers: number[];
  readonly covariance: Matrix;
  readonly correlations: Matrix;
  /** Standard errors that allow for correlation between residuals. Present when that is found. */
  readonly correctedStandardErrors?: number[];
  readonly profileIntervals?: [number, number][];
  readonly effectiveParameters: number;
  /** The pooled noise level, if `sigma` was not given. */
  readonly sigma?: number;
  readonly aic: number;
}

/** What the draws say of one quantity. */
export interface PosteriorSummary {
  readonly mean: number;
  readonly sd: number;
  /** At 2.5, 50 and 97.5 %. */
  readonly quantiles: [number, number, number];
  /** Split R-hat, which is near 1 if the chains agree. */
  readonly rHat: number;
  /** How many independent draws these are worth. */
  readonly effectiveSize: number;
}

export interface PosteriorSample {
  /** Each a whole vector of parameters. The chains, of equal length, stand one after another. */
  readonly draws: Float64Array[];
  readonly chains: number;
  /** For each parameter. */
  readonly summaries: PosteriorSummary[];
}
